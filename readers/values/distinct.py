"""A column has few distinct texts. Working on those alone keeps a large file fast, however thorough the work."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

_BLANKS = " \t\n\x00\x1a\xa0\u200b\u202f\u3000\ufeff"
# How R, databases and pandas write an empty cell.
_NOTHING = ["", "na", "n/a", "null", "(null)", "[null]", "<null>", "\\n", "<na>", "nat"]


@dataclass(frozen=True)
class Distinct:
    cells: pl.Series
    values: pl.Series
    """The distinct cells that are not null."""

    @classmethod
    def of(cls, cells: pl.Series) -> "Distinct":
        return cls(cells, cells.unique().drop_nulls())

    @cached_property
    def texts(self) -> pl.Series:
        """Trimmed; null where that leaves nothing, or a word for nothing."""
        return self.trimmed.set(self.trimmed.str.to_lowercase().is_in(_NOTHING), None)

    @cached_property
    def trimmed(self) -> pl.Series:
        values = self.values
        if values.dtype == pl.Float64:
            values = values.cast(pl.String).str.strip_suffix(".0")
        return values.cast(pl.String).str.strip_chars(_BLANKS).replace("", None)

    def spread(self, results: pl.Series | Sequence[Any], dtype: Any = None) -> pl.Series:
        """From a result for each distinct value, one for each cell."""
        results = results if isinstance(results, pl.Series) else pl.Series(results, dtype=dtype)
        if results.dtype == self.values.dtype and results.equals(self.values):
            return self.cells
        if results.null_count() == len(results):
            return pl.repeat(None, len(self.cells), dtype=results.dtype, eager=True)
        return results.gather(self._codes)

    def where(self, holds: pl.Series | Sequence[bool]) -> pl.Series:
        """The cells whose value is marked."""
        holds = pl.Series(holds, dtype=pl.Boolean)
        return holds.gather(self._codes).fill_null(False) if holds.any() else pl.Series([False])

    @cached_property
    def _codes(self) -> pl.Series:
        if self.cells.dtype == pl.String:
            return self.cells.cast(pl.Enum(self.values)).to_physical()
        return self.cells.replace_strict(self.values, range(len(self.values)), default=None, return_dtype=pl.UInt32)
