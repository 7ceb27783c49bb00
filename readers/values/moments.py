"""From what a clock showed to a trading day or a moment. A time without an offset is Pacific, unless told otherwise."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import polars as pl

from readers.checks.problems import Problems
from readers.values.distinct import NOWHERE, Distinct
from schemas.calendar import PACIFIC, trading_day_of
from schemas.settings.zones import Zone
from schemas.tables.columns import TIME, Column

FIRST_YEAR, LAST_YEAR = 1990, 2199
_CLOCK, _OFFSET = pl.col("clock"), pl.col("offset")
_ZONED = (_CLOCK - pl.duration(minutes=_OFFSET)).cast(TIME)
_AT_MIDNIGHT = _CLOCK.dt.truncate("1d") == _CLOCK
_HAS_A_TIME = ~_AT_MIDNIGHT & _ZONED.dt.convert_time_zone(PACIFIC).dt.time().ne_missing(pl.time(0))
_DAY = pl.when(_AT_MIDNIGHT | _OFFSET.is_null()).then(_CLOCK.dt.date()).otherwise(trading_day_of(_ZONED))
_OPEN_ENDED = ("end", "last_day")
SKIPPED = "clocks skip from 02:00 to 03:00 that day. Give a time that exists."

Zones = Sequence[tuple[Zone, pl.Series | None]]
"""Each zone of a column, with its rows; None is all of them."""


@dataclass(frozen=True)
class Moments:
    """A column of times. One in the hour that the long day has twice is at its first occurrence."""

    first: pl.Series
    twice: pl.Series
    naive: Callable[[], pl.Series]
    """Which were written without an offset."""


def days(column: Column, cells: Distinct, written: pl.DataFrame, problems: Problems) -> pl.Series:
    written = _in_range(column, cells, written, problems)
    found = written.select(day=_DAY, has_a_time=_HAS_A_TIME)
    if not column.name.endswith("_on"):  # the day of a submission or the like may well come with its time
        problems.add(column.name, cells.where(found["has_a_time"]), "give a day without a time.")
    return cells.spread(found["day"])


def on_the_clock(clock: pl.Expr, zone: Zone, which: str = "earliest") -> pl.Expr:
    """The moment at which a zone's clocks show a time; null if they skip it."""
    if zone.region is None:
        return (clock - pl.duration(minutes=zone.minutes)).cast(TIME)
    local = clock.dt.replace_time_zone(zone.region, ambiguous=pl.lit(which), non_existent="null")
    return local.dt.convert_time_zone("UTC")


def moments(column: Column, cells: Distinct, written: pl.DataFrame, problems: Problems, zones: Zones) -> Moments:
    written = _in_range(column, cells, written, problems)
    first = twice = None
    for zone, rows in zones:
        own, own_twice, skipped = _in_zone(column.name == "end", zone, cells, written)
        problems.add(column.name, skipped if rows is None else skipped & rows, SKIPPED)
        if rows is None or first is None or twice is None:
            first, twice = own, own_twice
        else:
            first, twice = own.zip_with(rows, first), (own_twice & rows) | (twice & ~rows)
    assert first is not None and twice is not None
    return Moments(first, twice, lambda: cells.where(written["offset"].is_null() & written["clock"].is_not_null()))


def _in_zone(is_end: bool, zone: Zone, cells: Distinct, written: pl.DataFrame) -> tuple[pl.Series, ...]:
    """Each cell's first moment, whether it has a second, and whether the clocks skip it."""
    plain = written.select(_moment(False, zone, "null")).to_series()
    if plain.null_count() == written["clock"].null_count():  # no clock changes at any of them
        return cells.spread(plain), NOWHERE, NOWHERE
    first, last = written.select(first=_moment(is_end, zone, "earliest"), last=_moment(is_end, zone, "latest"))
    skipped = first.is_null() & written["clock"].is_not_null()
    return cells.spread(first), cells.where(first != last), cells.where(skipped)


@cache
def _moment(is_end: bool, zone: Zone, which: str) -> pl.Expr:
    found = [_ZONED, on_the_clock(_CLOCK, zone, which)]
    if is_end:  # an end of 02:00 on the short day is the moment at which clocks go forward
        a_second = pl.duration(seconds=1)
        found.append(pl.when(_CLOCK.dt.second() == 0).then(on_the_clock(_CLOCK - a_second, zone, which) + a_second))
    return pl.coalesce(found)


def _in_range(column: Column, cells: Distinct, written: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    """Other systems write an open end as the year 9999, and an open start as 1900."""
    year = written["clock"].dt.year()
    early, late = year < FIRST_YEAR, year > LAST_YEAR
    if not (early | late).any():
        return written
    is_open = late if column.name in _OPEN_ENDED else early if column.name == "first_day" else early & late
    wrong = (early | late) & ~(is_open & column.nullable)
    problems.add(column.name, cells.where(wrong), f"give a year from {FIRST_YEAR} to {LAST_YEAR}.")
    return written.with_columns(pl.when(~(early | late)).then(_CLOCK).alias("clock"))
