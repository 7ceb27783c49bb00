"""What all commands share: the home option, and the way they speak."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from flows.running.summary import Summary
from makewhole.show.rows import Format
from makewhole.show.text import printable
from schemas.errors import UsageError
from store.code_version import changed_rules_note
from store.home import Home

DEFAULT_HOME = Path("makewhole-home")

HomeOption = Annotated[
    Path, typer.Option("--home", envvar="MAKEWHOLE_HOME", metavar="DIR", help="The folder that holds the data.")
]


def parse_day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text} is not a day. Write it as YYYY-MM-DD, such as 2016-07-12.") from None


DayArgument = Annotated[date, typer.Argument(parser=parse_day, metavar="DAY", help="A trading day, as YYYY-MM-DD.")]
LastDayArgument = Annotated[
    date | None, typer.Argument(parser=parse_day, metavar="[LAST_DAY]", help="The last day of a range, included.")
]

FormatOption = Annotated[
    Format, typer.Option("--format", help="spreadsheet is CSV in which no text can be taken for a formula.")
]


def day_span(day: date, last_day: date | None) -> tuple[date, date]:
    if last_day and last_day < day:
        raise UsageError(f"The last day, {last_day}, is before the first, {day}.")
    return day, last_day or day


def say(text: str) -> None:
    """A message for the user. Results go to standard output; this goes to standard error."""
    typer.echo(printable(text), err=True)


def output_file(path: Path, *suffixes: str) -> Path:
    if path.suffix.lower() not in suffixes:
        raise UsageError(f"--out {path}: name a file that ends in {' or '.join(suffixes)}.")
    if not path.parent.is_dir():
        raise UsageError(f"--out {path}: there is no folder {path.parent}. Make it first.")
    return path


def warn_if_stale(home: Home, first_day: date, last_day: date) -> None:
    catalog = home.catalog()
    if note := changed_rules_note(home, catalog):
        say(f"Warning: {note}")
    stale = catalog.outdated_days(first_day, last_day)
    if stale:
        say(f"Warning: inputs of {stale[0]} have changed since these amounts were settled. See `makewhole status`.")


def close_with(summary: Summary, headline: str | None = None, published_in: Path | None = None) -> None:
    """Say what a run did, and exit with 1 if something needs the user."""
    for line in (*summary.shown_notes(), *summary.problems(), headline or summary.headline()):
        say(line)
    if published_in and summary.published:
        look = " Its view findings lists what to look at." if summary.warnings or summary.errors else ""
        say(f"Published {published_in / 'settlement.duckdb'}.{look}")
    elif published_in:
        say("Nothing was published, as amounts could be wrong. Mend the above and run again, or use --skip-refused.")
    if not summary.ok:
        raise typer.Exit(1)
