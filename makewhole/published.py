"""Reading the published views, for the commands that only read. Nothing here imports polars or Prefect."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb

from schemas.errors import MakewholeError, UsageError
from store.catalog import Blob, Catalog
from store.home import Home
from store.publishing.database import connect, views_of_files
from store.upkeep import damage

Row = dict[str, Any]
ONLY_COMPARED = frozenset(
    ("iso_statement", "iso_determinants", "determinant_names", "disputes", "decisions", "statement_holidays")
) | {"accounts", "shares", "iso_invoices"}
"""The input tables that change no amount."""
_MOST_NAMED = 10
_COUNTS_AS = """
    CASE WHEN NOT checked THEN 'not_checked' WHEN kind = 'matches' THEN 'match' ELSE 'difference' END AS counts_as,
    0.00 AS true_up_usd, 'day' AS period, false AS by_month, NULL::DOUBLE AS our_quantity
"""
_LATER = (
    ("counts_as", _COUNTS_AS, ("compared_lines", "reconciliation")),
    ("matter", "NULL::TEXT AS hours, cause AS matter", ("difference_causes",)),
)


class Published:
    def __init__(self, home: Home, db: duckdb.DuckDBPyConnection) -> None:
        self.home, self.db = home, db

    @cached_property
    def catalog(self) -> Catalog:
        return self.home.catalog()

    def table(self, sql: str, *parameters: object) -> tuple[list[str], list[tuple[Any, ...]]]:
        """The column names, which an empty result has too, and the rows."""
        result = self.db.execute(sql, parameters)
        return [column[0] for column in result.description], result.fetchall()

    def rows(self, sql: str, *parameters: object) -> list[Row]:
        names, rows = self.table(sql, *parameters)
        return [dict(zip(names, row, strict=True)) for row in rows]

    def values(self, sql: str, *parameters: object) -> list[Any]:
        return [row[0] for row in self.db.execute(sql, parameters).fetchall()]

    def has(self, view: str) -> bool:
        """A file that an earlier release published lacks the later views, until the next run."""
        return bool(self.values("FROM duckdb_views() WHERE view_name = ?", view))

    def add_later_columns(self) -> None:
        """Until the next run, an earlier release's comparisons are shown with the columns that commands now read."""
        for column, later, views in _LATER:
            try:
                names, _ = self.table(f"FROM stored.{views[0]} LIMIT 0")
            except duckdb.CatalogException:
                continue
            for view in () if column in names else views:
                database = self.values("SELECT current_database()")[0]
                self.db.execute(f'CREATE TEMP VIEW {view} AS SELECT *, {later} FROM "{database}".main.{view}')

    def require_days(self, first_day: date, last_day: date) -> None:
        days = self.values("SELECT DISTINCT trading_day FROM versions ORDER BY 1")
        if not any(first_day <= day <= last_day for day in days):
            asked = f"No day from {first_day} to {last_day} is" if first_day < last_day else f"{first_day} is not"
            nearest = min(days, key=lambda day: abs(day - first_day), default=None)
            raise UsageError(f"{asked} settled. " + (f"The nearest that is: {nearest}." if nearest else "No day is."))

    def require_detail(self, first_day: date = date.min, last_day: date = date.max) -> None:
        """DuckDB would read a damaged Parquet file as it stands. One day's files are few enough to read whole."""
        versions = (v for day, v in self.catalog.published_versions().items() if first_day <= day <= last_day)
        files = (blob for version in versions for blob in version.detail().values())
        _require(self.home, self.catalog, files, thoroughly=first_day == last_day)

    def require_files_of(self, sql: str) -> None:
        """The same for all that a query reads, and for the inputs that its views had to leave out."""
        views = views_of_files(self.db, sql)
        tables = [name.removeprefix("input_") for name in views if name.startswith("input_")]
        if len(tables) < len(views):
            self.require_detail()
        if tables:
            read = self.values("SELECT path FROM stored.input_files WHERE list_contains(?, input)", tables)
            paths = {*read, *self.catalog.damaged}
            parts = (part for delivery in self.catalog.deliveries for part in delivery.parts)
            _require(self.home, self.catalog, (part for part in parts if part.table in tables and part.path in paths))


@contextmanager
def published(folder: Path) -> Iterator[Published]:
    home = Home.existing(folder)
    with connect(home) as db:
        views = Published(home, db)
        try:
            views.add_later_columns()
            yield views
        except (duckdb.Error, UnicodeDecodeError) as error:
            raise_any_damage(home)
            raise MakewholeError(
                f"{str(error).splitlines()[0]}\n`makewhole status --verify` says what to do about a damaged file, "
                "and `makewhole run` publishes afresh."
            ) from None


def raise_any_damage(home: Home) -> None:
    """After a query has failed: name the file to blame, if there is one."""
    catalog = home.catalog()
    if catalog.published and catalog.published.checksum not in (None, damage.checksum_of(home.database)):
        raise MakewholeError(f"{damage.what_is_wrong(home.database)}. `makewhole run` builds it again.") from None
    files = (blob for version in catalog.published_versions().values() for blob in version.detail().values())
    _require(home, catalog, files)


def _require(home: Home, catalog: Catalog, files: Iterable[Blob], thoroughly: bool = False) -> None:
    if damaged := damage.among(home, catalog, files, thoroughly=thoroughly):
        more = [f"`makewhole status --verify` lists all {len(damaged):,}."] * (len(damaged) > _MOST_NAMED)
        raise MakewholeError("\n".join([*damage.told(home, catalog, damaged[:_MOST_NAMED]), *more])) from None
