"""The declarations as plain rows, for the manual and for the commands that import no rule."""

from datetime import date

from schemas.determinants import Declared
from transforms.graph.declaration import INTERVALS, RESOURCE_DAYS, Declaration, Kind
from transforms.graph.nodes import Graph
from transforms.settling.tariff import TARIFF


def determinant_names(graph: Graph = TARIFF) -> list[str]:
    """Those that a user can see, each after all that it depends on."""
    firsts = (graph.nodes[name].first for name in graph.order)
    return [
        each.name
        for each in firsts
        if each.per in (INTERVALS, RESOURCE_DAYS) and each.kind is Kind.DETERMINANT and each.gives != "internal"
    ]


def kind_of(declaration: Declaration) -> str:
    """For a determinant, what it is a quantity of."""
    if declaration.kind is not Kind.DETERMINANT:
        return declaration.kind
    return {INTERVALS: "interval", RESOURCE_DAYS: "day"}.get(declaration.per, declaration.per)


def catalogue(graph: Graph = TARIFF) -> list[Declared]:
    bearing = _parts_of_amounts(graph)
    shown = set(determinant_names(graph))

    def row(each: Declaration) -> Declared:
        is_shown = each.name in shown
        unit = graph.nodes[each.name].unit if is_shown else ""
        return Declared(
            name=each.name,
            kind=kind_of(each) if is_shown or each.kind in (Kind.LEDGER, Kind.RULE) else Kind.STEP,
            unit=unit or "",
            section=each.section,
            first_day=each.first_day * (each.first_day != str(date.min)),
            last_day=each.last_day * (each.last_day != str(date.max)),
            reading="=".join(each.reading or ()),
            mark=each.mark,
            overridable="yes" * (is_shown and each.name in bearing and unit != "word"),
            sentence=each.paragraphs[0],
            doubt=each.doubt,
        )

    return list(map(row, listed(graph)))


def listed(graph: Graph = TARIFF) -> list[Declaration]:
    """The determinants, and whatever else has a section or a mark."""
    shown = set(determinant_names(graph))
    rules = (each for each in graph.declarations if each.kind not in (Kind.WARNING, Kind.HOLD))
    own_names = (each for each in rules if each.kind is not Kind.RULE or each.name not in graph.nodes)
    return [each for each in own_names if each.name in shown or each.section or each.mark]


def _parts_of_amounts(graph: Graph) -> set[str]:
    """What the holds alone need decides whether an amount is given, and is no part of it."""
    parts = {name for name, node in graph.nodes.items() if node.first.is_charge}
    parts.update(graph.writers("uplift_allocations", "dispatch_energy"))
    for name in reversed(graph.order):
        if name in parts and name != "held_resources":
            parts.update(graph.nodes[name].sources.values())
    return parts
