"""Commitments on the grid, and the configuration that each market had the unit in."""

import polars as pl

from schemas.result_table import Results
from transforms import outputs
from transforms.energy.terms import COMMITTED_BY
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
    return intervals.with_columns(
        grid.lay(spans.filter(committed_by="iso_off"), iso_off=pl.col("lo").is_not_null())
    ).with_columns(
        pl.col("iso_off").fill_null(False),
        # Of a RUC configuration that real time lowered, only what ran is costed [R]. Lower ones have lower numbers.
        ifm_unit=pl.coalesce(ifm, pl.min_horizontal(ruc, rtm), "plant"),
        rt_unit=pl.coalesce(rtm, ruc, ifm, "plant"),
    )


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
