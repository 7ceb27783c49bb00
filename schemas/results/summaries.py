"""Views that DuckDB works out from the others."""

from datetime import date

from schemas.results import common
from schemas.tables.columns import Model, Money, column


class MonthlyTotals(Model):
    """The statement by month, coordinator, resource and charge."""

    month: date = column("The first day of the month")
    sc_id: str = common.sc_id()
    resource_id: str = common.resource_of_line()
    charge: str = column("The charge")
    charge_code: int = column("CAISO's charge code")
    days: int = column("Days that have a line")
    paid_usd: Money = column("Paid to the coordinator; negative is charged to it")


class RerateUplift(Model):
    """Uplift owed to re-rates of minimum load, by month, resource and reason (§30.7.10.2).

    In each market of a day that is the lesser of the uplift and the cost that re-rates added, shared among the cards.
    """

    month: date = column("The first day of the month")
    sc_id: str = common.sc_id()
    resource_id: str = common.resource_id()
    reason: str = column("The nature of work on the cards")
    classification: str = column("Only ambient, mechanical and environmental add cost")
    cards: int = column("Outage cards")
    days: int = column("Days with such a card")
    added_cost_usd: Money = column("What they added to minimum load costs")
    uplift_usd: Money = column("The uplift that would not have been paid without that cost")


class IsoAmounts(common.ByDay):
    """The ISO's amounts, as the first release's `reconcile` stored them. They are still read."""

    sc_id: str = common.sc_id(optional=True)
    resource_id: str = common.resource_id(optional=True)
    charge_code: int = column("CAISO's charge code")
    amount_usd: Money = column("Negative is paid to the scheduling coordinator")
    tolerance_usd: Money = column("Differences up to this are not listed")
    names_coordinators: bool = column("The file named its coordinators, so it says nothing of the others' resources")
    file: str = column("The file")
    line: int = column("The amount's first line in it")
