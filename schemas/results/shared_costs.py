"""The quantities and rates behind a coordinator's shared costs."""

from datetime import date

from schemas.results import common
from schemas.tables.columns import Model, Time, column
from schemas.tables.result_table import ResultTable
from schemas.tariff.shared_costs import BASES


class SharedCostBases(Model):
    """Each coordinator's bases of shared costs in each interval, with or without a rate. Rows of zero are left out."""

    trading_day: date = common.trading_day()
    sc_id: str = common.sc_id()
    base: str = column("The base", choices=BASES)
    interval_start: Time = column("Start of the five-minute interval")
    mwh: float = column("The quantity, MWh; null if one of its loads, imports or exports is held", optional=True)


class SharedCosts(Model):
    """Each shared cost in each interval in which it has a base, for the codes that have a row in charge_rates that day.

    A code's rows add up to its statement line, but for rounding and any share of the allocation by demand.
    """

    trading_day: date = common.trading_day()
    sc_id: str = common.sc_id()
    charge: str = column("The charge")
    charge_code: int = column("CAISO's charge code")
    base: str = column("The base", choices=BASES)
    interval_start: Time = column("Start of the five-minute interval")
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
