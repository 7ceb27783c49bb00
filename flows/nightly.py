"""The nightly run: whatever has arrived or gone stale since the last one, however long ago that was."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from flows import wanted_prices
from flows.engine import Engine
from flows.fetch import fetch_and_ingest
from flows.ingest import IngestOptions
from flows.run import ingest_files, settle_and_publish
from flows.summary import Summary
from flows.wanted_prices import Wanted
from flows.writing import Writing, writing
from readers.caiso.oasis_requests import KEPT_DAYS
from schemas.calendar import PACIFIC, days_between
from schemas.settings import Settings, load_settings
from store.home import Home

COMMAND = "nightly"


def inbox_of(home: Home, settings: Settings) -> Path:
    return home.root / Path(settings.nightly.inbox).expanduser()


def nightly(folder: Path, engine: Engine | None = None, today: date | None = None) -> Summary:
    home = Home.at(folder)
    settings = load_settings(home.root)
    options = IngestOptions(settings.reading, skip_refused=True, quiet_seconds=settings.nightly.quiet_seconds)
    with writing(home, COMMAND, engine) as current:
        inbox = inbox_of(home, settings)
        if inbox.resolve().is_relative_to(home.root):  # elsewhere it may be a share that is not mounted
            inbox.mkdir(parents=True, exist_ok=True)
        # The inbox comes first, since it says which nodes and days there are.
        with current.engine.steps() as call:
            call(ingest_files, current, [inbox], options)
        if settings.nightly.fetch:
            wanted = _wanted(current, today or datetime.now(ZoneInfo(PACIFIC)).date(), settings.nightly.fetch_days)
            fetch_and_ingest(current, wanted, settings, replace(options, quiet_seconds=0))
        settle_and_publish(current, despite_failures=True)
        return current.summary


def _wanted(current: Writing, today: date, fetch_days: int) -> Wanted:
    """The last few days afresh; and what is lacking for missed nights, and for days that are new or held."""
    catalog, lake = current.catalog, current.lake
    first_day, yesterday = today - timedelta(days=fetch_days), today - timedelta(days=1)
    good_nights = [run.started_at.date() for run in catalog.runs if run.command == COMMAND and run.outcome == "done"]
    missed = days_between(good_nights[-1] - timedelta(days=1), yesterday) if good_nights else []
    complete = {day for day, state in catalog.days.items() if state.work and "held" not in state.work.files}
    waiting = {*missed, *(current.days_to_settle - complete)}
    wanted = wanted_prices.lacking(lake, [day for day in waiting if 0 < (today - day).days <= KEPT_DAYS])
    for what, days in wanted_prices.registered(lake, days_between(first_day, yesterday)).items():
        wanted[what] |= days
    return wanted
