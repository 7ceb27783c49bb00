"""The statement, and the findings that go with it."""

from datetime import date

from schemas.columns import Model, Money, column
from schemas.result_table import ResultTable
from schemas.results import common

CHARGE_CODES = {
    "day_ahead_energy": 6011,
    "fmm_energy": 6460,
    "rtd_energy": 6470,
    "uninstructed_energy": 6475,
    "ifm_bid_cost_recovery": 6630,
    "rt_bid_cost_recovery": 6620,
    "exceptional_dispatch_uplift": 6488,
    "meter_penalty": 1591,
    "sanction": 1591,
    "penalty_proceeds": 1592,
    "meter_market_adjustment": 1593,
    "cpm_payment": 7891,
    "cpm_allocation": 7896,
    "ifm_uplift_tier_1": 6636,
    "ifm_uplift_tier_2": 6637,
    "ruc_uplift_tier_1": 6806,
    "ruc_uplift_tier_2": 6807,
    "rtm_uplift": 6678,
}
UNCONFIRMED_CHARGE_CODES = (1591, 7891, 6637, 6807, 6678)


class StatementLines(Model):
    """One line for each day, resource or coordinator, and charge. Lines of zero are left out."""

    trading_day: date = common.trading_day()
    sc_id: str = common.sc_id()
    resource_id: str = column("The resource; null for a charge to the coordinator as a whole", optional=True)
    charge: str = column("The charge", choices=tuple(CHARGE_CODES))
    charge_code: int = column("CAISO's charge code")
    amount_usd: Money = column("In CAISO's signs: negative is paid to the scheduling coordinator")


class Findings(Model):
    """Things to look at. A resource with an error from its own day is held: it has no amounts for that day."""

    trading_day: date = column("The trading day; null if the finding is about no one day", optional=True)
    resource_id: str = common.resource_id(optional=True)
    severity: str = column("How much it matters", choices=("error", "warning"))
    code: str = column("A fixed name for the kind of finding")
    message: str = column("What was found, and what to do")


class Held(Model):
    """The resources that have no amounts for a day. Their findings say why."""

    trading_day: date = common.trading_day()
    resource_id: str = common.resource_id()


TABLES = (
    ResultTable("statement_lines", StatementLines, ("sc_id", "resource_id", "charge")),
    ResultTable("findings", Findings, ("severity", "resource_id", "code", "message"), kept_when_held=True),
    ResultTable("held", Held, ("resource_id",), kept_when_held=True, feeds_ledgers=True),
)
