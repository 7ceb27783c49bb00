"""The mistakes in declarations that can be found before any day is settled."""

from collections.abc import Iterable, Iterator
from datetime import date

import polars as pl

from schemas.errors import did_you_mean
from schemas.results import RESULT_TABLES
from schemas.tables.result_table import Results
from schemas.tariff.products import AWARDED
from transforms.graph import editions
from transforms.graph.declaration import BY_ROW, OPEN_END, OPEN_START, RESOURCE_DAYS, Declaration, Kind
from transforms.graph.mistakes import blaming
from transforms.graph.nodes import SUPPLIED, UNITS, Graph, GraphError, Node, is_table, value_node


def checked_graph(declarations: Iterable[Declaration]) -> Graph:
    declarations = list(declarations)
    for each in declarations:
        with blaming(each):
            _refuse(each, _faults_of_dates(each))
            _ = each.gives
        if each.replaces and not any(old.name == each.name and not old.replaces for old in declarations):
            hint = did_you_mean(each.name, [old.name for old in declarations if not old.replaces])
            raise GraphError(each, f"replaces nothing: no built-in rule has that name.{hint}")
    graph = Graph(declarations)
    for each in graph.declarations:
        with blaming(each):
            _refuse(each, _faults_of_names(graph, each))
        if each.kind is not Kind.RULE:
            _refuse(each, _faults_of_sources(graph, each))
    for node in graph.nodes.values():
        _refuse(editions.overlapping(node.editions) or node.editions[-1], _faults_of_editions(node))
    for nodes in graph.charges.values():
        of_charge = [each for node in nodes for each in node.editions]
        if len({(each.code, each.period) for each in of_charge}) > 1:
            raise GraphError(of_charge[-1], "has another code or period than the charge's other declarations.")
    return graph


def _refuse(declaration: Declaration, faults: Iterator[str]) -> None:
    for fault in faults:
        raise GraphError(declaration, fault)


def _faults_of_dates(edition: Declaration) -> Iterator[str]:
    for day in (edition.first_day, edition.last_day):
        try:
            if str(date.fromisoformat(day)) != day:
                raise ValueError(day)
        except (TypeError, ValueError):
            yield f'has the date {day!r}. Write it as text, such as "2026-07-15".'
    if edition.first_day > edition.last_day:
        yield "has a first_day after its last_day."
    if edition.reading and edition.reading[1] not in editions.words_of(edition.reading[0]):
        yield f"has a reading that is none of {', '.join(editions.words_of(edition.reading[0]))}."
    if not edition.is_dated:
        return
    if edition.kind is Kind.RULE:
        yield "is a rule that a step calls, so it would not honour dates. Make it a determinant, or date that step."
    if edition.groups:
        yield "groups another grain, so it would not honour dates. Date its determinants."
    if edition.kind in (Kind.STEP, Kind.LEDGER) and edition.annotation not in (Results, pl.DataFrame):
        yield "gives no frame or result tables, so it would not honour dates. Date the determinants that use it."


def _faults_of_names(graph: Graph, edition: Declaration) -> Iterator[str]:
    name = edition.name
    if edition.kind is not Kind.RULE and (name in SUPPLIED or is_table(name)):
        yield "has the name of an input. Choose another."
    if not edition.paragraphs[0]:
        yield "needs a docstring: one sentence that says what it is."
    if edition.kind is Kind.DETERMINANT and not graph.nodes[name].unit:
        yield f"must return Flag, Word or Day, or its name must end in its unit: {', '.join(UNITS)}."
    if edition.is_charge and not name.endswith("_usd"):
        yield "is a charge, so its name must end in _usd."
    if (
        edition.is_charge
        and not isinstance(edition.code, int)
        and (edition.code != BY_ROW or edition.per == RESOURCE_DAYS)
    ):
        yield "needs a charge code that is a whole number, such as code=9001."
    if edition.kind is Kind.GRAIN and "trading_day" not in (*edition.key, *edition.columns):
        yield "needs trading_day in its key or its columns."
    if edition.groups and not graph.is_grain(edition.groups):
        yield f"groups {edition.groups}, which is no grain."
    if name in graph.own_columns(edition.per):
        yield f"has the name of a column of {edition.per}. Choose another."
    for table in (*edition.reads, *edition.writes, *(each for each in edition.needs if each not in AWARDED)):
        if not (is_table(table) or table in RESULT_TABLES or value_node(table) in graph.nodes):
            yield f"names {table}, which is no table and no tariff value."
    columns = [each for grain in graph.grains_of(edition) for each in graph.own_columns(grain)]
    priced = (each for term in edition.terms for each in (term.quantity, term.price) if each not in columns)
    for other in filter(None, (*edition.part_of, *priced, edition.hourly)):
        if other not in graph.nodes and value_node(other) not in graph.nodes:
            yield f"names {other}, which nothing gives.{did_you_mean(other, list(graph.nodes))}"


def _faults_of_sources(graph: Graph, edition: Declaration) -> Iterator[str]:
    for name, source in graph.sources_of(edition).items():
        node = graph.nodes[source]
        if node.first.kind is Kind.VALUE:
            continue
        is_taken = node.first.else_unknown and name in (*edition.arguments, edition.only)
        if is_taken and (day := editions.first_gap(node.editions, edition.first_day, edition.last_day)):
            yield (
                f"needs {name}, which has no edition for {'the days before its first' if day == OPEN_START else day}. "
                "Give both the same days, or add an edition; if it is zero there, say else_absent=True."
            )
        if graph.spans_days(node.first) != graph.spans_days(edition):
            yield f"needs {name}, but only one of the two spans days. A ledger reads a day's results in `history`."
        if edition.per and node.is_column:
            per = node.first.per
            if per not in graph.grains_of(edition) and graph.finer(per) != edition.per:
                yield f"is per {edition.per} and needs {name}, which is per {per}. Crossing grains takes a step."


def _faults_of_editions(node: Node) -> Iterator[str]:
    if len({(each.kind, each.per, each.gives, each.is_charge, *each.key) for each in node.editions}) > 1:
        yield "has editions of different kinds, grains or types."
    if editions.overlapping(node.editions):
        yield "has editions that overlap. Give the older a last_day, or give this one replaces=True."
    first_day, last_day = OPEN_START, OPEN_END
    if any(each.else_absent for each in node.editions):
        first_day, last_day = min(e.first_day for e in node.editions), max(e.last_day for e in node.editions)
    # Only where every edition says so can a node be absent between two of them, as a user's charge is.
    if not all(each.else_absent or each.else_unknown for each in node.editions) and (
        day := editions.first_gap(node.editions, first_day, last_day)
    ):
        when = "the days before its first" if day == OPEN_START else day
        yield f"has no edition for {when}. Keep the old one with a last_day; if there was none, say else_absent=True."
