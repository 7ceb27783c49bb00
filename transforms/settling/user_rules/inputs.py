"""A rule file's input tables and dated values. Each column of such a table is a determinant too."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal

import polars as pl

from schemas.inputs import INPUT_TABLES
from schemas.inputs.users_tables import KEYS, KINDS, TIMINGS
from schemas.results import RESULT_TABLES
from schemas.tariff.values import DatedValue
from schemas.user_rules import YOURS, RuleError, UsersColumn, UsersTable
from transforms.core.fleet import ORIGIN, in_force
from transforms.core.grid import Grid
from transforms.graph.declaration import INTERVALS, RESOURCE_DAYS, Declaration, Flag, Kind, Word
from transforms.graph.declare import collect
from transforms.graph.nodes import SUPPLIED, UNITS, is_table

_NAME = re.compile(r"[a-z][a-z0-9_]*")
_NOT_FOR_TABLES = (*SUPPLIED, *RESULT_TABLES, "marks", "files", "exceptions")  # the last keep the input_ views
_NOT_FOR_COLUMNS = (*KEYS, *ORIGIN, "file", "start", "end", "trading_day", "first_day", "last_day", "lo", "hi", "row")
_RETURNS = {"float": pl.Expr, "bool": Flag, "str": Word}


@dataclass(frozen=True)
class ColumnOptions:
    description: str
    kind: type
    optional: bool
    otherwise: object


def column(description: str, kind: type = float, *, optional: bool = False, otherwise: object = None) -> ColumnOptions:
    """A column of float, bool or str. Where no row gives it a value it is `otherwise`: by default, unknown."""
    if kind not in KINDS.values():
        raise RuleError("a column holds float, bool or str.")
    if not (otherwise is None or isinstance(otherwise, float | int if kind is float else kind)):
        raise RuleError(f"otherwise={otherwise!r} is no {kind.__name__}.")
    return ColumnOptions(description.rstrip("."), kind, bool(optional), otherwise)


def input_table(
    name: str,
    description: str,
    /,
    *,
    per: Literal["interval", "day", "days"] = "interval",
    key: Literal["resource_id", "node", "sc_id"] | None = "resource_id",
    **columns: ColumnOptions,
) -> None:
    """A table that is ingested like any other. Rules take its columns as arguments, by their names.

    Besides these and `key`, it has start and end, or trading_day, or first_day and last_day, as `per` says.
    """
    is_built_in = is_table(name) and not (name in INPUT_TABLES and INPUT_TABLES[name].is_users)
    if not _NAME.fullmatch(name) or is_built_in or name in _NOT_FOR_TABLES:
        raise RuleError(f"a table cannot be named {name}. Choose a name of its own, in small letters, digits and _.")
    if not isinstance(description, str):
        raise RuleError(f'after its name, say what {name} holds, such as "The final tags."')
    if per not in TIMINGS or key not in (*KEYS, None):
        raise RuleError(f"per is one of {', '.join(TIMINGS)}, and key one of {', '.join(KEYS)} or None.")
    if not columns:
        raise RuleError(f'{name} has no columns. Give some, such as tagged_mw=column("The final tag").')
    for fault in (fault for each in columns.items() for fault in _faults(*each, per)):
        raise RuleError(fault)
    own = (UsersColumn(of, each.description, each.kind.__name__, each.optional) for of, each in columns.items())
    collect(table := UsersTable(name, description, per, key, tuple(own)))
    for each in table.columns:
        collect(
            Declaration(
                laid_on_the_grid,
                Kind.DETERMINANT,
                "",
                "",
                each.name,
                per=INTERVALS if per == "interval" else RESOURCE_DAYS,
                text=f"{each.description}.",
                returns=_RETURNS[each.kind],
                bound={"table": table, "name": each.name, "otherwise": columns[each.name].otherwise},
                renamed={"rows": name},
            )
        )


def _faults(name: str, options: object, per: str) -> Iterator[str]:
    if not isinstance(options, ColumnOptions):
        yield f'write {name}=column("What it is").'
    if not _NAME.fullmatch(name) or name in _NOT_FOR_COLUMNS:
        yield f"a column cannot be named {name}. Choose another name, in small letters, digits and _."
    if per == "interval" and next((UNITS[each] for each in UNITS if name.endswith(each)), None) in ("MWh", "$"):
        yield f"{name} would count once in each interval of its span. Give it as a rate: _mw or _usd_per_hour."


def laid_on_the_grid(grid: Grid, rows: pl.DataFrame, table: UsersTable, name: str, otherwise: object) -> pl.Expr:
    on = ["trading_day", *filter(None, [table.key])]
    if table.per == "interval":
        value = grid.lay(rows, name, on)
    else:
        days = grid.resource_days["trading_day"].unique().to_list()
        by_day = (in_force(rows, days) if table.per == "days" else rows).select(*on, name)
        value = grid.each_interval(grid.resource_days[on].join(by_day, on, "left", maintain_order="left")[name])
    return value if otherwise is None else value.fill_null(pl.lit(otherwise))


def dated_value(name: str, description: str, values: Mapping[str, float], section: str = "") -> None:
    """A number by the first day of each of its values. Rules take it as an argument, and tariff_values can set it."""
    if not _NAME.fullmatch(name):
        raise RuleError(f"a value cannot be named {name}. Use small letters, digits and _.")
    example = 'such as {"2026-07-15": 0.12}'
    if not (values and isinstance(values, Mapping)):
        raise RuleError(f"give each value of {name} under its first day, {example}.")
    for first_day, number in values.items():
        if not (re.fullmatch(r"\d{4}-\d\d-\d\d", str(first_day)) and math.isfinite(number)):
            raise RuleError(f"give {name} days and numbers, {example}.")
        collect(DatedValue(name, date.fromisoformat(str(first_day)), str(float(number)), section, YOURS, description))
