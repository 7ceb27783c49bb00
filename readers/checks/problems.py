"""Gathering what is wrong with a sheet, so that one refusal gives each distinct problem once, with its count."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from readers.reading import Problem, Refusal, more_like_it
from readers.sheets.sheet import LINE, Sheet

_MOST_KINDS = 100  # of one check


class _Found(NamedTuple):
    name: str
    where: pl.Series
    fix: str | pl.Series


class Problems:
    """Problems and warnings about the rows of one sheet. A cell is reported once, for the first thing found."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self._found: list[_Found] = []
        self._reported: dict[str, pl.Series] = {}
        self._passed_over: pl.Series | None = None
        self.warnings: list[str] = []

    def add(self, name: str, where: pl.Series, fix: str | pl.Series) -> None:
        """`where` marks the rows whose cell in column `name` is wrong. Cells with the same fix are one problem."""
        if not where.any():
            return
        where = where.fill_null(False)
        if name in self._reported:
            where = where & ~self._reported[name]
        self._reported[name] = where | self._reported.get(name, False)
        self._found.append(_Found(name, where, fix))

    def warn(self, name: str, where: pl.Series, text: str) -> None:
        if where.any():
            rows = where.arg_true()
            self.warnings.append(f"{self._problem(name, rows[0], text)}{more_like_it(len(rows) - 1)}")

    def rows_with(self, name: str, fix: str) -> pl.Series | None:
        same = (each for each in self._found if each.name == name and isinstance(each.fix, str) and each.fix == fix)
        return next((each.where for each in same), None)

    def pass_over(self, where: pl.Series) -> None:
        """These rows say nothing, so nothing is wrong with them."""
        if where.any():
            self._passed_over = where.fill_null(False) | (False if self._passed_over is None else self._passed_over)

    def kept(self, rows: pl.DataFrame) -> pl.DataFrame:
        return rows if self._passed_over is None else rows.filter(~self._passed_over)

    def in_sound_rows(self, where: pl.Series) -> pl.Series:
        """Leave out the rows that have a problem already, which may be the cause."""
        for reported in self._reported.values():
            where = where & ~reported
        return where

    def refuse_if_any(self) -> None:
        if problems := [problem for found in self._found for problem in self._distinct(found)]:
            raise Refusal(sorted(_joined(problems), key=lambda problem: problem.line or 0))

    def _distinct(self, found: _Found) -> Iterator[Problem]:
        rows = (found.where if self._passed_over is None else found.where & ~self._passed_over).arg_true()
        fix = pl.lit(found.fix if isinstance(found.fix, str) else found.fix.gather(rows))
        kinds = rows.to_frame("row").with_columns(fix=fix).group_by("fix", maintain_order=True)
        for text, row, count in kinds.agg(pl.col("row").first(), pl.len()).head(_MOST_KINDS).iter_rows():
            yield self._problem(found.name, row, text, count - 1)

    def _problem(self, name: str, row: int, fix: str, more: int = 0) -> Problem:
        sheet = self.sheet
        value = sheet.cells[name].slice(row, 1).cast(pl.String).item() if sheet.has(name) else None
        return Problem(fix, sheet.cells[LINE][row], sheet.label_at(name, row), value, more=more)


def _joined(problems: list[Problem]) -> list[Problem]:
    """The empty cells of a row, as a total or a footnote has them, are one problem."""
    columns: dict[Problem, list[str]] = defaultdict(list)
    for problem in problems:
        columns[problem if problem.value else replace(problem, column=None, value=None)].append(problem.column or "")
    return [
        replace(problem, column=" and ".join(filter(None, (", ".join(names[:-1]), names[-1]))))
        for problem, names in columns.items()
    ]
