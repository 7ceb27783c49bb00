"""The published relations as SQL: their columns, types and comments all follow from a model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from schemas.tables.columns import Column, Model, columns_of, description_of, dtypes_of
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
        columns = ", ".join(f'"{name}" {_type(column)}' for name, column in columns_of(self.model).items())
        yield f"CREATE TABLE stored.{self.name} ({columns})"
        yield from self._comments("TABLE", f"stored.{self.name}")

    def view_statements(self) -> Iterator[str]:
        yield f"CREATE OR REPLACE VIEW main.{self.name} AS {self.select(f'({self.sql})' if self.sql else None)}"
        yield from self._comments("VIEW", f"main.{self.name}")

    def select(self, source: str | None = None) -> str:
        """The model's columns of a source, in their published types."""
        if source is None:
            return f"SELECT * FROM stored.{self.name}"
        columns = (f'CAST("{name}" AS {_type(column)}) AS "{name}"' for name, column in columns_of(self.model).items())
        return f"SELECT {', '.join(columns)} FROM {source}"

    def no_rows(self) -> str:
        return "SELECT " + ", ".join(f'NULL AS "{name}"' for name in columns_of(self.model)) + " WHERE false"

    def _comments(self, kind: str, name: str) -> Iterator[str]:
        yield f"COMMENT ON {kind} {name} IS {literal(description_of(self.model))}"
        for column in columns_of(self.model).values():
            yield f'COMMENT ON COLUMN {name}."{column.name}" IS {literal(column.description)}'


def _type(column: Column) -> str:
    if column.dtype == pl.Float64 and "usd" in column.name:
        return "DECIMAL(18, 6)"
    return "BIGINT" if column.dtype.is_integer() else _TYPES[type(column.dtype)]
