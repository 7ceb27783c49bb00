"""The commands that settle: demo, run, backfill and fetch."""

import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from makewhole import sample_inbox
from makewhole.commands import reading_options as reading
from makewhole.commands.common import DEFAULT_HOME, DayArgument, HomeOption, LastDayArgument, close_with, day_span, say
from makewhole.show.rows import print_rows
from store.home import Home

if TYPE_CHECKING:
    from flows.summary import Summary

_QUIET_SECONDS = 2  # a copy in progress writes more often than this
_DEMO_TOTALS = """
    SELECT charge, charge_code, sum(amount_usd) AS amount_usd FROM statement_lines
    GROUP BY ALL ORDER BY charge_code, charge
"""


@contextmanager
def _flows(home: Home) -> Iterator[Callable[..., "Summary"]]:
    """A way to run flows by name. The lock comes first, so that two commands never start two servers."""
    from flows.orchestration.session import prefect_session
    from makewhole.show.progress import shown_progress

    with (
        shown_progress() as progress,
        home.locked(lambda: progress.begin("Waiting for another run in this home")),
        prefect_session(home, progress),
    ):
        from flows.orchestration import definitions
        from flows.orchestration.reporting import call_flow

        yield lambda name, **given: call_flow(getattr(definitions, name), progress, home=str(home.root), **given)


def demo(home: HomeOption = DEFAULT_HOME) -> None:
    """Settle the bundled, made-up sample and show what to try next."""
    from readers.finding import find_files
    from store.database import connect

    place = Home.at(home)
    inbox, late = sample_inbox.copy_into(place)
    with _flows(place) as call:
        first = call("run", paths=[str(path) for path in find_files([inbox]) if path != late], command="demo")
        second = call("run", paths=[str(inbox)], command="demo") if first.ok else None
    close_with(first)
    if second:
        say("Then a late meter correction arrives.")
        close_with(second)
    with connect(place) as db:
        totals = db.sql(_DEMO_TOTALS)
        typer.echo("\nThe made-up fleet's statement. Negative is paid to the scheduling coordinator.\n")
        print_rows(totals.columns, totals.fetchall())
    option = "" if place.root == DEFAULT_HOME.resolve() else f" --home {shlex.quote(str(home))}"
    typer.echo("\nTry next:")
    for command, what in sample_inbox.TRY_NEXT.items():
        typer.echo(f"  # {what}\n  makewhole {command}{option}")


def run(
    paths: Annotated[list[Path] | None, typer.Argument(metavar="[PATH]...", help="Files or folders.")] = None,
    home: HomeOption = DEFAULT_HOME,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Store nothing; show the lines that would change.")
    ] = False,
    skip_refused: Annotated[
        bool, typer.Option("--skip-refused", help="Settle and publish without refused files.")
    ] = False,
    repair: Annotated[bool, typer.Option("--repair", help="Store files again whose stored copy is damaged.")] = False,
    date_order: reading.DateOrder = None,
    decimal_mark: reading.DecimalMark = None,
    hour_ending: reading.HourEnding = None,
    repeated_hour: reading.RepeatedHour = None,
    encoding: reading.Encoding = None,
) -> None:
    """Ingest files or folders, settle every day that is new or stale, and publish."""
    from readers.finding import find_files
    from schemas.errors import UsageError

    place = Home.at(home) if paths else Home.existing(home)
    settings = reading.reading_settings(home, date_order, decimal_mark, hour_ending, repeated_hour, encoding)
    if not find_files(paths or []) and paths and not place.lake.exists():
        raise UsageError(
            f"There is no file to read in {', '.join(map(str, paths))}. `makewhole init DIR` writes templates."
        )
    if warning := sample_inbox.mixing_warning(place, paths or []):
        say(warning)
    options = {"reading": settings, "skip_refused": skip_refused, "repair": repair}
    if dry_run:
        from flows.dry_run import dry_run as price
        from flows.ingest import IngestOptions

        summary, changes = price(home, paths or [], IngestOptions(settings, skip_refused))
        if changes.height:
            print_rows(changes.columns, changes.rows())
        close_with(summary, headline=f"Dry run, nothing stored: {changes.height:,} statement lines would change.")
        return
    with _flows(place) as call:
        summary = call("run", paths=list(map(str, paths or [])), options={**options, "quiet_seconds": _QUIET_SECONDS})
    close_with(summary, published_in=home)


def backfill(
    day: DayArgument,
    last_day: LastDayArgument = None,
    home: HomeOption = DEFAULT_HOME,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler whose workers share the home.")
    ] = None,
) -> None:
    """Settle stored days again. Run it again to resume one that was interrupted."""
    first_day, last_day = day_span(day, last_day)
    with _flows(Home.existing(home)) as call:
        summary = call("backfill", first_day=first_day, last_day=last_day, scheduler=scheduler)
    close_with(summary, published_in=home)


def fetch(day: DayArgument, last_day: LastDayArgument = None, home: HomeOption = DEFAULT_HOME) -> None:
    """Download and ingest OASIS prices for the registered nodes and fuel regions."""
    first_day, last_day = day_span(day, last_day)
    with _flows(Home.existing(home)) as call:
        summary = call("fetch", first_day=first_day, last_day=last_day)
    close_with(summary, published_in=home)
