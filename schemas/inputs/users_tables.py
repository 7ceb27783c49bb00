"""The input tables that a user's rule files declare."""

from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import Any

from schemas.inputs import INPUT_TABLES, common
from schemas.tables.columns import Model, Time, column
from schemas.tables.input_table import InputTable, Timing
from schemas.user_rules import UsersColumn, UsersTable

KINDS = {"float": float, "bool": bool, "str": str}
KEYS = {"resource_id": "The resource, as named in resources", "node": "The node", "sc_id": "The scheduling coordinator"}
TIMINGS = {"interval": Timing.INTERVALS, "day": Timing.DAY, "days": Timing.DAYS}
_TIMES: dict[str, dict[str, tuple[object, Any]]] = {
    "interval": {"start": (Time, common.start), "end": (Time, common.end)},
    "day": {"trading_day": (date, common.trading_day)},
    "days": {"first_day": (date, common.first_day), "last_day": (date, common.last_day)},
}


def set_users_tables(tables: Iterable[UsersTable]) -> None:
    """They take the place of any earlier ones in `INPUT_TABLES`."""
    for name in [name for name, table in INPUT_TABLES.items() if table.is_users]:
        del INPUT_TABLES[name]
    INPUT_TABLES.update({each.name: _input_table(each) for each in tables if each.name not in INPUT_TABLES})


def _declared(own: UsersColumn) -> Any:
    limits: dict[str, Any] = {"ge": -common.MAX_USD, "le": common.MAX_USD} if own.kind == "float" else {}
    return column(own.description, optional=own.optional, **limits)


@cache
def _input_table(table: UsersTable) -> InputTable:
    key = (table.key,) if table.key else ()
    fields = {
        **{name: (str, column(KEYS[name])) for name in key},
        **{name: (kind, declare()) for name, (kind, declare) in _TIMES[table.per].items()},
        **{each.name: (KINDS[each.kind], _declared(each)) for each in table.columns},
    }
    body = {name: field for name, (_, field) in fields.items()}
    body |= {"__annotations__": {name: kind for name, (kind, _) in fields.items()}, "__doc__": table.description}
    model = type(table.name, (Model,), body)
    return InputTable(table.name, model, TIMINGS[table.per], key, daily=table.per == "day", is_users=True)
