"""The published relations as SQL: their columns, types and comments all follow from a model."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from schemas.tables.columns import Model, columns_of, description_of, dtypes_of
from store.views.sql import literal

_TYPES = {
    pl.String: "VARCHAR",
    pl.Date: "DATE",
    pl.Datetime: "TIMESTAMPTZ",
    pl.Boolean: "BOOLEAN",
    pl.Decimal: "DECIMAL(18, 2)",
    pl.Float64: "DOUBLE",
}


@dataclass(frozen=True)
class Relation:
    name: str
    model: type[Model]
    sql: str | None = None
    """What the view shows, if that is not just the table `stored.NAME`."""

    def frame(self, rows: Sequence[Sequence[object]]) -> pl.DataFrame:
        return pl.DataFrame(rows, schema=dtypes_of(self.model), orient="row")

    def table_statements(self) -> Iterator[str]:
        columns = ", ".join(f'"{name}" {kind}' for name, kind in self._types.items())
        yield f"CREATE TABLE stored.{self.name} ({columns})"
        yield from self._comments("TABLE", f"stored.{self.name}")

    def view_statements(self) -> Iterator[str]:
        select = self.select(f"({self.sql})") if self.sql else f"SELECT * FROM stored.{self.name}"
        yield f"CREATE OR REPLACE VIEW main.{self.name} AS {select}"
        yield from self._comments("VIEW", f"main.{self.name}")

    def select(self, source: str) -> str:
        """The model's columns of a source, in their published types."""
        columns = (f'CAST("{name}" AS {kind}) AS "{name}"' for name, kind in self._types.items())
        return f"SELECT {', '.join(columns)} FROM {source}"

    @property
    def _types(self) -> dict[str, str]:
        return {name: sql_type(name, column.dtype) for name, column in columns_of(self.model).items()}

    def _comments(self, kind: str, name: str) -> Iterator[str]:
        meanings = {column.name: column.description for column in columns_of(self.model).values()}
        return comments(kind, name, description_of(self.model), meanings)


def sql_type(name: str, dtype: pl.DataType, usd_decimals: int = 6) -> str:
    if dtype.is_float() and "usd" in name:
        return f"DECIMAL(18, {usd_decimals})"
    return "BIGINT" if dtype.is_integer() else _TYPES[type(dtype)]


def comments(kind: str, name: str, description: str, meanings: Mapping[str, str]) -> Iterator[str]:
    """On a table or view, and on its columns."""
    yield f"COMMENT ON {kind} {name} IS {literal(description)}"
    for column, meaning in meanings.items():
        yield f'COMMENT ON COLUMN {name}."{column}" IS {literal(meaning)}'


def no_rows(columns: Iterable[str]) -> str:
    return "SELECT " + ", ".join(f'NULL AS "{name}"' for name in columns) + " WHERE false"
