"""Rates of shared costs cannot be checked, but one that is far outside its recent range deserves a look."""

from datetime import timedelta

import polars as pl

LOOK_BACK = timedelta(days=90)
_FEWEST_DAYS = 5
_RANGES_APART = 3
_LOW, _HIGH = pl.col("low"), pl.col("high")


def far_outside(rates: pl.DataFrame, rate: pl.Expr) -> pl.DataFrame:
    """Of one row for each day and charge_code, those whose rate is far outside the `low` and `high` of the days before.

    Far is three times the range's width, and no less than its largest rate, so that a steady fee may change.
    """
    ranges = (
        rates.sort("trading_day")
        .rolling("trading_day", period=LOOK_BACK, closed="left", group_by="charge_code")
        .agg(low=rate.min(), high=rate.max(), days=pl.len())
    )
    margin = pl.max_horizontal(_RANGES_APART * (_HIGH - _LOW), _LOW.abs(), _HIGH.abs())
    return rates.join(ranges, on=["trading_day", "charge_code"], maintain_order="left").filter(
        pl.col("days") >= _FEWEST_DAYS, ~rate.is_between(_LOW - margin, _HIGH + margin)
    )
