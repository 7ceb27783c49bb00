"""The determinants of one grain, as columns that are kept apart: any work on one wide frame costs by its width."""

from collections.abc import Iterable, Mapping

import polars as pl


class Columns:
    """Each is a frame of its own, in which polars keeps a constant as one value. A series would write it out."""

    def __init__(self, keys: pl.DataFrame) -> None:
        self.keys = keys
        """The grain's rows, with the columns that came with them."""
        self._columns: dict[str, pl.DataFrame] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def __getitem__(self, name: str) -> pl.DataFrame:
        return self._columns[name] if name in self._columns else self.keys[[name]]

    def __setitem__(self, name: str, value: pl.Expr | pl.DataFrame) -> None:
        if isinstance(value, pl.Expr):
            value = self.frame(value.meta.root_names()).with_columns(value.alias(name))[[name]]
        self._columns[name] = value

    def frame(self, names: Iterable[str]) -> pl.DataFrame:
        """The keys, and those of the names that are here."""
        return self.shown({name: name for name in names if name in self._columns})

    def shown(self, columns: Mapping[str, str]) -> pl.DataFrame:
        """The keys, and some columns, each under the name given."""
        named = (self[of] if as_ == of else self[of].rename({of: as_}) for as_, of in columns.items())
        shadowed = columns.keys() & self.keys.columns
        return pl.concat([self.keys.drop(shadowed) if shadowed else self.keys, *named], how="horizontal")

    def discard(self, name: str) -> None:
        self._columns.pop(name, None)
