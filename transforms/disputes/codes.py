"""What the graph in force says of a charge code: the nodes that give its lines, and those that they rest on."""

from functools import cache

from schemas.tariff.values import RIVAL_READINGS
from transforms.graph.declaration import BY_ROW, Declaration
from transforms.graph.nodes import Graph, value_node
from transforms.settling.tariff import charge_codes, charges, graph_in_force

DISPATCH_CODE = charge_codes()["exceptional_dispatch_uplift"]


def nodes_of(code: int) -> list[str]:
    """Those that give its lines. A code that no charge declares can only be a shared cost of the user's."""
    firsts = (node.first for nodes in graph_in_force().charges.values() for node in nodes)
    declared = [name for each in charges().values() if each.code == code for name in each.nodes]
    return declared or [each.name for each in firsts if each.code == BY_ROW]


def editions_with_terms(code: int) -> list[Declaration]:
    graph = graph_in_force()
    editions = (each for name in nodes_of(code) for each in graph.nodes[name].editions)
    return [each for each in editions if each.terms and not graph.spans_days(each)]


def named_for(code: int) -> list[str]:
    """The nodes that give its lines and no other code's. A shared cost has none."""
    if code == DISPATCH_CODE:
        return ["dispatch_energy"]
    names = (f"{name}_usd" for name, each in charges().items() if each.code == code)
    return [name for name in names if name in graph_in_force().nodes]


def depends_on(code: int) -> frozenset[str]:
    """The nodes that its lines rest on. Of a code that no node is named for, all that any line does."""
    return needed_for(*(named_for(code) or graph_in_force().writers("statement_lines")))


def readings_of(code: int) -> list[str]:
    """The rival readings that its lines rest on."""
    needed = depends_on(code)
    return [name for name in RIVAL_READINGS if value_node(name) in needed]


def needed_for(*names: str) -> frozenset[str]:
    return _needed_in(graph_in_force(), *names)


@cache
def _needed_in(graph: Graph, *names: str) -> frozenset[str]:
    return frozenset(graph.needed_for(names))
