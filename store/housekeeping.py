"""Finding damage, and deleting what is no longer needed. Inputs that were committed are never deleted."""

from datetime import date

from schemas.results import RESULT_TABLES
from store import blobs
from store.catalog import Blob, Catalog
from store.home import Home
from store.inputs import InputLake


def damaged(home: Home, catalog: Catalog, lake: InputLake, *, thoroughly: bool = False) -> list[Blob]:
    """Of the files that are still needed: by checksum if `thoroughly`, else only by size."""
    needed: list[Blob] = [source.part for source in lake.all_sources()]
    is_sound = blobs.is_intact if thoroughly else blobs.has_its_size
    return [blob for blob in {b.path: b for b in needed + catalog.result_blobs()}.values() if not is_sound(home, blob)]


def sweep(home: Home, catalog: Catalog, pattern: str) -> int:
    """Delete the files of a pattern that the catalog does not name, and return their size."""
    named = {blob.path for blob in catalog.result_blobs()}
    named.update(part.path for delivery in catalog.deliveries for part in delivery.parts)
    freed = 0
    for path in list(home.lake.glob(pattern)):
        if path.relative_to(home.lake).as_posix() not in named:
            freed += path.stat().st_size
            path.unlink()
    return freed


def sweep_run(home: Home, catalog: Catalog, run_id: int) -> None:
    """Delete what a run wrote and did not commit."""
    sweep(home, catalog, f"**/run{run_id}-*.parquet")


def forget_detail(catalog: Catalog, keep: int, before: date | None) -> int:
    """Drop the interval detail of all but each day's newest `keep` versions. Returns how many versions lost some."""
    published = catalog.published.versions if catalog.published else {}
    count = 0
    for day, state in catalog.days.items():
        for version in state.versions[:-keep] if before is None or day < before else []:
            daily = {name: blob for name, blob in version.own.items() if not RESULT_TABLES[name].detail}
            if daily != version.own and version.number != published.get(day):
                version.own, version.pruned = daily, True
                count += 1
    return count


def forget_damaged(home: Home, catalog: Catalog) -> list[str]:
    """Give up the damaged files that cannot be made again: those of old versions, and the undated ones."""
    groups = [catalog.undated]
    groups += [each for state in catalog.days.values() for old in state.versions[:-1] for each in (old.own, old.ledger)]
    lost = []
    for group in groups:
        for name in [name for name, blob in group.items() if not blobs.is_intact(home, blob)]:
            lost.append(group.pop(name).path)
    return sorted(set(lost))
