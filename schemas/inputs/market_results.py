"""What the markets decided, and what the meters recorded."""

from datetime import date

import polars as pl

from schemas import calendar
from schemas.inputs import common
from schemas.tables.columns import Model, Time, column
from schemas.tables.input_table import InputTable, Rule, Timing
from schemas.tariff import products

SUPPLIED_ENERGY_TYPES = ("standard_ramping", "ramping_deviation", "residual", "regulation", "load_following")
_MAX_MWH = 1e9


class Commitments(Model):
    """Who committed a resource, in which market (§11.8.1)."""

    resource_id: str = common.resource_id()
    market: str = common.market("IFM", "RUC", "RTM")
    start: Time = common.start()
    end: Time = common.end()
    committed_by: str = column(
        "iso_off: the ISO shut it down in the RTM; none takes a row back",
        choices=("iso", "self", "rmr", "iso_off", "none"),
        synonyms={"caiso": "iso"},
    )
    config_id: str = common.config_id()
    terminated_after_minutes: float = column(
        "If the ISO terminated this commitment's start: how long the unit had been starting", optional=True, ge=0
    )


class Awards(Model):
    """Schedules, dispatch and reserve awards. Each is the average level over its span, not an increment."""

    resource_id: str = common.resource_id()
    market: str = common.market(*common.RUN_MARKETS)
    start: Time = common.start()
    end: Time = common.end()
    mw: float = common.mw(
        "Level; charging, pumping and consumption are negative, and the RTD level includes regulation energy "
        "unless the tariff value rtd_awards_include_regulation is 0",
        signed=True,
    )
    self_schedule_mw: float = common.mw(
        "The level that is self-scheduled or self-provided, in this market", signed=True, optional=True
    )
    product: str = common.product(
        "energy",
        *products.AWARDED,
        description="The product; ruc, imbalance reserves and reliability capacity go with market IFM",
        default="energy",
    )
    hourly_block: bool = column("An hourly block import, which gets no recovery (§30.5.1(s), (t))", default=False)


class Meter(Model):
    """Settlement quality meter data; for an import, its final tag."""

    resource_id: str = common.resource_id()
    start: Time = common.start()
    end: Time = common.end()
    mwh: float = column("Energy, spread evenly over the span, MWh; consumption is negative", ge=-_MAX_MWH, le=_MAX_MWH)
    submitted_on: date = column("When it was sent to CAISO; rows that differ in this are versions", optional=True)
    quality: str = column(
        "Empty is actual. Actual data that follows an estimate after the deadline draws a penalty",
        choices=("actual", "estimated"),
        synonyms={"A": "actual", "E": "estimated", "estimate": "estimated"},
        optional=True,
    )


class InstructedEnergy(Model):
    """Parts of the RTD step that CAISO classes apart, and that stay out of bid cost recovery (§11.8.4.1.5)."""

    resource_id: str = common.resource_id()
    start: Time = common.start()
    end: Time = common.end()
    energy_type: str = column("The energy type", choices=SUPPLIED_ENERGY_TYPES)
    mwh: float = column("Signed energy, spread evenly over the span, MWh", ge=-_MAX_MWH, le=_MAX_MWH)
    usd_per_mwh: float = common.usd_per_mwh("For residual energy, the bid that led to it (§11.5.5)", optional=True)


class Forecasts(Model):
    """The most that a resource, such as wind or solar, could give. Real-time energy above it is derate energy."""

    resource_id: str = common.resource_id()
    market: str = common.market("FMM", "RTD", description="The market; without an RTD row, the FMM's holds")
    start: Time = common.start()
    end: Time = common.end()
    forecast_mw: float = common.mw("The forecast that the market used")


class NoPay(Model):
    """Reserve capacity whose payment was rescinded (§11.8.4.2.1(c))."""

    resource_id: str = common.resource_id()
    product: str = common.product(*products.AWARDED)
    start: Time = common.start()
    end: Time = common.end()
    mw: float = common.mw("Rescinded capacity")


class Mileage(Model):
    """The movement of a regulating resource, and how well it followed its signal."""

    resource_id: str = common.resource_id()
    start: Time = common.start()
    end: Time = common.end()
    direction: str = column("Regulation up or down", choices=("up", "down"))
    mileage_mw: float = column("Mileage in all, spread evenly over the span, MW", ge=0, le=_MAX_MWH)
    accuracy: float = column("Accuracy, from 0 to 1", ge=0, le=1)


class VirtualAwards(Model):
    """Day-ahead awards of convergence bids. They belong to a coordinator, and to no resource."""

    sc_id: str = common.sc_id()
    node: str = column("The pricing node")
    start: Time = common.start()
    end: Time = common.end()
    direction: str = column("Virtual supply or demand", choices=("supply", "demand"))
    mw: float = common.mw("Level")


class ShutDownFlags(Model):
    """Intervals whose minimum load cost the shut-down rule disqualifies (§11.17.2)."""

    resource_id: str = common.resource_id()
    start: Time = common.start()
    end: Time = common.end()
    disqualified: bool = column("false takes a row back", default=True)


class Demand(Model):
    """Demand of every coordinator in the whole market, by which uplift and capacity costs are allocated."""

    sc_id: str = common.sc_id()
    start: Time = common.start()
    end: Time = common.end()
    measured_mwh: float = column("Measured demand, spread evenly over the span, MWh", ge=0, le=_MAX_MWH)
    day_ahead_mwh: float = column(
        "Demand scheduled day-ahead, MWh; needed to allocate uplift", optional=True, ge=0, le=_MAX_MWH
    )
    tac_area: str = column("The TAC area, for the allocation of capacity costs", optional=True)


_PRODUCT, _MARKET = pl.col("product"), pl.col("market")
_IS_DAY_AHEAD, _IS_RAMPING = _PRODUCT.is_in(products.DAY_AHEAD_PRODUCTS), _PRODUCT.is_in(products.RAMPING)


def _begins_on(first_day: date, is_of_it: pl.Expr, what: str) -> Rule:
    in_time = pl.col("start") >= calendar.pacific_time(pl.lit(first_day))
    return Rule("start", ~is_of_it | in_time, f"{what} began on {first_day}. Correct the date or the product")


_AWARD_RULES = (
    Rule("market", (_PRODUCT != "ruc") | (_MARKET == "IFM"), "give a ruc award with market IFM"),
    Rule("market", ~_IS_DAY_AHEAD | (_MARKET == "IFM"), "give imbalance reserves and reliability capacity with IFM"),
    Rule("market", ~_IS_RAMPING | (_MARKET != "IFM"), "flexible ramping is awarded in markets FMM and RTD"),
    Rule(
        "market",
        ~_PRODUCT.is_in(products.SERVICES) | (_MARKET != "RTD"),
        "real-time reserves are awarded in market FMM",
    ),
    Rule(
        "mw", _PRODUCT.is_in(["energy", products.MOVEMENT]) | (pl.col("mw") >= 0), "a reserve award cannot be negative"
    ),
    _begins_on(products.DAY_AHEAD_PRODUCTS_FROM, _IS_DAY_AHEAD, "imbalance reserves and reliability capacity"),
    _begins_on(products.RAMPING_FROM, _IS_RAMPING, "flexible ramping and forecasted movement"),
)
_OFF_IN_REAL_TIME = Rule(
    "committed_by", (pl.col("committed_by") != "iso_off") | (_MARKET == "RTM"), "iso_off goes with market RTM"
)
_RESIDUAL_HAS_A_BID = Rule(
    "usd_per_mwh",
    (pl.col("energy_type") != "residual") | pl.col("usd_per_mwh").is_not_null(),
    "residual energy is paid the bid that led to it, so give that bid",
)
_BY_MARKET = ("resource_id", "market")

TABLES = (
    InputTable("commitments", Commitments, Timing.INTERVALS, _BY_MARKET, rules=(_OFF_IN_REAL_TIME,), settles=True),
    InputTable("awards", Awards, Timing.INTERVALS, (*_BY_MARKET, "product"), rules=_AWARD_RULES, settles=True),
    InputTable("meter", Meter, Timing.INTERVALS, ("resource_id", "submitted_on"), spread=("mwh",), settles=True),
    InputTable(
        "instructed_energy",
        InstructedEnergy,
        Timing.INTERVALS,
        ("resource_id", "energy_type"),
        spread=("mwh",),
        rules=(_RESIDUAL_HAS_A_BID,),
    ),
    InputTable("forecasts", Forecasts, Timing.INTERVALS, _BY_MARKET),
    InputTable("no_pay", NoPay, Timing.INTERVALS, ("resource_id", "product")),
    InputTable("mileage", Mileage, Timing.INTERVALS, ("resource_id", "direction"), spread=("mileage_mw",)),
    InputTable("virtual_awards", VirtualAwards, Timing.INTERVALS, ("sc_id", "node", "direction"), settles=True),
    InputTable("shut_down_flags", ShutDownFlags, Timing.INTERVALS, ("resource_id",)),
    InputTable("demand", Demand, Timing.INTERVALS, ("sc_id", "tac_area"), spread=("measured_mwh", "day_ahead_mwh")),
)
