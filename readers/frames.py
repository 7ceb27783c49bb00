"""Frames that are already in memory."""

import sys
from dataclasses import replace
from typing import Any

import polars as pl

from readers.checks.conflicts import within_file
from readers.columns.identify import table_called
from readers.containers.typed import sheet_of
from readers.reading import Reading, Refusal
from readers.sheets.users_table import read_own
from schemas.errors import UsageError
from schemas.settings.model import ReadingSettings


def read_frame(table: str, frame: object, settings: ReadingSettings | None = None) -> Reading:
    known = table_called(table)
    try:
        sheet = replace(sheet_of(_as_polars(table, frame)), in_memory=True)
        reading = read_own(known, sheet, settings or ReadingSettings())
        return replace(reading, rows=within_file(known, reading.rows, [reading.ignored]))
    except Refusal as refusal:
        raise refusal.within(table) from None


def _as_polars(table: str, frame: Any) -> pl.DataFrame:
    if isinstance(frame, pl.DataFrame):
        return frame
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(frame, pandas.DataFrame):
        return _from_pandas(table, frame)
    if not hasattr(frame, "__arrow_c_stream__") or isinstance(frame, pl.Series):
        raise UsageError(f"{table} is a {type(frame).__name__}. Give a polars or pandas DataFrame, or an Arrow table.")
    try:
        return pl.DataFrame(frame)
    except (pl.exceptions.PolarsError, TypeError, ValueError) as error:
        raise UsageError(f"{table} cannot be read as a table: {str(error).splitlines()[0]}") from None


def _from_pandas(table: str, frame: Any) -> pl.DataFrame:
    """A named index is a column too. A column of mixed types, as from a spreadsheet, is read as text."""
    import pyarrow as pa

    def converted(name: object, column: Any) -> pl.Series:
        try:
            return pl.Series(str(name), pa.array(column, from_pandas=True))
        except (pa.ArrowException, OverflowError):
            texts = [str(cell) if has else None for cell, has in zip(column, column.notna(), strict=True)]
            return pl.Series(str(name), texts, pl.String)

    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    if not frame.columns.is_unique:
        raise UsageError(f"{table} has the column {frame.columns[frame.columns.duplicated()][0]} twice. Keep one.")
    return pl.DataFrame([converted(name, column) for name, column in frame.items()])
