"""The commands that settle: run, backfill and fetch."""

from pathlib import Path
from typing import Annotated

import typer

from makewhole.commands import reading_options as reading
from makewhole.commands.common import DEFAULT_HOME, DayArgument, HomeOption, LastDayArgument, close_with, day_span, say
from makewhole.commands.prefect_flows import PrefectOption, prefect_flows
from makewhole.first_steps import sample_inbox
from makewhole.show.rows import print_rows
from schemas.errors import UsageError
from schemas.words import how_many
from store.home import Home

QUIET_SECONDS = 2  # a copy in progress writes more often than this

SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler whose workers share the home and the files.")
]


def run(
    paths: Annotated[
        list[Path] | None, typer.Argument(metavar="[PATH]...", help="Files or folders; else none is read.")
    ] = None,
    home: HomeOption = DEFAULT_HOME,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Store nothing; show the findings, and the lines that would change.")
    ] = False,
    skip_refused: Annotated[
        bool, typer.Option("--skip-refused", help="Settle and publish without refused files.")
    ] = False,
    repair: Annotated[
        bool, typer.Option("--repair", help="Check every stored file, and make again those that are damaged.")
    ] = False,
    date_order: reading.DateOrder = None,
    decimal_mark: reading.DecimalMark = None,
    hour_ending: reading.HourEnding = None,
    repeated_hour: reading.RepeatedHour = None,
    encoding: reading.Encoding = None,
    scheduler: SchedulerOption = None,
    prefect: PrefectOption = False,
) -> None:
    """Ingest files or folders, settle every day that is new or stale, and publish."""
    from readers.discovery import existing, find_files

    place = Home.at(home) if paths else Home.existing(home)
    settings = reading.reading_settings(home, date_order, decimal_mark, hour_ending, repeated_hour, encoding)
    if paths and existing(paths) and not place.lake.exists() and not find_files(paths):
        raise UsageError(
            f"There is no file to read in {', '.join(map(str, paths))}. `makewhole init DIR` writes templates."
        )
    if warning := sample_inbox.mixing_warning(place, paths or []):
        say(warning)
    if not paths and not repair and (inbox := home / "inbox").is_dir():
        say(f"No path was given, so no input file is read. To read the inbox: makewhole run {inbox}")
    if dry_run:
        from flows.dry_run import dry_run as price
        from flows.ingesting.ingest import IngestOptions

        summary, changes = price(home, paths or [], IngestOptions(settings, skip_refused))
        if changes.height:
            print_rows(changes.columns, changes.rows())
        close_with(
            summary, headline=f"Dry run, nothing stored: {how_many(changes.height, 'statement line')} would change."
        )
        return
    with prefect_flows(place, prefect) as call:
        from flows.ingesting.ingest import IngestOptions

        options = IngestOptions(settings, skip_refused, QUIET_SECONDS, repair)
        summary = call("run", paths=list(map(str, paths or [])), options=options, scheduler=scheduler)
    close_with(summary, published_in=home)


def backfill(
    day: DayArgument,
    last_day: LastDayArgument = None,
    home: HomeOption = DEFAULT_HOME,
    scheduler: SchedulerOption = None,
    prefect: PrefectOption = False,
) -> None:
    """Settle stored days again. Run it again to resume one that was interrupted."""
    first_day, last_day = day_span(day, last_day)
    with prefect_flows(Home.existing(home), prefect) as call:
        summary = call("backfill", first_day=first_day, last_day=last_day, scheduler=scheduler)
    close_with(summary, published_in=home)


def fetch(
    day: DayArgument, last_day: LastDayArgument = None, home: HomeOption = DEFAULT_HOME, prefect: PrefectOption = False
) -> None:
    """Download and ingest OASIS prices for the registered nodes and fuel regions."""
    first_day, last_day = day_span(day, last_day)
    with prefect_flows(Home.existing(home), prefect) as call:
        summary = call("fetch", first_day=first_day, last_day=last_day)
    close_with(summary, published_in=home)
