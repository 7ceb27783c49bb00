"""Storing a statement of the ISO's as a delivery, and comparing it with ours without settling anything."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import polars as pl

from flows import rereading
from flows.comparing import compare_statements
from flows.intake import Seen, Staging, stored_tables
from flows.iso_inputs import RECONCILE
from flows.mending import look_for_damage
from flows.summary import SHOWN
from flows.writing import Writing, writing
from readers.files import read_file
from readers.layouts.choosing import digest
from readers.reading import Reading
from schemas.errors import MakewholeError
from schemas.inputs.iso_statement import ISO_STATEMENT
from schemas.settings import ReadingSettings
from store import comparisons, damage, housekeeping
from store.dispute_views import COMPARED_LINES
from store.home import Home
from transforms.core.fleet import in_force
from transforms.disputes.statements import with_coordinators


def store_statement(
    home: Home,
    file: Path,
    settings: ReadingSettings,
    tolerance_usd: float | None = None,
    tolerance_percent: float | None = None,
) -> tuple[list[date], list[str]]:
    """Returns the statement's days, and notes."""
    seen, readings = Seen.now(file), read_file(file, settings, ISO_STATEMENT)
    stored = stored_tables([each for each in readings if each.table.compared])
    if ISO_STATEMENT.name not in stored:
        raise MakewholeError(
            f"{file} has no amounts. Give rows of trading_day, resource_id, charge_code and amount_usd."
        )
    tolerances = {"tolerance_usd": tolerance_usd, "tolerance_percent": tolerance_percent}
    given = (pl.lit(value, pl.Float64).alias(name) for name, value in tolerances.items() if value is not None)
    statement = stored[ISO_STATEMENT.name] = stored[ISO_STATEMENT.name].with_columns(given)
    days = statement["trading_day"].unique().sort().to_list()
    with writing(home, RECONCILE) as current:
        _refuse_lines_of_nobody(current, statement, file)
        number = _deliver(current, seen, readings, stored)
        rereading.record(current, {**rereading.digests_of(current), number: digest(file, settings.layouts)})
        current.commit()
        return days, [*(warning for each in readings for warning in each.warnings), *_compare_and_publish(current)]


def compare_stored(home: Home) -> tuple[list[date], list[str]]:
    """The same for the statements that the home has already."""
    with writing(home, RECONCILE) as current:
        notes = _compare_and_publish(current)
        days = sorted(comparisons.files_of(current.catalog, COMPARED_LINES))
    if not days:
        raise MakewholeError("The home has no statement of the ISO's. Give one: `makewhole reconcile FILE`.")
    return days, notes


def _compare_and_publish(current: Writing) -> list[str]:
    home, catalog = current.home, current.catalog
    look_for_damage(current)
    compare_statements(current)
    damaged = damage.told(home, catalog, housekeeping.still_damaged(home, catalog, current.lake))
    current.publish("done")
    return [*current.summary.notes[:SHOWN], *damaged[:SHOWN], *current.summary.deadlines]


def _refuse_lines_of_nobody(current: Writing, statement: pl.DataFrame, file: Path) -> None:
    unnamed = statement.filter(pl.col("resource_id").is_null(), pl.col("sc_id").is_null())
    for day in unnamed["trading_day"].unique().sort():
        rows = with_coordinators(statement.filter(trading_day=day), in_force(current.lake.whole("resources"), [day]))
        if line := rows.filter(pl.col("resource_id").is_null(), pl.col("sc_id").is_null())["line"].min():
            raise MakewholeError(f"{file}, line {line!s}: it has no resource_id. Give that, or sc_id.")


def _deliver(current: Writing, seen: Seen, readings: Sequence[Reading], stored: dict[str, pl.DataFrame]) -> int:
    """Under another name if the file has more tables, so that a run still finds those to be new."""
    catalog, is_all = current.catalog, all(each.table.compared for each in readings)
    delivery = Staging(current.home, seen, seen.sha256(), current.run.run_id, next(current.places)).delivery(stored)
    delivery.number = len(catalog.deliveries) + 1
    delivery.path += "" if is_all else " (the ISO's tables)"
    catalog.deliveries.append(delivery)
    current.forget_inputs()
    return delivery.number
