"""Data that a resource's day needs and lacks. A gap holds the resource; it is never read as zero."""

import polars as pl

from schemas.result_table import Results
from transforms import outputs
from transforms.energy.terms import FMM_MW, HAS_AWARD, IFM_COMMITMENT, IFM_MW, IS_COMMITTED, RTD_MW
from transforms.fleet import RESOURCE_DAY
from transforms.grid import Grid, with_slots
from transforms.names import suggestion

# No unit runs this far beyond its registered range: such a value is in kW, or is MW where MWh are meant.
IMPLAUSIBLE_MULTIPLE = 5
IMPLAUSIBLE_EXTRA_MW = 10


def unknown_resources(active: pl.DataFrame, resources: pl.DataFrame, grid: Grid) -> Results:
    unknown = active.join(grid.resource_days, on=RESOURCE_DAY, how="anti")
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


def missing_data(grid: Grid, intervals: pl.DataFrame, awards: pl.DataFrame) -> Results:
    reserves = with_slots(awards.filter(pl.col("product") != "energy", pl.col("mw") != 0))
    reserved = grid.place(reserves.select(*RESOURCE_DAY, "lo", "hi"))["row"]
    expected_to_run = IS_COMMITTED | HAS_AWARD | pl.col("row").is_in(reserved.implode())
    return outputs.merge(
        grid.hold(
            intervals,
            pl.col("meter_reading_mw").is_null() & expected_to_run,
            "missing_meter",
            "No meter data {when}, where it is committed or has an award. Add it to meter, with 0 if the unit was off.",
        ),
        grid.hold(
            intervals,
            IFM_COMMITMENT.is_not_null() & pl.col("ifm_award_mw").is_null(),
            "missing_award",
            "No IFM award {when}, where the IFM committed it. Add it to awards.",
        ),
    )


def implausible_levels(grid: Grid, intervals: pl.DataFrame) -> Results:
    size_mw = pl.max_horizontal(pl.col("pmin_mw").abs(), pl.col("pmax_mw").abs())
    limits = grid.resource_days.select(pl.when(size_mw > 0).then(size_mw * IMPLAUSIBLE_MULTIPLE + IMPLAUSIBLE_EXTRA_MW))
    intervals = intervals.with_columns(limit_mw=pl.lit(limits.to_series()).gather(pl.col("resource_day")))
    limit_mw = pl.col("limit_mw")
    return outputs.merge(
        grid.hold(
            intervals,
            pl.col("meter_reading_mw").abs() > limit_mw,
            "implausible_meter",
            f"Meter data {{when}} is more than {IMPLAUSIBLE_MULTIPLE} times its PMax. "
            "Give mwh as the MWh of the whole span, not kWh or MW; or correct pmax_mw.",
        ),
        grid.hold(
            intervals,
            pl.any_horizontal(level.abs() > limit_mw for level in (IFM_MW, FMM_MW, RTD_MW)),
            "implausible_award",
            f"An award {{when}} is more than {IMPLAUSIBLE_MULTIPLE} times its PMax. "
            "Give mw in MW, not kW; or correct pmax_mw.",
        ),
    )


def no_real_time_awards(grid: Grid, awards: pl.DataFrame) -> Results:
    real_time_days = awards.select("trading_day", "market").filter(pl.col("market") != "IFM")["trading_day"].unique()
    days = grid.resource_days.select(pl.col("trading_day").unique())
    return outputs.warning(
        days.filter(~pl.col("trading_day").is_in(real_time_days.implode())),
        "no_real_time_awards",
        "The day has no FMM or RTD awards, so real-time dispatch is taken to equal the day-ahead schedule.",
    )
