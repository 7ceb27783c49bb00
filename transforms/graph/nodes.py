"""The declarations, joined by their names and checked."""

import inspect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from types import ModuleType

import polars as pl

from schemas.errors import did_you_mean
from schemas.inputs import INPUT_TABLES
from schemas.results import RESULT_TABLES
from schemas.tariff import WORD_VALUES, TariffValues, built_in_values
from transforms.graph.declare import Declaration, Kind, noted_rule

TABLES = frozenset((*INPUT_TABLES, *(f"{name}_history" for name in INPUT_TABLES), "redelivered_meter"))
SUPPLIED = frozenset(("days", "units", "values", "tables", "history", "intervals", "resource_days", "overruled"))
"""Arguments that are neither nodes nor tables. docs/architecture.md says what each is."""
UNITS = {
    "_usd_per_hour": "$/h",
    "_usd_per_mwh": "$/MWh",
    "_usd_per_mw": "$/MW-h",
    "_usd": "$",
    "_mw_per_minute": "MW/min",
    "_mwh": "MWh",
    "_mw": "MW",
    **dict.fromkeys(("_factor", "_metric", "_share"), "ratio"),
    "_count": "count",
}


class GraphError(Exception):
    """A mistake in the declarations. It is raised on import."""


@dataclass(frozen=True, eq=False)
class Node:
    editions: Sequence[Declaration]
    sources: dict[str, str]
    """For each argument, and whatever else it needs, the node that gives it."""

    @property
    def first(self) -> Declaration:
        return self.editions[0]

    @property
    def is_column(self) -> bool:
        return self.first.kind in (Kind.INTERVAL, Kind.DAY, Kind.VALUE)

    @property
    def unit(self) -> str | None:
        numbers = (unit for ending, unit in UNITS.items() if self.first.name.endswith(ending))
        return next(numbers, None) if self.first.gives == "number" else self.first.gives

    @property
    def tables(self) -> list[str]:
        names = (name for each in self.editions for name in (*each.arguments, *each.reads))
        return [name for name in dict.fromkeys(names) if name in TABLES and name not in self.sources]


class Graph:
    def __init__(self, declarations: Iterable[Declaration]) -> None:
        self.declarations = list(declarations)
        self._editions: dict[str, list[Declaration]] = {}
        for each in (*self.declarations, *_tariff_values()):
            if each.kind is not Kind.RULE:
                self._editions.setdefault(each.name, []).append(each)
        self.nodes = {name: Node(each, self._sources(each)) for name, each in self._editions.items()}
        for node in self.nodes.values():
            self._check(node)
        try:
            order = TopologicalSorter({name: node.sources.values() for name, node in self.nodes.items()})
            self.order = list(order.static_order())
        except CycleError as error:
            raise GraphError(f"These depend on each other: {' -> '.join(error.args[1])}") from None

    def needed_for(self, names: Iterable[str]) -> set[str]:
        """The nodes, and all that they depend on."""
        needed = set(names)
        for name in reversed(self.order):
            if name in needed:
                needed.update(self.nodes[name].sources.values())
        return needed

    def writers(self, *tables: str, ledgers: bool = False) -> list[str]:
        """The nodes of a day, or the ledgers, that write any of some result tables; by default, any at all."""
        return [
            name
            for name, node in self.nodes.items()
            if (node.first.kind is Kind.LEDGER) == ledgers and set(node.first.writes) & set(tables or RESULT_TABLES)
        ]

    def stages(self, names: Sequence[str]) -> dict[str, list[str]]:
        """The stages of some nodes in an order that works, each with those that it directly follows."""
        follows: dict[str, set[str]] = {self.nodes[name].first.stage: set() for name in names}
        for stage, earlier in follows.items():
            needed = self.needed_for(name for name in names if self.nodes[name].first.stage == stage)
            earlier.update({self.nodes[name].first.stage for name in needed} & follows.keys() - {stage})
        return {
            stage: sorted(follows[stage].difference(*(follows[each] for each in follows[stage])))
            for stage in TopologicalSorter({stage: sorted(each) for stage, each in follows.items()}).static_order()
        }

    def _sources(self, editions: Sequence[Declaration]) -> dict[str, str]:
        sources = {}
        for each in editions:
            picks = each.gathers or (lambda _: False)
            gathered = [other.name for other in self.declarations if other is not each and picks(other)]
            more = (each.only, each.reading and each.reading[0], *each.shows.values(), *gathered)
            for name in filter(None, (*each.arguments, *more)):
                # A determinant may have the name of a tariff value, and is then the only one to see that value.
                is_value = name == each.name or name not in self._editions
                source = value_node(name) if is_value and value_node(name) in self._editions else name
                if source in self._editions:
                    sources[name] = source
                elif name not in TABLES | SUPPLIED:
                    known = [*self._editions, *TABLES, *(value.name for value in built_in_values())]
                    raise GraphError(f"{each.name} needs {name}, which nothing gives.{did_you_mean(name, known)}")
        return sources

    def _check(self, node: Node) -> None:
        first, kinds = node.first, {self.nodes[source].first.kind for source in node.sources.values()}
        unknown = {*first.reads, *first.writes} - TABLES - RESULT_TABLES.keys()
        rivals = {each.reading for each in node.editions if each.reading}
        faults = {
            "has the name of an input": first.name in TABLES | SUPPLIED,
            "needs a sentence": not all(each.paragraphs[0] for each in node.editions),
            f"must end in its unit: {', '.join(UNITS)}": first.kind in (Kind.INTERVAL, Kind.DAY) and not node.unit,
            f"names no table: {', '.join(unknown)}": bool(unknown),
            "has a reading that WORD_VALUES lacks": any(word not in WORD_VALUES.get(of, ()) for of, word in rivals),
            "has editions of different kinds": len({(each.kind, each.gives) for each in node.editions}) > 1,
            "has editions that overlap": any(_overlap(*pair) for pair in combinations(node.editions, 2)),
            "cannot have editions": not node.is_column and len(node.editions) > 1,
            "mixes ledgers and a day's nodes": bool(kinds)
            and {kind is Kind.LEDGER for kind in kinds} != {first.kind is Kind.LEDGER},
        }
        for fault in filter(faults.get, faults):
            raise GraphError(f"{first.name}, in {first.function.__module__}, {fault}.")


def declared_in(modules: Iterable[ModuleType]) -> list[Declaration]:
    """A module's declared functions, and those in its list `GENERATED`."""
    functions = (
        each
        for module in modules
        for each in (*vars(module).values(), *getattr(module, "GENERATED", ()))
        if inspect.isfunction(each) and each.__module__ == module.__name__
    )
    return list(filter(None, (getattr(each, "declaration", None) or noted_rule(each) for each in functions)))


def value_node(name: str) -> str:
    return f"tariff value {name}"


def _overlap(one: Declaration, other: Declaration) -> bool:
    rivals = one.reading and other.reading and one.reading[0] == other.reading[0] and one.reading != other.reading
    return not rivals and one.first_day <= other.last_day and other.first_day <= one.last_day


def _tariff_values() -> list[Declaration]:
    def declared(name: str, section: str, mark: str, description: str) -> Declaration:
        def on_each_day(values: TariffValues) -> pl.Expr:
            return values.word(name) if name in WORD_VALUES else values.number(name)

        on_each_day.__doc__ = description or name
        return Declaration(on_each_day, Kind.VALUE, section, mark, value_node(name))

    firsts = {value.name: value for value in reversed(built_in_values())}
    return [declared(each.name, each.section, each.mark, each.description) for each in firsts.values()]
