"""makewhole status"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from itertools import groupby
from typing import Annotated

import typer

from makewhole.commands.common import DEFAULT_HOME, FormatOption, HomeOption, say
from makewhole.show.rows import Format, print_rows
from schemas.errors import MakewholeError
from schemas.words import day_range
from store.catalog import Catalog, Day
from store.code_version import changed_rules_note, code_version, earlier_code_note
from store.home import Home

_HELD = """
    SELECT trading_day, concat_ws(': ', resource_id, string_agg(DISTINCT code, ', ' ORDER BY code))
    FROM findings WHERE severity = 'error' AND trading_day IS NOT NULL GROUP BY trading_day, resource_id ORDER BY ALL
"""
_MOST_NAMED = 3
_MOST_DAYS_UNFOLDED = 40


def status(
    home: HomeOption = DEFAULT_HOME,
    deliveries: Annotated[bool, typer.Option("--deliveries", help="List the ingested files instead.")] = False,
    verify: Annotated[
        bool, typer.Option("--verify", help="Also check every stored file against its checksum.")
    ] = False,
    form: FormatOption = "table",
) -> None:
    """Show what is open on the worklist; and which days are settled, held or stale, and why."""
    place = Home.existing(home)
    catalog = place.catalog()
    if deliveries:
        rows = [
            (d.number, d.run_id, d.path, sum(part.rows for part in d.parts), d.withdrawn) for d in catalog.deliveries
        ]
        print_rows(["delivery", "run_id", "file", "rows", "withdrawn"], rows, form)
    else:
        _say_worklist(place)
        _show_days(place, catalog, form)
    for refused in catalog.refused.values():
        say(f"Refused: {refused.message}")
    if catalog.runs:
        last = catalog.runs[-1]
        outcome = "running, or was interrupted" if last.outcome == "running" else last.outcome
        when = f"{last.started_at:%Y-%m-%d %H:%M} UTC"
        say(f"Last run: {last.run_id} ({last.command}) at {when}: {outcome}. {last.message or ''}".strip())
    if not place.database.exists():
        say("Nothing is published. `makewhole run` publishes what is stored.")
    if verify:
        _verify(place, catalog)
    elif catalog.damaged or catalog.from_copy:
        say("A stored file is missing or damaged. `makewhole status --verify` names it, with its fix.")


def _say_worklist(home: Home) -> None:
    from store.publishing.worklist import pacific_today, read_worklist, reminders, standing

    try:
        items = read_worklist(home, only_open=True)
        say(standing(items, pacific_today()))
        for line in reminders(home) if any(each.kind == "difference" for each in items) else ():
            say(line)
    except MakewholeError as error:
        say(f"The worklist is not known: {error}")


def _show_days(home: Home, catalog: Catalog, form: Format) -> None:
    days = list(_days(home, catalog))
    folds = form == "table" and len(days) > _MOST_DAYS_UNFOLDED
    print_rows(["trading_day", "state", "version", "why"], _folded(days) if folds else days, form)
    if catalog.lead_in:
        say(f"Meter data of {day_range(catalog.lead_in)} is only looked back to, and is not settled.")
    for note in filter(None, (earlier_code_note(catalog), changed_rules_note(home, catalog))):
        say(note)


def _days(home: Home, catalog: Catalog) -> Iterator[tuple[object, ...]]:
    errors: dict[date, list[str]] = defaultdict(list)
    if any(version.errors for version in catalog.newest_versions().values()):
        from makewhole.published import published

        with suppress(MakewholeError), published(home.root) as views:
            for day, error in views.table(_HELD)[1]:
                errors[day].append(error)
    shown = catalog.published.versions if catalog.published else {}
    for day, state in sorted(catalog.days.items()):
        if day in catalog.lead_in and not (state.stale or (state.versions and state.versions[-1].ledger)):
            continue
        name, why = _state(state, shown.get(day), errors[day])
        yield day, name, shown.get(day), why


def _state(state: Day, published: int | None, errors: list[str]) -> tuple[str, str]:
    if state.failure:
        return "failed", state.failure
    if state.stale:
        return "stale", f"{', '.join(state.stale)}; `makewhole run` settles it"
    newest = state.versions[-1] if state.versions else None
    if newest is None or newest.number != published or (state.work and state.work.files != newest.own):
        return "unpublished", "`makewhole run` publishes it"
    more = f" and {len(errors) - _MOST_NAMED} more; see the view findings" if len(errors) > _MOST_NAMED else ""
    if newest.errors:
        return "held" if newest.held else "errors", "; ".join(errors[:_MOST_NAMED]) + more
    if state.work and state.work.code_version != code_version():
        return "settled", f"by makewhole {state.work.code_version}"
    return "settled", "" if state.work else "ledger entries only" if newest.ledger else "its data was withdrawn"


def _folded(days: list[tuple[object, ...]]) -> Iterator[tuple[object, ...]]:
    for rest, alike in groupby(days, lambda row: row[1:]):
        stretch = [row[0] for row in alike]
        yield (f"{stretch[0]} to {stretch[-1]} ({len(stretch)} days)" if len(stretch) > 1 else stretch[0]), *rest


def _verify(home: Home, catalog: Catalog) -> None:
    from flows.running.home_rules import tables_only
    from store.upkeep.verify import verify

    with tables_only(catalog):
        faults, notes = verify(home, catalog)
    for note in notes:
        say(f"Note: {note}")
    if faults:
        raise MakewholeError("\n".join(faults))
    say(f"Every {'other ' * bool(notes)}stored file matches its checksum.")
