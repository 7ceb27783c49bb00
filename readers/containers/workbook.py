"""XLSX workbooks, one table a sheet. Cells become text, so an error cell such as #N/A cannot pass as an empty one."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import polars as pl

from readers import limits
from readers.containers.archive import read_member, refusing_damage
from readers.header import header_at, refuse_data_above
from readers.reading import Refusal
from readers.sheet import NO_SHEET, Sheet

_NOTES = re.compile("help|readme|notes?|about|instructions|_.*", re.IGNORECASE)
_LAST_ROW = 1_048_576  # Excel's
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def read_workbook(content: bytes, archive: zipfile.ZipFile) -> Iterator[tuple[str, Sheet]]:
    """Each sheet that has any cell and is not one of notes, by name."""
    import openpyxl

    limits.check_size("unpacked, the workbook", sum(each.file_size for each in archive.infolist()), limits.XML_BYTES)
    for member in archive.infolist():
        if member.filename.startswith("xl/worksheets/") and (
            found := _UNCALCULATED.search(read_member(archive, member))
        ):
            raise Refusal(
                f"cell {found[1].decode()} has a formula but no value. Open the workbook in Excel and save it."
            )
    with refusing_damage("workbook"), warnings.catch_warnings(action="ignore"):
        worksheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
    for worksheet in worksheets:
        with refusing_damage("workbook"), warnings.catch_warnings(action="ignore"):
            rows = dict(_rows(worksheet))
        if rows and not _NOTES.fullmatch(worksheet.title.strip()):
            try:
                yield worksheet.title, _sheet(rows)
            except Refusal as refusal:
                raise refusal.within(member=f"sheet {worksheet.title}") from None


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
    if isinstance(value, datetime):  # a serial number is not exact, so 10:05 may come as 10:04:59.998
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):  # an identifier's leading zeros
        return str(value).zfill(len(cell.number_format))
    return str(value)


def _sheet(rows: dict[int, list[str | None]]) -> Sheet:
    lines = list(rows)
    at = header_at([rows[line] for line in lines[: limits.TITLE_ROWS + 1]])
    if at is None:
        return NO_SHEET
    header, width = [name or "" for name in rows[lines[at]]], len(rows[lines[at]])
    below = rows[lines[at + 1]] if at + 1 < len(lines) else []
    refuse_data_above({line: rows[line] for line in lines[:at]}, header, below)
    limits.check_count("cells", len(lines) * width, limits.CELLS // 10)
    body = [rows[line][:width] + [None] * (width - len(rows[line])) for line in lines[at + 1 :]]
    cells = pl.DataFrame(body, {str(place): pl.String for place in range(width)}, orient="row")
    return Sheet.of(header, cells, pl.Series(lines[at + 1 :], dtype=pl.UInt32), header_line=lines[at])
