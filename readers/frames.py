"""Frames that are already in memory."""

import polars as pl

from readers.reading import Reading, Refusal
from schemas.calendar import PACIFIC
from schemas.columns import TIME, Column
from schemas.errors import UsageError, did_you_mean
from schemas.inputs import INPUT_TABLES
from schemas.settings import ReadingSettings


def _typed(column: Column, frame: pl.DataFrame) -> pl.Expr:
    if column.name not in frame.columns:
        return pl.lit(column.default, column.dtype)
    cell = pl.col(column.name).cast(pl.String).str.strip_chars().replace("", None)
    if column.dtype == TIME:
        cell = cell.str.replace("T", " ").str.replace("Z$", "+00:00").str.replace(r" (\d+:\d+)($|[+-])", " ${1}:00${2}")
        naive = cell.str.to_datetime("%F %T%.f", strict=False, time_unit="us").dt.replace_time_zone(PACIFIC)
        zoned = cell.str.to_datetime("%F %T%.f%:z", strict=False, time_unit="us")
        return pl.coalesce(zoned, naive.dt.convert_time_zone("UTC"))
    if column.dtype == pl.Date:
        return cell.str.to_date("%F")
    if column.dtype == pl.Boolean:
        cell = cell.str.to_lowercase().is_in(["true", "yes"])
    if column.synonyms:
        cell = cell.replace(dict(column.synonyms))
    cell = cell.cast(column.dtype)
    return cell if column.default is None else cell.fill_null(column.default)


def read_frame(table: str, frame: pl.DataFrame, settings: ReadingSettings = ReadingSettings()) -> Reading:  # noqa: B008
    if table not in INPUT_TABLES:
        raise UsageError(f"There is no table {table}.{did_you_mean(table, INPUT_TABLES)}")
    known = INPUT_TABLES[table]
    try:
        rows = frame.with_columns(**{name: _typed(column, frame) for name, column in known.columns.items()})
        rows = known.model.validate(rows.select(list(known.columns)))
    except Exception as error:
        raise Refusal(f"{table}: {error}") from None
    line = pl.int_range(2, pl.len() + 2, dtype=pl.UInt32)
    return Reading(known, rows.with_columns(member=pl.lit(None, pl.String), line=line))
