"""Fetching prices from OASIS. Replies are kept as they came, and are then ingested like any other file."""

from datetime import UTC, date, datetime
from pathlib import Path

import httpx

from flows import wanted_prices
from flows.engine import Engine
from flows.ingest import IngestOptions, ingest
from flows.run import settle_unless_refused
from flows.summary import Summary
from flows.wanted_prices import Wanted
from flows.writing import Writing, writing
from readers.caiso.oasis_requests import Request, requests_for
from readers.caiso.oasis_service import Answer, Oasis
from schemas.calendar import days_between
from schemas.errors import UsageError
from schemas.settings import Settings, load_settings
from store import disk
from store.home import Home

_UNAVAILABLE_IN_A_ROW = 2  # then the service is taken to be down


def fetch(folder: Path, first_day: date, last_day: date, engine: Engine | None = None) -> Summary:
    """Download and ingest the prices of the registered resources and their awards, and settle what they change."""
    home, settings = Home.existing(folder), load_settings(folder)
    with writing(home, f"fetch {first_day} {last_day}", engine) as current:
        wanted = wanted_prices.registered(current.lake, days_between(first_day, last_day))
        if not wanted:
            raise UsageError(
                "No resource is registered on those days, so there is no node to fetch. First run a resources file."
            )
        fetch_and_ingest(current, wanted, settings, IngestOptions(settings.reading))
        settle_unless_refused(current, skip_refused=False)
        return current.summary


def fetch_and_ingest(current: Writing, wanted: Wanted, settings: Settings, options: IngestOptions) -> None:
    folder, summary = current.home.oasis / "prices", current.summary
    with current.engine.steps() as call:
        if folder.exists():  # an interrupted fetch may have left replies, which the new ones must come after
            summary.notes.extend(call(ingest_replies, current, [folder], options))
        replies = call(download_prices, current, wanted, settings)
        summary.failed.extend(call(ingest_replies, current, replies, options))
    summary.notes = list(dict.fromkeys(summary.notes))


def ingest_replies(current: Writing, paths: list[Path], options: IngestOptions) -> list[str]:
    """A reply that is refused is not the user's to mend, and must not block later runs. Returns why each was."""
    home, catalog, summary = current.home, current.catalog, current.summary
    ingest(current, paths, options)
    told = []
    for name in [name for name in catalog.refused if name.startswith("oasis/prices/")]:
        message, path = catalog.refused.pop(name).message, home.root / name
        summary.refused = [each for each in summary.refused if each != message]
        aside = home.oasis / "failed" / path.name
        aside.parent.mkdir(exist_ok=True)
        path.replace(aside)
        why = message.replace(str(path), str(aside))
        told.append(f"A reply of OASIS cannot be used, and is set aside. Fetch its days again later. {why}")
    current.commit()
    return told


def download_prices(current: Writing, wanted: Wanted, settings: Settings) -> list[Path]:
    """Returns the replies with prices."""
    replies = []
    requests, summary, in_a_row = requests_for(wanted), current.summary, 0
    current.engine.progress.begin("Fetching prices", len(requests))
    with httpx.Client() as client:
        oasis = Oasis(settings.oasis, client)
        for place, request in enumerate(requests, 1):
            answer = oasis.ask(request)
            kept = _keep(current, request, answer, place)
            if answer.outcome == "data":
                replies += kept
            elif answer.outcome == "no_data":
                summary.notes.append(f"OASIS has no data for {request}.")
            else:
                cure = (
                    "Fetch it again later."
                    if answer.outcome == "unavailable"
                    else "Check the names, the days and oasis.url."
                )
                summary.failed.append(f"{request} was not fetched: {answer.why}. {cure}")
            in_a_row = in_a_row + 1 if answer.outcome == "unavailable" else 0
            if (answer.sends_away or in_a_row == _UNAVAILABLE_IN_A_ROW) and place < len(requests):
                why = f"asks to be left for {answer.wait_seconds:,.0f} s" if answer.sends_away else "seems to be down"
                summary.failed.append(f"OASIS {why}, so {len(requests) - place} more requests were not made.")
                break
            current.engine.progress.advance()
    return replies


def _keep(current: Writing, request: Request, answer: Answer, place: int) -> list[Path]:
    if not answer.reply:
        return []
    days = f"{request.first_day:%Y%m%d}_{request.last_day:%Y%m%d}"
    name = f"{days}_{request.report.name}_{datetime.now(UTC):%Y%m%dT%H%M%SZ}_run{current.run.run_id}_{place}"
    folder = current.home.oasis / {"data": "prices", "no_data": "no_data"}.get(answer.outcome, "failed")
    draft = folder / "reply.part"  # a name that is never ingested
    disk.write_durably(draft, answer.reply)
    path = folder / f"{name}.{'zip' if answer.reply.startswith(b'PK') else 'txt'}"
    disk.swap_in(draft, path)
    return [path]
