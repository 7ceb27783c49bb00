"""What spans days: supplemental revenue windows, capacity payments, penalties and sanctions.

The ledgers are small, and are worked out afresh over all history, so a day that arrives late restates those after it.
"""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from schemas.results import RESULT_TABLES
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import outputs
from transforms.graph.evaluation import Evaluation
from transforms.graph.nodes import Graph
from transforms.settling.tariff import graph_in_force

FEEDS = tuple(name for name, table in RESULT_TABLES.items() if table.feeds_ledgers)


class Ledger(NamedTuple):
    """What one package of rules works out across days."""

    name: str
    writers: list[str]
    charges: list[str]
    reads_lines: bool = False
    """It needs the statement lines of the others, which need nothing of each other."""


def ledgers() -> list[Ledger]:
    """Each makes the statement lines of its own charges. Charges that add to one line stay together."""
    return _ledgers(graph_in_force())


@lru_cache(maxsize=1)
def _ledgers(graph: Graph) -> list[Ledger]:
    found = dict[str, Ledger]()
    writers = [graph.nodes[name].first for name in graph.writers(ledgers=True)]
    of_amounts = [each.name for each in writers if "amounts" in each.arguments]
    for each in (each for each in writers if each.name not in of_amounts):
        reads_lines = not graph.needed_for([each.name]).isdisjoint(of_amounts)
        name = "on the lines" if reads_lines else each.stage
        found.setdefault(name, Ledger(name, [], [], reads_lines)).writers.append(each.name)
    for nodes in graph.charges.values():
        if own := [node.first for node in nodes if graph.spans_days(node.first)]:
            found.setdefault(own[0].stage, Ledger(own[0].stage, [], [])).charges.extend(each.name for each in own)
    return [each._replace(writers=each.writers + of_amounts) if each.charges else each for each in found.values()]


def steady_writers(ledger: Ledger) -> tuple[list[str], set[str]]:
    """Those that one more settled day does not change by itself, and the inputs and `FEEDS` that they rest on."""
    graph, steady, reads = graph_in_force(), [], set[str]()
    for name in ledger.writers:
        writer = graph.nodes[name]
        needed = graph.needed_for(ledger.charges if "amounts" in writer.first.arguments else [name])
        editions = [each for node in {name, *needed} for each in graph.nodes[node].editions]
        names = {name for each in editions for name in (*each.arguments, *each.reads, each.only or "")}
        # What a user's rule does with its arguments is not known.
        if names.isdisjoint(("days", "evaluation", "overruled")) and not any(each.file for each in editions):
            steady.append(name)
            reads |= names | {"tariff_values", "overrides"}
    return steady, reads


def settle_ledger(
    ledger: Ledger, tables: Tables, history: Tables, days: Sequence[date], others: Results | None = None
) -> Results:
    """Work out what spans days, over all history. One that `reads_lines` is given the results of the `others`."""
    evaluation = ledger_evaluation(tables, history, days, ledger.writers)
    evaluation.given = {**evaluation.given, "charges": ledger.charges}
    if ledger.reads_lines:
        evaluation.done["lines_of_the_ledgers"] = {
            "statement_lines": RESULT_TABLES["statement_lines"].empty(),
            **(others or {}),
        }
    return outputs.merge(*map(evaluation.results, ledger.writers))


def settle_ledgers(tables: Tables, history: Tables, days: Sequence[date]) -> Results:
    """`tables` holds those that are not stored by day, and `demand`; `history` the `FEEDS` of all settled `days`."""
    every = ledgers()
    first = outputs.merge(*(settle_ledger(each, tables, history, days) for each in every if not each.reads_lines))
    return outputs.merge(first, *(settle_ledger(e, tables, history, days, first) for e in every if e.reads_lines))


def ledger_evaluation(
    tables: Tables, history: Tables, days: Sequence[date], wanted: Sequence[str], keep: bool = False
) -> Evaluation:
    graph, values = graph_in_force(), TariffValues(tables["tariff_values"])
    given = {"graph": graph, "tables": tables, "history": history, "days": days, "values": values}
    return Evaluation(graph, given, wanted, keep)
