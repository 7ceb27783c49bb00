"""Taking a delivery back, and freeing space."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from flows.run import is_held_back, settle_and_publish
from flows.running.context import FullDiskError, explained_disk_errors, writing
from flows.running.engine import Engine
from flows.running.home_rules import rules_of_last_run
from flows.running.summary import Summary
from schemas.errors import UsageError, did_you_mean
from store.catalog import Catalog, Delivery
from store.home import Home
from store.upkeep import housekeeping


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
        if not undo:
            current.summary.notes += _copies_left(current.catalog, numbers)
        if not is_held_back(current):
            settle_and_publish(current, despite_failures=True)
        return current.summary


def _delivery(home: Home, catalog: Catalog, which: str, withdrawn: bool) -> Delivery:
    """By its number; or of a file, the one that an unfinished command was about, else the newest."""
    if which.isdecimal() and 1 <= int(which) <= len(catalog.deliveries):
        return catalog.deliveries[int(which) - 1]
    begun = _unfinished(catalog, withdrawn)
    candidates = [each for each in catalog.deliveries if each.withdrawn == withdrawn or each.number in begun]
    found = [each for each in candidates if each.path == home.name_of(Path(which))]
    found = found or [each for each in candidates if Path(each.path).name == which]
    if len({each.path for each in found}) == 1:
        return next((e for e in found if begun.get(e.number, 0) > found[-1].run_id), found[-1])
    near = did_you_mean(which, (Path(each.path).name for each in candidates))
    what = f"Several deliveries are named {which}." if found else f"There is no such delivery as {which}.{near}"
    raise UsageError(f"{what} `makewhole status --deliveries` lists their numbers.")


def _unfinished(catalog: Catalog, undo: bool) -> dict[int, int]:
    """The deliveries whose last withdrawal, or undoing of one, did not get to publish; each with that run."""
    runs = (run for run in catalog.runs if run.command.startswith("withdraw"))
    last = {int(word): run for run in runs for word in run.command.split() if word.isdecimal()}
    return {
        number: run.run_id
        for number, run in last.items()
        if run.outcome not in ("done", "errors") and ("--undo" in run.command) == undo
    }


def _copies_left(catalog: Catalog, numbers: Sequence[int]) -> list[str]:
    gone = {catalog.deliveries[number - 1].sha256 for number in numbers}
    newest = {each.path: each for each in catalog.deliveries if not each.withdrawn}
    paths = {catalog.deliveries[number - 1].path for number in numbers}
    return [
        f"{each.path} has the same content, and still stands. To take it back too: makewhole withdraw {each.number}"
        for each in newest.values()
        if each.sha256 in gone and each.parts and each.path not in paths
    ]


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
            with writing(home, "prune", rules=rules_of_last_run) as current:
                current.finish("done")
        except FullDiskError:
            return Pruned(versions, freed_bytes, [], still_full=True)
    return Pruned(versions, freed_bytes, [])


def _give_up_damaged(home: Home) -> Pruned:
    with writing(home, "prune", rules=rules_of_last_run) as current:
        given_up = housekeeping.forget_damaged(home, current.catalog)
        current.finish("done")
        return Pruned(0, housekeeping.sweep(home, current.catalog, "results/**/*.parquet"), given_up)
