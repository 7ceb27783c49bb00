"""Between frames and plain Python, for the small rules that are sequences of steps and not column arithmetic."""

from collections.abc import Iterable, Mapping
from datetime import date
from fractions import Fraction
from typing import Any

import polars as pl

from schemas.results import RESULT_TABLES
from schemas.tables.columns import dtypes_of
from schemas.tables.result_table import Results

Row = Mapping[str, Any]


def as_written(number: float) -> Fraction:
    """The decimal that the user wrote, so that ties are ties and no order of summing matters."""
    return Fraction(repr(number))


def shown(number: Fraction | float) -> str:
    """A quantity as text for a message."""
    return f"{float(number):,.4f}".rstrip("0").removesuffix(".")


def view(name: str, rows: Iterable[Row], **constants: object) -> Results:
    """A result table from rows. A column that a row lacks is null."""
    schema = dtypes_of(RESULT_TABLES[name].model)
    cells = [[_plain({**constants, **row}.get(column)) for column in schema] for row in rows]
    return {name: pl.DataFrame(cells, schema=schema, orient="row")}


def about(day: date | None, resource_id: str | None = None) -> pl.DataFrame:
    """The subject of one finding."""
    return pl.DataFrame([(day, resource_id)], {"trading_day": pl.Date, "resource_id": pl.String}, orient="row")


def _plain(cell: object) -> object:
    return float(cell) if isinstance(cell, Fraction) else cell
