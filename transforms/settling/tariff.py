"""The graph in force: all that is declared in `transforms/rules`, where a new module needs no registering."""

from importlib import import_module
from pkgutil import walk_packages

from schemas.names_in_force import Names, hand_down
from transforms import rules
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
    hand_down(Names(tuple(charges_of(graph)), shown, overridable_in(graph)))
    _in_force[:] = [graph]


def charges() -> dict[str, Charge]:
    return charges_of(graph_in_force())


def charge_codes() -> dict[str, int]:
    return {name: each.code for name, each in charges().items()}


def overridable() -> dict[str, str]:
    """The unit of each determinant that a user can override."""
    return overridable_in(graph_in_force())


put_in_force(checked_graph(declared_in(_MODULES)))
