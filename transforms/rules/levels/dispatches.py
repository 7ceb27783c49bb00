"""Exceptional dispatches on the grid, and which of them are mitigated (§39.10)."""

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.inputs.events import MITIGATED_REASONS
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import events, outputs
from transforms.core.exact import above, at_least, at_most, below
from transforms.core.grid import SLOT, Grid
from transforms.graph import EMPTY, Flag, Internal, R, determinant, step
from transforms.rules.exceptional.paths import PATH_INPUTS, with_default_designation

_INSTRUCTION = ("mw", "reason", "direction", "mitigated")
_UPWARD = pl.col("direction") == "up"


@step("§39.10", reads=PATH_INPUTS)
def dispatches(grid: Grid, tables: Tables, values: TariffValues) -> DataFrame:
    """A dispatch is mitigated for four purposes; a named constraint counts if it is non-competitive by default."""
    near = with_default_designation(events.near_each_day(grid, tables["exceptional_dispatches"]), tables, values)
    reason = pl.col("reason")
    mitigated = reason.is_in(MITIGATED_REASONS) | ((reason == "constraint") & ~pl.col("competitive").fill_null(False))
    return near.with_columns(mitigated=mitigated, unit=pl.lit(None, pl.UInt32))


@step("§34.11")
def dispatch_in_force(grid: Grid, dispatches: DataFrame) -> DataFrame:
    """A dispatch holds in each interval whose midpoint it covers."""
    return _placed(grid, dispatches).unique("row", keep="first", maintain_order=True)


@determinant("§34.11", only="exceptional_dispatches", otherwise=EMPTY)
def dispatch_up_mw(grid: Grid, dispatch_in_force: DataFrame) -> Expr:
    """The level that an exceptional dispatch holds the resource up at; empty if none does."""
    return grid.align(dispatch_in_force.filter(_UPWARD), "mw")


@determinant("§34.11", only="exceptional_dispatches", otherwise=EMPTY)
def dispatch_down_mw(grid: Grid, dispatch_in_force: DataFrame) -> Expr:
    """The level that an exceptional dispatch holds the resource down at; empty if none does."""
    return grid.align(dispatch_in_force.filter(~_UPWARD), "mw")


@determinant("§34.11")
def under_dispatch(dispatch_up_mw: Expr, dispatch_down_mw: Expr) -> Flag:
    """The resource is under an exceptional dispatch."""
    return dispatch_up_mw.is_not_null() | dispatch_down_mw.is_not_null()


@determinant("§39.10", only="exceptional_dispatches")
def dispatch_mitigated(grid: Grid, dispatch_in_force: DataFrame) -> Flag:
    """The resource's exceptional dispatch is mitigated."""
    return grid.align(dispatch_in_force, "mitigated").fill_null(False)


@determinant("§11.8.4.1.1(c)", only="exceptional_dispatches")
def testing(grid: Grid, dispatch_in_force: DataFrame) -> Flag:
    """The resource is under an exceptional dispatch for a test."""
    return grid.among(dispatch_in_force.filter(reason="testing"))


@determinant("§11.8.4.1.5", R, only="exceptional_dispatches", otherwise=EMPTY)
def mitigated_ramp_mw(
    grid: Grid, intervals: DataFrame, dispatches: DataFrame, rtd_mw: Expr, rt_unit: Internal, ramp_mw_per_minute: Expr
) -> Expr:
    """The ramp to or from a mitigated upward dispatch is its level less ramp rate × the minutes to it."""
    mitigated = dispatches.filter(_UPWARD, "mitigated")
    return events.ramp_level(grid, intervals, mitigated, rtd_mw, rt_unit, ramp_mw_per_minute)


def _placed(grid: Grid, dispatches: DataFrame) -> DataFrame:
    return events.in_force(grid, dispatches, "dispatch_id", *_INSTRUCTION).sort("row", "dispatch_id")


@step(writes=["findings"], only="under_dispatch")
def dispatches_disagree(grid: Grid, intervals: DataFrame, dispatches: DataFrame) -> Results:
    """Dispatches that overlap must agree."""
    placed = _placed(grid, dispatches)
    shared = placed.filter(pl.col("row").is_duplicated())
    clashing = (
        grid.at(shared, intervals)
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


@step(writes=["findings"], only="under_dispatch")
def dispatch_direction(
    grid: Grid, intervals: DataFrame, dispatch_in_force: DataFrame, ifm_mw: Expr, rtd_mw: Expr
) -> Results:
    """`direction` is up unless given, and a dispatch that has the wrong one would quietly settle as optimal energy."""
    mw = pl.col("mw")
    pulled_down, pulled_up = below(mw, ifm_mw) & at_most(rtd_mw, mw), above(mw, ifm_mw) & at_least(rtd_mw, mw)
    suspect = (
        grid.at(dispatch_in_force, intervals)
        .with_columns(contrary=pl.when(_UPWARD).then(pulled_down).otherwise(pulled_up))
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
