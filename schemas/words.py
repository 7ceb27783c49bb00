"""Wording that the messages of every package share."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import groupby


def how_many(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def runs_of(days: Iterable[date]) -> list[list[date]]:
    """The days in order, with those that follow each other together."""
    runs = groupby(enumerate(sorted(set(days))), lambda each: each[1].toordinal() - each[0])
    return [[day for _, day in run] for _, run in runs]


def day_range(days: Sequence[date]) -> str:
    return str(days[0]) if len(days) == 1 else f"{min(days)} to {max(days)}"


def day_ranges(days: Iterable[date]) -> str:
    """Each run of days by its first and last."""
    return ", ".join(map(day_range, runs_of(days)))
