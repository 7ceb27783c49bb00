"""Parquet files and frames in memory, whose cells may have types."""

import io

import polars as pl

from readers import limits
from readers.containers.archive import refusing_damage
from readers.reading import Refusal
from readers.sheet import Sheet, lines_from


def read_parquet(content: bytes) -> Sheet:
    with refusing_damage("Parquet file"):
        try:
            scan = pl.scan_parquet(io.BytesIO(content))
            rows, columns = scan.select(pl.len()).collect().item(), len(scan.collect_schema())
            limits.check_count("rows", rows, limits.ROWS)
            limits.check_count("cells", rows * columns, limits.CELLS)
            return sheet_of(scan.collect())
        except pl.exceptions.PanicException as error:
            raise ValueError(error) from None


def sheet_of(frame: pl.DataFrame) -> Sheet:
    """A row's line is its number, from 1."""
    limits.check_count("columns", frame.width, limits.COLUMNS)
    if not frame.width:
        raise Refusal("it has no columns. Export it again.")
    return Sheet.of(frame.columns, pl.DataFrame([_readable(column) for column in frame]), lines_from(1, frame.height))


def _readable(column: pl.Series) -> pl.Series:
    dtype = column.dtype
    if dtype in (pl.String, pl.Float64, pl.Date, pl.Datetime) or dtype.is_integer():
        return column
    if dtype.is_nested() or dtype in (pl.Binary, pl.Object, pl.Duration):  # no table has such a column
        return pl.repeat(f"<{dtype}>", len(column), eager=True).alias(column.name)
    return column.cast(pl.String)  # so a Float32 or a Decimal keeps the digits that it shows
