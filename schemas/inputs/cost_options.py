"""The optional ways to set a resource's costs: default energy bid options, registered costs, transitions and ramps."""

from datetime import date

import polars as pl

from schemas.calendar import days_after
from schemas.inputs import common, quotes
from schemas.tables.columns import Model, column
from schemas.tables.input_table import InputTable, Rule, Timing

DEB_OPTIONS = ("variable_cost", "negotiated", "lmp", "frequently_mitigated", "storage")
COST_KINDS = ("start_up", "min_load", "transition")
_HOURS_IN_A_MONTH = 745  # 31 days and a clock change
_FIXED_DAYS = 30  # §30.4.1.2(a)


class DebOptions(Model):
    """A resource's rank order of default energy bid options (§39.7.1). Those left out follow in the default order."""

    resource_id: str = common.resource_id()
    first_choice: str = column("The preferred option", choices=DEB_OPTIONS, optional=True)
    second_choice: str = column("The next option", choices=DEB_OPTIONS, optional=True)
    third_choice: str = column("The option after that", choices=DEB_OPTIONS, optional=True)
    bid_adder_usd_per_mwh: float = column(
        "The unit's own bid adder, if not the default (§39.8.3), $/MWh", optional=True, ge=0, le=common.MAX_USD_PER_MWH
    )
    changed_on: date = column(
        "When its status or configurations last changed, which suspends the LMP option", optional=True
    )
    first_market_day: date = column(
        "A new unit's first day in the markets, which prorates the run hours for a bid adder (§39.8.2)", optional=True
    )
    first_day: date = common.first_day()
    last_day: date = common.last_day()


class DebCurves(Model):
    """Temporary default energy bids (§39.7.1.5), and RMR proxy bids from PMin to contract capacity (§39.7.1.6)."""

    resource_id: str = common.resource_id()
    kind: str = column("The kind of curve", choices=("temporary", "rmr"))
    from_mw: float = common.mw("Start of the segment", signed=True)
    to_mw: float = common.mw("End of the segment", signed=True)
    usd_per_mwh: float = common.usd_per_mwh("Price")
    config_id: str = common.config_id()
    first_day: date = common.first_day()
    last_day: date = common.last_day()


class IsoDefaultEnergyBids(Model):
    """The default energy bids that CAISO published to the coordinator. They stand before every option of §39.7.1."""

    resource_id: str = common.resource_id()
    market: str = common.market(*common.BID_MARKETS)
    trading_day: date = common.trading_day()
    from_mw: float = common.mw("Start of the segment", signed=True)
    to_mw: float = common.mw("End of the segment", signed=True)
    usd_per_mwh: float = common.usd_per_mwh("Price")
    config_id: str = common.config_id()


class MitigationHistory(Model):
    """Monthly run hours and mitigated hours, which decide whether a unit may have a bid adder (§39.8)."""

    resource_id: str = common.resource_id()
    month: date = column("The first day of the month")
    run_hours: float = column("Hours with positive metered output", ge=0, le=_HOURS_IN_A_MONTH)
    mitigated_hours: float = column("Those of them in which its bid was mitigated", ge=0, le=_HOURS_IN_A_MONTH)


class RegisteredCosts(Model):
    """Commitment costs of a use-limited resource that elects the registered cost methodology (§30.4.1.2)."""

    resource_id: str = common.resource_id()
    kind: str = column("The kind of cost", choices=COST_KINDS)
    usd: float = common.usd("The cost of a start, of an hour at PMin or of a transition, $")
    down_minutes: float = column("A start-up step applies after longer off than this, minutes", default=0.0, ge=0)
    config_id: str = column("The configuration of a multi-stage unit; of a transition, the lower one", optional=True)
    to_config_id: str = column("The higher configuration of a transition", optional=True)
    switched_on: date = column(
        "The day from which the coordinator chose proxy costs for the rest of a 30-day period", optional=True
    )
    first_day: date = common.first_day(optional=False)
    last_day: date = common.last_day()


class TransitionMatrix(Model):
    """The feasible transitions of multi-stage units (§30.7.8). They are checked against, and change no amount."""

    resource_id: str = common.resource_id()
    from_config_id: str = column("The configuration that the unit leaves")
    to_config_id: str = column("One that it can move straight to")
    first_day: date = common.first_day()
    last_day: date = common.last_day()


class RampRates(Model):
    """Registered operational ramp rates, against which ramp rate bids are checked (§30.7.7)."""

    resource_id: str = common.resource_id()
    from_mw: float = common.mw("Start of the operating range", signed=True)
    to_mw: float = common.mw("End of the operating range", signed=True)
    min_mw_per_minute: float = column("Lowest ramp rate, MW a minute", ge=0, le=common.MAX_MW)
    max_mw_per_minute: float = column("Highest ramp rate, MW a minute", gt=0, le=common.MAX_MW)
    config_id: str = common.config_id()
    first_day: date = common.first_day()
    last_day: date = common.last_day()


class RampRateBids(Model):
    """Daily operational ramp rate bids (§30.7.7). They are checked, and change no amount."""

    resource_id: str = common.resource_id()
    market: str = common.market(*common.BID_MARKETS)
    trading_day: date = common.trading_day()
    from_mw: float = common.mw("Start of the operating range", signed=True)
    to_mw: float = common.mw("End of the operating range", signed=True)
    mw_per_minute: float = column("Ramp rate, MW a minute", gt=0, le=common.MAX_MW)
    config_id: str = common.config_id()


_KIND, _MONTH, _CONFIG, _TO_CONFIG = pl.col("kind"), pl.col("month"), pl.col("config_id"), pl.col("to_config_id")
_FIRST, _SECOND, _THIRD = pl.col("first_choice"), pl.col("second_choice"), pl.col("third_choice")
_RANK_RULES = (
    Rule("second_choice", _SECOND != _FIRST, "rank each option once"),
    Rule("third_choice", (_THIRD != _FIRST) & (_THIRD != _SECOND), "rank each option once"),
)
_HISTORY_RULES = (
    Rule("month", _MONTH.dt.day() == 1, "give the first day of the month"),
    Rule("mitigated_hours", pl.col("mitigated_hours") <= pl.col("run_hours"), "count only hours in which it ran"),
)
_REGISTERED_RULES = (
    Rule("config_id", (_KIND != "transition") | _CONFIG.is_not_null(), "name the transition's lower configuration"),
    Rule("to_config_id", (_KIND == "transition") == _TO_CONFIG.is_not_null(), "give it for a transition, and no other"),
    Rule("down_minutes", (_KIND == "start_up") | (pl.col("down_minutes") == 0), "only a start-up cost has steps"),
)
_RAMP_RATES_IN_ORDER = Rule(
    "min_mw_per_minute",
    pl.col("min_mw_per_minute") <= pl.col("max_mw_per_minute"),
    "min_mw_per_minute must not be more than max_mw_per_minute",
)
_UNIT, _CURVE, _RISES = ("resource_id", "config_id"), ("from_mw",), (common.SEGMENT_RISES,)

TABLES = (
    *quotes.TABLES,
    InputTable("deb_options", DebOptions, Timing.DAYS, ("resource_id",), rules=_RANK_RULES),
    InputTable("deb_curves", DebCurves, Timing.DAYS, (*_UNIT, "kind"), _CURVE, rules=_RISES),
    InputTable(
        "iso_default_energy_bids",
        IsoDefaultEnergyBids,
        Timing.DAY,
        (*_UNIT, "market"),
        _CURVE,
        rules=_RISES,
        daily=True,
    ),
    InputTable(
        "mitigation_history",
        MitigationHistory,
        Timing.ALWAYS,
        ("resource_id", "month"),
        rules=_HISTORY_RULES,
        # Open, because how many months count is a tariff value.
        affects=(_MONTH.dt.offset_by("2mo"), pl.lit(None, pl.Date)),
    ),
    InputTable(
        "registered_costs",
        RegisteredCosts,
        Timing.DAYS,
        (*_UNIT, "kind", "to_config_id"),
        ("down_minutes",),
        rules=_REGISTERED_RULES,
        # A value that ends early is reported on the days for which it should have stood.
        affects=(pl.col("first_day"), days_after(pl.col("last_day"), _FIXED_DAYS)),
    ),
    InputTable(
        "transition_matrix",
        TransitionMatrix,
        Timing.DAYS,
        ("resource_id",),
        ("from_config_id", "to_config_id"),
        rules=(Rule("to_config_id", pl.col("from_config_id") != _TO_CONFIG, "name two different configurations"),),
    ),
    InputTable("ramp_rates", RampRates, Timing.DAYS, _UNIT, _CURVE, rules=(*_RISES, _RAMP_RATES_IN_ORDER)),
    InputTable("ramp_rate_bids", RampRateBids, Timing.DAY, (*_UNIT, "market"), _CURVE, rules=_RISES, daily=True),
)
