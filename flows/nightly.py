"""The nightly run: whatever has arrived or gone stale since the last one, however long ago that was."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from polars.exceptions import PanicException
from pydantic import SecretStr

from flows.fetch import fetch_and_ingest
from flows.fetching import wanted_prices
from flows.fetching.wanted_prices import Wanted
from flows.ingesting.inbox import inbox_of
from flows.ingesting.ingest import IngestOptions, ingest
from flows.run import settle_and_publish
from flows.running.context import RunContext, writing
from flows.running.engine import Engine
from flows.running.summary import Summary
from flows.worklist.digest import DUE, Digest, Reader, gather
from flows.worklist.message import as_text, title
from flows.worklist.sending import send
from readers.oasis.requests import KEPT_DAYS
from schemas.calendar import days_between
from schemas.errors import MakewholeError
from schemas.settings.model import Settings, load_settings, notify_settings
from store.home import Home
from store.publishing.worklist import pacific_today

COMMAND = "nightly"


def nightly(folder: Path, engine: Engine | None = None, today: date | None = None) -> Summary:
    """Ends by telling people what is new, whether it succeeds or not."""
    home, engine, today = Home.at(folder), engine or Engine(), today or pacific_today()
    try:
        settings = load_settings(home.root)
        summary = _ingest_and_settle(home, settings, engine, today)
        digest = gather(home, settings.nightly.over_usd, today, [f"{today}: {each}" for each in summary.failed])
    except (Exception, PanicException) as error:
        what = str(error) if isinstance(error, MakewholeError) else f"{type(error).__name__}: {error}"
        for problem in _tell_of_failure(home, engine, today, what):
            error.add_note(problem)
        raise
    summary.is_dispute_due = any(each.topic == DUE for each in digest.news)
    summary.not_sent = _tell(home, engine, digest, settings.nightly.notify)
    return summary


def _tell_of_failure(home: Home, engine: Engine, today: date, what: str) -> list[str]:
    if not home.root.is_dir():
        return []
    settings = notify_settings(home.root)
    return _tell(home, engine, gather(home, settings.over_usd, today, [f"{today}: {what}"]), settings.notify)


def _tell(home: Home, engine: Engine, digest: Digest, addresses: Sequence[SecretStr]) -> list[str]:
    """Returns what went wrong. The event comes last, so that it can say so."""
    _, problems = send(home, digest, addresses)
    reader = Reader.of(home, "events")
    if (new := reader.new_in(digest)).news or problems:
        counts = dict(Counter(each.topic for each in new.news))
        engine.announce("digest", title(new), {"text": as_text(new), "counts": counts, "not_sent": problems})
    with suppress(OSError):  # the next night then repeats it
        reader.was_told(digest)
    return problems


def _ingest_and_settle(home: Home, settings: Settings, engine: Engine, today: date) -> Summary:
    options = IngestOptions(settings.reading, skip_refused=True, quiet_seconds=settings.nightly.quiet_seconds)
    with writing(home, COMMAND, engine) as current:
        inbox = inbox_of(home, settings)
        if inbox.resolve().is_relative_to(home.root):  # elsewhere it may be a share that is not mounted
            inbox.mkdir(parents=True, exist_ok=True)
        # The inbox comes first, since it says which nodes and days there are.
        ingest(current, [inbox], options)
        if settings.nightly.fetch:
            failures = len(current.summary.failed)
            wanted = _wanted(current, today, settings.nightly.fetch_days)
            current.catalog.fetched_on = _last_fetch(current, today)  # so a first night that fails is made up too
            fetch_and_ingest(current, wanted, settings, replace(options, quiet_seconds=0))
            if len(current.summary.failed) == failures:
                current.catalog.fetched_on = today
        settle_and_publish(current, despite_failures=True)
        return current.summary


def _last_fetch(current: RunContext, today: date) -> date:
    """A home of an earlier release has only its runs to tell by."""
    runs = current.catalog.runs
    good_nights = [run.started_at.date() for run in runs if run.command == COMMAND and run.outcome == "done"]
    return current.catalog.fetched_on or min([*good_nights[-1:], today - timedelta(days=1)])


def _wanted(current: RunContext, today: date, fetch_days: int) -> Wanted:
    """Afresh, the last few days and those that CAISO may have corrected. What missed, new or held days lack."""
    catalog, lake = current.catalog, current.lake
    yesterday, fetched_on = today - timedelta(days=1), _last_fetch(current, today)

    def at_oasis(days: set[date]) -> set[date]:
        return {day for day in days if 0 < (today - day).days <= KEPT_DAYS}

    complete = {
        day for day, state in catalog.days.items() if state.work and not {"held", "held_charges"} & {*state.work.files}
    }
    missed = days_between(fetched_on, yesterday)
    wanted = wanted_prices.lacking(lake, at_oasis({*missed, *(current.days_to_settle - complete)}))
    in_use = at_oasis({*current.days_to_settle, *lake.days_of("lmps")})
    afresh = {
        *days_between(today - timedelta(days=fetch_days), yesterday),
        *wanted_prices.open_to_correction(in_use, fetched_on, today),
    }
    for what, days in wanted_prices.registered(lake, afresh).items():
        wanted[what] |= days
    return wanted
