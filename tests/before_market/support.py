"""Calling a rule on made-up tables."""

import inspect
from datetime import date

from schemas.results import RESULT_TABLES
from schemas.tariff.values import TariffValues
from tests.support import tables
from transforms.core.outputs import merge
from transforms.settling.day import Inputs

DAY = date(2016, 7, 12)
_EMPTY = {name: table.empty() for name, table in RESULT_TABLES.items()}


def called(rule, given=None, **texts):
    """Every result table, in its order. The rule's arguments are named for the tables that it reads."""
    given = given or tables(**texts)
    known = {**given, "tables": given, "days": [], "values": TariffValues(given["tariff_values"])}
    return _in_order(rule(**{name: known[name] for name in inspect.signature(rule).parameters}))


def of_day(*nodes, **texts):
    """The same from some steps of the settled `DAY`. A table that has only its header is left out."""
    given = tables(**{name: text for name, text in texts.items() if "\n" in text})
    history = {f"{name}_history": rows for name, rows in given.items()}
    evaluation = Inputs.of(given | history, [DAY]).evaluation(nodes)
    return _in_order(merge(*map(evaluation.results, nodes)))


def _in_order(results):
    return {
        name: results[name].sort("trading_day", *table.order) if name in results else _EMPTY[name]
        for name, table in RESULT_TABLES.items()
    }


def csv(header, rows):
    return "\n".join([header, *(row if isinstance(row, str) else ",".join(map(str, row)) for row in rows)])


def codes(results):
    return sorted(results["findings"]["code"])


def message(results, code, severity="warning"):
    (text,) = results["findings"].filter(code=code, severity=severity)["message"]
    return text
