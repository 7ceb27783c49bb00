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
    """Download and ingest the prices of the registered nodes and fuel regions, and settle what they change."""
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
    with current.engine.steps() as call:
        folder = call(download_prices, current, wanted, settings)
        call(ingest, current, folder, options)


def download_prices(current: Writing, wanted: Wanted, settings: Settings) -> list[Path]:
    """Returns the folder of all replies with prices, so that those of an interrupted fetch are ingested too."""
    requests, summary, in_a_row = requests_for(wanted), current.summary, 0
    current.engine.progress.begin("Fetching prices", len(requests))
    with httpx.Client() as client:
        oasis = Oasis(settings.oasis, client)
        for place, request in enumerate(requests, 1):
            answer = oasis.ask(request)
            _keep(current, request, answer, place)
            if answer.outcome == "no_data":
                summary.notes.append(f"OASIS has no data for {request}.")
            elif answer.outcome != "data":
                cure = (
                    "Fetch it again later."
                    if answer.outcome == "unavailable"
                    else "Check the names, the days and oasis.url."
                )
                summary.failed.append(f"{request} was not fetched: {answer.why}. {cure}")
            in_a_row = in_a_row + 1 if answer.outcome == "unavailable" else 0
            if in_a_row == _UNAVAILABLE_IN_A_ROW and place < len(requests):
                summary.failed.append(
                    f"OASIS seems to be down, so {len(requests) - place} more requests were not made."
                )
                break
            current.engine.progress.advance()
    folder = current.home.oasis / "prices"
    return [folder] if folder.exists() else []


def _keep(current: Writing, request: Request, answer: Answer, place: int) -> None:
    if not answer.reply:
        return
    days = f"{request.first_day:%Y%m%d}_{request.last_day:%Y%m%d}"
    name = f"{days}_{request.report.name}_{datetime.now(UTC):%Y%m%dT%H%M%SZ}_run{current.run.run_id}_{place}"
    folder = current.home.oasis / {"data": "prices", "no_data": "no_data"}.get(answer.outcome, "failed")
    draft = folder / "reply.part"  # a name that is never ingested
    disk.write_durably(draft, answer.reply)
    disk.swap_in(draft, folder / f"{name}.{'zip' if answer.reply.startswith(b'PK') else 'txt'}")
