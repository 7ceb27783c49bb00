"""Settling days.

A day reads inputs only, its own and those that `look_back` names, so days can be settled in any order or together.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.fleet import units_in_force
from transforms.graph.evaluation import Evaluation
from transforms.graph.nodes import Graph
from transforms.rules.statement.holds import without_amounts_of_held
from transforms.settling.tariff import graph_in_force
from transforms.settling.user_rules import idle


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


def settle_days(inputs: Inputs, only: Sequence[str] = (), graph: Graph | None = None) -> Results:
    """Each day's own results. With `only`, no more is worked out than those result tables and the holds need."""
    graph = graph or graph_in_force()
    wanted = graph.writers(*only, "held") if only else graph.writers()
    given = {**vars(inputs), "graph": graph}
    done = list(map(Evaluation(graph, given, wanted).results, wanted))
    if idle.has_own_charges(graph):
        done.append(idle.idle_resources(graph, given))
    return without_amounts_of_held(*done)
