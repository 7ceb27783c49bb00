"""Taking a delivery back, and freeing space."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from flows.engine import Engine
from flows.run import settle_and_publish
from flows.summary import Summary
from flows.writing import FullDiskError, explained_disk_errors, writing
from schemas.errors import UsageError, did_you_mean
from store import housekeeping
from store.catalog import Catalog, Delivery
from store.home import Home


def withdraw(folder: Path, which: Sequence[str], undo: bool = False, engine: Engine | None = None) -> Summary:
    """Settle as if some deliveries had never come. Their rows stay in the lake, so it can be undone."""
    home = Home.existing(folder)
    catalog = home.catalog()
    numbers = [_delivery(home, catalog, each, undo).number for each in which]
    with writing(home, f"withdraw{' --undo' * undo} {' '.join(map(str, numbers))}", engine) as current:
        for delivery in (current.catalog.deliveries[number - 1] for number in numbers):
            delivery.withdrawn = not undo
            current.summary.notes.append(
                f"Delivery {delivery.number}, {delivery.path}, {'stands again' if undo else 'is withdrawn'}."
            )
        settle_and_publish(current, despite_failures=True)
        return current.summary


def _delivery(home: Home, catalog: Catalog, which: str, withdrawn: bool) -> Delivery:
    """By its number, or the newest of a file."""
    if which.isdecimal() and 1 <= int(which) <= len(catalog.deliveries):
        return catalog.deliveries[int(which) - 1]
    candidates = [each for each in catalog.deliveries if each.withdrawn == withdrawn]
    found = [each for each in candidates if each.path == home.name_of(Path(which))]
    found = found or [each for each in candidates if Path(each.path).name == which]
    if len({each.path for each in found}) == 1:
        return found[-1]
    near = did_you_mean(which, (Path(each.path).name for each in candidates))
    what = f"Several deliveries are named {which}." if found else f"There is no such delivery as {which}.{near}"
    raise UsageError(f"{what} `makewhole status --deliveries` lists their numbers.")


@dataclass(frozen=True)
class Pruned:
    versions: int
    freed_bytes: int
    given_up: list[str]
    still_full: bool = False
    """There was no room to record it. The next run will."""


def prune(folder: Path, keep: int = 1, before: date | None = None, damaged: bool = False) -> Pruned:
    """Delete the interval detail of old versions. Inputs, statement lines and daily results all stay."""
    home = Home.existing(folder)
    if damaged:
        return _give_up_damaged(home)
    with explained_disk_errors(), home.locked():
        versions, freed_bytes = housekeeping.prune(home, keep, before)
        try:
            with writing(home, "prune") as current:
                current.finish("done")
        except FullDiskError:
            return Pruned(versions, freed_bytes, [], still_full=True)
    return Pruned(versions, freed_bytes, [])


def _give_up_damaged(home: Home) -> Pruned:
    with writing(home, "prune") as current:
        given_up = housekeeping.forget_damaged(home, current.catalog)
        current.finish("done")
        return Pruned(0, housekeeping.sweep(home, current.catalog, "results/**/*.parquet"), given_up)
