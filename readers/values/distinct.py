"""A column has few distinct texts. Working on those alone keeps a large file fast, however thorough the work."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from readers.checks.problems import Problems

_BLANKS = " \t\n\x00\x1a\xa0\u200b\u202f\u3000\ufeff"
# How R, databases and pandas write an empty cell.
_NOTHING = {"na", "n/a", "null", "(null)", "[null]", "<null>", "\\n", "<na>", "nat"}
NOWHERE = pl.Series([False])


class UnreadableError(Exception):
    """What is wrong with a cell's text, and how to mend it."""


def shown_by(readings: Iterable[Collection[str]], ways: Iterable[str]) -> str | None:
    """Of some ways to read a sheet, the one that most texts show by having a meaning only that way."""
    shown = [way for each in readings if len(each) == 1 for way in each]
    return max(ways, key=shown.count) if shown else None


@dataclass(frozen=True)
class Distinct:
    cells: pl.Series

    @cached_property
    def values(self) -> pl.Series:
        """The distinct cells that are not null."""
        values = self.cells.unique()
        return values.drop_nulls() if values.has_nulls() else values

    @cached_property
    def trimmed(self) -> list[str | None]:
        """For each value, its text; None where it is blank."""
        texts = self.values.cast(pl.String)
        texts = texts.str.strip_suffix(".0") if self.values.dtype == pl.Float64 else texts
        return [text.strip(_BLANKS) or None for text in texts.to_list()]

    @cached_property
    def texts(self) -> list[str | None]:
        """The same, with None also for a word for nothing."""
        return [None if text and text.lower() in _NOTHING else text for text in self.trimmed]

    @property
    def words(self) -> list[str]:
        """The texts that say something, once each and in order."""
        return sorted(set(filter(None, self.texts)))

    def read(
        self, name: str, problems: Problems, meaning: Callable[[str], object], dtype: Any, *, as_written: bool = False
    ) -> pl.Series:
        """Each cell's `meaning`, or null and a problem. `as_written`: a word for nothing is a text like any other."""
        meant: list[object] = [None] * len(self.values)
        fixes: list[str | None] = [None] * len(self.values)
        for at, text in enumerate(self.trimmed if as_written else self.texts):
            try:
                meant[at] = None if text is None else meaning(text)
            except UnreadableError as error:
                fixes[at] = str(error)
        self.refuse(name, problems, fixes)
        return self.spread(meant, dtype)

    def refuse(self, name: str, problems: Problems, fixes: Sequence[str | None]) -> None:
        """The cells whose value has a fix."""
        if any(fixes):
            problems.add(name, self.where(fixes), self.spread(fixes, pl.String))

    def spread(self, results: pl.Series | Sequence[Any], dtype: Any = None) -> pl.Series:
        """From a result for each distinct value, one for each cell."""
        results = results if isinstance(results, pl.Series) else pl.Series(results, dtype=dtype)
        if results.dtype == self.values.dtype and results.equals(self.values):
            return self.cells
        if results.null_count() == len(results):
            return results.clear(len(self.cells))
        return results.gather(self._codes)

    def where(self, holds: pl.Series | Sequence[object]) -> pl.Series:
        """The cells whose value is marked."""
        marks = holds if isinstance(holds, pl.Series) else pl.Series(list(map(bool, holds)), dtype=pl.Boolean)
        return marks.gather(self._codes).fill_null(False) if marks.any() else NOWHERE

    def where_text(self, holds: Callable[[str], object]) -> pl.Series:
        return self.where([text and holds(text) for text in self.texts])

    def where_empty(self) -> pl.Series:
        return self.spread(self.texts, pl.String).is_null()

    @cached_property
    def _codes(self) -> pl.Series:
        if self.cells.dtype == pl.String:
            return self.cells.cast(pl.Enum(self.values)).to_physical()
        places = pl.int_range(len(self.values), dtype=pl.UInt32, eager=True)
        return self.cells.replace_strict(self.values, places, default=None)
