"""Data that a resource's day needs and lacks. A gap holds the resource; it is never read as zero."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid
from transforms.core.names import suggestion
from transforms.graph import Flag, Word, hold, step


@step(writes=["findings"])
def unknown_resources(active_resources: DataFrame, resources: DataFrame, grid: Grid) -> Results:
    """A resource that has data must be registered."""
    unknown = active_resources.join(grid.resource_days, on=RESOURCE_DAY, how="anti")
    if unknown.is_empty():
        return {}
    known = resources["resource_id"].unique().sort()
    hint = suggestion(unknown["resource_id"], known)
    message = (
        pl.when(pl.col("resource_id").is_in(known.implode()))
        .then(pl.lit("No row of resources covers this day. Add one, or widen a row's first_day and last_day."))
        .otherwise(pl.lit("It has awards, commitments or meter data but is not in resources. Add it there.") + hint)
    )
    return outputs.error(unknown, "unknown_resource", message)


@hold()
def missing_meter(
    grid: Grid,
    awards: DataFrame,
    meter_reading_mw: Expr,
    committed_spans: DataFrame,
    has_award: Flag,
    is_untagged: Flag,
) -> Flag:
    """No meter data {when}, where it is committed or has an award. Add it to meter, with 0 if the unit was off."""
    holds_reserves = grid.covered_by(awards, pl.col("product") != "energy", pl.col("mw") != 0)
    is_needed = grid.covered_by(committed_spans, pl.lit(True)) | has_award | holds_reserves
    return meter_reading_mw.is_null() & is_needed & ~is_untagged


@hold()
def missing_award(ifm_committed_by: Word, ifm_award_mw: Expr) -> Flag:
    """No IFM award {when}, where the IFM committed it. Add it to awards."""
    return ifm_committed_by.is_not_null() & ifm_award_mw.is_null()
