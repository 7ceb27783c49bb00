"""What the pipeline must know about a result table besides its columns."""

from dataclasses import dataclass

import polars as pl

from schemas.tables.columns import Table

Results = dict[str, pl.DataFrame]


@dataclass(frozen=True, eq=False)
class ResultTable(Table):
    """A table of results, published as the view of the same name. Every row has a trading_day.

    A float column with `usd` in its name is published as DECIMAL(18, 6); an amount that is billed is `Money`.
    """

    order: tuple[str, ...]
    """Columns that put a day's rows in one order; none if the rows are made in order."""
    detail: bool = False
    """Interval detail: it stays in Parquet, is not copied into DuckDB, and can be pruned from old versions."""
    kept_when_held: bool = False
    """It has no amounts, so a held resource keeps its rows."""
    feeds_ledgers: bool = False
    """A small table of a day's own work that the ledgers read across days."""
    published: bool = True

    def conform(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Just the model's columns, in its types. Text may stay an Enum, which is cheaper to build and to write."""
        own, wanted = rows[:, list(self.columns)], self.columns.values()
        kept = (pl.Enum,) if self.detail else ()
        others = (
            each
            for each, has in zip(wanted, own.dtypes, strict=True)
            if has != each.dtype and not isinstance(has, kept)
        )
        casts = [pl.col(each.name).cast(each.dtype) for each in others]
        return own.with_columns(casts) if casts else own
