"""Gathering what is wrong with a sheet, so that one refusal lists several things to mend."""

import polars as pl

from readers.reading import SHOWN, Problem, Refusal
from readers.sheet import LINE, Sheet


class Problems:
    """Problems and warnings about the rows of one sheet. A cell is reported once, for the first thing found."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._kept: list[Problem] = []
        self._count = 0
        self._reported: dict[str, pl.Series] = {}
        self.warnings: list[str] = []

    def add(self, name: str, where: pl.Series, cure: str | pl.Series) -> None:
        """`where` marks the sheet's rows whose cell in column `name` is wrong."""
        if not where.any():
            return
        where = where.fill_null(False)
        if name in self._reported:
            where = where & ~self._reported[name]
        self._reported[name] = where | self._reported.get(name, False)
        self._count += int(where.sum())
        for row in where.arg_true().head(SHOWN):
            self._kept.append(self._problem(name, row, cure if isinstance(cure, str) else cure[row]))

    def add_first(self, name: str, where: pl.Series, cure: str) -> None:
        """For many cells that one cure mends."""
        count = self._count
        if where.any():
            self.add(name, where.fill_null(False).is_first_distinct() & where, cure)
            self._reported[name] |= where.fill_null(False)
            self._count = min(self._count, count + 1)

    def warn(self, name: str, where: pl.Series, text: str) -> None:
        if rows := where.arg_true().to_list():
            more = f" ({len(rows) - 1:,} more like it)" if len(rows) > 1 else ""
            self.warnings.append(str(self._problem(name, rows[0], text + more)))

    def in_sound_rows(self, where: pl.Series) -> pl.Series:
        """Leave out the rows that have a problem already, which may be the cause."""
        for reported in self._reported.values():
            where = where & ~reported
        return where

    def refuse_if_any(self) -> None:
        if self._kept:
            raise Refusal(sorted(self._kept, key=lambda problem: problem.line or 0), self._count)

    def _problem(self, name: str, row: int, cure: str) -> Problem:
        cells = self._sheet.cells
        value = cells[name].slice(row, 1).cast(pl.String).item() if name in cells else None
        return Problem(cure, cells[LINE][row], self._sheet.labels.get(name, name), value)
