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
from transforms.settling.day import Call, by_stage, named, plainly
from transforms.settling.tariff import graph_in_force

FEEDS = tuple(name for name, table in RESULT_TABLES.items() if table.feeds_ledgers)


def settle_ledgers(tables: Tables, history: Tables, days: Sequence[date], call: Call = plainly) -> Results:
    """`tables` holds those that are not stored by day, and `demand`; `history` the `FEEDS` of all settled `days`."""
    wanted = graph_in_force().writers(ledgers=True)
    done = by_stage(ledger_evaluation(tables, history, days, wanted), wanted, call, history)
    return call(named(outputs.merge, "gather", "Put the ledgers' results together."), *done)


def ledger_evaluation(
    tables: Tables, history: Tables, days: Sequence[date], wanted: Sequence[str], keep: bool = False
) -> Evaluation:
    graph, values = graph_in_force(), TariffValues(tables["tariff_values"])
    given = {"graph": graph, "tables": tables, "history": history, "days": days, "values": values}
    return Evaluation(graph, given, wanted, keep)
