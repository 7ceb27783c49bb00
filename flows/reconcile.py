"""Storing a statement of the ISO's as a delivery, and comparing it with ours."""

from collections.abc import Iterator
from contextlib import contextmanager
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
from readers.files import read_file
from readers.layouts.choosing import digest
from schemas.errors import MakewholeError
from schemas.inputs.iso_statement import ISO_STATEMENT
from schemas.settings.model import ReadingSettings
from store.catalog import RECONCILE, Catalog
from store.home import Home
from store.lake import comparisons
from store.lake.inputs import InputLake, read_parts
from store.publishing.worklist import reminders
from store.upkeep import damage, housekeeping
from store.views.disputes import COMPARED_LINES
from transforms.core.fleet import in_force
from transforms.disputes.statements import with_coordinators


def store_statement(
    home: Home,
    file: Path,
    settings: ReadingSettings,
    tolerance_usd: float | None = None,
    tolerance_percent: float | None = None,
    *,
    only_read: bool = False,
) -> tuple[list[date], list[str]]:
    """Returns the statement's days, and notes. With `only_read`, a file that is no news leaves the home alone."""
    seen, readings = Seen.now(file), read_file(file, settings, ISO_STATEMENT)
    stored = stored_tables([each for each in readings if each.table.compared])
    warnings = [warning for each in readings for warning in each.warnings]
    if ISO_STATEMENT.name not in stored:
        text = f"{file} has no amounts. Give rows of trading_day, resource_id, charge_code and amount_usd."
        raise MakewholeError("\n".join([*warnings, text]))  # they may say why all its rows were left out
    tolerances = {"tolerance_usd": tolerance_usd, "tolerance_percent": tolerance_percent}
    given = (pl.lit(value, pl.Float64).alias(name) for name, value in tolerances.items() if value is not None)
    statement = stored[ISO_STATEMENT.name] = stored[ISO_STATEMENT.name].with_columns(given)
    days = statement["trading_day"].unique().sort().to_list()
    # Under another name if the file has more tables, so that a run still finds those to be new.
    name = home.name_of(file) + ("" if all(each.table.compared for each in readings) else " (the ISO's tables)")
    if only_read and _is_published(home, catalog := home.catalog()) and _stands(home, catalog, name, stored):
        return days, [*warnings, *_notes_of_published(home, catalog)]
    with _unless_held_back(home) as current:
        _refuse_lines_of_nobody(current, statement, file)
        if not _stands(home, current.catalog, name, stored):
            number = _deliver(current, seen, name, stored)
            rereading.record(current, {**rereading.digests_of(current), number: digest(file, settings.layouts)})
            current.commit()
        return days, [*warnings, *_compare_and_publish(current)]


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
    unnamed = statement.filter(pl.col("resource_id").is_null(), pl.col("sc_id").is_null())
    for day in unnamed["trading_day"].unique().sort():
        rows = with_coordinators(statement.filter(trading_day=day), in_force(current.lake.whole("resources"), [day]))
        if line := rows.filter(pl.col("resource_id").is_null(), pl.col("sc_id").is_null())["line"].min():
            raise MakewholeError(f"{file}, line {line!s}: it has no resource_id. Give that, or sc_id.")


def _stands(home: Home, catalog: Catalog, name: str, stored: dict[str, pl.DataFrame]) -> bool:
    """Whether the file is stored with these very rows, and storing them again would replace nothing."""
    known = next((each for each in reversed(catalog.deliveries) if each.path == name), None)
    if not known or known.withdrawn or {part.table for part in known.parts} != stored.keys():
        return False
    lake, is_whole = InputLake(home, catalog), catalog.runs[known.run_id - 1].command == RECONCILE
    for part in known.parts:
        others = (each.delivery.number for each in lake.sources(part.table, part.day))
        if not damage.is_intact(home, part) or any(n > known.number if is_whole else n != known.number for n in others):
            return False

    def is_same(table: str, rows: pl.DataFrame) -> bool:
        parts = [part for part in known.parts if part.table == table]
        return read_parts(home, parts, [0] * len(parts)).sort(pl.all()).equals(rows.sort(pl.all()))

    return all(is_same(table, rows) for table, rows in stored.items())


def _deliver(current: RunContext, seen: Seen, name: str, stored: dict[str, pl.DataFrame]) -> int:
    """A file that comes again, with other tolerances or after another, takes the place of its earlier delivery."""
    catalog = current.catalog
    delivery = Staging(current.home, seen, seen.sha256(), current.run.run_id, next(current.places)).delivery(stored)
    delivery.number, delivery.path = len(catalog.deliveries) + 1, name
    for earlier in catalog.deliveries:
        earlier.withdrawn |= (earlier.path, earlier.sha256) == (name, delivery.sha256)
    catalog.deliveries.append(delivery)
    current.forget_inputs()
    return delivery.number
