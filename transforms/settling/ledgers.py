"""What spans days: supplemental revenue windows, capacity payments, penalties and sanctions.

The ledgers are small, and are worked out afresh over all history, so a day that arrives late restates those after it.
"""

from collections.abc import Sequence
from datetime import date

from schemas.results import RESULT_TABLES
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import outputs
from transforms.graph.evaluation import Evaluation
from transforms.settling.tariff import graph_in_force

FEEDS = tuple(name for name, table in RESULT_TABLES.items() if table.feeds_ledgers)


def ledgers() -> dict[str, list[str]]:
    """The writers of results, in groups that need nothing of each other. Each is named for its packages of rules."""
    graph = graph_in_force()
    groups: list[tuple[set[str], set[str]]] = []
    writers = graph.writers(ledgers=True)
    for stage in dict.fromkeys(graph.nodes[name].first.stage for name in writers):
        needed = graph.needed_for(name for name in writers if graph.nodes[name].first.stage == stage)
        stages, nodes = {stage}, {name for name in needed if graph.spans_days(graph.nodes[name].first)}
        for other in [each for each in groups if each[1] & nodes]:
            groups.remove(other)
            stages, nodes = stages | other[0], nodes | other[1]
        groups.append((stages, nodes))
    return {
        ", ".join(sorted(stages)).replace("_", " "): [
            name for name in writers if graph.nodes[name].first.stage in stages
        ]
        for stages, _ in groups
    }


def settle_ledger(writers: Sequence[str], tables: Tables, history: Tables, days: Sequence[date]) -> Results:
    """Work out what spans days, over all history."""
    return outputs.merge(*map(ledger_evaluation(tables, history, days, writers).results, writers))


def settle_ledgers(tables: Tables, history: Tables, days: Sequence[date]) -> Results:
    """`tables` holds those that are not stored by day, and `demand`; `history` the `FEEDS` of all settled `days`."""
    return outputs.merge(*(settle_ledger(each, tables, history, days) for each in ledgers().values()))


def ledger_evaluation(
    tables: Tables, history: Tables, days: Sequence[date], wanted: Sequence[str], keep: bool = False
) -> Evaluation:
    graph, values = graph_in_force(), TariffValues(tables["tariff_values"])
    given = {"graph": graph, "tables": tables, "history": history, "days": days, "values": values}
    return Evaluation(graph, given, wanted, keep)
