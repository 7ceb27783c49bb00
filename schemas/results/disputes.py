"""The ISO's statements beside ours: what differs, why, and until when it can be disputed."""

from datetime import date
from typing import Any

from schemas.results import common
from schemas.tables.columns import Model, Money, Time, column

KINDS_OF_DIFFERENCE = ("differs", "only_ours", "only_iso")
MATCH, DIFFERENCE, TRUE_UP, NOT_CHECKED = "match", "difference", "true_up", "not_checked"


def _statement() -> Any:
    return column("The ISO's statement, such as T+9B; null if its file does not say", optional=True)


def _dispute_by() -> Any:
    return column("The last day to dispute it; null if that is not known, or if it cannot be disputed", optional=True)


class _Pair(common.ByLine):
    charge: str = column("Our charges under that code", optional=True)
    kind: str = column("How the two compare", choices=(*KINDS_OF_DIFFERENCE, "matches"))
    our_usd: Money = column("Our amount", optional=True)
    iso_usd: Money = column("The ISO's amount", optional=True)
    difference_usd: Money = column("The ISO's less ours; positive is to the coordinator's disadvantage")
    note: str = column("Why we have no amount, or what to know of how the two were compared", optional=True)
    file: str = column("The file that gave the ISO's amounts for the day")
    line: int = column("The first line of the ISO's amount in it", optional=True)
    statement: str = _statement()
    dispute_by: date = _dispute_by()
    checked: bool = column("False if we have nothing to compare it with, so that it is no difference; see note")
    iso_quantity: float = column("The sum of the ISO's quantities", optional=True)
    iso_price: float = column("The ISO's price; of several rows, the mean weighted by quantity", optional=True)
    counts_as: str = column(
        "Only a difference needs a person. A true-up matched our amount of its time, and is due on the next statement",
        choices=(MATCH, DIFFERENCE, TRUE_UP, NOT_CHECKED),
    )
    true_up_usd: Money = column("What later meter data or prices added to our amount, if it is a true-up; else zero")
    period: str = column("The statement that bears its code", choices=("day", "month"))
    by_month: bool = column("Both amounts are of the whole month, and trading_day is the date that the ISO gave")
    our_quantity: float = column(
        "Our MWh, if only the quantity was checked; our_usd is then the ISO's amount less the gap at its price",
        optional=True,
    )


class Reconciliation(_Pair):
    """Where the ISO's latest statement of a day differs from our newest lines.

    Amounts are as on the two statements: negative is paid to the scheduling coordinator.
    """


class ComparedLines(_Pair):
    """Every line of every statement of the ISO's, beside our newest. Negative is paid to the coordinator."""

    published_on: date = column("When the statement was published, if its file says", optional=True)
    sequence: int = column(
        "The statement's place among those held for its day and coordinator, or monthly code, from 1"
    )
    is_latest: bool = column("It is the statement that reconciliation shows")
    tolerance_usd: Money = column("A line of both sides that differs by no more than this matches")
    has_code: bool = column("The statement has some line of this charge code")
    change_usd: Money = column("The ISO's amount, less that of the statement held before")


class DifferenceCauses(common.ByLine):
    """Leads that reproduce the ISO's figure for a line that differs. They do not show who is right.

    A line's rows add up to its difference_usd.
    """

    statement: str = _statement()
    dispute_by: date = _dispute_by()
    kind: str = column(
        "How it was found", choices=("determinant", "price", "quantity", "reading", "pattern", "unexplained")
    )
    cause: str = column("The name of the determinant, the tariff value or the pattern", optional=True)
    first_interval: Time = column("Start of the first interval in which the two sides differ", optional=True)
    last_interval: Time = column("Start of the last", optional=True)
    intervals: int = column("In how many intervals it differs", optional=True)
    our_value: str = column("Our value or reading; a range if it varies", optional=True)
    iso_value: str = column("The ISO's value, or the reading that gives its figure", optional=True)
    explained_usd: Money = column("The part of the difference, in the sign of difference_usd")
    section: str = column("The tariff section of the determinant or reading", optional=True)
    detail: str = column("The same in a sentence")
    hours: str = column(
        "The intervals as hours ending, such as HE9-10; the long day's repeated hour is 25", optional=True
    )
    matter: str = column("What it is about, in a few words. A day's rows of one matter have one cause", optional=True)


class Agreement(Model):
    """How far the ISO's latest statements agree with ours, by month and charge code."""

    month: date = column("The first day of the month")
    charge_code: int = column("CAISO's charge code")
    lines_compared: int = column("Lines of either side that could be checked")
    lines_matching: int = column("Those that are within the tolerance")
    compared_usd: Money = column("The sum of their sizes, each the larger of the two sides")
    apart_usd: Money = column("The sum of the sizes of the differences that are beyond the tolerance")
    lines_not_checked: int = column("The ISO's lines with which we have nothing to compare")
    not_checked_usd: Money = column("Their total; negative is paid to the coordinator")


class StatementCalendar(common.ByDay):
    """Each statement of each day: when it is published, and until when it can be disputed [U]."""

    statement: str = _statement()
    published_on: date = column("As given with the statement, or else as expected", optional=True)
    dispute_by: date = _dispute_by()
    received: bool = column("Whether we hold the statement")
    changes_only: bool = column("Only what changed since the statement before can be disputed")
    follows: str = column("The statement before it in the calendar", optional=True)
    invoice_issued_on: date = column("When the invoice of its week is issued", optional=True)
    invoice_due_on: date = column("When that is due", optional=True)


class DisputeStatus(Model):
    """Each dispute, against the statements that were published after it was filed."""

    dispute_id: str = column("The dispute")
    trading_day: date = common.trading_day()
    sc_id: str = common.sc_id(optional=True)
    resource_id: str = common.resource_id(optional=True)
    charge_code: int = column("CAISO's charge code")
    filed_on: date = column("When it was filed")
    status: str = column("As last given: filed, accepted, denied or withdrawn")
    claimed_usd: Money = column("What was claimed, as given")
    disputed_statement: str = column("The last statement held that was published by filed_on", optional=True)
    latest_statement: str = column("The latest statement held", optional=True)
    recovered_usd: Money = column("How far later statements moved the line in the coordinator's favour")
    is_open: bool = column("It is filed or accepted, and less than the claim has been recovered")
    note: str = column("Says so if no line is held that it could be about", optional=True)


class MonthlyCodes(Model):
    """The charge codes that come on a monthly statement, and are invoiced monthly."""

    charge_code: int = column("CAISO's charge code")


class Invoices(Model):
    """What each statement of a week, or of a month's monthly codes, bills [U].

    A recalculation bills the change from the statement before.
    """

    sc_id: str = common.sc_id(optional=True)
    week: date = column("The Monday of the week of trading days; null for monthly codes", optional=True)
    statement: str = _statement()
    issued_on: date = column(
        "The first Wednesday by which all seven days, or the month's last week, are published", optional=True
    )
    due_on: date = column("When it is to be paid", optional=True)
    iso_usd: Money = column("What the ISO's statements bill; negative is paid to the coordinator", optional=True)
    our_usd: Money = column("What they would bill if each had our amounts less later true-ups, without not_checked_usd")
    not_checked_usd: Money = column("The part of iso_usd with which we have nothing to compare", optional=True)
    days: int = column("The trading days in our_usd")
    days_received: int = column("The trading days in iso_usd")
    note: str = column("What makes the amounts differ from the real invoice's", optional=True)
    month: date = column("For monthly codes, the first day of the month", optional=True)
