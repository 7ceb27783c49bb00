"""Competitive path assessments (§39.7.2): their results, or the supply from which to work them out."""

from datetime import date
from typing import Any

import polars as pl

from schemas.calendar import days_after, trading_day_of
from schemas.inputs import common
from schemas.tables.columns import Model, Time, column
from schemas.tables.input_table import InputTable, Rule, Timing

TEST_MARKETS = ("IFM", "RTM", "FMM", "RTD")


def _constraint_id() -> Any:
    return column("The transmission constraint, as named in exceptional_dispatches")


def _test_market() -> Any:
    return common.market(*TEST_MARKETS, description="The market run; RTM is the hour-ahead run, or real time at large")


class PathTests(Model):
    """Results of the dynamic competitive path assessment (§39.7.2.2). They override results from counter_flows."""

    constraint_id: str = _constraint_id()
    market: str = _test_market()
    start: Time = common.start()
    end: Time = common.end()
    competitive: bool = column("The result; needed if the constraint was binding", optional=True)
    binding: bool = column("false takes a result back, or marks a day with data but no congestion", default=True)


class CounterFlows(Model):
    """The supply that bears on a binding constraint, from which the three-pivotal-supplier test is worked out."""

    constraint_id: str = _constraint_id()
    market: str = _test_market()
    start: Time = common.start()
    end: Time = common.end()
    supply_id: str = column("The resource or virtual award; it need not be in resources")
    sc_id: str = column("The scheduling coordinator that controls it, after any resource control agreement")
    shift_factor: float = column("Flow on the constraint for each MW; negative is counter-flow", ge=-1, le=1)
    scheduled_mw: float = common.mw("Dispatched supply, or the virtual award")
    kind: str = column(
        "External supply does not count", choices=("internal", "virtual", "external"), default="internal"
    )
    bid_max_mw: float = common.mw("Top of the energy bid; needed for internal supply", optional=True)
    derated_pmax_mw: float = common.mw("What a derate leaves", optional=True)
    reserve_up_mw: float = common.mw("Upward ancillary services: self-provided, or in real time awarded", default=0.0)
    reserve_down_mw: float = common.mw("Real time: regulation down", default=0.0)
    bid_min_mw: float = common.mw("Real time: bottom of the energy bid, above any self-schedule", default=0.0)
    pmin_mw: float = common.mw("Real time: minimum load", default=0.0)
    previous_mw: float = common.mw("Real time, where it is needed: dispatch in the interval before", optional=True)
    ramp_mw_per_minute: float = column("Real time: ramp rate, MW a minute; empty is no limit", optional=True, gt=0)
    start_minutes: float = column("Real time: start-up time, minutes; empty is a long start", optional=True, ge=0)


class Portfolios(Model):
    """Affiliates and net buyers (§39.7.2.2(a)(v), (vi)). A coordinator with no row is a net seller on its own."""

    sc_id: str = common.sc_id()
    portfolio_id: str = column("The name that it shares with its affiliates; empty is its own", optional=True)
    daily_net_demand_mwh: float = column(
        "Twelve-month average of daily measured demand less supply, MWh",
        default=0.0,
        ge=-24 * common.MAX_MW,
        le=24 * common.MAX_MW,
    )
    physical_resources: bool = column(
        "Whether it has any; without them it is a net seller. Empty is yes, unless all its counter_flows of the day "
        "are virtual",
        optional=True,
    )
    first_day: date = common.first_day()
    last_day: date = common.last_day()


class TransmissionConstraints(Model):
    """Which constraints are Path 15 and Path 26 (§39.7.3.3), where their names do not say so, or mislead."""

    constraint_id: str = _constraint_id()
    path: str = column("The path that it is", choices=("path_15", "path_26", "other"))
    first_day: date = common.first_day()
    last_day: date = common.last_day()


_KIND, _DAY_AHEAD = pl.col("kind"), pl.col("market") == "IFM"
_HAS_A_RESULT = Rule(
    "competitive",
    ~pl.col("binding") | pl.col("competitive").is_not_null(),
    "say whether the constraint was competitive, or set binding to false",
)
_SUPPLY_RULES = (
    Rule("kind", (_KIND != "virtual") | _DAY_AHEAD, "virtual supply counts only in market IFM"),
    Rule("bid_max_mw", (_KIND != "internal") | pl.col("bid_max_mw").is_not_null(), "give the top of the energy bid"),
    Rule(
        "previous_mw",
        (_KIND != "internal") | _DAY_AHEAD | pl.col("previous_mw").is_not_null(),
        "a real-time test starts from the dispatch in the interval before, so give it; 0 is off-line",
    ),
)
# A window is counted in days that have data, so no later day is out of a test's reach.
_LATER_DAYS = (days_after(trading_day_of(pl.col("start")), 1), pl.lit(None, pl.Date))
_DAYS_AFTER_THE_FIRST = (days_after(pl.col("first_day"), 1), pl.lit(None, pl.Date))
_TEST = ("constraint_id", "market")

TABLES = (
    InputTable("path_tests", PathTests, Timing.MINUTES, _TEST, rules=(_HAS_A_RESULT,), affects=_LATER_DAYS),
    InputTable(
        "counter_flows", CounterFlows, Timing.MINUTES, (*_TEST, "supply_id"), rules=_SUPPLY_RULES, affects=_LATER_DAYS
    ),
    InputTable("portfolios", Portfolios, Timing.DAYS, ("sc_id",), affects=_DAYS_AFTER_THE_FIRST),
    InputTable("transmission_constraints", TransmissionConstraints, Timing.DAYS, ("constraint_id",)),
)
