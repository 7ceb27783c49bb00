"""Copies of resources' inputs, a copy for each trial. An evaluation has a fixed cost, so trials go together."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

import polars as pl

from schemas import calendar
from schemas.inputs import INPUT_TABLES
from schemas.tables.input_table import Timing
from transforms.core.fleet import RESOURCE_DAY
from transforms.settling.day import Inputs

VALUES = pl.Schema(
    {"trading_day": pl.Date, "resource_id": pl.String, "slot": pl.Int32, "determinant": pl.String, "value": pl.Float64}
)
"""Determinants' values, a row for each interval."""
_MARK = "\x1f"  # no name of the user's has a control character
_EVENT_IDS = ("outage_id", "dispatch_id", "designation_id", "violation_id")


class Trial(NamedTuple):
    trading_day: date
    resource_id: str
    label: str = ""


def trials_frame(trials: Collection[Trial]) -> pl.DataFrame:
    schema = {"trading_day": pl.Date, "resource_id": pl.String, "label": pl.String}
    return pl.DataFrame([tuple(each) for each in trials], schema, orient="row")


def copies(
    inputs: Inputs, asked: Collection[Trial], changes: pl.DataFrame | None = None, *, of_coordinators: bool = False
) -> Inputs:
    """`changes` are `VALUES` with a `label`, and stand in place of ours in the trials of that label.

    A trial `of_coordinators` names one in place of a resource, and copies all that it has.
    """
    trials = trials_frame(asked)
    coordinators = trials.select("label", sc_id="resource_id").unique(maintain_order=True)
    if of_coordinators:  # they stay among the trials, as an override names a coordinator as it does a resource
        owned = inputs.units.select(*RESOURCE_DAY, "sc_id").unique()
        theirs = trials.rename({"resource_id": "sc_id"}).join(owned, on=["trading_day", "sc_id"])
        trials = pl.concat([trials, theirs.select(trials.columns)]).unique().sort(pl.all())
    labels = trials.select("resource_id", "label").unique(maintain_order=True)
    marked = ("resource_id", *_EVENT_IDS, *["sc_id"] * of_coordinators)

    def copied(name: str, rows: pl.DataFrame) -> pl.DataFrame:
        if name == "demand":  # the whole market's uplift cannot be shared among copies
            return rows.clear()
        if rows.is_empty() or not ("resource_id" in rows or (of_coordinators and "sc_id" in rows)):
            return rows
        is_of_a_day = name in INPUT_TABLES and INPUT_TABLES[name].timing is Timing.INTERVALS
        keys = coordinators if "resource_id" not in rows else trials if is_of_a_day else labels
        each = keys.join(rows, on=keys.drop("label").columns, maintain_order="left_right")
        return each.with_columns(_marked(column) for column in marked if column in rows)[rows.columns]

    tables = {name: copied(name, rows) for name, rows in inputs.tables.items()}
    if changes is not None and changes.height:
        tables["overrides"] = pl.concat([tables["overrides"], as_overrides(changes)], how="diagonal")
    return Inputs.of(tables, inputs.days)


def as_overrides(changes: pl.DataFrame) -> pl.DataFrame:
    rows = changes.select(
        "trading_day",
        _marked("resource_id"),
        "determinant",
        pl.col("value").cast(pl.String),
        start=calendar.start_of(pl.col("slot")),
        end=calendar.start_of(pl.col("slot") + 1),
    )
    return rows.cast({name: INPUT_TABLES["overrides"].stored_dtypes[name] for name in rows.columns})


def _marked(name: str) -> pl.Expr:
    return pl.col(name) + _MARK + pl.col("label")


def as_originals(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows of copies, under the names of what was copied, and each with its trial's `label`."""
    name = pl.col("resource_id").cast(pl.String)
    parts = name.str.split_exact(_MARK, 1).struct
    return rows.filter(name.str.contains(_MARK, literal=True)).with_columns(resource_id=parts[0], label=parts[1])
