"""Keeping the catalog's record of damage, and deleting what is no longer needed. Committed inputs are never deleted."""

import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from store import disk
from store.catalog import Blob, Catalog, Version
from store.home import Home
from store.lake.inputs import InputLake
from store.upkeep import damage


def needed(catalog: Catalog, lake: InputLake) -> list[Blob]:
    """Every file but the inputs that were withdrawn or replaced whole."""
    return [*(source.part for source in lake.all_sources()), *catalog.result_blobs()]


def still_damaged(home: Home, catalog: Catalog, lake: InputLake) -> list[Blob]:
    """After a run has written its files, which need no check, and mended what it could."""
    known = set(catalog.damaged)
    left = damage.among(home, catalog, (blob for blob in needed(catalog, lake) if blob.path in known)) if known else []
    catalog.damaged, catalog.checked_ns = [blob.path for blob in left], time.time_ns()
    return left


def sweep(home: Home, catalog: Catalog, pattern: str) -> int:
    """Delete the files of a pattern that the catalog does not name, and return their size."""
    named = {blob.path for blob in catalog.result_blobs()}
    named.update(part.path for delivery in catalog.deliveries for part in delivery.parts)
    found = list(home.lake.glob(pattern))
    return sum(disk.delete(path) for path in found if path.relative_to(home.lake).as_posix() not in named)


def sweep_run(home: Home, catalog: Catalog, run_id: int) -> int:
    """Delete what a run wrote and did not commit."""
    return sweep(home, catalog, f"**/run{run_id}-*.parquet")


def prune(home: Home, keep: int, before: date | None) -> tuple[int, int]:
    """Delete the interval detail of all but each day's newest `keep` versions. Returns the versions, and the bytes.

    It must work on a full disk, so it writes nothing but an empty mark. `record_pruning` tells the catalog.
    """
    catalog, dropped = home.catalog(), []
    for version in _old_versions(catalog, keep, before):
        dropped.append({blob.path for blob in version.detail().values()})
        _drop_detail(version, list(version.detail()))
    kept = {blob.path for blob in catalog.result_blobs()}  # versions share the files in which they are alike
    count = sum(any((home.lake / path).exists() for path in paths - kept) for paths in dropped)
    with suppress(OSError):  # a disk that is out of inodes has no room even for this, until the files have gone
        home.pruning.touch()
    freed = sweep(home, catalog, "results/**/*.parquet") + sum(map(disk.delete, home.root.glob("settlement_draft.*")))
    freed += sum(sweep_run(home, catalog, run.run_id) for run in catalog.runs if run.outcome == "running")
    home.pruning.touch()
    return count, freed


def record_pruning(home: Home, catalog: Catalog) -> None:
    in_use = catalog.paths_in_use()
    for version in _old_versions(catalog, keep=1, before=None):
        detail = {name: blob.path for name, blob in version.detail().items()}
        _drop_detail(version, [n for n, path in detail.items() if not (path in in_use or (home.lake / path).exists())])


def forget_damaged(home: Home, catalog: Catalog) -> list[str]:
    """Give up the damaged files that cannot be made again: those of old versions, and the ISO's amounts."""
    in_use, lost = catalog.paths_in_use(), []
    if (amounts := catalog.undated.get("iso_amounts")) and not damage.is_intact(home, amounts):
        lost.append(catalog.undated.pop("iso_amounts").path)
    for old in (old for state in catalog.days.values() for old in state.versions[:-1]):
        for group in (old.own, old.ledger):
            for name in [
                n for n, blob in group.items() if blob.path not in in_use and not damage.is_intact(home, blob)
            ]:
                blob = group.pop(name)
                old.lost_lines += blob.rows * (name == "statement_lines")
                old.pruned |= blob.digest is None
                lost.append(blob.path)
    catalog.damaged = [path for path in catalog.damaged if path not in lost]
    return sorted(set(lost))


def _old_versions(catalog: Catalog, keep: int, before: date | None) -> Iterator[Version]:
    published = catalog.published.versions if catalog.published else {}
    for day, state in catalog.days.items():
        if before is None or day < before:
            yield from (version for version in state.versions[:-keep] if version.number != published.get(day))


def _drop_detail(version: Version, names: list[str]) -> None:
    if names:
        version.own, version.pruned = {name: blob for name, blob in version.own.items() if name not in names}, True
