"""Handing frames to DuckDB."""

import duckdb
import polars as pl

from store.views.relations import Relation


class Stream:
    """A frame as an Arrow stream. Given the frame itself, DuckDB would import pyarrow, and convert it with that."""

    def __init__(self, rows: pl.DataFrame) -> None:
        if pl.Null in rows.dtypes:  # which DuckDB cannot read
            rows = rows.cast({pl.Null: pl.String})
        self.__arrow_c_stream__ = rows.__arrow_c_stream__


def insert(db: duckdb.DuckDBPyConnection, table: Relation, rows: pl.DataFrame) -> None:
    if not rows.is_empty():
        db.register("incoming", Stream(rows))
        db.execute(f"INSERT INTO stored.{table.name} {table.select('incoming')}")
