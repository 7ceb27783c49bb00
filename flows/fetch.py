"""Fetching prices from OASIS. Replies are checked against their requests, and then ingested like any other file."""

from collections import defaultdict
from datetime import date
from pathlib import Path

import httpx

from flows.fetching import wanted_prices
from flows.fetching.replies import Replies
from flows.fetching.wanted_prices import Coverage, Wanted
from flows.ingesting.ingest import IngestOptions, ingest
from flows.run import settle_unless_refused
from flows.running.context import RunContext, writing
from flows.running.engine import Engine
from flows.running.summary import Summary
from readers.oasis.requests import Price, Request, requests_for
from readers.oasis.service import CERTIFICATES, Answer, Oasis
from schemas.calendar import days_between
from schemas.errors import UsageError
from schemas.settings.model import Settings, load_settings
from store.catalog import FETCHED
from store.home import Home

_UNAVAILABLE_IN_A_ROW = 2  # then the service is taken to be down
_FIXES = {
    "unavailable": "Fetch it again later.",
    "rejected": "Check the names, the days and oasis.url.",
    "untrusted": CERTIFICATES,
}


def fetch(folder: Path, first_day: date, last_day: date, engine: Engine | None = None) -> Summary:
    """Download and ingest the prices of the resources, awards, trades and rights, and settle what they change."""
    home, settings = Home.existing(folder), load_settings(folder)
    with writing(home, f"fetch {first_day} {last_day}", engine) as current:
        wanted = wanted_prices.registered(current.lake, days_between(first_day, last_day))
        if not wanted:
            raise UsageError(
                "No resource is registered on those days, and they have no trade or right, so there is no node to "
                "fetch. First run a resources file."
            )
        fetch_and_ingest(current, wanted, settings, IngestOptions(settings.reading))
        settle_unless_refused(current, skip_refused=False)
        return current.summary


def fetch_and_ingest(current: RunContext, wanted: Wanted, settings: Settings, options: IngestOptions) -> None:
    folder, summary = current.home.oasis / "prices", current.summary
    if folder.exists():  # an interrupted fetch may have left replies, which the new ones must come after
        ingest(current, [folder], options)
        summary.notes += _set_aside_refused(current)
    ingest(current, current.do(download_prices, wanted, settings), options)
    summary.failed += _set_aside_refused(current)
    summary.notes[:] = dict.fromkeys(summary.notes)


def _set_aside_refused(current: RunContext) -> list[str]:
    """A reply that is refused is not the user's to mend, and must not block later runs. Returns why each was."""
    home, catalog, summary = current.home, current.catalog, current.summary
    told = []
    for name in [name for name in catalog.refused if name.startswith(FETCHED)]:
        message, path = catalog.refused.pop(name).message, home.root / name
        summary.refused[:] = [each for each in summary.refused if each != message]
        aside = home.oasis / "failed" / path.name
        aside.parent.mkdir(exist_ok=True)
        path.replace(aside)
        why = message.replace(str(path), str(aside))
        told.append(f"A reply of OASIS cannot be used, and is set aside. Fetch its days again later. {why}")
    current.commit()
    return told


def download_prices(current: RunContext, wanted: Wanted, settings: Settings) -> list[Path]:
    """Ask OASIS, trying each request again after a passing fault. Gives the replies with new prices."""
    replies = Replies(current, settings.reading)
    try:
        client = httpx.Client()
    except OSError as error:
        current.summary.failed.append(f"The trusted certificates cannot be read ({error}). {CERTIFICATES}")
        return []
    with client:
        _ask_for(current, requests_for(wanted), Oasis(settings.oasis, client), replies)
    return replies.to_ingest


def _ask_for(current: RunContext, requests: list[Request], oasis: Oasis, replies: Replies) -> None:
    summary, progress, first_count = current.summary, current.engine.progress, len(requests)
    progress.begin("Fetching prices", first_count)
    missing: set[Price] = set()
    in_a_row = empty = 0
    for place, request in enumerate(requests, 1):  # the list grows by what a reply leaves out
        answer = oasis.ask(request)
        found = replies.take(request, answer)
        if found is not None:
            asked = request.prices()
            again, lacking = _left_out(asked, found)
            requests += _requests_for(again)
            missing |= lacking
            empty += asked.isdisjoint(found)
        elif answer.outcome == "no_data":
            summary.notes.append(f"OASIS has no data for {request}.")
            empty += 1
        elif answer.outcome != "data":
            summary.failed.append(f"{request} was not fetched: {answer.why}. {_FIXES[answer.outcome]}")
        in_a_row = in_a_row + 1 if answer.outcome == "unavailable" else 0
        if (why := _why_to_stop(answer, in_a_row)) and place < len(requests):
            summary.failed.append(f"OASIS {why}, so {len(requests) - place} more requests were not made.")
            break
        if place <= first_count:
            progress.advance()
    summary.notes += [f"OASIS left out all or part of {each}." for each in _requests_for(missing)]
    if requests and empty == len(requests):
        summary.failed.append(
            "OASIS gave none of the prices that were asked for. It has only published days, of about the last "
            "39 months. Check the days, each resource's node and fuel_region, and oasis.url."
        )


def _left_out(asked: set[Price], found: Coverage) -> tuple[set[Price], set[Price]]:
    """What to ask for again, which is always less than before; and what to give up."""
    short = {price for price in asked if not found.get(price)}
    again = next((rest for rest in (short, short - found.keys()) if rest != asked), set())
    return again, short - again


def _requests_for(prices: set[Price]) -> list[Request]:
    wanted: Wanted = defaultdict(set)
    for report, subject, day in sorted(prices, key=lambda price: (price[0].name, *price[1:])):
        wanted[report, subject].add(day)
    return requests_for(wanted)


def _why_to_stop(answer: Answer, unavailable_in_a_row: int) -> str | None:
    if answer.outcome == "untrusted":
        return "is not trusted"
    if answer.sends_away:
        return f"asks to be left for {answer.wait_seconds:,.0f} s"
    return "seems to be down" if unavailable_in_a_row == _UNAVAILABLE_IN_A_ROW else None
