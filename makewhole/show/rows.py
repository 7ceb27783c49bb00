"""Rows on standard output, as a table, CSV or JSON."""

import csv
import json
import math
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import zip_longest
from typing import Any, Literal, TextIO

from makewhole.show.text import not_a_formula, plain, printable, readable

Format = Literal["table", "csv", "json", "spreadsheet"]
Rows = Iterable[Sequence[object]]
_NARROWEST_TEXT = 40


def records(table: tuple[Sequence[str], Rows]) -> list[dict[str, Any]]:
    """Each row by its columns' names."""
    return [dict(zip(table[0], row, strict=True)) for row in table[1]]


def print_rows(names: Sequence[str], rows: Rows, form: Format = "table") -> None:
    if form == "table":
        sys.stdout.write("".join(f"{line}\n" for line in table_lines(names, rows)))
    elif form == "json":
        objects = map(as_json, records((_distinct(names), rows)))
        sys.stdout.write("[" + ",\n ".join(objects) + "]\n")
    else:
        write_csv(sys.stdout, names, rows, for_spreadsheet=form == "spreadsheet")


def write_csv(file: TextIO, names: Sequence[str], rows: Rows, for_spreadsheet: bool = False) -> None:
    on_terminal = file.isatty()

    def cell(value: object) -> str:
        text = not_a_formula(value) if for_spreadsheet and isinstance(value, str) else plain(value)
        return printable(text) if on_terminal else text

    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(cell, names))
    writer.writerows(map(cell, row) for row in rows)


def as_json(value: object) -> str:
    """A decimal is written as the number that it is, digit for digit."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(str(key))}: {as_json(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(as_json, value)) + "]"
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(str(value))
    return plain(value) if isinstance(value, Decimal) else json.dumps(value, default=plain)


def table_lines(names: Sequence[str], rows: Rows) -> list[str]:
    """Aligned columns. Nothing is ever cut off; on a terminal, long text wraps within its column."""
    rows = list(rows)
    numeric = [any(type(row[at]) in (int, float, Decimal) for row in rows) for at in range(len(names))]
    cells = [[printable(name) for name in names], *([readable(value) for value in row] for row in rows)]
    widths = [max(len(row[at]) for row in cells) for at in range(len(names))]
    if sys.stdout.isatty() and widths:
        widest = widths.index(max(widths))
        room = shutil.get_terminal_size().columns - (sum(widths) - widths[widest] + 2 * (len(widths) - 1))
        widths[widest] = min(widths[widest], max(room, _NARROWEST_TEXT))
    cells.insert(1, ["-" * width for width in widths])
    lines = []
    for row in cells:
        wrapped = [
            textwrap.wrap(cell, width) if len(cell) > width else [cell] for cell, width in zip(row, widths, strict=True)
        ]
        for parts in zip_longest(*wrapped, fillvalue=""):
            aligned = zip(parts, widths, numeric, strict=True)
            lines.append(
                "  ".join(part.rjust(width) if right else part.ljust(width) for part, width, right in aligned).rstrip()
            )
    return lines


def _distinct(names: Sequence[str]) -> list[str]:
    return [f"{name}_{at + 1}" if name in names[:at] else name for at, name in enumerate(names)]
