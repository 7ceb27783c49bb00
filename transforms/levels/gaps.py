"""Data that a resource's day needs and lacks. A gap holds the resource; it is never read as zero."""

import polars as pl
from polars import DataFrame, Expr

from schemas.result_table import Results
from transforms.core import outputs
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid
from transforms.core.names import suggestion
from transforms.graph import Flag, Handle, Word, daily, hold, step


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
def missing_meter(grid: Grid, awards: DataFrame, meter_reading_mw: Expr, is_committed: Flag, has_award: Flag) -> Flag:
    """No meter data {when}, where it is committed or has an award. Add it to meter, with 0 if the unit was off."""
    holds_reserves = grid.covered_by(awards, pl.col("product") != "energy", pl.col("mw") != 0)
    return meter_reading_mw.is_null() & (is_committed | has_award | holds_reserves)


@hold()
def missing_award(ifm_commitment: Word, ifm_award_mw: Expr) -> Flag:
    """No IFM award {when}, where the IFM committed it. Add it to awards."""
    return ifm_commitment.is_not_null() & ifm_award_mw.is_null()


@daily()
def plausible_limit(grid: Grid, pmax_mw: Expr) -> Handle:
    """No unit runs this far beyond its registered range: such a value is in kW, or is MW where MWh are meant."""
    size_mw = pl.max_horizontal(grid.of_plant("pmin_mw").abs(), pmax_mw.abs())
    return pl.when(size_mw > 0).then(size_mw * 5 + 10)


@hold()
def implausible_meter(meter_reading_mw: Expr, plausible_limit: Handle) -> Flag:
    """Meter data {when} is more than 5 times its PMax. Give mwh as the MWh of the whole span, not kWh or MW; or
    correct pmax_mw."""
    return meter_reading_mw.abs() > plausible_limit


@hold()
def implausible_award(ifm_mw: Expr, fmm_mw: Expr, rtd_mw: Expr, plausible_limit: Handle) -> Flag:
    """An award {when} is more than 5 times its PMax. Give mw in MW, not kW; or correct pmax_mw."""
    return pl.any_horizontal(level.abs() > plausible_limit for level in (ifm_mw, fmm_mw, rtd_mw))
