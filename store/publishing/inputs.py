"""Keeping the views of the inputs current. Only a table's day whose mark has changed is read."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import duckdb
import polars as pl

from schemas.hashing import short_hash
from schemas.inputs import INPUT_TABLES
from schemas.tables.input_table import InputTable
from store.catalog import Catalog
from store.lake.inputs import InputLake
from store.lake.sources import Source
from store.lake.standing_rows import Choice, InForce, exceptions
from store.publishing.inserting import Stream, insert
from store.upkeep.damage import DamagedFileError
from store.views import inputs as input_views
from store.views.inputs import EXCEPTIONS, FILES, MARKS
from store.views.sql import exact_path, literal, paths_statement

Marks = dict[date | None, str]
"""Of a table: by day, and under None that of the table as a whole."""
_PLACE = "concat(input, ' ', trading_day)"  # which is not null where the day is
_PATHS = """
    SELECT input, lacks, string_agg('@' || substr(path, len('inputs/') + 1), chr(10) ORDER BY trading_day, delivery)
    FROM stored.input_files WHERE input IN ({}) GROUP BY input, lacks ORDER BY input, lacks
"""


@dataclass(frozen=True)
class Versions:
    """For a table whose standing rows may be versions of one value: the rule that chooses among them."""

    choose: Choice
    rests_on: Mapping[date, object]
    """By day, what else the choice depends on."""


class PublishedInputs:
    def __init__(
        self, catalog: Catalog, lake: InputLake, versions: Mapping[str, Versions], in_force: Mapping[str, InForce]
    ) -> None:
        self._catalog, self._lake, self._versions = catalog, lake, versions
        self._in_force, self._damaged = in_force, set(catalog.damaged)
        self._folder = exact_path(lake.home.lake)

    def fill(self, db: duckdb.DuckDBPyConnection) -> None:
        was: dict[str, Marks] = defaultdict(dict)
        for name, day, mark in db.execute("FROM stored.input_marks").fetchall():
            was[name][day] = mark
        tables = (*input_views.VIEWED, *(each for each in INPUT_TABLES.values() if each.is_users))
        news = {table: marks for table in tables if (marks := self._marks(table)) != was[table.name]}
        if not news:
            return
        changed = [
            (table, day)
            for table, marks in news.items()
            for day in {**was[table.name], **marks}
            if marks.get(day) != was[table.name].get(day)
        ]
        groups_before = _paths(db, news)
        self._replace(db, changed, news)
        groups = _paths(db, news)
        for table in news:
            if not table.partitioned:
                self._fill_whole(db, table)
                continue
            own = groups[table.name]
            statements = [
                paths_statement(input_views.name_of(table), at, paths) for at, paths in enumerate(own.values())
            ]
            if (table, None) in changed or list(own) != list(groups_before[table.name]):
                statements += input_views.view_statements(table, self._folder, list(own))
            db.execute(";".join(statements))

    def _marks(self, table: InputTable) -> Marks:
        """A built-in table without rows has none, as in a blank file."""
        days = self._lake.days_of(table.name)
        if not (days or self._lake.sources(table.name) or table.is_users):
            return {}
        whole = short_hash((table.stored_dtypes, self._folder if table.partitioned else self._mark(table, None)))
        return {None: whole, **{day: self._mark(table, day) for day in days}}

    def _mark(self, table: InputTable, day: date | None) -> str:
        sources = [
            (
                (each.delivery.number, each.part.path, each.part.path in self._damaged),
                ([n.number for n in each.later], each.in_force, each.follows),
                each.delivery.stamp and each.delivery.stamp.timestamp(),  # its zone prints otherwise once it is stored
            )
            for each in self._lake.sources(table.name, day)
        ]
        versions = self._versions.get(table.name)
        return short_hash((sources, versions.rests_on.get(day) if versions and day else None))

    def _replace(
        self,
        db: duckdb.DuckDBPyConnection,
        changed: Sequence[tuple[InputTable, date | None]],
        marks: Mapping[InputTable, Marks],
    ) -> None:
        """The bookkeeping of some tables' days."""
        new = MARKS.frame([(table.name, day, marks[table].get(day)) for table, day in changed])
        db.register("changed", Stream(new))
        for kept in input_views.BOOKKEEPING:
            db.execute(f"DELETE FROM stored.{kept.name} WHERE {_PLACE} IN (SELECT {_PLACE} FROM changed)")
        insert(db, MARKS, new.drop_nulls("mark"))
        files = [file for table, day in changed if day for file in self._files(db, table, day)]
        insert(db, FILES, FILES.frame(files))

    def _fill_whole(self, db: duckdb.DuckDBPyConnection, table: InputTable) -> None:
        if table.is_users:  # its columns may have changed
            db.execute(";".join([*input_views.table_statements(table), *input_views.view_statements(table)]))
        else:
            db.execute(f"DELETE FROM stored.{input_views.name_of(table)}")
        if self._are_sound(self._lake.sources(table.name)):
            db.register("incoming", Stream(self._lake.whole(table.name)))
            db.execute(f"INSERT INTO stored.{input_views.name_of(table)} FROM incoming")

    def _files(self, db: duckdb.DuckDBPyConnection, table: InputTable, day: date) -> list[tuple[object, ...]]:
        """A day with a damaged file is left out whole, as a finding says: what that file replaced must not show."""
        sources, versions = self._lake.sources(table.name, day), self._versions.get(table.name)
        if not sources or not self._are_sound(sources):
            return []
        try:
            if versions or len(sources) > 1:
                choose, in_force = versions.choose if versions else None, self._in_force.get(table.name)
                standing, rows = exceptions(self._lake.home, table, sources, choose, in_force)
                sources = [each for each in sources if each.delivery.number in standing]
                if rows.height:
                    insert(db, EXCEPTIONS, rows.with_columns(input=pl.lit(table.name), trading_day=day))
            return [
                (table.name, day, each.delivery.number, each.part.path, self._lacks(table, each)) for each in sources
            ]
        except DamagedFileError as error:
            self._catalog.damaged.append(error.path)
            return []

    def _are_sound(self, sources: Sequence[Source]) -> bool:
        return self._damaged.isdisjoint(each.part.path for each in sources)

    def _lacks(self, table: InputTable, source: Source) -> str:
        if source.delivery.run_id == self._catalog.runs[-1].run_id:
            return ""
        try:
            with (self._lake.home.lake / source.part.path).open("rb") as file:
                stored = pl.read_parquet_schema(file)
        except (OSError, pl.exceptions.PolarsError):
            raise DamagedFileError("", source.part.path) from None
        return ",".join(name for name in table.columns if name not in stored)


def _paths(db: duckdb.DuckDBPyConnection, tables: Iterable[InputTable]) -> dict[str, dict[str, str]]:
    """Each table's files, by the columns that they lack."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for name, lacks, paths in db.execute(_PATHS.format(", ".join(literal(each.name) for each in tables))).fetchall():
        found[name][lacks] = paths
    return found
