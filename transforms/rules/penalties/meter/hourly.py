"""The energy and the price of a trading hour."""

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.inputs import INPUT_TABLES
from schemas.tables import spans
from schemas.tables.spans import HI, LO
from transforms.core import exact
from transforms.core.hours import by_hour
from transforms.graph import R, rule

_FINER = 2.0**20  # a power of two, so that scaling by it is exact


def fine_total(value: pl.Expr) -> pl.Expr:
    """`exact.total` with six more decimals, for a quantity whose last digits a price will magnify."""
    return exact.total(value * _FINER) / _FINER


def spread_over_hour(mwh: pl.Expr) -> pl.Expr:
    """The hour's total of an energy that is spread evenly over each span."""
    return fine_total(mwh * pl.col("intervals") / (HI - LO))


@rule("§37.11", R, part_of=["meter_error_hours"])
def hourly_lmps(lmps: pl.DataFrame, wanted: pl.DataFrame, market: str) -> pl.DataFrame:
    """An hour's LMP is the mean of its prices, and for a meter error of its RTD prices, or a load's LAP price."""
    # For the nodes and days wanted. An hour that lacks a price has no row.
    prices = lmps.filter(market=market).join(wanted, on=["trading_day", "node"], how="semi")
    return (
        by_hour(spans.with_ranges(INPUT_TABLES["lmps"], prices))
        .group_by("node", "hour")
        .agg(
            pl.col("intervals").sum(), lmp_usd_per_mwh=exact.over_intervals(pl.col("usd_per_mwh") * pl.col("intervals"))
        )
        .filter(intervals=INTERVALS_PER_HOUR)
        .drop("intervals")
    )
