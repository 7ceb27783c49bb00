"""Settling days, stage by stage.

A day reads inputs only, its own and those that `look_back` names, so days can be settled in any order or together.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from importlib import import_module
from typing import Any, Protocol, TypeVar

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import outputs
from transforms.core.fleet import units_in_force
from transforms.graph.evaluation import Evaluation
from transforms.graph.nodes import Graph
from transforms.rules.statement.holds import without_amounts_of_held
from transforms.settling.tariff import graph_in_force
from transforms.settling.user_rules import idle

T = TypeVar("T")


class Call(Protocol):
    """Runs a stage. The flows pass one that makes it a Prefect task."""

    def __call__(self, stage: Callable[..., T], /, *arguments: Any) -> T: ...


def plainly(stage: Callable[..., T], /, *arguments: Any) -> T:
    return stage(*arguments)


def named(step: Callable[..., T], name: str, about: str | None = None) -> Callable[..., T]:
    """A step under the name and description that a `Call` shows."""

    def renamed(*arguments: Any) -> T:
        return step(*arguments)

    renamed.__name__, renamed.__doc__ = name, about
    return renamed


@dataclass(frozen=True)
class Inputs:
    days: Sequence[date]
    tables: Tables
    """The days' rows, and the `_history` tables of their look-back."""
    units: pl.DataFrame
    values: TariffValues

    @classmethod
    def of(cls, tables: Tables, days: Sequence[date]) -> "Inputs":
        return cls(days, tables, units_in_force(tables, days), TariffValues(tables["tariff_values"]))

    def with_tables(self, more: Tables) -> "Inputs":
        return replace(self, tables={**self.tables, **more})

    def evaluation(self, wanted: Iterable[str], keep: bool = False, graph: Graph | None = None) -> Evaluation:
        """To look into. Where a user's charges give idle resources lines, it has those resources too."""
        graph = graph or graph_in_force()
        evaluation = Evaluation(graph, {**vars(self), "graph": graph}, wanted, keep)
        if idle.has_own_charges(graph):
            evaluation.done[idle.ACTIVE] = idle.registered(self.units)
        return evaluation


def settle_days(inputs: Inputs, call: Call = plainly, only: Sequence[str] = (), graph: Graph | None = None) -> Results:
    """Each day's own results. With `only`, no more is worked out than those result tables and the holds need."""
    graph = graph or graph_in_force()
    wanted = graph.writers(*only, "held") if only else graph.writers()
    given = {**vars(inputs), "graph": graph}
    done = by_stage(Evaluation(graph, given, wanted), wanted, call, inputs)
    if idle.has_own_charges(graph):
        done.append(call(idle.idle_resources, graph, given))
    return call(without_amounts_of_held, *done)


def by_stage(evaluation: Evaluation, wanted: Sequence[str], call: Call, *first: object) -> list[Results]:
    """Call one function for each package's results, handing it the tables and the stages' results that it rests on."""
    graph, tables = evaluation.graph, evaluation.given["tables"]
    done: dict[str, Results] = {}
    for stage, own, earlier, read in graph.stages(wanted):

        def work(*_: object, own: list[str] = own) -> Results:
            return outputs.merge(*map(evaluation.results, own))

        about = import_module(f"transforms.rules.{stage}").__doc__ if stage.isidentifier() else None
        given = (*first, *(done[each] for each in earlier), *(tables[name] for name in read if name in tables))
        done[stage] = call(named(work, stage, about), *given)
    return list(done.values())
