"""The determinants of one grain, as columns that are kept apart: any work on one wide frame costs by its width."""

from collections.abc import Iterable

import polars as pl


class Columns:
    """Each is a frame of its own, in which polars keeps a constant as one value. A series would write it out."""

    def __init__(self, keys: pl.DataFrame) -> None:
        self.keys = keys
        self._columns: dict[str, pl.DataFrame] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def __getitem__(self, name: str) -> pl.DataFrame:
        return self._columns[name]

    def __setitem__(self, name: str, value: pl.Expr | pl.DataFrame) -> None:
        if isinstance(value, pl.Expr):
            value = self.frame(value.meta.root_names()).with_columns(value.alias(name))[[name]]
        self._columns[name] = value

    def frame(self, names: Iterable[str]) -> pl.DataFrame:
        """The keys, and those of the names that are here."""
        named = (self._columns[name] for name in dict.fromkeys(names) if name in self._columns)
        return pl.concat([self.keys, *named], how="horizontal")

    def discard(self, name: str) -> None:
        self._columns.pop(name, None)
