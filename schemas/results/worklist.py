"""What needs a person, and what people have decided."""

from datetime import date

from schemas.inputs.iso_statement import Decisions
from schemas.results import common
from schemas.tables.columns import Model, Money, Time, column


class Worklist(Model):
    """A row for each thing that needs a person. A difference stays open until someone decides it."""

    kind: str = column("What it is", choices=("difference", "held", "refused_file", "missing_day", "overdue_statement"))
    trading_day: date = column("The trading day; null for a refused file", optional=True)
    sc_id: str = common.sc_id(optional=True)
    resource_id: str = common.resource_of_line()
    charge_code: int = column("CAISO's charge code", optional=True)
    difference_usd: Money = column("As in reconciliation; 0 once it is resolved", optional=True)
    due_on: date = column("The last day to dispute it; of an overdue statement, when it was expected", optional=True)
    status: str = column("Where it stands", choices=("open", "accepted", "disputed", "resolved"))
    statement: str = column("The ISO's statement, such as T+9B", optional=True)
    remind_from: date = column("Ten business days before the last day to dispute it", optional=True)
    note: str = column("Why it is listed, or what was noted with the decision", optional=True)
    dispute_id: str = column("The dispute that was filed for it", optional=True)
    decided_by: str = column("Who last decided it", optional=True)
    decided_at: Time = column("When that decision was stored", optional=True)
    delivery: int = column("The delivery that brought it, which `withdraw` takes back", optional=True)


class DisputeReminders(Model):
    """Each deadline of differences that are open on the worklist, whether or not their cause is known."""

    dispute_by: date = column("The last day to dispute them")
    remind_from: date = column("Ten business days before; from then on `status` and each run remind of them")
    unexplained_usd: Money = column("The part of open_usd that has no cause")
    message: str = column("The same in a sentence, with their trading days")
    lines: int = column("How many they are")
    open_usd: Money = column("Their sum, regardless of sign")


class StandingDecisions(Decisions):
    """The rows in force of decisions, and those of disputes, whose decision is the dispute's status."""

    decision: str = column("accept or reopen; or filed, accepted, denied or withdrawn")
    dispute_id: str = column("The dispute, if it is one", optional=True)
    filed_on: date = column("When that was filed", optional=True)
    delivery: int = column("The delivery that first said it")
    run_id: int = column("Its run")
    decided_at: Time = column("When it was stored")


class ReminderDays(Model):
    """When the reminders of each deadline begin."""

    due_on: date = column("A last day to dispute")
    remind_from: date = column("Ten business days before")


class MissingInputs(Model):
    """The files that were refused, and the days that have no amounts."""

    kind: str = column("Which of the two", choices=("refused_file", "missing_day"))
    trading_day: date = column("The day that is missing", optional=True)
    note: str = column("What is wrong")


class Warnings(Model):
    """The warnings of `findings`. One that is the same on several days has one row."""

    days: str = column("Its trading days, as ranges; null if it is about no one day", optional=True)
    resource_id: str = column("The resource, if it is about one", optional=True)
    code: str = column("A fixed name for the kind of warning")
    message: str = column("What was found, and what to do")
    first_day: date = column("The first of its days", optional=True)
    last_day: date = column("The last", optional=True)
    day_count: int = column("How many they are")
