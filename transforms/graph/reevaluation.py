"""Working the graph out again with other tariff values or overrides, and only as far as that makes a difference."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import polars as pl

from schemas.tariff.values import TariffValues
from transforms.graph.evaluation import Evaluation
from transforms.graph.nodes import Node, value_node


class Reevaluation(Evaluation):
    """A node is taken from `before`, which must keep its nodes, if all that it was made from has come out the same."""

    def __init__(
        self, before: Evaluation, values: TariffValues | None = None, overrides: pl.DataFrame | None = None
    ) -> None:
        """The `values` stand in place of those before, and the `overrides` are added."""
        given, self._before = dict(before.given), before
        self._moved: set[str] = set()
        self._changed: set[str] = set()
        """The nodes and tables that are given otherwise, and the nodes that look such a value up."""
        if values is not None:
            names = {each.name for each in {*values.all()} ^ {*given["values"].all()}}
            callers = (each.part_of for each in before.graph.declarations if names.intersection(each.reads))
            self._changed.update(map(value_node, names), *callers)
            given["values"] = values
        if overrides is not None:
            self._changed.update(["overrides"], overrides["determinant"])
            every = pl.concat([given["tables"]["overrides"], overrides], how="diagonal")
            given["tables"] = {**given["tables"], "overrides": every}
        super().__init__(before.graph, given, (), keep=True)

    def work_out(self, name: str) -> None:
        if name in self.done:
            return
        node, before = self.graph.nodes[name], self._before
        if name in before.done and not self._may_move(node):
            self.take_from(before, name)
            return
        super().work_out(name)
        if name not in before.done or not _is_same(self.value_of(name), before.value_of(name)):
            self._moved.add(name)

    def _may_move(self, node: Node) -> bool:
        if not self._changed.isdisjoint([node.first.name, *node.sources.values(), *node.tables]):
            return True
        # A built-in node declares what it looks up. A user's may not.
        if any(each.file or "overruled" in each.arguments for each in node.editions):
            return True
        # A source that was not needed then is not needed now, unless another has moved.
        for source in (each for each in node.sources.values() if each in self._before.done):
            self.work_out(source)
            if source in self._moved:
                return True
        # But a charge is passed over for its own flag or grain, and those are no sources of the node that gathers it.
        passed_over = (self.graph.nodes[each] for each in node.needs if each not in self._before.done)
        return any(self._may_move(each) for each in passed_over if each.first.is_charge)


def _is_same(one: Any, other: Any) -> bool:
    """False where that cannot be told."""
    if isinstance(one, pl.DataFrame) and isinstance(other, pl.DataFrame):
        return one.schema == other.schema and one.equals(other)
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return one.keys() == other.keys() and all(_is_same(one[key], other[key]) for key in one)
    if is_dataclass(one) and type(one) is type(other):
        return all(_is_same(getattr(one, each.name), getattr(other, each.name)) for each in fields(one))
    return one is other or (isinstance(one, int | float | str) and one == other)
