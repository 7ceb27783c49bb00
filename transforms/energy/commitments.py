"""Commitments on the grid, and the configuration that each market had the unit in."""

import polars as pl

from schemas.result_table import Results
from transforms import outputs
from transforms.energy.terms import COMMITTED_BY, RT_SELF_SCHEDULE_MW, SELF_SCHEDULE_MW
from transforms.exact import above, at_least, at_most
from transforms.fleet import RESOURCE_DAY, UNIT_DAY
from transforms.grid import Grid, with_slots

COMMITMENT_MARKETS = ("IFM", "RUC", "RTM")
IS_COMMITMENT = pl.col("committed_by").is_in(COMMITTED_BY.categories.to_list())


def with_commitments(grid: Grid, intervals: pl.DataFrame, commitments: pl.DataFrame) -> pl.DataFrame:
    """Add each market's commitment and unit, then the `ifm_unit` that costs start from and the `rt_unit` that ran."""
    spans = with_slots(commitments)
    committed = _with_units(spans.filter(IS_COMMITMENT), grid.units)
    for market in COMMITMENT_MARKETS:
        values = {
            f"{market.lower()}_commitment": pl.col("committed_by").cast(COMMITTED_BY),
            f"{market.lower()}_committed_unit": pl.col("unit"),
        }
        intervals = intervals.with_columns(grid.lay(committed.filter(market=market), RESOURCE_DAY, **values))
    ifm, ruc, rtm = (pl.col(f"{market.lower()}_committed_unit") for market in COMMITMENT_MARKETS)
    ruc_rank, rtm_rank = (grid.of_unit("rank", f"{market}_committed_unit") for market in ("ruc", "rtm"))
    # Of a RUC configuration that real time lowered, only what ran is costed [R].
    ruc_that_ran = pl.when(rtm_rank <= ruc_rank).then(rtm).otherwise(ruc)
    return intervals.with_columns(
        grid.lay(spans.filter(committed_by="iso_off"), iso_off=pl.col("lo").is_not_null())
    ).with_columns(
        pl.col("iso_off").fill_null(False),
        ifm_unit=pl.coalesce(ifm, ruc_that_ran, rtm, "plant"),
        ruc_unit=ruc_that_ran,
        rt_unit=pl.coalesce(rtm, ruc, ifm, "plant"),
        ifm_own_unit=_self_scheduled_unit(grid, intervals, SELF_SCHEDULE_MW),
        rt_own_unit=_self_scheduled_unit(grid, intervals, pl.max_horizontal(SELF_SCHEDULE_MW, RT_SELF_SCHEDULE_MW)),
    )


def _self_scheduled_unit(grid: Grid, intervals: pl.DataFrame, self_schedule_mw: pl.Expr) -> pl.Expr:
    """The lowest configuration that can run at the self-schedule; in a gap between two ranges, the one below [R]."""
    mw, unit = pl.col("mw"), pl.col("unit")
    configurations = grid.units.drop_nulls("config_id").select(*RESOURCE_DAY, "unit", "pmin_mw", "pmax_mw")
    scheduled = intervals.select("row", "resource_day", mw=self_schedule_mw, multi_stage=grid.of_unit("multi_stage"))
    (found,) = grid.align(
        grid.named(scheduled.filter("multi_stage", above(mw, 0)))
        .join(configurations, on=RESOURCE_DAY)
        .filter(at_least(mw, pl.col("pmin_mw")))
        .group_by("row")
        .agg(pl.coalesce(unit.filter(at_most(mw, pl.col("pmax_mw"))).min(), unit.max()))
    )
    return found


def configuration_findings(grid: Grid, commitments: pl.DataFrame) -> Results:
    """Costs go by configuration, so a commitment must name a registered one."""
    plants = grid.resource_days.select(*RESOURCE_DAY, "multi_stage")
    committed = _with_units(commitments.filter(IS_COMMITMENT), grid.units).join(plants, on=RESOURCE_DAY)
    unnamed = committed.filter("multi_stage", pl.col("config_id").is_null())
    unknown = committed.filter(pl.col("unit").is_null())
    return outputs.merge(
        outputs.error(
            unnamed,
            "missing_configuration",
            pl.format("Its {} commitment has no config_id, and it is a multi-stage unit. Add it.", "market"),
        ),
        outputs.error(
            unknown,
            "unknown_configuration",
            pl.format("It is committed in configuration {}. Correct that, or add it to configurations.", "config_id"),
        ),
    )


def _with_units(commitments: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    return commitments.join(units.select(*UNIT_DAY, "unit"), on=UNIT_DAY, how="left", nulls_equal=True)
