"""Rates of shared costs cannot be checked, but one that is far outside its recent range deserves a look."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta

import polars as pl

from transforms.disputes.statements import Notice

LOOK_BACK = timedelta(days=90)
_FEWEST_DAYS = 5
_RANGES_APART = 3
_DAY, _RATE, _LOW, _HIGH = pl.col("trading_day"), pl.col("iso_price"), pl.col("low"), pl.col("high")


def rates_of(compared_lines: pl.DataFrame, shared_codes: Collection[int]) -> pl.DataFrame:
    """The ISO's rate of each day and shared cost."""
    lines = compared_lines.filter("is_latest", pl.col("charge_code").is_in(list(shared_codes)), _RATE.is_not_null())
    return lines.group_by("trading_day", "charge_code").agg(_RATE.mean())


def unusual_rates(rates: pl.DataFrame, day: date) -> Iterator[Notice]:
    """Far is three times the range's width, and no less than its largest rate, so that a steady fee may change."""
    before = rates.filter(_DAY.is_between(day - LOOK_BACK, day, closed="left"))
    ranges = before.group_by("charge_code").agg(low=_RATE.min(), high=_RATE.max(), days=pl.len())
    margin = pl.max_horizontal(_RANGES_APART * (_HIGH - _LOW), _LOW.abs(), _HIGH.abs())
    far = (
        rates.filter(trading_day=day)
        .join(ranges, on="charge_code")
        .filter(pl.col("days") >= _FEWEST_DAYS, ~_RATE.is_between(_LOW - margin, _HIGH + margin))
    )
    for code, rate, low, high in far.sort("charge_code").select("charge_code", _RATE, _LOW, _HIGH).rows():
        yield (
            "unusual_rate",
            f"The ISO's rate of {code}, {rate:,.4f} $/MWh, is far outside that of the {LOOK_BACK.days} days before: "
            f"{low:,.4f} to {high:,.4f}. Only CAISO can work it out, so ask it why.",
        )
