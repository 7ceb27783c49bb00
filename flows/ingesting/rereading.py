"""A file whose layout has changed is read again. It stays as old as it was: what corrected it then still does."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import deepcopy
from datetime import date
from pathlib import Path

import polars as pl
from msgspec.structs import replace

from flows.ingesting import overruled
from flows.ingesting.intake import Seen
from flows.running.context import RunContext
from readers.checks.conflicts import between_files
from readers.layouts.choosing import Layouts, digest
from schemas.inputs import INPUT_TABLES
from store.catalog import Delivery, Part
from store.home import Home
from store.lake import blobs, cache
from store.lake.inputs import read_part

_RECORD = "layouts_used"
_REMEMBERED = pl.Schema({"file": pl.String, "changed_ns": pl.Int64, "digest": pl.String})

Digests = dict[int, str | None]
"""By delivery, the digest of the layouts that it was read by."""


def digests_of(current: RunContext) -> Digests:
    """If the record is damaged, the files are read again, which does no harm."""
    blob = current.catalog.undated.get(_RECORD)
    return dict(blobs.read(current.home, blob).iter_rows()) if blob and blobs.is_intact(current.home, blob) else {}


def digests_now(home: Home, files: Iterable[Seen], layouts: Layouts, cached_as: str) -> dict[Path, str | None]:
    """Finding one opens archives and tries every pattern, and years of files may stay in an inbox."""
    if not layouts:
        return {}
    key, marks = cache.key_of(layouts), {seen.path: (str(seen.path.absolute()), seen.changed_ns) for seen in files}
    kept = cache.recall(home, cached_as, key)
    known = {(name, changed_ns): found for name, changed_ns, found in kept["files"].rows()} if kept else {}
    now = {path: known[mark] if mark in known else digest(path, layouts) for path, mark in marks.items()}
    if known.keys() != {*marks.values()}:
        rows = pl.DataFrame([(*marks[path], found) for path, found in now.items()], _REMEMBERED, orient="row")
        cache.keep(home, cached_as, key, {"files": rows})
    return now


def record(current: RunContext, digests: Digests) -> None:
    used = {number: found for number, found in digests.items() if found}
    if used != digests_of(current):
        rows = pl.DataFrame(list(used.items()), {"delivery": pl.UInt32, "digest": pl.String}, orient="row")
        path = f"results/{_RECORD}/undated/run{current.run.run_id}-{next(current.places)}.parquet"
        current.catalog.undated[_RECORD] = blobs.write(current.home, path, rows)


def has_same_rows(old: Delivery, new: Delivery) -> bool:
    def contents(delivery: Delivery) -> set[tuple[str, date | None, str]]:
        return {(part.table, part.day, part.checksum) for part in delivery.parts}

    return contents(old) == contents(new)


def supersede(current: RunContext, readings: Mapping[int, Delivery], digests: Digests) -> None:
    """`readings` take the place of the deliveries of those numbers, which are withdrawn and not erased.

    A higher number takes precedence, so a later delivery that disagrees with one of them is entered again after it.
    """
    deliveries, notes = current.catalog.deliveries, current.summary.notes
    newest = {each.path: each for each in deliveries}
    paths: set[str] = set()
    entered: dict[tuple[str, date | None], list[Part]] = defaultdict(list)
    renumbered: dict[int | None, int] = {}
    for old in _as_ranked(current, readings):
        if old.number in readings:
            new = replace(readings[old.number], arrived_at=old.arrived_at)
            why = "was read again, as its layout has changed"
        elif old.path in paths and (not old.withdrawn or old is newest[old.path]):
            new, why = deepcopy(old), "keeps its place after the file's earlier content"
        elif not old.withdrawn and any(_disagrees(current, p, entered[p.table, p.day]) for p in old.parts):
            new, why = deepcopy(old), "came later and disagrees, so it still stands"
        else:
            continue
        new.number, old.withdrawn = len(deliveries) + 1, True
        new.copy_of, renumbered[old.number] = renumbered.get(old.copy_of, old.copy_of), new.number
        deliveries.append(new)
        digests[new.number] = digests.get(old.number)
        notes.append(f"{old.path} {why}: delivery {new.number} takes the place of {old.number}.")
        paths.add(new.path)
        for part in new.parts:
            entered[part.table, part.day].append(part)


def _as_ranked(current: RunContext, read_again: Collection[int]) -> list[Delivery]:
    """The deliveries, with each correction after the later content that it still stands over."""
    current.forget_inputs()
    deliveries, after = current.catalog.deliveries, dict[str, int]()
    for number in sorted(read_again):
        after |= dict.fromkeys(overruled.corrections_of(current, deliveries[number - 1]), number)
    return sorted(deliveries, key=lambda each: max(each.number, after.get(each.path, 0) + 0.5))


def _disagrees(current: RunContext, part: Part, earlier: Sequence[Part]) -> bool:
    table = INPUT_TABLES[part.table]
    parts = [*earlier, part] if earlier else []
    rows = [read_part(current.home, each).select(*table.columns, "member", "line") for each in parts]
    return any(found.second == len(earlier) for found in between_files(table, rows))
