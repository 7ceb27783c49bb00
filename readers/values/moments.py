"""From what a clock showed to a trading day or a moment. A time without an offset is Pacific."""

from dataclasses import dataclass

import polars as pl

from readers.problems import Problems
from readers.values.distinct import Distinct
from schemas.calendar import PACIFIC, trading_day_of
from schemas.columns import TIME, Column

FIRST_YEAR, LAST_YEAR = 1990, 2199
_CLOCK, _OFFSET = pl.col("clock"), pl.col("offset")
_ZONED = (_CLOCK - pl.duration(minutes=_OFFSET)).cast(TIME)
_OPEN_ENDED = ("end", "last_day")


@dataclass(frozen=True)
class Moments:
    """A column of times. One in the hour that the long day has twice is at its first occurrence."""

    first: pl.Series
    twice: pl.Series


def days(column: Column, cells: Distinct, written: pl.DataFrame, problems: Problems) -> pl.Series:
    written = _in_range(column, cells, written, problems)
    at_midnight = _CLOCK.dt.truncate("1d") == _CLOCK
    pacific_midnight = _ZONED.dt.convert_time_zone(PACIFIC).dt.time() == pl.time(0)
    if not column.name.endswith("_on"):  # the day of a submission or the like may well come with its time
        timed = written.select(~at_midnight & ~pacific_midnight.fill_null(False)).to_series()
        problems.add(column.name, cells.where(timed), "give a day without a time.")
    day = pl.when(at_midnight | _OFFSET.is_null()).then(_CLOCK.dt.date()).otherwise(trading_day_of(_ZONED))
    return cells.spread(written.select(day).to_series())


def moments(column: Column, cells: Distinct, written: pl.DataFrame, problems: Problems, in_gmt: bool) -> Moments:
    def pacific(which: str) -> pl.Expr:
        local = _CLOCK.dt.replace_time_zone(PACIFIC, ambiguous=pl.lit(which), non_existent="null")
        return pl.coalesce(_ZONED, local.dt.convert_time_zone("UTC"))

    written = _in_range(column, cells, written, problems).with_columns(_OFFSET.fill_null(0) if in_gmt else _OFFSET)
    both = written.select(_CLOCK, first=pacific("earliest"), last=pacific("latest"))
    skipped = both["first"].is_null() & both["clock"].is_not_null()
    problems.add(
        column.name, cells.where(skipped), "Pacific clocks skip from 02:00 to 03:00 that day. Give a time that exists."
    )
    return Moments(cells.spread(both["first"]), cells.where(both["first"] != both["last"]))


def _in_range(column: Column, cells: Distinct, written: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    """Other systems write an open end as the year 9999, and an open start as 1900."""
    year = written["clock"].dt.year()
    early, late = year < FIRST_YEAR, year > LAST_YEAR
    is_open = late if column.name in _OPEN_ENDED else early if column.name == "first_day" else early & late
    wrong = (early | late) & ~(is_open & column.nullable)
    problems.add(column.name, cells.where(wrong), f"give a year from {FIRST_YEAR} to {LAST_YEAR}.")
    return written.with_columns(pl.when(~(early | late)).then(_CLOCK).alias("clock"))
