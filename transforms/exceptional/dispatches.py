"""Exceptional dispatches on the grid, and which of them are mitigated (§39.10)."""

from dataclasses import dataclass

import polars as pl

from schemas import calendar
from schemas.input_table import Tables
from schemas.inputs.events import MITIGATED_REASONS
from schemas.result_table import Results
from schemas.tariff import TariffValues
from transforms import outputs
from transforms.energy import events
from transforms.energy.terms import IFM_MW, RTD_MW
from transforms.exact import above, at_least, at_most, below
from transforms.exceptional.paths import with_default_designation
from transforms.grid import SLOT, Grid

_INSTRUCTION = ("mw", "reason", "direction", "mitigated")


@dataclass(frozen=True)
class Dispatches:
    intervals: pl.DataFrame
    in_force: pl.DataFrame
    """The dispatch that holds in each grid `row` that has one."""
    results: Results


def is_mitigated() -> pl.Expr:
    """For one of the four purposes of §39.10; a named constraint counts if it is non-competitive by default."""
    reason = pl.col("reason")
    return reason.is_in(MITIGATED_REASONS) | ((reason == "constraint") & ~pl.col("competitive").fill_null(False))


def apply_dispatches(tables: Tables, grid: Grid, intervals: pl.DataFrame, values: TariffValues) -> Dispatches:
    dispatches = with_default_designation(events.near_each_day(grid, tables["exceptional_dispatches"]), tables, values)
    dispatches = dispatches.with_columns(mitigated=is_mitigated(), unit=pl.lit(None, pl.UInt32))
    placed = events.in_force(grid, dispatches, "dispatch_id", *_INSTRUCTION).sort("row", "dispatch_id")
    in_force = placed.unique("row", keep="first", maintain_order=True)
    upward, mw = pl.col("direction") == "up", pl.col("mw")
    instructions = in_force.select(
        "row",
        dispatch_up_mw=pl.when(upward).then(mw),
        dispatch_down_mw=pl.when(~upward).then(mw),
        testing=pl.col("reason") == "testing",
    )
    ramps = events.ramp_levels(grid, intervals, dispatches.filter(upward, "mitigated"))
    intervals = intervals.with_columns(
        *grid.align(instructions), *grid.align(ramps.rename({"ramp_mw": "mitigated_ramp_mw"}))
    ).with_columns(pl.col("testing").fill_null(False))
    findings = outputs.merge(_disagreements(grid, intervals, placed), _wrong_directions(grid, intervals, in_force))
    return Dispatches(intervals, in_force, findings)


def _disagreements(grid: Grid, intervals: pl.DataFrame, placed: pl.DataFrame) -> Results:
    shared = placed.filter(pl.col("row").is_duplicated())
    if shared.is_empty():
        return {}
    clashing = (
        shared.hstack(intervals.select("resource_day", SLOT)[shared["row"]])
        .filter(pl.struct(_INSTRUCTION).n_unique().over("row") > 1)
        .group_by("resource_day")
        .agg(SLOT.min(), pl.col("dispatch_id").unique().sort().str.join(" and "))
    )
    message = pl.format(
        "Exceptional dispatches {} overlap from {} and disagree in mw, reason or direction. "
        "End one where the other starts, or set its status to cancelled.",
        "dispatch_id",
        calendar.clock(calendar.start_of(SLOT)),
    )
    return outputs.error(grid.named(clashing), "dispatches_disagree", message)


def _wrong_directions(grid: Grid, intervals: pl.DataFrame, in_force: pl.DataFrame) -> Results:
    """`direction` is up unless given, and a dispatch that has the wrong one would quietly settle as optimal energy."""
    if in_force.is_empty():
        return {}
    mw, upward = pl.col("mw"), pl.col("direction") == "up"
    pulled_down, pulled_up = below(mw, IFM_MW) & at_most(RTD_MW, mw), above(mw, IFM_MW) & at_least(RTD_MW, mw)
    suspect = (
        in_force.hstack(intervals.select("resource_day", IFM_MW, RTD_MW)[in_force["row"]])
        .with_columns(contrary=pl.when(upward).then(pulled_down).otherwise(pulled_up))
        .group_by("resource_day", "dispatch_id", "direction")
        .agg(pl.col("contrary").all())
        .filter("contrary")
    )
    message = pl.format(
        "Dispatch {} has the direction {}, but the unit was moved the other way from its schedule, so it has no "
        "exceptional energy. If the dispatch moved it, correct direction in exceptional_dispatches.",
        "dispatch_id",
        "direction",
    )
    return outputs.warning(grid.named(suspect), "dispatch_direction", message)
