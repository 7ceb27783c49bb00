"""The cells of an XLSX workbook as text, so that an error cell such as #N/A cannot pass as an empty one.

Read-only, openpyxl does not tell what is merged, hidden or never calculated. Its parser does, so that is used directly.
"""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from functools import cache, partial
from typing import Any

from readers import limits
from readers.containers.archive import refusing_damage

Rows = dict[int, list[str | None]]

_FORMULA, _VALUE = (f"{{http://schemas.openxmlformats.org/spreadsheetml/2006/main}}{tag}" for tag in "fv")
_TRUE = ("1", "true")
_FAR_RIGHT = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>/]*><(?:f|v>|is)')
_TO_CALCULATE = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calc(Completed|OnSave)=["'](0|false)""")
_ZONE_IN_A_FORMAT = re.compile(r"[hms0M] *(UTC|GMT|Z|[PMCE][SD]T|[-+]\d\d:\d\d)(;@)?$")


@dataclass
class Grid:
    """Lines count from 1, and columns from 0."""

    title: str
    is_hidden: bool
    days_from_1904: bool
    rows: Rows = field(default_factory=dict)
    """By line, without the empty ones."""
    merged: list[str] = field(default_factory=list)
    hidden_lines: list[int] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    uncalculated: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    """By column, the lines of formulas that have no value, or the 0 that programs store for want of one."""
    stale_lines: list[int] = field(default_factory=list)
    """Those of other formulas, in a workbook that says it is yet to be calculated."""


def read_grids(content: bytes, archive: zipfile.ZipFile) -> list[Grid]:
    import openpyxl

    limits.check_size("unpacked, the workbook", sum(each.file_size for each in archive.infolist()), limits.XML_BYTES)
    with refusing_damage("workbook"), warnings.catch_warnings(action="ignore"):
        sheets = (each for each in archive.namelist() if each.startswith("xl/worksheets/"))
        _check_cells(sum(_cells_at_a_glance(archive, each) for each in sheets))
        is_calculated = not _TO_CALCULATE.search(archive.read("xl/workbook.xml"))
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        return [_grid(each, is_calculated) for each in book.worksheets]


def _check_cells(count: int) -> None:
    limits.check_count("cells (rows times columns)", count, limits.WORKBOOK_CELLS)


def _cells_at_a_glance(archive: zipfile.ZipFile, name: str) -> int:
    """At least so many. Searching the markup takes a second where parsing it takes a minute."""
    from openpyxl.utils import column_index_from_string

    rows = width = 0
    with archive.open(name) as markup:
        for piece in iter(partial(markup.read, limits.MIB), b""):
            ended = piece.count(b"</row>")
            rows += piece.count(b"</c></row>")
            far_right = (column_index_from_string(each.decode()) for each in set(_FAR_RIGHT.findall(piece)))
            width = max(width, piece.count(b"</c>") // (ended + 1), *far_right)
    limits.check_count("rows", rows, limits.WORKSHEET_ROWS)
    limits.check_count("columns", width, limits.COLUMNS)
    return rows * width


def _grid(worksheet: Any, is_calculated: bool) -> Grid:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.utils.datetime import from_excel
    from openpyxl.worksheet._reader import WorkSheetParser

    book = worksheet.parent
    grid = Grid(worksheet.title, worksheet.sheet_state != "visible", book.epoch.year == 1904)
    day_one, width = from_excel(1, book.epoch), 0

    @cache
    def format_of(style: int) -> str:
        return ReadOnlyCell(worksheet, 1, 1, None, style_id=style or 0).number_format or ""

    def parse_cell(element: Any) -> tuple[int, str | None]:
        cell = WorkSheetParser.parse_cell(parser, element)
        value, at = cell["value"], cell["column"] - 1
        if element.find(_FORMULA) is not None:
            stored = element.findtext(_VALUE) or ""
            is_text = element.get("t") in ("str", "inlineStr")
            if (not stored and not is_text) or (stored in ("", "0", "0.0") and not is_calculated):
                grid.uncalculated[at].append(parser.row_counter)
                return at, "0"
            if not is_calculated:
                grid.stale_lines.append(parser.row_counter)
        if value is None or isinstance(value, str):
            return at, value
        if element.get("t") == "d" and re.search(r"\dT.*(Z|[-+]\d\d:?\d\d)$", written := element.findtext(_VALUE)):
            return at, written  # openpyxl drops the offset
        return at, _text(value, format_of(cell["style_id"]), day_one)

    with worksheet._get_source() as markup:
        formats = {"date_formats": book._date_formats, "timedelta_formats": book._timedelta_formats}
        parser = WorkSheetParser(markup, worksheet._shared_strings, data_only=True, epoch=book.epoch, **formats)
        parser.parse_cell = parse_cell
        for line, cells in parser.parse():
            shape = parser.row_dimensions.pop(str(line), {})
            if texts := {at: text for at, text in cells if text}:
                width = max(width, max(texts) + 1)
                limits.check_count("rows", line, limits.WORKSHEET_ROWS)
                limits.check_count("columns", width, limits.COLUMNS)
                _check_cells((len(grid.rows) + 1) * width)
                grid.rows[line] = [texts.get(at) for at in range(max(texts) + 1)]
                grid.hidden_lines += [line] * _is_hidden(shape, "ht")
    grid.rows = dict(sorted(grid.rows.items()))
    grid.merged = [each.ref for each in parser.merged_cells.mergeCell] if parser.merged_cells else []
    hidden = (each for each in parser.column_dimensions.values() if _is_hidden(each, "width"))
    grid.hidden_columns = [range(int(each["min"]) - 1, int(each["max"])) for each in hidden]
    return grid


def _is_hidden(shape: dict[str, str], size: str) -> bool:
    return shape.get("hidden") in _TRUE or float(shape.get(size, 1)) == 0


def _text(value: Any, number_format: str, day_one: datetime) -> str:
    """`day_one` is what 24:00 becomes in a cell that holds only a time."""
    if isinstance(value, time | timedelta) or (value == day_one and "y" not in number_format.lower()):
        return _clock(value) + _zone_shown_by(number_format)
    if isinstance(value, datetime):  # a serial number is not exact, so 10:05 may come as 10:04:59.998
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds") + _zone_shown_by(number_format)
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) is int and re.fullmatch("00+", number_format):  # an identifier's leading zeros
        return str(value).zfill(len(number_format))
    return str(value)


@cache
def _zone_shown_by(number_format: str) -> str:
    """As the format `hh:mm "UTC"` does."""
    found = _ZONE_IN_A_FORMAT.search(re.sub(r'["\\()]', "", number_format).strip())
    return f" {found[1]}" if found else ""


def _clock(value: time | timedelta | datetime) -> str:
    if isinstance(value, datetime):
        return "24:00:00"
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    minutes, seconds = divmod(round(value.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
