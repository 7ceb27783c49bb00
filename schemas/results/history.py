"""The home's own records, as they are published: runs, deliveries, days, versions and tariff values."""

from datetime import date

from schemas.results import common
from schemas.results.statement import StatementLines
from schemas.tables.columns import Model, Time, column


class VersionedLines(StatementLines):
    """One line for each day, resource or coordinator, and charge, in the day's newest version. None is zero."""

    version: int = column("The version of the day, from 1")


class StatementHistory(VersionedLines):
    """The statement lines of every version of every day."""

    run_id: int = column("The run that made the version")


class Runs(Model):
    """Every command that changed the home, up to the one that published this file."""

    run_id: int = column("The run's number, from 1")
    command: str = column("What was run, such as run, backfill or nightly")
    started_at: Time = column("When it began")
    finished_at: Time = column("When it was ready to publish; null if it was interrupted", optional=True)
    outcome: str = column("done; errors (see findings); refused or failed (it published nothing); or interrupted")
    days: int = column("How many days it settled")
    restated_days: int = column("How many days got a new version")
    files: int = column("How many files it ingested")
    code_version: str = column("The release of makewhole, and a hash of its rules")
    message: str = column("Why it failed", optional=True)


class Deliveries(Model):
    """Every file that was ingested, once for each content that it had."""

    delivery: int = column("The delivery's number. Where rows disagree, the higher number stands")
    run_id: int = column("The run that ingested it")
    file: str = column("Its path; relative if it lies inside the home")
    sha256: str = column("The hash of its content")
    arrived_at: Time = column("When it was ingested")
    tables: str = column("The input tables that it holds")
    row_count: int = column("Its rows, after spans are cut at midnight")
    withdrawn: bool = column("Whether it was taken back with `makewhole withdraw`")


class Versions(common.ByDay):
    """Every version of every day, and what it was made from."""

    version: int = column("The version of the day, from 1")
    is_newest: bool = column("Whether it is the one that the other views show")
    run_id: int = column("The run that made it")
    held_resources: int = column("How many resources were held")
    errors: int = column("How many findings of severity error it has")
    deliveries: str = column("The numbers of the deliveries that the day's own work read, with commas between")
    tariff_values: str = column("The user's tariff values in force on the day, as JSON")
    code_version: str = column("The release of makewhole, and a hash of its rules")
    pruned: bool = column("Whether its interval detail was deleted")


class TariffValuesInForce(Model):
    """The tariff's numbers by date: the built-in ones, and the user's where they override them."""

    name: str = column("The value's name")
    first_day: date = column("It holds from this day until the next row of the same name")
    value: str = column("The value; null where there is none from this day on", optional=True)
    section: str = column("The tariff section")
    source: str = column("tariff; R (our reading); U (unconfirmed); or user")
    description: str = column("What it is")


class _OfAnInputsDay(Model):
    input: str = column("The input table")
    trading_day: date = column("The day; null for the whole table", optional=True)


class InputMarks(_OfAnInputsDay):
    """What the views of the inputs were made from, so that a run publishes only what has changed."""

    mark: str = column("A hash of what was published")


class InputFiles(_OfAnInputsDay):
    """The files that the views of the inputs read in place."""

    delivery: int = column("The delivery")
    path: str = column("The file in the lake")
    lacks: str = column("The columns that were added after it was stored")


class InputExceptions(_OfAnInputsDay):
    """The rows of those files that later ones replaced or cut."""

    delivery: int = column("The delivery")
    file_row: int = column("The row in the lake's file, from 0")
    start: Time = column("Start of a piece that is left; null if none is", optional=True)
    end: Time = column("End of that piece", optional=True)
