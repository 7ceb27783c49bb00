"""Spans by trading hour.

An `hour` numbers the hours from the Unix epoch. Pacific time is a whole number of hours from UTC, so these are the
trading hours of any day, whether it has 23, 24 or 25.
"""

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR, slot_of, start_of
from schemas.tables.spans import HI, LO
from transforms.core.fleet import RESOURCE_DAY

RESOURCE_HOUR = [*RESOURCE_DAY, "hour"]
MARKET_HOUR = [*RESOURCE_HOUR, "market"]
_FIRST_SLOT = pl.col("hour") * INTERVALS_PER_HOUR
HOUR_START, HOUR_END = start_of(_FIRST_SLOT), start_of(_FIRST_SLOT + INTERVALS_PER_HOUR)


def hourly(spans: pl.DataFrame) -> pl.DataFrame:
    """Rows with `start` and `end`, once for each `hour` that they touch."""
    return _in_each_hour(spans, slot_of(pl.col("start")), slot_of(pl.col("end")))


def by_hour(rows: pl.DataFrame) -> pl.DataFrame:
    """The same for rows with `lo` and `hi`, with the `intervals` that they have in each hour."""
    intervals = pl.min_horizontal(HI, _FIRST_SLOT + INTERVALS_PER_HOUR) - pl.max_horizontal(LO, _FIRST_SLOT)
    return _in_each_hour(rows, LO, HI).with_columns(intervals=intervals)


def _in_each_hour(rows: pl.DataFrame, lo: pl.Expr, hi: pl.Expr) -> pl.DataFrame:
    first, last = rows.select(first=lo // INTERVALS_PER_HOUR, last=(hi - 1) // INTERVALS_PER_HOUR)
    if first.equals(last):  # as most bids, awards and prices do, each lies within an hour
        return rows.with_columns(hour=first.cast(pl.Int64))
    return rows.with_columns(hour=pl.int_ranges(first, last + 1)).explode("hour")
