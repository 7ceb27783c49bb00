"""The declarations in force as plain rows, for the manual and the commands."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

from schemas.user_rules import YOURS
from transforms.graph.charges import overridable_in, rests_on
from transforms.graph.declaration import INTERVALS, OPEN_END, OPEN_START, RESOURCE_DAYS, Declaration, Kind
from transforms.graph.nodes import Graph
from transforms.settling.tariff import charges, graph_in_force

MARKS = {
    "R": "our reading of the tariff's text",
    "U": "rests on text that we do not hold",
    "seen": "a later rule, which a document confirms",
    "recalled": "a later rule, which no document that we hold confirms",
    YOURS: "from a rule file of your own",
}


@dataclass(frozen=True)
class Declared:
    name: str
    kind: str
    """For a determinant, interval, day or its grain; else step, ledger or rule."""
    unit: str
    section: str
    first_day: str
    last_day: str
    reading: str
    """For a rival reading, the tariff value and its word: NAME=WORD."""
    mark: str
    overridable: str
    """yes if some amount depends on it, and it is a number or a flag."""
    sentence: str
    doubt: str
    """What the mark is about."""

    @property
    def dates(self) -> str:
        """When this edition applies, in words."""
        parts = {"from": self.first_day, "until": self.last_day, "if": self.reading}
        return " ".join(f"{word} {value}" for word, value in parts.items() if value)


def declarations() -> tuple[Declared, ...]:
    """A determinant has one for each edition."""
    return _declarations(graph_in_force())


def charges_by_rule(names: Collection[str]) -> dict[str, list[str]]:
    """By the name of a node or a rule: those of some charges that rest on it."""
    found: dict[str, list[str]] = {}
    for charge in sorted(charges().keys() & names):
        for name in rests_on(graph_in_force(), charges()[charge].nodes):
            found.setdefault(name, []).append(charge)
    return found


def determinant_names() -> list[str]:
    """Those that a user can see, each after all that it depends on."""
    graph = graph_in_force()
    firsts = (graph.nodes[name].first for name in graph.order)
    return [each.name for each in firsts if _is_shown(each)]


def kind_of(declaration: Declaration) -> str:
    """For a determinant, what it is a quantity of."""
    if declaration.kind is not Kind.DETERMINANT:
        return declaration.kind
    return {INTERVALS: "interval", RESOURCE_DAYS: "day"}.get(declaration.per, declaration.per)


def listed() -> list[Declaration]:
    """The determinants, and whatever else has a section or a mark."""
    graph = graph_in_force()
    rules = (each for each in graph.declarations if each.kind not in (Kind.WARNING, Kind.HOLD))
    own_names = (each for each in rules if each.kind is not Kind.RULE or each.name not in graph.nodes)
    return [each for each in own_names if _is_shown(each) or each.section or each.mark]


def _is_shown(declaration: Declaration) -> bool:
    return declaration.kind is Kind.DETERMINANT and declaration.gives != "internal"


@cache
def _declarations(graph: Graph) -> tuple[Declared, ...]:
    return tuple(
        Declared(
            name=each.name,
            kind=kind_of(each) if _is_shown(each) or each.kind in (Kind.LEDGER, Kind.RULE) else Kind.STEP,
            unit=(graph.nodes[each.name].unit or "") if _is_shown(each) else "",
            section=each.section,
            first_day=each.first_day * (each.first_day != OPEN_START),
            last_day=each.last_day * (each.last_day != OPEN_END),
            reading="=".join(each.reading or ()),
            mark=each.mark,
            overridable="yes" * (each.name in overridable_in(graph)),
            sentence=each.paragraphs[0],
            doubt=each.doubt,
        )
        for each in listed()
    )
