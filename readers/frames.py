"""Frames that are already in memory."""

from dataclasses import replace

import polars as pl

from readers.checks.conflicts import within_file
from readers.columns.identify import table_called
from readers.containers.typed import sheet_of
from readers.reading import Reading, Refusal
from readers.sheets.users_table import read_own
from schemas.errors import UsageError
from schemas.settings.model import ReadingSettings


def read_frame(table: str, frame: pl.DataFrame, settings: ReadingSettings | None = None) -> Reading:
    known = table_called(table)
    if not isinstance(frame, pl.DataFrame):
        raise UsageError(f"{table} is a {type(frame).__name__}. Give a polars DataFrame.")
    try:
        reading = read_own(known, sheet_of(frame), settings or ReadingSettings())
        return replace(
            reading, rows=within_file(known, reading.rows, [] if reading.ignored is None else [reading.ignored])
        )
    except Refusal as refusal:
        raise refusal.within(table) from None
