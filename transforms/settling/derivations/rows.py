"""The rows of each grain that a derivation is about, and their values."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, NamedTuple

import polars as pl

from schemas.calendar import PACIFIC
from transforms.graph.declaration import Declaration
from transforms.graph.evaluation import Evaluation
from transforms.settling.derivations.derived import Span
from transforms.settling.derivations.scope import Scope
from transforms.settling.inspection import GRID, key_of, keyed

_NOT_IN_A_LABEL = ("slot", "hour", "hour_start", "start", "end", "charge_code")


class Rows(NamedTuple):
    """Those of one grain, by label and then by time."""

    numbers: list[int]
    places: list[tuple[str, datetime | None, datetime | None]]
    """The label, start and end of each."""
    are_intervals: bool

    def joined(self, items: Iterable[Span | None]) -> list[Span]:
        """Neighbours that are alike, as one. A `total` stops at the hour, so that an hour can be shown alone."""
        spans: list[Span] = []
        before = None
        for (of, start, end), item in zip(self.places, items, strict=True):
            if item and item == before and self.are_intervals and _follows(spans[-1], of, start):
                spans[-1]["end"] = end
                if "total" in item:
                    spans[-1]["total"] += item["total"]
            elif item:
                spans.append({"of": of, "start": start, "end": end, **item})
            before = item
        return spans


class RowsInScope:
    """Which rows are meant depends on the root of the tree, so `begin` each tree."""

    def __init__(self, evaluation: Evaluation, scope: Scope) -> None:
        self._evaluation, self._scope = evaluation, scope
        self._grains: dict[str, Rows] = {}

    def begin(self, root: Declaration, line: str) -> None:
        self._root, self._line = root, line
        self._grains = {grain: rows for grain, rows in self._grains.items() if grain in GRID}
        self._words: dict[str, pl.Series] = {}
        """What the charge's own rows say, such as their market, and so which rows of other grains are meant."""

    def __getitem__(self, grain: str) -> Rows:
        if grain not in self._grains:
            rows = pl.DataFrame() if grain in GRID and self._scope.column == "sc_id" else self._chosen(grain)
            self._grains[grain] = self._placed(grain, rows) if rows.height else Rows([], [], False)
        return self._grains[grain]

    def values(self, name: str, grain: str) -> list[Any]:
        if not (numbers := self[grain].numbers):
            return []
        values = self._evaluation.rows(grain, {name: name})[name].gather(numbers)
        return (values.cast(pl.Float64) if values.dtype.is_decimal() else values).to_list()

    def _chosen(self, grain: str) -> pl.DataFrame:
        scope, root = self._scope, self._root
        rows, key = keyed(self._evaluation, grain).with_row_index("number"), key_of(self._evaluation, grain)
        is_charged = root.is_charge and grain in self._evaluation.graph.grains_of(root)
        if is_charged:
            rows = scope.of_lines(rows, self._line)
        for name in self._words.keys() & key:
            rows = meant if (meant := rows.filter(pl.col(name).is_in(self._words[name].implode()))).height else rows
        is_monthly = root.period == "month" and self._evaluation.graph.spans_days(root)
        rows = scope.of_grain(rows, whole_month=is_monthly and grain != root.per)
        if is_charged and rows.height:
            self._words = {each.name: each for each in rows.select(pl.col(pl.String)) if not each.name.endswith("_id")}
        return rows

    def _placed(self, grain: str, rows: pl.DataFrame) -> Rows:
        scope, key = self._scope, key_of(self._evaluation, grain)
        scope.note(rows, key)
        said = {scope.name, scope.day, scope.plant.get("sc_id"), self._line, None}
        telling = rows.select(name for name in key if name not in _NOT_IN_A_LABEL)
        labels = [", ".join(str(each) for each in row if each not in said) for row in telling.rows()]
        times = [(None, None)] * rows.height
        if "start" in rows:
            times = rows.select(pl.col("start", "end").dt.convert_time_zone(PACIFIC)).rows()
        order = sorted(range(rows.height), key=lambda at: (labels[at], times[at][0] and times[at][0].timestamp()))
        numbers = rows["number"].to_list()
        return Rows([numbers[at] for at in order], [(labels[at], *times[at]) for at in order], "slot" in key)


def _follows(span: Span, of: str, start: datetime | None) -> bool:
    if not start or ("total" in span and not start.minute):
        return False
    return (span["of"], span["end"].timestamp()) == (of, start.timestamp())
