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
    return spans.with_columns(_hours(slot_of(pl.col("start")), slot_of(pl.col("end")))).explode("hour")


def by_hour(rows: pl.DataFrame) -> pl.DataFrame:
    """The same for rows with `lo` and `hi`, with the `intervals` that they have in each hour."""
    intervals = pl.min_horizontal(HI, _FIRST_SLOT + INTERVALS_PER_HOUR) - pl.max_horizontal(LO, _FIRST_SLOT)
    return rows.with_columns(_hours(LO, HI)).explode("hour").with_columns(intervals=intervals)


def _hours(lo: pl.Expr, hi: pl.Expr) -> pl.Expr:
    return pl.int_ranges(lo // INTERVALS_PER_HOUR, (hi - 1) // INTERVALS_PER_HOUR + 1).alias("hour")
