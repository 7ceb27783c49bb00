"""Bids and awards by trading hour."""

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR, start_of
from transforms.core.grid import with_slots
from transforms.rules.penalties.meter.hourly import by_hour

HOUR_START = start_of(pl.col("hour") * INTERVALS_PER_HOUR)
HOUR_END = start_of((pl.col("hour") + 1) * INTERVALS_PER_HOUR)


def hourly(rows: pl.DataFrame) -> pl.DataFrame:
    """Spans, once for each `hour` that they touch."""
    return by_hour(with_slots(rows)).drop("start", "end", "lo", "hi", "intervals")
