"""XLSX workbooks, one table a sheet. Cells become text, so an error cell such as #N/A cannot pass as an empty one."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from itertools import product
from typing import Any

import polars as pl

from readers import limits
from readers.containers.archive import read_member, refusing_damage
from readers.header import Wanted, header_at, refuse_data_above, titles_of
from readers.reading import Refusal
from readers.sheet import NO_SHEET, Sheet, names_of

_NOTES = re.compile("help|readme|notes?|about|instructions|_.*", re.IGNORECASE)
_LAST_ROW = 1_048_576  # Excel's
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
_SERIAL_ONE = datetime(1900, 1, 1)  # what 24:00 becomes in a cell that holds only a time

Rows = dict[int, list[str | None]]


@dataclass(frozen=True)
class Worksheet:
    title: str
    rows: Rows
    """By line, without the empty ones."""
    merged: list[str]

    @property
    def is_of_notes(self) -> bool:
        return bool(_NOTES.fullmatch(self.title.strip()))

    def sheets(self, wanted: Wanted) -> list[Sheet]:
        """Just one, in the form in which other containers give several."""
        return [self._sheet(wanted)]

    def _sheet(self, wanted: Wanted) -> Sheet:
        line = wanted.line
        if line is None:
            lines = list(self.rows)[: limits.TITLE_ROWS + 1]
            at = header_at([self.rows[each] for each in lines], wanted)
            line = None if at is None else lines[at]
        if line is None or (line and line not in self.rows):
            return NO_SHEET
        rows, filled = _unmerged(self.rows, self.merged, line)
        above, body = {n: rows[n] for n in rows if n < line}, {n: rows[n] for n in rows if n > line}
        width = max(len(rows[each]) for each in rows if each >= line)
        header = [name or "" for name in _padded(rows.get(line, []), width)]
        if wanted.line is None:
            refuse_data_above({n: self.rows[n] for n in above}, header, next(iter(body.values()), []))
        limits.check_count("cells", len(rows) * width, limits.CELLS // 10)
        schema = {str(place): pl.String for place in range(width)}
        return Sheet.of(
            header,
            pl.DataFrame([_padded(row, width) for row in body.values()], schema, orient="row"),
            pl.Series(list(body), dtype=pl.UInt32),
            header_line=line or None,
            titles=titles_of({n: self.rows[n] for n in above}),
            merged={name: filled[at] for at, (name, _) in enumerate(names_of(header)) if at in filled},
        )


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def read_workbook(content: bytes, archive: zipfile.ZipFile) -> Iterator[Worksheet]:
    """Each sheet that has any cell."""
    import openpyxl

    limits.check_size("unpacked, the workbook", sum(each.file_size for each in archive.infolist()), limits.XML_BYTES)
    merged = {}
    for member in (each for each in archive.infolist() if each.filename.startswith("xl/worksheets/")):
        markup = read_member(archive, member)
        merged[member.filename] = [each.decode() for each in _MERGED.findall(markup)]
        if found := _UNCALCULATED.search(markup):
            raise Refusal(
                f"cell {found[1].decode()} has a formula but no value. Open the workbook in Excel and save it."
            )
    with refusing_damage("workbook"), warnings.catch_warnings(action="ignore"):
        worksheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
    for worksheet in worksheets:
        with refusing_damage("workbook"), warnings.catch_warnings(action="ignore"):
            rows = dict(_rows(worksheet))
        if rows:  # read-only, openpyxl does not tell which cells are merged
            yield Worksheet(worksheet.title, rows, merged.get(worksheet._worksheet_path, []))


def _rows(worksheet: Any) -> Iterator[tuple[int, list[str | None]]]:
    worksheet.reset_dimensions()  # some programs declare wrong ones
    for line, cells in enumerate(worksheet.iter_rows(), 1):
        limits.check_count("rows", line, _LAST_ROW)
        row = [_text(cell) for cell in cells[: limits.COLUMNS]]
        while row and not row[-1]:
            row.pop()
        if row:
            yield line, row


def _text(cell: Any) -> str | None:
    value = cell.value
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, time | timedelta) or value == _SERIAL_ONE:
        return _clock(value, cell.number_format or "")
    if isinstance(value, datetime):  # a serial number is not exact, so 10:05 may come as 10:04:59.998
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):  # an identifier's leading zeros
        return str(value).zfill(len(cell.number_format))
    return str(value)


def _clock(value: time | timedelta | datetime, number_format: str) -> str:
    if isinstance(value, datetime):
        return value.isoformat(" ") if "y" in number_format.lower() else "24:00:00"
    if isinstance(value, time):
        value = datetime.combine(_SERIAL_ONE, value) - _SERIAL_ONE
    minutes, seconds = divmod(round(value.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def _padded(row: list[str | None], width: int) -> list[str | None]:
    return row + [None] * (width - len(row))


def _unmerged(given: Rows, merged: list[str], header_line: int) -> tuple[Rows, dict[int, str]]:
    """A merged cell's value stands in all its cells. Also, by column, the first range that fills several rows.

    Titles and headings only reach down. A row with no cell of its own is just the height of the row above.
    """
    from openpyxl.utils import range_boundaries

    if not merged:
        return given, {}
    rows, lines, filled, cells = {line: list(row) for line, row in given.items()}, list(given), dict[int, str](), 0
    header = given.get(header_line, [])
    for reference in merged:
        left, top, right, bottom = range_boundaries(reference)
        if not 0 < left <= len(given.get(top, [])) or (value := given[top][left - 1]) is None:
            continue
        headed = (at for at in range(left, min(right, len(header))) if header[at] and top > header_line)
        places, covered = [left - 1, *headed], lines[bisect_left(lines, top) : bisect_right(lines, bottom)]
        cells += len(places) * len(covered)
        limits.check_count("merged cells", cells, limits.CELLS // 10)
        for line, at in product(covered, places):
            rows[line] = _padded(rows[line], at + 1)
            rows[line][at] = value
            if line > top > header_line or at >= left:
                filled.setdefault(at, reference)
    return rows, filled
