"""What an explanation is made of."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise

from makewhole.explain.replayed import Replay
from makewhole.published import Row
from makewhole.show.clock import INTERVAL, clock_span, hour_ending, later
from makewhole.show.text import figure

_MOST_RANGES = 12


@dataclass
class Step:
    text: str
    amount_usd: Decimal | None = None
    rule: str | None = None
    """The declaration that it is about, which gives its section."""
    readings: list[str] = field(default_factory=list)
    """The declarations whose marks bear on the amount."""
    steps: list["Step"] = field(default_factory=list)
    section: str | None = None
    hours: str | None = None
    """The hours ending and intervals of the time that it names."""


def as_spans(intervals: Iterable[Row]) -> list[Row]:
    """The rows of a view by interval."""
    return [row | {"start": row["interval_start"], "end": later(row["interval_start"], INTERVAL)} for row in intervals]


def every(steps: Iterable[Step]) -> Iterator[Step]:
    for step in steps:
        yield step
        yield from every(step.steps)


@dataclass(frozen=True)
class Subject:
    """A resource's or a coordinator's day."""

    replay: Replay
    every_range: bool = False
    hours: frozenset[int] = frozenset()
    """The hours ending that are asked for; none is all."""
    said: set[str] = field(default_factory=set)
    """The determinants whose sentences have been told."""
    _rows: dict[tuple[str, str], list[Row]] = field(default_factory=dict)

    def rows(self, view: str, order: str = "ALL") -> list[Row]:
        if (view, order) not in self._rows:
            scope = self.replay.scope
            sql = f"FROM {view} WHERE trading_day = ? AND {scope.column} = ? ORDER BY {order}"
            self._rows[view, order] = self.replay.views.rows(sql, scope.day, scope.name)
        return self._rows[view, order]

    def ranges(
        self,
        rows: Sequence[Row],
        alike: Callable[[Row], Hashable],
        of_a_kind: Callable[[Row], Hashable] = lambda _: None,
        roughly: Callable[[Row], Hashable] = lambda _: None,
    ) -> list["Range"]:
        """Neighbours that are alike. If that leaves too many to read, those roughly alike, or else of one kind."""

        def is_asked(row: Row) -> bool:
            return not (self.hours and row["start"]) or hour_ending(row["start"]) in self.hours

        def folded(key: Callable[[Row], Hashable]) -> list[Range]:
            return _folded(rows, lambda row: (is_asked(row), key(row), of_a_kind(row)))

        for ranges in map(folded, (alike, roughly)):
            if self.every_range or sum(is_asked(each.first) for each in ranges) <= _MOST_RANGES:
                return ranges
        return folded(lambda _: None)


@dataclass(frozen=True)
class Range:
    """Rows that follow each other, each with a `start` and an `end`."""

    rows: Sequence[Row]

    @property
    def first(self) -> Row:
        return self.rows[0]

    def total(self, name: str) -> Decimal:
        return sum((Decimal(str(row[name] or 0)) for row in self.rows), Decimal(0))

    def spread(self, value: Callable[[Row], Decimal | float | None], shown: Callable[[Decimal | float], str]) -> str:
        """One value, or the lowest and the highest."""
        values = [each for each in map(value, self.rows) if each is not None]
        return " to ".join(dict.fromkeys((shown(min(values)), shown(max(values))))) if values else "none"

    def of(self, name: str, shown: Callable[[Decimal | float], str] = figure) -> str:
        return self.spread(lambda row: row[name], shown)

    def __str__(self) -> str:
        return clock_span(self.first["start"], self.rows[-1]["end"])


def _folded(rows: Sequence[Row], key: Callable[[Row], Hashable]) -> list[Range]:
    groups = [[row] for row in rows[:1]]
    for before, row in pairwise(rows):
        start = row["start"]
        if start and start.timestamp() == before["end"].timestamp() and key(row) == key(before):
            groups[-1].append(row)
        else:
            groups.append([row])
    return [Range(group) for group in groups]
