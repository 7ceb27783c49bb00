"""The declarations, joined by their names."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

import polars as pl

from schemas.errors import did_you_mean
from schemas.inputs import INPUT_TABLES
from schemas.tariff.values import WORD_VALUES, TariffValues, declared_values
from schemas.user_rules import RuleError
from transforms.graph.declaration import BY_ROW, INTERVALS, RESOURCE_DAYS, Declaration, Kind
from transforms.graph.declare import lines_of
from transforms.graph.editions import with_replacements

SUPPLIED = frozenset(
    {"days", "units", "values", "tables", "history", INTERVALS, RESOURCE_DAYS}
    | {"amounts", "overruled", "graph", "evaluation"}
)
"""Arguments that are neither nodes nor tables. docs/writing-rules.md says what each is."""
LINE = ("trading_day", "sc_id", "resource_id")
UNITS = {
    "_usd_per_hour": "$/h",
    "_usd_per_mwh": "$/MWh",
    "_usd_per_mw": "$/MW-h",
    "_usd_per_mmbtu": "$/MMBtu",
    "_usd_per_tonne": "$/tonne",
    "_usd_per_kw_month": "$/kW-month",
    "_usd": "$",
    "_mw_per_minute": "MW/min",
    "_btu_per_kwh": "Btu/kWh",
    "_mmbtu": "MMBtu",
    "_mwh": "MWh",
    "_mw": "MW",
    "_minutes": "minutes",
    "_days": "days",
    "_percent": "%",
    **dict.fromkeys(("_factor", "_metric", "_share"), "ratio"),
    "_count": "count",
    "_weight": "weight",
}


class GraphError(RuleError):
    """A mistake in a declaration. It is raised as the graph is built, which for the built-in rules is on import."""

    def __init__(self, declaration: Declaration, fault: str) -> None:
        code = declaration.function.__code__
        file, line = declaration.file or code.co_filename, declaration.line_number or code.co_firstlineno
        super().__init__(f"{file}, line {line}: {declaration.name} {fault}")
        self.declaration = declaration

    def __reduce__(self) -> tuple[type, tuple[str]]:
        """A worker sends back only the message."""
        return RuleError, (str(self),)


@dataclass(frozen=True, eq=False)
class Node:
    editions: Sequence[Declaration]
    sources: dict[str, str]
    """For each argument, and whatever else it needs, the node that gives it."""

    @cached_property
    def first(self) -> Declaration:
        return self.editions[0]

    @cached_property
    def needs(self) -> tuple[str, ...]:
        """Its sources, each once."""
        return tuple(dict.fromkeys(self.sources.values()))

    @property
    def is_column(self) -> bool:
        return self.first.kind in (Kind.DETERMINANT, Kind.VALUE)

    @property
    def unit(self) -> str | None:
        numbers = (unit for ending, unit in UNITS.items() if self.first.name.endswith(ending))
        return next(numbers, None) if self.first.gives == "number" else self.first.gives

    @cached_property
    def tables(self) -> list[str]:
        names = (name for each in self.editions for name in (*each.arguments, *each.reads))
        return [name for name in dict.fromkeys(names) if is_table(name) and name not in self.sources]


class Graph:
    def __init__(self, declarations: Iterable[Declaration]) -> None:
        self.declarations = with_replacements(list(declarations))
        self._editions: dict[str, list[Declaration]] = {}
        for each in (*self.declarations, *_grains_of_lines(self.declarations), *_tariff_values()):
            if each.kind is not Kind.RULE:
                self._editions.setdefault(each.name, []).append(each)
        self._own_columns = {name: (*each[0].key, *each[0].columns) for name, each in self._editions.items()}
        self._sources: dict[Declaration, dict[str, str]] = {}
        self._arguments: dict[Declaration, list[str]] = {}
        self._columns: dict[Declaration, dict[str, str]] = {}
        self.expressions: dict[Declaration, pl.Expr] = {}
        """Of the determinants and findings that take only columns: building one costs as much as working it out."""
        self.nodes = {name: Node(each, self._sources_of_all(each)) for name, each in self._editions.items()}
        try:
            order = TopologicalSorter({name: node.sources.values() for name, node in self.nodes.items()})
            self.order = list(order.static_order())
        except CycleError as error:
            cycle = error.args[1]
            blamed = max((self._editions[name][-1] for name in cycle), key=lambda each: bool(each.file))
            raise GraphError(blamed, f"depends on itself: {' -> '.join(cycle)}.") from None

    @cached_property
    def charges(self) -> dict[str, list[Node]]:
        """By their names on the statement, each with the nodes that add to it."""
        found: dict[str, list[Node]] = {}
        for node in (each for each in self.nodes.values() if each.first.is_charge):
            found.setdefault(node.first.charge, []).append(node)
        return found

    def is_grain(self, name: str) -> bool:
        return name in (INTERVALS, RESOURCE_DAYS) or any(e.kind is Kind.GRAIN for e in self._editions.get(name, ()))

    def finer(self, grain: str) -> str | None:
        """The grain whose rows one groups."""
        return INTERVALS if grain == RESOURCE_DAYS else self._editions[grain][0].groups if grain != INTERVALS else None

    def own_columns(self, grain: str | None) -> tuple[str, ...]:
        """Those that come with a declared grain's rows."""
        return self._own_columns.get(grain or "", ())

    def is_column(self, name: str | None) -> bool:
        return name in self.nodes and self.nodes[name].is_column

    def per(self, name: str) -> str:
        """A determinant's grain; empty for a tariff value, and for a column that comes with a grain's rows."""
        return self.nodes[name].first.per if name in self.nodes else ""

    def fits(self, name: str, grain: str) -> bool:
        """Whether a column can be one of a grain."""
        per = self.per(name)
        return name in self.own_columns(grain) or (grain in (per, self.finer(per)) if per else self.is_column(name))

    def grains_of(self, edition: Declaration) -> list[str]:
        """The grains whose columns it can take."""
        if not edition.per:
            return [name for name in edition.arguments if self.is_grain(name)]
        if not self.is_grain(edition.per):
            known = [name for name in self._editions if self.is_grain(name)]
            raise GraphError(edition, f"is per {edition.per}, which is no grain.{did_you_mean(edition.per, known)}")
        return [edition.per, *filter(None, [self.finer(edition.per)])]

    def spans_days(self, edition: Declaration) -> bool:
        """Whether it is worked out with the ledgers."""
        grain = self._editions.get(edition.per or edition.groups or "")
        return edition.kind is Kind.LEDGER or edition.across_days or bool(grain and self.spans_days(grain[0]))

    def needed_for(self, names: Iterable[str]) -> set[str]:
        """The nodes, and all that they depend on."""
        needed, waiting = set[str](), list(names)
        while waiting:
            if (name := waiting.pop()) not in needed:
                needed.add(name)
                waiting += self.nodes[name].needs if name in self.nodes else ()
        return needed

    def writers(self, *tables: str, ledgers: bool = False) -> list[str]:
        """The nodes of a day, or of the ledgers, that write any of some result tables; by default, any at all."""
        writing = (each for each in self._writers if not tables or any(table in each.writes for table in tables))
        return [each.name for each in writing if self.spans_days(each) == ledgers]

    @cached_property
    def _writers(self) -> list[Declaration]:
        return [node.first for node in self.nodes.values() if node.first.writes]

    def sources_of(self, edition: Declaration) -> dict[str, str]:
        """For each name that one edition needs, the node that gives it."""
        if edition in self._sources:
            return self._sources[edition]
        columns = {name for grain in self.grains_of(edition) for name in self.own_columns(grain)}
        arguments = (name for name in edition.arguments if name not in columns)
        more = (edition.per, edition.groups, edition.only, edition.reading and edition.reading[0])
        shown = (name for name in edition.shows.values() if name not in columns)
        sources = {}
        for name in filter(None, (*arguments, *more, *shown, *self._gathered(edition))):
            # A determinant may have the name of a tariff value, and is then the only one to see that value.
            is_value = name == edition.name or name not in self._editions
            source = value_node(name) if is_value and value_node(name) in self._editions else name
            if source in self._editions:
                sources[name] = source
            elif name not in SUPPLIED and not is_table(name):
                known = [*(each.removeprefix(value_node("")) for each in self._editions), *INPUT_TABLES, *columns]
                raise GraphError(edition, f"needs {name}, which nothing gives.{did_you_mean(name, known)}")
        looked_up = (value_node(name) for name in edition.reads)
        self._sources[edition] = sources | {name: name for name in looked_up if name in self._editions}
        return self._sources[edition]

    def arguments_of(self, edition: Declaration) -> list[str]:
        """With the nodes that it gathers, unless it takes those as `amounts`."""
        if edition not in self._arguments:
            gathered = [] if "amounts" in edition.arguments else self._gathered(edition)
            self._arguments[edition] = list(dict.fromkeys([*edition.arguments, *gathered]))
        return self._arguments[edition]

    def columns_of(self, edition: Declaration) -> dict[str, str]:
        """The arguments that are columns, each with the name that it has in a grain."""
        if edition not in self._columns:
            own = {name: name for grain in self.grains_of(edition) for name in self.own_columns(grain)}
            sources = {name: of for name, of in self.sources_of(edition).items() if self.nodes[of].is_column} | own
            self._columns[edition] = {name: sources[name] for name in self.arguments_of(edition) if name in sources}
        return self._columns[edition]

    def _sources_of_all(self, editions: Sequence[Declaration]) -> dict[str, str]:
        return {name: source for each in editions for name, source in self.sources_of(each).items()}

    def _gathered(self, edition: Declaration) -> list[str]:
        if not edition.gathers:
            return []
        picked = (each for each in self.declarations if each.name != edition.name and edition.gathers(each))
        return [each.name for each in picked if self.spans_days(each) == self.spans_days(edition)]


def is_table(name: str) -> bool:
    return name in INPUT_TABLES or name.removesuffix("_history") in INPUT_TABLES or name == "redelivered_meter"


def value_node(name: str) -> str:
    return f"tariff value {name}"


def _grains_of_lines(declarations: Sequence[Declaration]) -> Iterator[Declaration]:
    """For each declared grain that has charges, the one that groups its rows into statement lines."""
    charged = {each.per for each in declarations if each.is_charge}
    grains = {each.name: each for each in declarations if each.kind is Kind.GRAIN and lines_of(each.name) in charged}
    for name, finer in grains.items():
        key = [each for each in LINE if each in (*finer.key, *finer.columns)]
        if "sc_id" not in key:
            raise GraphError(finer, "has a charge, and so needs sc_id in its key or its columns.")
        if any(each.code == BY_ROW and each.per == lines_of(name) for each in declarations):
            if not {"charge", "charge_code"} <= {*finer.key, *finer.columns}:
                raise GraphError(finer, "has a charge with code=BY_ROW, and so needs charge and charge_code.")
            key += ["charge", "charge_code"]
        unused = dict.fromkeys(finer.parameters.values())
        text = "The statement's lines."
        yield Declaration(
            finer.function, Kind.GRAIN, "", "", lines_of(name), key=key, groups=name, text=text, bound=unused
        )


def _on_each_day(values: TariffValues, name: str) -> pl.Expr:
    return values.word(name) if name in WORD_VALUES else values.number(name)


def _tariff_values() -> Iterator[Declaration]:
    for name, first in {value.name: value for value in reversed(declared_values())}.items():
        named, text = value_node(name), first.description or name
        yield Declaration(_on_each_day, Kind.VALUE, first.section, first.mark, named, text=text, bound={"name": name})
