"""What follows from a graph about its charges: their codes and sections, and what each rests on."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

from transforms.graph.declaration import BY_ROW, INTERVALS, RESOURCE_DAYS, Kind
from transforms.graph.nodes import Graph, value_node


@dataclass(frozen=True)
class Charge:
    name: str
    code: int
    section: str
    period: str
    needs: tuple[str, ...]
    """The tables, products and tariff values without which it is not settled."""
    code_seen: bool
    nodes: tuple[str, ...]
    """Those that give its lines."""


@cache
def charges_of(graph: Graph) -> dict[str, Charge]:
    """By name, in the order of their codes."""
    found = {}
    for name, nodes in graph.charges.items():
        editions = [each for node in nodes for each in node.editions]
        first = editions[0]
        if not isinstance(first.code, int):
            continue
        found[name] = Charge(
            name,
            first.code,
            ", ".join(dict.fromkeys(each.section for each in editions if each.section)),
            first.period,
            tuple(need for need in first.needs if all(need in each.needs for each in editions)),
            all(each.code_seen for each in editions),
            tuple(node.first.name for node in nodes),
        )
    for first in (node.first for nodes in graph.charges.values() for node in nodes if node.first.code == BY_ROW):
        for each in first.listed:
            new = Charge(each.name, each.code, each.section, each.period, tuple(first.needs), each.code_seen, ())
            known = found.get(each.name, new)
            found[each.name] = replace(known, nodes=(*known.nodes, first.name))
    return dict(sorted(found.items(), key=lambda item: (item[1].code, item[0])))


def rests_on(graph: Graph, nodes: Iterable[str]) -> set[str]:
    """Some nodes, their sources, what a ledger among those reads of each day, and the rules that they call.

    A hold decides whether an amount is given, and is no part of it.
    """
    found, waiting = set(), list(nodes)
    while waiting:
        if (name := waiting.pop()) not in found and name != "held_resources":
            found.add(name)
            node = graph.nodes[name]
            read = [table for each in node.editions for table in each.reads if graph.spans_days(each)]
            waiting += [*node.sources.values(), *(graph.writers(*read) if read else ())]
    rules = [each for each in graph.declarations if each.kind is Kind.RULE and found.intersection(each.part_of)]
    values = {value_node(name) for each in rules for name in each.reads} & graph.nodes.keys()
    return found | values | {each.name for each in rules}


@cache
def overridable_in(graph: Graph) -> dict[str, str]:
    """The unit of each number or flag that an amount rests on, and whose rows are a resource's or a coordinator's."""
    parts = rests_on(graph, (name for each in charges_of(graph).values() for name in each.nodes))
    return {
        name: node.unit
        for name, node in graph.nodes.items()
        if name in parts and node.first.kind is Kind.DETERMINANT and _has_subject(graph, node.first.per)
        if node.unit and node.unit not in ("word", "date", "internal")
    }


def _has_subject(graph: Graph, grain: str) -> bool:
    """An override names no charge code, so on rows that have one it would set every code's value alike."""
    own = {*graph.own_columns(grain)}
    return grain in (INTERVALS, RESOURCE_DAYS) or bool(own & {"resource_id", "sc_id"} and "charge_code" not in own)
