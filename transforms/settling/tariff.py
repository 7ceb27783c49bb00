"""The graph in force: all that is declared in `transforms/rules`, where a new module needs no registering."""

from dataclasses import replace
from importlib import import_module
from pkgutil import walk_packages

from polars import DataFrame

from schemas.names_in_force import Names, hand_down
from schemas.tariff.shared_costs import SHARED_COSTS
from transforms import rules
from transforms.core.shared_codes import shared_codes
from transforms.graph.charges import Charge, charges_of, overridable_in
from transforms.graph.checks import checked_graph
from transforms.graph.declaration import Kind
from transforms.graph.declare import declared_in
from transforms.graph.nodes import Graph

_MODULES = [import_module(module.name) for module in walk_packages(rules.__path__, "transforms.rules.")]
_in_force: list[Graph] = []


def graph_in_force() -> Graph:
    """Ask each time, and keep it in no constant: a user's rules can take its place."""
    return _in_force[0]


def put_in_force(graph: Graph) -> None:
    firsts = (node.first for node in graph.nodes.values())
    shown = tuple(each.name for each in firsts if each.kind is Kind.DETERMINANT and each.gives != "internal")
    codes = {name: each.code for name, each in charges_of(graph).items()}
    hand_down(Names(codes, shown, overridable_in(graph)))
    _in_force[:] = [graph]


def charges() -> dict[str, Charge]:
    return charges_of(graph_in_force())


def charges_with(charge_bases: DataFrame) -> dict[str, Charge]:
    """With the shared costs that a home's table charge_bases adds or changes."""
    known = charges()
    by_code, rule = {each.code: each for each in known.values()}, known[SHARED_COSTS[0].name]
    given = (
        replace(
            by_code.get(each.code, rule), name=each.name, code=each.code, period=each.period, code_seen=each.code_seen
        )
        for each in shared_codes(charge_bases)
    )
    return known | {each.name: each for each in given}


def charge_codes() -> dict[str, int]:
    return {name: each.code for name, each in charges().items()}


def overridable() -> dict[str, str]:
    """The unit of each determinant that a user can override."""
    return overridable_in(graph_in_force())


put_in_force(checked_graph(declared_in(_MODULES)))
