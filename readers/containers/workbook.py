"""XLSX workbooks, one table a sheet."""

import re
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import polars as pl

from readers import limits
from readers.columns.header import Wanted, header_at, refuse_data_above, refuse_header_further_down, titles_of
from readers.containers.workbook_cells import Grid, Rows, read_grids
from readers.reading import Problem, more_like_it, printable
from readers.sheets.sheet import NO_SHEET, Sheet, names_of

_NOTES = re.compile("help|readme|notes?|about|instructions|_.*", re.IGNORECASE)
_CALCULATE = "Open the workbook in Excel and save it."


@dataclass(frozen=True)
class Worksheet:
    grid: Grid

    @property
    def title(self) -> str:
        return self.grid.title

    @property
    def is_of_notes(self) -> bool:
        return bool(_NOTES.fullmatch(self.title.strip()))

    def sheets(self, wanted: Wanted) -> list[Sheet]:
        """Just one, in the form in which other containers give several."""
        given, line = self.grid.rows, wanted.line
        if line is None:
            lines = list(given)
            at = header_at([given[each] for each in lines[: limits.TITLE_ROWS + 1]], wanted)
            line = None if at is None else lines[at]
            further = ((each, given[each]) for each in lines[limits.TITLE_ROWS + 1 :])
            refuse_header_further_down(given.get(line or 0, []), further, wanted)
        if line is None or (line and line not in given):
            return [NO_SHEET]
        rows, filled = _unmerged(given, self.grid.merged, line)
        above, body = {n: given[n] for n in rows if n < line}, {n: rows[n] for n in rows if n > line}
        width = max(len(rows[each]) for each in rows if each >= line)
        header = [name or "" for name in _padded(rows.get(line, []), width)]
        if wanted.line is None:
            refuse_data_above(above, header, next(iter(body.values()), []))
        names, labels = zip(*names_of(header), strict=True)
        columns = [
            pl.Series(name, [row[at] if at < len(row) else None for row in body.values()], pl.String)
            for at, name in enumerate(names)
        ]
        sheet = Sheet.of(
            header,
            pl.DataFrame(columns),
            pl.Series(list(body), dtype=pl.UInt32),
            header_line=line or None,
            titles=titles_of(above),
            merged={name: filled[at] for at, name in enumerate(names) if at in filled},
            days_from_1904=self.grid.days_from_1904,
            uncalculated=tuple(self._uncalculated(labels, line)),
            warnings=tuple(self._warnings(header, line)),
        )
        return [sheet]

    def _uncalculated(self, labels: Sequence[str], header_line: int) -> Iterator[Problem]:
        from openpyxl.utils import get_column_letter

        for at, lines in self.grid.uncalculated.items():
            if below := [line for line in lines if line >= header_line]:
                cell = f"{get_column_letter(at + 1)}{below[0]}"
                text = f"cell {cell} has a formula but no value, since it was never calculated. {_CALCULATE}"
                yield Problem(text, below[0], labels[at] if below[0] > header_line else None, more=len(below) - 1)

    def _warnings(self, header: Sequence[str], header_line: int) -> Iterator[str]:
        """A filter hides rows that are still data, so what is hidden is read."""
        stale = f"the workbook is yet to be calculated, so this formula's value may be out of date. {_CALCULATE}"
        hidden = "this row is hidden, and is read like the others. If it should not count, delete it."
        for lines, text in ((self.grid.stale_lines, stale), (self.grid.hidden_lines, hidden)):
            if below := [line for line in lines if line > header_line]:
                yield f"line {below[0]}: {text}{more_like_it(len(below) - 1)}"
        if unseen := [name for each in self.grid.hidden_columns for name in header[each.start : each.stop] if name]:
            yield f"hidden columns are taken like the others: {printable(', '.join(unseen))}."


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.namelist()


def read_workbook(content: bytes, archive: zipfile.ZipFile) -> list[Worksheet]:
    """Each sheet that has any cell."""
    return [Worksheet(grid) for grid in read_grids(content, archive) if grid.rows]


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
        limits.check_count("merged cells", cells, limits.WORKBOOK_CELLS)
        for line, at in product(covered, places):
            rows[line] = _padded(rows[line], at + 1)
            rows[line][at] = value
            if line > top > header_line or at >= left:
                filled.setdefault(at, reference)
    return rows, filled
