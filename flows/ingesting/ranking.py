"""Giving a run's new files their place among the deliveries, as if each had come in a run of its own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

import polars as pl

from flows.ingesting import arrival, shares
from flows.ingesting.intake import Staged
from flows.running.context import RunContext
from readers.caiso import stamp_of
from readers.checks.conflicts import Disagreement, among_files
from schemas.inputs import INPUT_TABLES
from store.catalog import Delivery
from store.home import Home
from store.lake import in_place
from store.lake.inputs import contenders, read_part, read_sources
from store.lake.sources import same_place, sources_of
from store.upkeep.damage import DamagedFileError

_LIKELY_ORIGINALS = 3  # of the files with one name and first day, the newest few are compared row by row


def in_sequence(current: RunContext, staged: Sequence[Staged], refused: dict[str, str]) -> list[Staged]:
    """Those that are taken, numbered. Files that disagree and are of the same minute are added to `refused`."""
    known = current.catalog.deliveries
    by_file = {each.made: each for each in staged}
    oldest_first = [by_file[made] for made in arrival.in_order(by_file)]
    for each in staged:
        each.delivery.stamp = each.made.stamp
    if any(each.made.stamp for each in staged):
        for old in known:  # an earlier release did not record it
            old.stamp = old.stamp or stamp_of([_name(old)])
    while taken := [each for each in oldest_first if each.delivery.path not in refused]:
        _number(current.home, known, [each.delivery for each in taken])
        if faulty := shares.refusals(current.home, known, [each.delivery for each in taken]):
            refused.update(faulty)
            continue
        pairs = list(_disagreements(current, taken))
        close = [pair for pair in pairs if arrival.too_close(pair[0].made, pair[1].made)]
        for older, newer, found in close or pairs:
            message = arrival.disagreement(older.made, newer.made, found)
            if close:
                refused.update({older.delivery.path: message, newer.delivery.path: message})
            else:
                newer.delivery.warnings.append(message)
        if not close:
            break
    return taken


def _number(home: Home, known: Sequence[Delivery], new: Sequence[Delivery]) -> None:
    """A copy of what was withdrawn is withdrawn too, or copying an inbox would bring it back."""
    alike: dict[tuple[object, ...], list[Delivery]] = defaultdict(list)
    last_here: dict[str, int] = {}
    names = {_name(each) for each in new}
    namesakes = [(each.number, each) for each in known if _name(each) in names]
    for number, each in (*namesakes, *enumerate(new, len(known) + 1)):
        marks = [(_name(each), table, days[0][0]) for table, days in each.covers.items() if table]
        if number > len(known):
            since = last_here.get(each.path, 0)
            others = {old.number: old for mark in marks for old in alike[mark] if old.number > since}
            original = _original(home, each, [others[n] for n in sorted(others, reverse=True)], is_first=not since)
            each.number, each.copy_of = number, original.number if original else None
            each.withdrawn = bool(original and original.withdrawn)
        last_here[each.path] = number
        for mark in marks:
            alike[mark].append(each)


def _original(home: Home, new: Delivery, newest_first: Sequence[Delivery], *, is_first: bool) -> Delivery | None:
    """A file that is new to its folder may have been copied and then edited."""
    if same := [old for old in newest_first if (old.sha256, old.covers) == (new.sha256, new.covers)]:
        return next((old for old in same if not old.withdrawn), same[0])
    likely = [old for old in newest_first if is_first and not old.withdrawn][:_LIKELY_ORIGINALS]
    return next((old for old in likely if _mostly_repeats(home, new, old)), None)


def _mostly_repeats(home: Home, new: Delivery, old: Delivery) -> bool:
    """It covers all the days of the other, and has more than half of its rows. A short correction does not."""
    for table, days in old.covers.items():
        if in_place.union([days, new.covers.get(table, ())]) != new.covers.get(table):
            return False
    repeated = 0
    for part, again in ((each, other) for each in old.parts for other in same_place(new, each)):
        if part.checksum == again.checksum:
            repeated += part.rows
            continue
        said = pl.struct(list(INPUT_TABLES[part.table].columns)).hash()
        try:
            was, now = (read_part(home, each).select(said).to_series() for each in (part, again))
        except DamagedFileError:  # the run reports it
            continue
        repeated += int(was.is_in(now.implode()).sum())
    return 2 * repeated > sum(part.rows for part in old.parts)


def _disagreements(current: RunContext, taken: Sequence[Staged]) -> Iterator[tuple[Staged, Staged, Disagreement]]:
    """Once for each pair of files, and only in what they say anew. Few parts are in memory at once."""
    home, new = current.home, {each.delivery.number: each for each in taken}
    told = set()
    places = [(part.table, part.day) for each in taken for part in each.delivery.parts]
    may_disagree = len(set(places)) < len(places)
    deliveries = [*current.catalog.deliveries, *(each.delivery for each in taken)] if may_disagree else []
    for (name, _), sources in sources_of(deliveries).items():
        table, own = INPUT_TABLES[name], [each for each in sources if each.delivery.number in new]
        if len({each.part.checksum for each in own}) < 2:
            continue
        rows = None
        if any(each.follows for each in own) and not (table.compared and table.partitioned):
            with suppress(DamagedFileError):
                rows = contenders(home, table, sources, read_sources(home, sources))
        rows = read_sources(home, own) if rows is None else rows.filter(pl.col("delivery").is_in(list(new)))
        for found in among_files(table, rows.rename({"delivery": "file"})):
            older, newer = new[found.first], new[found.second]
            if (found.first, found.second) not in told and older.delivery.is_fetched == newer.delivery.is_fetched:
                told.add((found.first, found.second))
                yield older, newer, found


def _name(delivery: Delivery) -> str:
    return delivery.path.rpartition("/")[2]
