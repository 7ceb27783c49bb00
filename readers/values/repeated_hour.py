"""The long day has 01:00 to 02:00 twice. Where a series of rows holds both hours, their order tells which is which."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from schemas.calendar import trading_day_of
from schemas.tables.columns import TIME
from schemas.tables.spans import hash_of

HOUR = 3_600_000_000  # microseconds


class _Span(NamedTuple):
    """Times that occur twice are at their first occurrence."""

    start: int
    end: int
    start_twice: bool
    end_twice: bool


def by_row_order(rows: pl.DataFrame, series: Sequence[str]) -> pl.DataFrame:
    """`start` and `end` of rows that also have `start_twice` and `end_twice`, which are cleared where this decides."""
    start = pl.col("start")
    marked = rows.with_row_index("row").with_columns(group=hash_of(series))
    within_the_hour = pl.col("start_twice").first() & pl.col("start_twice").last()
    marked = marked.with_columns(newest_first=((start.first() > start.last()) & ~within_the_hour).over("group"))
    night = trading_day_of(pl.when("start_twice").then(start).otherwise("end"))
    nights = (
        marked.filter(pl.col("start_twice") | pl.col("end_twice"))
        .drop_nulls(["start", "end"])
        .group_by("group", "newest_first", night.alias("night"))
        .agg("row", pl.col("start", "end").dt.epoch("us"), "start_twice", "end_twice")
    )
    decided: list[tuple[int, int, int]] = []
    for _, newest_first, _, places, *columns in nights.iter_rows():
        step = -1 if newest_first else 1
        spans = [_Span(*each) for each in zip(*columns, strict=True)][::step]
        if found := _each_twice(spans) or _clock_goes_back_once(spans):
            decided += [(row, *span) for row, span in zip(places[::step], found, strict=True)]
    if not decided:
        return rows
    new = pl.DataFrame(decided, ["row", "start", "end"], orient="row").sort("row")
    return rows.with_columns(
        *(rows[name].clone().scatter(new["row"], new[name].cast(TIME)) for name in ("start", "end")),
        *(rows[name].clone().scatter(new["row"], False) for name in ("start_twice", "end_twice")),
    )


def by_occurrence(rows: pl.DataFrame, name: str, series: Sequence[str]) -> pl.DataFrame:
    """For rows with only a start or only an end: of a time that a series has twice, the earlier row is first."""
    time, twice = pl.col(name), pl.col(f"{name}_twice")
    marked = rows.with_columns(group=hash_of(series)).with_columns(
        paired=twice & (pl.len().over("group", name) == 2),
        is_later=time.is_first_distinct().over("group") == (time.first() > time.last()).over("group"),
    )
    later = pl.when("paired", "is_later").then(time + pl.duration(hours=1)).otherwise(time)
    return marked.with_columns(later.alias(name), twice & ~pl.col("paired")).select(rows.columns)


def _each_twice(spans: Sequence[_Span]) -> list[tuple[int, int]] | None:
    """Every start of the hour comes twice, whether the rows are in order of time or of the clock."""
    if set(Counter(span.start for span in spans if span.start_twice).values()) != {2}:
        return None
    seen, found = set(), []
    for span in spans:
        start = span.start + HOUR * (span.start_twice and span.start in seen)
        seen.add(span.start)
        found.append((start, span.end + HOUR * (span.end_twice and span.end <= start)))
    return _ended_at_the_change(spans, found)


def _clock_goes_back_once(spans: Sequence[_Span]) -> list[tuple[int, int]] | None:
    found, times_back, clock = [], 0, 0
    for span in spans:
        times_back += span.start_twice and span.start < clock
        start = span.start + HOUR * (span.start_twice and times_back > 0)
        times_back += span.start_twice and span.end_twice and span.end <= span.start
        found.append((start, span.end + HOUR * (span.end_twice and times_back > 0)))
        clock = span.end
    return _ended_at_the_change(spans, found) if times_back == 1 else None


def _ended_at_the_change(spans: Sequence[_Span], found: list[tuple[int, int]]) -> list[tuple[int, int]] | None:
    """A row of the first hour that ends at 02:00 ends when the clock is set back."""
    ended = []
    for span, (start, end) in zip(spans, found, strict=True):
        change = span.start - span.start % HOUR + HOUR
        in_first_hour = span.start_twice and start == span.start
        ended.append((start, change if in_first_hour and not span.end_twice and end == change + HOUR else end))
    # Rows that still overlap are repeats or mistakes, and their order shows nothing.
    in_order = sorted(ended)
    return ended if all(a[1] <= b[0] for a, b in zip(in_order, in_order[1:], strict=False)) else None  # noqa: RUF007
