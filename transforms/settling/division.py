"""Settling one large day in shares of its plants, and then what spans them. The graph says which is which."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import polars as pl

from schemas.inputs import INPUT_TABLES
from schemas.results import RESULT_TABLES
from schemas.tables.result_table import Results
from transforms.graph.declaration import INTERVALS, RESOURCE_DAYS, Declaration, Kind
from transforms.graph.evaluation import Evaluation
from transforms.graph.grains import NO_ROWS
from transforms.graph.nodes import Graph, Node
from transforms.settling.day import Inputs
from transforms.settling.tariff import graph_in_force

Piece = tuple[str, str]
"""A node and one of its result tables, or `VALUE` for the node's own column or rows."""
VALUE = ""
_RESOURCE, _SHARE = pl.col("resource_id"), "#share"


@dataclass(frozen=True)
class Division:
    before: list[str]
    """Facts of the whole day that rest on its inputs alone. Each share is told them."""
    spanning: set[str]
    """What looks across plants, and all that rests on it."""
    of_shares: list[str]
    afterwards: list[str]
    """The writers of results. One that reports charges or overrides is in both, for its own."""
    handed: list[str]
    """What the shares work out for the nodes that span them."""


@lru_cache(maxsize=1)
def division_of(graph: Graph) -> Division:
    writers = graph.writers()
    needed = graph.needed_for(writers)
    before: list[str] = []
    spanning: set[str] = set()
    of_plants: set[str] = set()
    for name in (name for name in graph.order if name in needed):
        node, sources = graph.nodes[name], set(graph.nodes[name].sources.values())
        if node.first.whole_day and not (sources or node.first.writes):
            before.append(name)
        elif sources & spanning or any(map(_spans_plants, node.editions)):
            spanning.add(name)
        elif sources & of_plants or _reads_plants(node):
            of_plants.add(name)
    arguments = {name: graph.nodes[name].first.arguments for name in writers}
    both = {n for n in writers if "overruled" in arguments[n] or ("amounts" in arguments[n] and n in spanning)}
    taken = {source for name in (*(spanning - both), "grid") for source in graph.nodes[name].sources.values()}
    taken |= {graph.nodes[name].first.per for name in taken & of_plants} & graph.nodes.keys()
    return Division(
        before,
        spanning,
        [name for name in writers if name in both or name not in spanning],
        [name for name in writers if name in both or name in spanning],
        sorted(taken & of_plants - {"grid"}),
    )


def _spans_plants(edition: Declaration) -> bool:
    return edition.whole_day or (edition.kind is Kind.GRAIN and "resource_id" not in edition.key)


def _reads_plants(node: Node) -> bool:
    is_on_grid = node.first.per in (INTERVALS, RESOURCE_DAYS) or any("units" in e.arguments for e in node.editions)
    return is_on_grid or any(name not in INPUT_TABLES or divided_by(name) for name in node.tables)


def divided_by(table: str) -> str | None:
    """The column by which a share takes its rows of a table. It has the other tables whole."""
    if table == "lmps":
        return "node"
    return "resource_id" if INPUT_TABLES[table].partitioned and "resource_id" in INPUT_TABLES[table].columns else None


def can_divide(graph: Graph) -> bool:
    """A user's step may look across plants without saying so."""
    return not any(each.file for each in graph.declarations)


@dataclass(frozen=True)
class Share:
    """Plants that follow each other on the grid."""

    plants: list[str]
    nodes: list[str]
    registered: list[str] | None
    """Of the first share: all the day's plants. It also takes the rows of any other name, to report them."""

    def owns(self) -> pl.Expr:
        own = _among(_RESOURCE, self.plants)
        return own if self.registered is None else own | ~_RESOURCE.is_in(self.registered)

    def rows_of(self, table: str) -> pl.Expr | None:
        column = divided_by(table)
        return None if column is None else _among(pl.col(column), self.nodes) if column == "node" else self.owns()


def _among(column: pl.Expr, names: Sequence[str]) -> pl.Expr:
    """The range lets a reader pass over most of a sorted file."""
    return column.is_between(pl.lit(min(names)), pl.lit(max(names))) & column.is_in(names) if names else pl.lit(False)


def shares_of(inputs: Inputs, count: int) -> list[Share]:
    plants = inputs.units["resource_id"].unique(maintain_order=True).to_list()
    size = -(-len(plants) // count) or 1

    def share(at: int) -> Share:
        own = plants[at : at + size]
        nodes = inputs.tables["resources"].filter(_RESOURCE.is_in(own))["node"].drop_nulls().unique().to_list()
        return Share(own, nodes, None if at else plants)

    return [share(at) for at in range(0, len(plants), size)]


def facts_of(inputs: Inputs) -> dict[str, pl.DataFrame]:
    names = division_of(graph_in_force()).before
    evaluation = inputs.evaluation(names, keep=True)
    return {name: evaluation.value_of(name) for name in names}


def settle_share(
    inputs: Inputs, share: Share, facts: Mapping[str, pl.DataFrame]
) -> Iterator[tuple[Piece, pl.DataFrame]]:
    """Its results, and the values that it hands on. Each is let go once it is given."""
    graph = graph_in_force()
    division = division_of(graph)
    values = [name for name in division.handed if name not in division.of_shares]
    given = {**vars(inputs), "graph": graph, "elsewhere": division.spanning}
    evaluation = Evaluation(graph, given, [*division.of_shares, *values])
    evaluation.done.update(facts)
    for name in division.of_shares:
        for table, rows in evaluation.results(name).items():
            # The master file is whole, and what it says of another share's plant is for that share to report.
            is_named = "resource_id" in rows and not RESULT_TABLES[table].detail
            if (own := rows.filter(share.owns().fill_null(True)) if is_named else rows).height:
                yield (name, table), own
    for name in values:
        rows, first = evaluation.value_of(name), graph.nodes[name].first
        if first.kind is Kind.GRAIN:
            rows = rows[[each for each in graph.own_columns(name) if each in rows]] if rows.height else NO_ROWS
        yield (name, VALUE), rows.cast({pl.Enum: pl.String})


class _Afterwards(Evaluation):
    """Takes from the shares, when it is needed, what they have worked out."""

    def __init__(self, inputs: Inputs, handed: Callable[[Piece], list[pl.DataFrame]]) -> None:
        graph = graph_in_force()
        self._division, self._handed = division_of(graph), handed
        given = {**vars(inputs), "graph": graph, "elsewhere": graph.nodes.keys() - self._division.spanning}
        super().__init__(graph, given, self._division.afterwards)

    def _work_out(self, node: Node, name: str) -> None:
        if name not in self._division.handed:
            super()._work_out(node, name)
        elif node.first.writes:
            pieces = {table: self._handed((name, table)) for table in node.first.writes if table == "findings"}
            self.done[name] = {table: each_once(rows) for table, rows in pieces.items() if rows}
        elif node.is_column:
            self.grains[node.first.per][name] = pl.concat(self._handed((name, VALUE)), how="vertical_relaxed")
        else:
            self.done[name] = pl.concat(self._handed((name, VALUE)), how="diagonal_relaxed")


def settle_what_spans(
    inputs: Inputs, facts: Mapping[str, pl.DataFrame], handed: Callable[[Piece], list[pl.DataFrame]]
) -> dict[Piece, pl.DataFrame]:
    """`handed` gives a piece from each share that has it, in their order."""
    evaluation = _Afterwards(inputs, handed)
    evaluation.done.update(facts)
    results: dict[str, Results] = {name: evaluation.results(name) for name in division_of(evaluation.graph).afterwards}
    return {(name, table): rows for name, own in results.items() for table, rows in own.items()}


def each_once(of_shares: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """A row that is about no plant, such as a gas index, may come from several shares."""
    rows = pl.concat(each.with_columns(pl.lit(at).alias(_SHARE)) for at, each in enumerate(of_shares))
    if "resource_id" not in rows or rows["resource_id"].has_nulls():
        rows = rows.filter(pl.col(_SHARE) == pl.col(_SHARE).min().over(of_shares[0].columns))
    return rows.drop(_SHARE)
