"""Competitive path tests and default designations (§39.7.2.2, §39.7.3)."""

from datetime import date

from schemas.results import common
from schemas.tables.columns import Model, Time, column
from schemas.tables.result_table import ResultTable


class PathTestResults(Model):
    """One row for each test of a constraint, supplied or computed (§39.7.2.2). Only a computed test has MW."""

    trading_day: date = column("The trading day on which the test's span starts")
    constraint_id: str = column("The transmission constraint")
    market: str = column("The market run")
    start: Time = column("Start of the span")
    end: Time = column("End of the span, which is excluded")
    source: str = column("Where the result comes from", choices=("supplied", "computed"))
    binding: bool = column("Whether the constraint was binding")
    competitive: bool = column("The result; null if the constraint was not binding", optional=True)
    overridden: bool = column("Supplied results cover all of this computed test's span, so it does not count")
    pivotal_portfolios: str = column("The potentially pivotal portfolios, largest first, joined by +", optional=True)
    withheld_mw: float = column("Counter-flow that they can withhold, MW", optional=True)
    pivotal_supply_mw: float = column("Counter-flow that they cannot withhold, MW; none day-ahead", optional=True)
    fringe_supply_mw: float = column("Counter-flow available from all other portfolios, MW", optional=True)
    demand_mw: float = column("Demand for counter-flow, MW", optional=True)


class DefaultPathDesignations(common.ByDay):
    """One row for each day, market and constraint that is listed or was tested in the day's windows (§39.7.3)."""

    constraint_id: str = column("The transmission constraint")
    market: str = column("The market; RTM decides the mitigation of exceptional dispatches", choices=("IFM", "RTM"))
    path_15_or_26: bool = column("Whether it is Path 15 or Path 26, which are presumed competitive")
    window_first_day: date = column("The earliest day whose tests count", optional=True)
    window_days: int = column("Days in the window on which the market has data")
    congested_hours: int = column("Hours of the window in which the constraint was binding")
    competitive_hours: int = column("Those in which it passed every test")
    competitive_share: float = column("Competitive hours as a share of congested hours", optional=True)
    competitive: bool = column("The default designation")
    basis: str = column("What decided it", choices=("tests", "too_few_hours"))


TABLES = (
    ResultTable("path_test_results", PathTestResults, ("constraint_id", "market", "start", "source")),
    ResultTable("default_path_designations", DefaultPathDesignations, ("constraint_id", "market")),
)
