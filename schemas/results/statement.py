"""The statement, and the findings that go with it."""

from datetime import date

from schemas.names_in_force import names_in_force
from schemas.results import common
from schemas.tables.columns import Model, Money, column
from schemas.tables.result_table import ResultTable


class StatementLines(common.ByCoordinator):
    """One line for each day, resource or coordinator, and charge. Lines of zero are left out."""

    resource_id: str = common.resource_of_line()
    charge: str = column("The charge; charge_bases can name more", choices=lambda: list(names_in_force().charges))
    charge_code: int = column("CAISO's charge code")
    amount_usd: Money = column("In CAISO's signs: negative is paid to the scheduling coordinator")


class Findings(Model):
    """Things to look at. A resource with an error from its own day is held: it has no amounts for that day."""

    trading_day: date = column("The trading day; null if the finding is about no one day", optional=True)
    resource_id: str = common.resource_id(optional=True)
    severity: str = column("How much it matters", choices=("error", "warning"))
    code: str = column("A fixed name for the kind of finding")
    message: str = column("What was found, and what to do")


class UserRules(common.ByDay):
    """The rules of your own that each charge rests on, by day. Join it to statement_lines by trading_day and charge."""

    charge: str = column("The charge")
    rule: str = column("Your charge, or a determinant of yours behind it")
    file: str = column("The rule file")
    section: str = column("What the rule cites", optional=True)
    replaces: bool = column("Whether it stands in place of a built-in rule")


class Held(common.ByResource):
    """The resources that have no amounts for a day. Their findings say why."""


class HeldCharges(common.ByCoordinator):
    """The charges of a coordinator as a whole that could not be worked out for a day. Its findings say why."""

    charge: str = column("The charge")
    charge_code: int = column("CAISO's charge code")


class DaysWithoutSchedules(common.ByResource):
    """The resources of a day that has no IFM energy award at all."""

    runs: bool = column("Whether it runs with no later commitment or dispatch to explain that")


TABLES = (
    ResultTable(
        "days_without_schedules",
        DaysWithoutSchedules,
        ("resource_id",),
        kept_when_held=True,
        feeds_ledgers=True,
        published=False,
    ),
    ResultTable("statement_lines", StatementLines, ("sc_id", "resource_id", "charge")),
    ResultTable("findings", Findings, ("severity", "resource_id", "code", "message"), kept_when_held=True),
    ResultTable("user_rules", UserRules, ("charge", "rule"), kept_when_held=True),
    ResultTable("held", Held, ("resource_id",), kept_when_held=True, feeds_ledgers=True),
    ResultTable("held_charges", HeldCharges, ("sc_id", "charge")),
)
