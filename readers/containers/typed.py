"""Frames, whose cells may have types."""

from typing import cast

import polars as pl

from readers import limits
from readers.reading import Refusal
from readers.sheets.sheet import Sheet, lines_from

_IN_A_DAY = {None: 1, "ms": 86_400_000, "us": 86_400_000_000, "ns": 86_400_000_000_000}
_FIRST_DAY, _LAST_DAY = -719_162, 2_932_896  # 0001-01-01 and 9999-12-31, in days from 1970


def sheet_of(frame: pl.DataFrame) -> Sheet:
    """A row's line is its number, from 1."""
    limits.check_count("columns", frame.width, limits.COLUMNS)
    if not frame.width:
        raise Refusal("it has no columns. Export it again.")
    return Sheet.of(frame.columns, pl.DataFrame(list(map(_readable, frame))), lines_from(1, frame.height))


def _readable(column: pl.Series) -> pl.Series:
    dtype = column.dtype
    if dtype in (pl.Date, pl.Datetime):
        return _within_the_calendar(column)
    if dtype in (pl.String, pl.Float64) or dtype.is_integer():
        return column
    if dtype.is_nested() or dtype in (pl.Binary, pl.Object, pl.Duration):  # no table has such a column
        return pl.repeat(f"<{dtype}>", len(column), eager=True).alias(column.name)
    return column.cast(pl.String)  # so a Float32 or a Decimal keeps the digits that it shows


def _within_the_calendar(times: pl.Series) -> pl.Series:
    """Python has no date beyond the years 1 to 9999. As text, such a cell is refused like any other that is no date."""
    counts, in_a_day = times.to_physical(), _IN_A_DAY[getattr(times.dtype, "time_unit", None)]
    ends = cast("list[int]", [counts.min(), counts.max()] if counts.count() else [])
    if all(_FIRST_DAY <= each // in_a_day <= _LAST_DAY for each in ends):
        return times
    beyond = ~(counts // in_a_day).is_between(_FIRST_DAY, _LAST_DAY).fill_null(True)
    return times.set(beyond, None).cast(pl.String).set(beyond, "<beyond the calendar>")
