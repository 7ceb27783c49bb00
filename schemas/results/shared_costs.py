"""The quantities and rates behind a coordinator's shared costs."""

from schemas.results import common
from schemas.tables.columns import Time, column
from schemas.tables.result_table import ResultTable
from schemas.tariff.shared_costs import BASES


class SharedCostBases(common.ByCoordinator):
    """Each coordinator's bases of shared costs in each interval, with or without a rate. Rows of zero are left out."""

    base: str = column("The base", choices=BASES)
    interval_start: Time = common.interval_start()
    mwh: float = column("The quantity, MWh; null if one of its loads, imports or exports is held", optional=True)


class SharedCosts(common.ByCoordinator):
    """Each shared cost in each interval in which it has a base, for the codes that have a row in charge_rates that day.

    A code's rows add up to its statement line, but for rounding, any share of the allocation by demand, and a
    rule of your own that replaces the charge.
    """

    charge: str = column("The charge")
    charge_code: int = column("CAISO's charge code")
    base: str = column("The base", choices=BASES)
    interval_start: Time = common.interval_start()
    base_mwh: float = column("The base, MWh; null if it is held", optional=True)
    factor: float = column("What multiplies the base; null if it is needed and not given", optional=True)
    self_provided_mwh: float = column("What comes off an obligation, MWh")
    quantity_mwh: float = column("Base × factor, less what is self-provided, MWh", optional=True)
    usd_per_mwh: float = column("The rate; null if it was not given", optional=True)
    cost_usd: float = column("Quantity × rate, before rounding; positive is charged", optional=True)


TABLES = (
    ResultTable("shared_cost_bases", SharedCostBases, (), detail=True),
    ResultTable("shared_costs", SharedCosts, (), detail=True),
)
