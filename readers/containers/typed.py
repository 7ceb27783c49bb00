"""Frames, whose cells may have types."""

import polars as pl

from readers import limits
from readers.reading import Refusal
from readers.sheets.sheet import Sheet, lines_from


def sheet_of(frame: pl.DataFrame) -> Sheet:
    """A row's line is its number, from 1."""
    limits.check_count("columns", frame.width, limits.COLUMNS)
    if not frame.width:
        raise Refusal("it has no columns. Export it again.")
    return Sheet.of(frame.columns, pl.DataFrame(list(map(_readable, frame))), lines_from(1, frame.height))


def _readable(column: pl.Series) -> pl.Series:
    dtype = column.dtype
    if dtype in (pl.String, pl.Float64, pl.Date, pl.Datetime) or dtype.is_integer():
        return column
    if dtype.is_nested() or dtype in (pl.Binary, pl.Object, pl.Duration):  # no table has such a column
        return pl.repeat(f"<{dtype}>", len(column), eager=True).alias(column.name)
    return column.cast(pl.String)  # so a Float32 or a Decimal keeps the digits that it shows
