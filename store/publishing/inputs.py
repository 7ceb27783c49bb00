"""Keeping the views of the inputs current. Only a table's day whose mark has changed is read."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import duckdb
import polars as pl

from schemas.inputs import INPUT_TABLES
from schemas.tables.input_table import InputTable
from store.catalog import Catalog
from store.lake.inputs import InputLake
from store.lake.sources import Source
from store.lake.standing_rows import Choice, InForce, exceptions
from store.upkeep.damage import DamagedFileError
from store.views import inputs as input_views
from store.views.sql import exact_path, literal

Marks = dict[date | None, str]
_PATHS = """
    SELECT lacks, string_agg('@' || substr(path, len('inputs/') + 1), chr(10) ORDER BY trading_day, delivery)
    FROM stored.input_files WHERE input = ? GROUP BY lacks ORDER BY lacks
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

    def fill(self, db: duckdb.DuckDBPyConnection) -> None:
        # The mark of no day is that of the whole table, so that one without news costs one comparison.
        whole = dict(db.execute("SELECT input, mark FROM stored.input_marks WHERE trading_day IS NULL").fetchall())
        now = dict(whole)
        for table in (*input_views.VIEWED, *(each for each in INPUT_TABLES.values() if each.is_users)):
            days = self._lake.days_of(table.name) if table.partitioned else [None]
            is_blank = not table.is_users and table.name not in whole
            if is_blank and not any(self._lake.sources(table.name, day) for day in days):
                continue
            marks: Marks = {day: self._mark(table, day) for day in days}
            folder = exact_path(self._lake.home.lake) * table.partitioned
            shape, mark = _hash(folder, table.stored_dtypes), _hash(*marks.values())
            was_shape, _, was_mark = whole.get(table.name, "").partition(" ")
            if (shape, mark) == (was_shape, was_mark):
                continue
            if table.partitioned:
                self._fill_by_day(db, table, marks, folder, reshaped=shape != was_shape)
            else:
                self._fill_whole(db, table)
            now[table.name] = f"{shape} {mark}"
        if now != whole:
            db.execute("DELETE FROM stored.input_marks WHERE trading_day IS NULL")
            _insert(db, "input_marks", pl.DataFrame({"input": list(now), "day": None, "mark": list(now.values())}))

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
        return _hash(sources, versions.rests_on.get(day) if versions and day else None)

    def _fill_whole(self, db: duckdb.DuckDBPyConnection, table: InputTable) -> None:
        if table.is_users:  # its columns may have changed
            db.execute(";".join([*input_views.table_statements(table), *input_views.view_statements(table)]))
        else:
            db.execute(f"DELETE FROM stored.{input_views.name_of(table)}")
        if self._are_sound(self._lake.sources(table.name)):
            _insert(db, input_views.name_of(table), self._lake.whole(table.name))

    def _fill_by_day(
        self, db: duckdb.DuckDBPyConnection, table: InputTable, marks: Marks, folder: str, *, reshaped: bool
    ) -> None:
        of_table = f"input = {literal(table.name)} AND trading_day IS NOT NULL"
        was = dict(db.execute(f"SELECT trading_day, mark FROM stored.input_marks WHERE {of_table}").fetchall())
        groups_before = [lacks for lacks, _ in db.execute(_PATHS, [table.name]).fetchall()] if was else []
        if outdated := ", ".join(f"DATE '{day}'" for day, mark in was.items() if marks.get(day) != mark):
            for kept in ("input_marks", "input_files", "input_exceptions"):
                db.execute(f"DELETE FROM stored.{kept} WHERE {of_table} AND trading_day IN ({outdated})")
        new = {day: mark for day, mark in marks.items() if day and was.get(day) != mark}
        files = [file for day in new for file in self._files(db, table, day)]
        _insert(db, "input_files", pl.DataFrame(files, orient="row"))
        _insert(db, "input_marks", pl.DataFrame([(table.name, *each) for each in new.items()], orient="row"))
        groups = dict(db.execute(_PATHS, [table.name]).fetchall()) if marks else {}
        for group, paths in enumerate(groups.values()):
            db.execute(input_views.paths_statement(table, group, paths))
        if reshaped or list(groups) != groups_before:
            db.execute(";".join(input_views.view_statements(table, folder, list(groups))))

    def _files(self, db: duckdb.DuckDBPyConnection, table: InputTable, day: date) -> list[tuple[object, ...]]:
        """A day with a damaged file is left out whole, as a finding says: what that file replaced must not show."""
        sources, versions = self._lake.sources(table.name, day), self._versions.get(table.name)
        if not self._are_sound(sources):
            return []
        try:
            if versions or len(sources) > 1:
                choose, in_force = versions.choose if versions else None, self._in_force.get(table.name)
                standing, rows = exceptions(self._lake.home, table, sources, choose, in_force)
                sources = [each for each in sources if each.delivery.number in standing]
                _insert(db, "input_exceptions", rows, literal(table.name), f"DATE '{day}'")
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


def _hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _insert(db: duckdb.DuckDBPyConnection, name: str, rows: pl.DataFrame, *constants: str) -> None:
    if not rows.is_empty():
        db.register("incoming", rows.to_arrow())
        db.execute(f"INSERT INTO stored.{name} SELECT {', '.join([*constants, '*'])} FROM incoming")
