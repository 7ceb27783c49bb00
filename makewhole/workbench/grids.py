"""Tables, as the data from which assets/grids.js has DataTables draw them."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from makewhole.show.text import printable, readable, to_the_cent
from makewhole.show.workbook import Table
from schemas.errors import UsageError

Kind = Literal["text", "prose", "day", "number", "count", "usd", "total"]
"""A count and a total are added up under the table; a total is in dollars. Prose may wrap."""


class Link(NamedTuple):
    value: object
    address: str


@dataclass(frozen=True)
class Row:
    cells: Sequence[object]
    mark: str = ""
    """differs or muted."""
    choice: str | None = None
    """What its form is sent if the row is ticked."""


def grid(
    name: str, title: str, columns: dict[str, Kind], rows: Iterable[Row | Sequence[object]], page: int = 50
) -> dict[str, Any]:
    """`name` stands for it in the page's address, and `title` names its spreadsheet."""
    kinds = list(columns.values())
    whole = (each if isinstance(each, Row) else Row(each) for each in rows)
    return {
        "name": name,
        "title": title,
        "page": page,
        "columns": list(columns.items()),
        "rows": [[list(map(_cell, row.cells, kinds)), row.mark, row.choice] for row in whole],
    }


def _cell(value: Any, kind: Kind) -> object:
    if isinstance(value, Link):
        return None if value.value is None else [_cell(value.value, kind), value.address]
    if value is None:
        return None
    if kind in ("usd", "total"):
        return float(to_the_cent(value))
    if kind in ("number", "count"):
        return round(float(value), 6) + 0
    return readable(value) if isinstance(value, datetime) else printable(str(value))


def posted_back(text: str) -> tuple[str, Table]:
    """The title and the rows of a grid, with real dates and dollars again."""

    def typed(value: Any, kind: str) -> object:
        if value is None or kind in ("text", "prose"):
            return None if value is None else str(value)
        if kind == "day":
            return date.fromisoformat(value)
        number = Decimal(str(value)).quantize(Decimal("0.000001")) + 0
        return round(number, 2) if kind in ("usd", "total") else float(number)

    try:
        given = json.loads(text)
        names, kinds = zip(*given["columns"], strict=True)
        rows = [[typed(*each) for each in zip(row, kinds, strict=True)] for row in given["rows"]]
        return str(given["title"]), (list(map(str, names)), rows)
    except (ValueError, KeyError, TypeError, ArithmeticError):
        raise UsageError("That is no table of the workbench. Load its page again, and save it from there.") from None
