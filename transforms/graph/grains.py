"""The rows of each grain with its determinants, and how a column gets from one grain to another."""

import weakref
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import polars as pl

from transforms.graph.declaration import INTERVALS, RESOURCE_DAYS

if TYPE_CHECKING:
    from transforms.graph.evaluation import Evaluation

NO_ROWS = pl.DataFrame(schema={"trading_day": pl.Date})


class Columns:
    """The determinants of one grain. They are kept apart, since any work on one wide frame costs by its width.

    Each is a frame of its own, in which polars keeps a constant as one value. A series would write it out.
    """

    def __init__(self, keys: pl.DataFrame) -> None:
        self.keys = keys
        """The grain's rows, with the columns that came with them."""
        self._columns: dict[str, pl.DataFrame] = {}
        self._constants: dict[object, pl.DataFrame] = {}
        """A third of a day's determinants are one of a few constants."""

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def __getitem__(self, name: str) -> pl.DataFrame:
        return self._columns[name] if name in self._columns else self.keys[:, [name]]

    def __setitem__(self, name: str, value: pl.Expr | pl.DataFrame) -> None:
        self._columns[name] = value if isinstance(value, pl.DataFrame) else self._worked_out(value, name)

    def literal(self, value: pl.Expr) -> pl.Expr:
        """Worked out now, and once however often it is used."""
        return pl.lit(self._worked_out(value, "value").to_series())

    def _worked_out(self, value: pl.Expr, name: str) -> pl.DataFrame:
        meta = value.meta
        if not (meta.is_literal() and meta.is_scalar()):
            return self._frame(meta.root_names()).with_columns(value.alias(name))[:, [name]]
        if meta not in self._constants:
            self._constants[meta] = self.keys.with_columns(value.alias(name))[:, [name]]
        return _named(self._constants[meta], name)

    def shown(self, columns: Mapping[str, str]) -> pl.DataFrame:
        """The keys, and some columns, each under the name given."""
        named = (self[of] if as_ == of else _named(self[of], as_) for as_, of in columns.items())
        kept = [name for name in self.keys.columns if name not in columns]
        return pl.concat([self.keys if len(kept) == self.keys.width else self.keys[kept], *named], how="horizontal")

    def discard(self, name: str) -> None:
        self._columns.pop(name, None)

    def _frame(self, names: Iterable[str]) -> pl.DataFrame:
        return self.shown({name: name for name in names if name in self._columns})


def _named(column: pl.DataFrame, name: str) -> pl.DataFrame:
    """Unlike `rename`, this makes no query."""
    column = column.clone()
    column.columns = [name]
    return column


class Grains(dict[str, Columns]):
    """By name. A grain's rows are worked out when they are first asked for."""

    def __init__(self, evaluation: "Evaluation") -> None:
        # Two objects that held each other would keep a day's frames until Python next looked for garbage.
        self._evaluation: Evaluation = weakref.proxy(evaluation)
        self._graph = evaluation.graph

    def __missing__(self, name: str) -> Columns:
        if name == INTERVALS:
            rows = self._evaluation.grid.intervals()
        elif name == RESOURCE_DAYS:
            rows = self._evaluation.grid.resource_days["resource_day", "trading_day", "resource_id", "sc_id"]
        else:
            rows = self._evaluation.value_of(name)
        self[name] = Columns(rows if name == INTERVALS or "trading_day" in rows else NO_ROWS)
        return self[name]

    def bring(self, name: str, to: str) -> None:
        """Have a column in a grain: work it out, and repeat it if it is of a coarser one."""
        grain, graph = self[to], self._graph
        if name in grain or name in graph.own_columns(to):
            return
        self._evaluation.work_out(name)
        per = graph.per(name) or (RESOURCE_DAYS if to == INTERVALS else "")
        if not per:
            grain[name] = self._evaluation.tariff_value(name)
        elif per != to:
            self.bring(name, per)
            coarser = self[per][name].to_series()
            if to == INTERVALS:
                grain[name] = self._evaluation.grid.each_interval(coarser)
            else:
                grain[name] = pl.lit(coarser).gather(self.group_number(per))

    def group_number(self, grain: str) -> pl.Expr:
        """For the rows of the finer grain, the row of a grain that groups them."""
        if grain == RESOURCE_DAYS:
            return pl.col("resource_day")
        groups = self[grain].keys
        rows = self[self._graph.finer(grain) or ""].keys[groups.columns]
        numbered = rows.join(groups.with_row_index(), groups.columns, "left", nulls_equal=True, maintain_order="left")
        return pl.lit(numbered["index"])

    def discard(self, name: str) -> None:
        for grain in self.values():
            grain.discard(name)
