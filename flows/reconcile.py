"""Storing a statement of the ISO's as a delivery, and comparing it with ours."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from flows.comparing.statements import compare_statements
from flows.ingesting import rereading
from flows.ingesting.intake import Seen, Staging, stored_tables
from flows.run import is_held_back, settle_and_publish
from flows.running.context import RunContext, refusals_in_force, writing
from flows.running.home_rules import rules_of_last_run
from flows.running.summary import SHOWN
from flows.upkeep.repair import look_for_damage
from readers.discovery import find_files
from readers.files import read_file
from readers.layouts.choosing import digest
from readers.reading import Reading, Refusal
from schemas.errors import MakewholeError
from schemas.inputs.iso_statement import ISO_STATEMENT
from schemas.settings.model import ReadingSettings
from schemas.words import how_many
from store.catalog import RECONCILE, Catalog
from store.home import Home
from store.lake import comparisons
from store.lake.inputs import InputLake, read_parts
from store.publishing.worklist import reminders
from store.upkeep import damage, housekeeping
from store.views.disputes import COMPARED_LINES
from transforms.core.fleet import in_force
from transforms.disputes.statements.rows import with_coordinators

_IS_NOBODYS = pl.col("resource_id").is_null() & pl.col("sc_id").is_null()


@dataclass(frozen=True)
class _File:
    path: Path
    seen: Seen
    name: str
    stored: dict[str, pl.DataFrame]
    warnings: list[str]

    def days(self, table: str) -> set[date]:
        return set(self.stored[table]["trading_day"].unique()) if table in self.stored else set()


def store_statement(
    home: Home,
    file: Path,
    settings: ReadingSettings,
    tolerance_usd: float | None = None,
    tolerance_percent: float | None = None,
    *,
    only_read: bool = False,
) -> tuple[list[date], list[str]]:
    """Of a file or a folder. Returns the days, and notes. With `only_read`, what is no news leaves the home alone."""
    tolerances = {"tolerance_usd": tolerance_usd, "tolerance_percent": tolerance_percent}
    given = [pl.lit(value, pl.Float64).alias(name) for name, value in tolerances.items() if value is not None]
    paths = find_files([file]) if file.is_dir() else [file]
    read = [_read(home, path, settings, given, is_named=path == file) for path in paths]
    files = [each for each in read if each.stored]
    if not (days := sorted({day for each in files for day in each.days(ISO_STATEMENT.name)})):
        text = f"{file} has no amounts. Give rows of trading_day, resource_id, charge_code and amount_usd."
        raise MakewholeError("\n".join([*_each_once(read), text]))  # they may say why all its rows were left out
    others = (each for each in read if not each.stored and not each.warnings)
    warnings = [f"{each.path} is no table of the ISO's. Give it to `run`." for each in others]
    warnings += _each_once(read)
    if only_read and _is_published(home, catalog := home.catalog()) and not _to_deliver(home, catalog, files):
        return days, [*warnings, *_notes_of_published(home, catalog)]
    with _unless_held_back(home) as current:
        for each in (each for each in files if ISO_STATEMENT.name in each.stored):
            _refuse_lines_of_nobody(current, each.stored[ISO_STATEMENT.name], each.path)
        if new := _to_deliver(home, current.catalog, files):
            digests = {_deliver(current, each): digest(each.path, settings.layouts) for each in new}
            rereading.record(current, {**rereading.digests_of(current), **digests})
            current.commit()
        return days, [*warnings, *_compare_and_publish(current)]


def _read(home: Home, path: Path, settings: ReadingSettings, tolerances: Sequence[pl.Expr], *, is_named: bool) -> _File:
    seen = Seen.now(path)
    readings = read_file(path, settings, ISO_STATEMENT) if is_named else _read_in_folder(path, settings)
    stored = stored_tables([each for each in readings if each.table.compared])
    if ISO_STATEMENT.name in stored:
        stored[ISO_STATEMENT.name] = stored[ISO_STATEMENT.name].with_columns(tolerances)
    # Under another name if the file has more tables, so that a run still finds those to be new.
    name = home.name_of(path) + ("" if all(each.table.compared for each in readings) else " (the ISO's tables)")
    return _File(path, seen, name, stored, [warning for each in readings for warning in each.warnings])


def _read_in_folder(path: Path, settings: ReadingSettings) -> list[Reading]:
    """It may be any table. If its name misleads, as mileage.csv would, it may still be a statement."""
    try:
        return read_file(path, settings)
    except Refusal:
        with suppress(Refusal):
            return read_file(path, settings, ISO_STATEMENT)
        raise


def _each_once(files: Sequence[_File]) -> list[str]:
    """The files of a folder tend to draw the same warnings."""
    alike = defaultdict(list)
    for file in files:
        for warning in file.warnings:
            alike[warning.removeprefix(str(file.path))].append(warning)
    return [first + f" So too in {how_many(len(more), 'more file')}." * bool(more) for first, *more in alike.values()]


def _to_deliver(home: Home, catalog: Catalog, files: Sequence[_File]) -> list[_File]:
    """What comes replaces its statements whole, so the other files of the same days come again with it."""
    lake = InputLake(home, catalog)
    new = {each.name for each in files if not _stands(lake, catalog, each.name, each.stored)}
    days = {each.name: each.days(ISO_STATEMENT.name) for each in files}
    while True:
        touched = {day for name in new for day in days[name]}
        if not (more := {name for name, own in days.items() if own & touched} - new):
            return [each for each in files if each.name in new]
        new |= more


def compare_stored(home: Home, *, only_read: bool = False) -> tuple[list[date], list[str]]:
    """The same for the statements that the home has already."""
    if only_read and _is_published(home, catalog := home.catalog()):
        return sorted(comparisons.files_of(catalog, COMPARED_LINES)), _notes_of_published(home, catalog)
    with _unless_held_back(home) as current:
        notes = _compare_and_publish(current)
        days = sorted(comparisons.files_of(current.catalog, COMPARED_LINES))
    if not days:
        raise MakewholeError("The home has no statement of the ISO's. Give one: `makewhole reconcile FILE`.")
    return days, notes


def _is_published(home: Home, catalog: Catalog) -> bool:
    """Whether the database has comparisons to read. A reconcile that was stopped must first be finished."""
    is_waiting = any(catalog.runs[each.run_id - 1].command == RECONCILE for each in catalog.unpublished_deliveries())
    has_lines = bool(comparisons.files_of(catalog, COMPARED_LINES))
    return has_lines and not is_waiting and catalog.published is not None and home.database.exists()


def _notes_of_published(home: Home, catalog: Catalog) -> list[str]:
    found = comparisons.read(home, catalog, comparisons.COMPARISON_FINDINGS).head(SHOWN)
    return [
        *(f"Later files are held back, as this one is refused: {each}" for each in refusals_in_force(home, catalog)),
        *(f"{day}: {message}" for day, message in found.select("trading_day", "message").rows()),
        *_reminders_if_published(home),
    ]


def _reminders_if_published(home: Home) -> list[str]:
    try:
        return reminders(home)
    except MakewholeError as error:
        return [f"The deadlines of disputes are not known: {error}"]


@contextmanager
def _unless_held_back(home: Home) -> Iterator[RunContext]:
    with writing(home, RECONCILE, rules=rules_of_last_run) as current:
        if not is_held_back(current):
            yield current
            return
    fix = "Mend that and run it, or use `makewhole run --skip-refused`. Then reconcile again."
    raise MakewholeError("\n".join([*current.summary.problems(), f"Nothing was compared or published. {fix}"]))


def _compare_and_publish(current: RunContext) -> list[str]:
    home, catalog = current.home, current.catalog
    if any(not catalog.days[day].failure for day in catalog.outdated_days()):  # or new inputs show beside old amounts
        settle_and_publish(current, despite_failures=True)
        finished = f"The work of an unfinished run was done first. {current.summary.headline()}"
        return [finished, *current.summary.problems(), *current.summary.notes[:SHOWN], *current.summary.deadlines]
    look_for_damage(current)
    compare_statements(current)
    damaged = damage.told(home, catalog, housekeeping.still_damaged(home, catalog, current.lake))
    current.publish("done")
    return [*current.summary.notes[:SHOWN], *damaged[:SHOWN], *reminders(home)]


def _refuse_lines_of_nobody(current: RunContext, statement: pl.DataFrame, file: Path) -> None:
    if statement.filter(_IS_NOBODYS).is_empty():
        return
    owners = in_force(current.lake.whole("resources"), statement["trading_day"].unique().to_list())
    unnamed = with_coordinators(statement, owners, "trading_day").filter(_IS_NOBODYS).sort("trading_day", "line")
    if unnamed.height:
        raise MakewholeError(f"{file}, line {unnamed['line'][0]}: it has no resource_id. Give that, or sc_id.")


def _stands(lake: InputLake, catalog: Catalog, name: str, stored: dict[str, pl.DataFrame]) -> bool:
    """Whether the file is stored with these very rows, and storing them again would replace nothing."""
    known = next((each for each in reversed(catalog.deliveries) if each.path == name), None)
    if not known or known.withdrawn or {part.table for part in known.parts} != stored.keys():
        return False
    home, is_whole = lake.home, catalog.runs[known.run_id - 1].command == RECONCILE
    for part in known.parts:
        others = (each.delivery for each in lake.sources(part.table, part.day))
        rivals = (each.run_id > known.run_id if is_whole else each.number != known.number for each in others)
        if not damage.is_intact(home, part) or any(rivals):
            return False

    def is_same(table: str, rows: pl.DataFrame) -> bool:
        parts = [part for part in known.parts if part.table == table]
        return read_parts(home, parts, [0] * len(parts)).sort(pl.all()).equals(rows.sort(pl.all()))

    return all(is_same(table, rows) for table, rows in stored.items())


def _deliver(current: RunContext, file: _File) -> int:
    """A file that comes again, with other tolerances or after another, takes the place of its earlier delivery."""
    catalog, seen, name = current.catalog, file.seen, file.name
    staging = Staging(current.home, seen, seen.sha256(), current.run.run_id, next(current.places))
    delivery = staging.delivery(file.stored)
    delivery.number, delivery.path = len(catalog.deliveries) + 1, name
    for earlier in catalog.deliveries:
        earlier.withdrawn |= (earlier.path, earlier.sha256) == (name, delivery.sha256)
    catalog.deliveries.append(delivery)
    current.forget_inputs()
    return delivery.number
