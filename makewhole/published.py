"""Reading the published views, for the commands that only read. Nothing here imports polars or Prefect."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import duckdb

from schemas.errors import MakewholeError, UsageError
from store.database import connect
from store.home import Home

Row = dict[str, Any]


class Published:
    def __init__(self, home: Home, db: duckdb.DuckDBPyConnection) -> None:
        self.home, self.db = home, db

    def table(self, sql: str, *parameters: object) -> tuple[list[str], list[tuple[Any, ...]]]:
        """The column names, which an empty result has too, and the rows."""
        result = self.db.execute(sql, parameters)
        return [column[0] for column in result.description], result.fetchall()

    def rows(self, sql: str, *parameters: object) -> list[Row]:
        names, rows = self.table(sql, *parameters)
        return [dict(zip(names, row, strict=True)) for row in rows]

    def values(self, sql: str, *parameters: object) -> list[Any]:
        return [row[0] for row in self.db.execute(sql, parameters).fetchall()]

    def require_days(self, first_day: date, last_day: date) -> None:
        days = self.values("SELECT DISTINCT trading_day FROM versions ORDER BY 1")
        if not any(first_day <= day <= last_day for day in days):
            asked = f"No day from {first_day} to {last_day} is" if first_day < last_day else f"{first_day} is not"
            nearest = min(days, key=lambda day: abs(day - first_day), default=None)
            raise UsageError(f"{asked} settled. " + (f"The nearest that is: {nearest}." if nearest else "No day is."))


@contextmanager
def published(folder: Path) -> Iterator[Published]:
    home = Home.existing(folder)
    with connect(home) as db:
        try:
            yield Published(home, db)
        except (duckdb.IOException, duckdb.InvalidInputException, duckdb.CatalogException) as error:
            raise MakewholeError(
                f"{str(error).splitlines()[0]}\n`makewhole status --verify` says what to do about a damaged file, "
                "and `makewhole run` publishes afresh."
            ) from None
