"""Rows as an XLSX workbook, with real numbers and dates. Text is written as text, never as a formula or a link."""

import io
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import xlsxwriter

Table = tuple[Sequence[str], Sequence[Sequence[object]]]
_ROWS_PER_SHEET = 1_048_575  # Excel's, less the header
_WIDEST = 70


def workbook(tables: Mapping[str, Table]) -> bytes:
    """A table that is too long for one sheet goes on in the next."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        forms = {
            str: book.add_format({"bold": True, "bottom": 1}),
            "prose": book.add_format({"text_wrap": True}),
            Decimal: book.add_format({"num_format": "#,##0.00"}),
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
        }
        for title, (names, rows) in tables.items():
            for number, first in enumerate(range(0, max(len(rows), 1), _ROWS_PER_SHEET), 1):
                sheet = book.add_worksheet(title if number == 1 else f"{title} {number}")
                _fill(sheet, names, rows[first : first + _ROWS_PER_SHEET], forms)
    return content.getvalue()


def _fill(sheet: Any, names: Sequence[str], rows: Sequence[Sequence[object]], forms: Mapping[Any, Any]) -> None:
    for at, name in enumerate(names):
        sheet.set_column(at, at, min(max([len(name), *(len(str(row[at])) for row in rows[:200])]) + 4, _WIDEST))
        sheet.write_string(0, at, name, forms[str])
    is_usd = [name.endswith("_usd") for name in names]
    for line, row in enumerate(rows, 1):
        for at, value in enumerate(row):
            if isinstance(value, str):
                sheet.write_string(line, at, value, forms["prose"] if len(value) > _WIDEST else None)
            elif value is not None:
                sheet.write(
                    line,
                    at,
                    value.replace(tzinfo=None) if isinstance(value, datetime) else value,
                    forms.get(Decimal if is_usd[at] else type(value)),
                )
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(names) - 1)
