"""The graph in force: all that is declared in `transforms/rules`, and for a time a user's rules with it."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from importlib import import_module
from pkgutil import walk_packages

from polars import DataFrame

from schemas.inputs.users_tables import set_users_tables
from schemas.names_in_force import Names, hand_down
from schemas.tariff.shared_costs import SHARED_COSTS
from schemas.tariff.values import DatedValue, set_users_values
from schemas.user_rules import UserRules, UsersTable
from transforms import rules
from transforms.core.shared_codes import shared_codes
from transforms.graph.charges import Charge, charges_of, overridable_in
from transforms.graph.checks import checked_graph
from transforms.graph.declaration import Kind
from transforms.graph.declare import declared_in
from transforms.graph.nodes import Graph
from transforms.settling.user_rules import loading
from transforms.settling.user_rules.hashes import RuleHashes

_BUILT_IN = declared_in(import_module(each.name) for each in walk_packages(rules.__path__, "transforms.rules."))


@dataclass(frozen=True)
class RuleSet:
    rules: UserRules
    graph: Graph
    tables: Mapping[str, UsersTable]
    values: Sequence[DatedValue]
    names: Names


_in_force: list[RuleSet] = []
_in_use: dict[int, UserRules] = {}
"""By thread."""
_turn = threading.Condition()


def rule_set_in_force() -> RuleSet:
    return _in_force[0]


def graph_in_force() -> Graph:
    """Ask each time, and keep it in no constant: a user's rules can take its place."""
    return _in_force[0].graph


def charges() -> dict[str, Charge]:
    return charges_of(graph_in_force())


def charges_with(charge_bases: DataFrame) -> dict[str, Charge]:
    """With the shared costs that a home's table charge_bases adds or changes."""
    known = charges()
    rule = known[SHARED_COSTS[0].name]
    given = (
        replace(
            known.get(each.name, rule),
            name=each.name,
            code=each.code,
            section=each.section,
            period=each.period,
            code_seen=each.code_seen,
        )
        for each in shared_codes(charge_bases)
    )
    return known | {each.name: each for each in given}


def charge_codes() -> dict[str, int]:
    return {name: each.code for name, each in charges().items()}


def overridable() -> dict[str, str]:
    """The unit of each determinant that a user can override."""
    return overridable_in(graph_in_force())


@contextmanager
def rules_in_force(wanted: UserRules) -> Iterator[None]:
    """For the whole process, so that the threads which share the work see them. One that wants others waits."""
    before = _in_use.get(threading.get_ident())
    try:
        _take_turn(wanted)
        yield
    finally:
        _take_turn(before)


def _take_turn(wanted: UserRules | None) -> None:
    with _turn:
        _in_use.pop(threading.get_ident(), None)
        _turn.notify_all()
        if wanted:
            _turn.wait_for(lambda: all(each == wanted for each in _in_use.values()))
        if not _in_use:
            _put_in_force(_rule_set(wanted) if wanted and wanted != UserRules() else _ONLY_BUILT_IN)
        if wanted:
            _in_use[threading.get_ident()] = wanted


def _put_in_force(rule_set: RuleSet) -> None:
    if not _in_force or _in_force[0] is not rule_set:
        set_users_tables(rule_set.tables.values())
        set_users_values(rule_set.values)
        hand_down(rule_set.names)
        _in_force[:] = [rule_set]


@lru_cache(maxsize=8)
def _rule_set(wanted: UserRules) -> RuleSet:
    files = [loading.load(each) for each in wanted.files]
    built_in = {each.name for each in _BUILT_IN if each.kind is not Kind.RULE}
    own = list(loading.declarations_of(files, built_in))
    taken = built_in | {each.name for each in own}
    tables, values = loading.tables_of(files, wanted.stored_tables, taken), loading.values_of(files, taken)
    try:  # a graph is built with its tables and values in force
        set_users_tables(tables.values())
        set_users_values(values)
        graph = checked_graph([*_BUILT_IN, *own])
    finally:
        set_users_tables(_in_force[0].tables.values() if _in_force else ())
        set_users_values(_in_force[0].values if _in_force else ())
    firsts = (node.first for node in graph.nodes.values())
    shown = tuple(each.name for each in firsts if each.kind is Kind.DETERMINANT and each.gives != "internal")
    codes = {name: each.code for name, each in charges_of(graph).items()}
    monthly = frozenset(each.code for each in charges_of(graph).values() if each.period == "month")
    names = Names(
        codes, shown, overridable_in(graph), RuleHashes(files).on, monthly, frozenset(each.name for each in own)
    )
    return RuleSet(wanted, graph, tables, values, names)


_ONLY_BUILT_IN = _rule_set(UserRules())
_put_in_force(_ONLY_BUILT_IN)
