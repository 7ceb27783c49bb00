"""Working nodes out on demand, and letting each go after its last use."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

import polars as pl

from schemas.errors import MakewholeError
from schemas.inputs.overrides import NUMBER
from schemas.result_table import Results
from transforms.core.grid import RESOURCE_DAY_NUMBER, Grid
from transforms.graph.columns import Columns
from transforms.graph.declare import Declaration, Kind
from transforms.graph.nodes import Graph, Node

_DAY_KEYS = ("resource_day", "trading_day", "resource_id", "sc_id")


class Evaluation:
    """Determinants are columns of intervals or of resource-days. A branch that no input feeds costs next to nothing."""

    def __init__(self, graph: Graph, given: Mapping[str, Any], wanted: Iterable[str], keep: bool = False) -> None:
        """`given` has the tables, and days, units and values. Only `wanted` nodes may be asked for, unless `keep`."""
        self.graph, self.given, self._keep = graph, given, keep
        wanted = [*wanted, *given.get("overridden", ())]
        needed = graph.needed_for(wanted)
        self._uses = Counter([*wanted, *(each for name in needed for each in set(graph.nodes[name].sources.values()))])
        self._uses["grid"] += 1
        self._grains: dict[Kind, Columns] = {}
        self._flags_ever: dict[str, bool] = {}
        self.done: dict[str, Any] = {}
        """A step's result; for a determinant, the editions that were used."""
        self.overruled: dict[str, pl.DataFrame] = {}
        """For each determinant that is overridden: each such `row` and `resource_day`, and what the `rule` gave."""

    @property
    def grid(self) -> Grid:
        self.work_out("grid")
        grid: Grid = self.done["grid"]
        return grid

    def results(self, name: str) -> Results:
        self.work_out(name)
        value = self.done[name]
        self._release(name)
        results: Results = getattr(value, "results", value)
        return results

    def intervals(self, columns: Mapping[str, str]) -> pl.DataFrame:
        """The grid with some determinants, each under the name given. A daily one is repeated."""
        for name in columns.values():
            self._repeat(name)
        return self._narrow(Kind.INTERVAL, columns)

    def resource_days(self, columns: Mapping[str, str]) -> pl.DataFrame:
        for name in columns.values():
            self.work_out(name)
        return self._narrow(Kind.DAY, columns)

    def work_out(self, name: str) -> None:
        if name in self.done:
            return
        node = self.graph.nodes[name]
        if node.is_column:
            self.done[name] = self._column(node)
        elif node.first.only and not self._ever(node.first.only):
            self.done[name] = {}
        elif node.first.kind in (Kind.WARNING, Kind.HOLD):
            self.done[name] = self._finding(node)
        else:
            self.done[name] = self.call(node, node.first)
        self._release_sources(node)

    def value_of(self, name: str) -> Any:
        """Of a node that is done: a step's result, or a determinant as a frame."""
        node = self.graph.nodes[name]
        return self._grain(_per(node.first))[name] if node.is_column else self.done[name]

    def take_from(self, other: "Evaluation", name: str) -> None:
        self.done[name], node = other.done[name], self.graph.nodes[name]
        if node.is_column:
            self._grain(_per(node.first))[name] = other.value_of(name)
        if name in other.overruled:
            self.overruled[name] = other.overruled[name]

    def _column(self, node: Node) -> list[Declaration]:
        name, per = node.first.name, _per(node.first)
        editions = self._editions(node)
        values = [self._value(node, edition) for edition in editions]
        value = values[0]
        for days, other in zip(list(editions.values())[1:], values[1:], strict=True):
            applies = self.grid.resource_days["trading_day"].is_in(days)
            value = pl.when(pl.lit(applies).gather(RESOURCE_DAY_NUMBER)).then(other).otherwise(value)
        self._grain(per)[name] = value
        if name in self.given["overridden"]:
            self._override(name, per)
        return list(editions)

    def _editions(self, node: Node) -> dict[Declaration, list[date]]:
        """Those that apply, each with its days. A lone one with no dates applies to all."""
        first, days = node.first, self.given["days"]
        if not first.reading and first.first_day <= str(min(days)) and str(max(days)) <= first.last_day:
            return {first: days}
        editions: dict[Declaration, list[date]] = {}
        for day in days:
            edition = next((each for each in node.editions if self._covers(each, day)), None)
            if edition is None:
                raise MakewholeError(f"No edition of {first.name} covers {day}, so that day cannot be settled.")
            editions.setdefault(edition, []).append(day)
        return editions

    def _covers(self, edition: Declaration, day: date) -> bool:
        chosen = not edition.reading or self.given["values"].on(edition.reading[0], day).value == edition.reading[1]
        return chosen and edition.first_day <= str(day) <= edition.last_day

    def _value(self, node: Node, edition: Declaration) -> pl.Expr:
        otherwise = edition.otherwise if isinstance(edition.otherwise, pl.Expr) else pl.lit(edition.otherwise)
        if edition.only and not self._ever(edition.only):
            return otherwise
        columns = self._columns(node, edition)
        by_day = [name for name, source in columns.items() if self._kind(source) is not Kind.INTERVAL]
        if edition.kind is Kind.DAY and len(by_day) < len(columns):
            # Its daily arguments are single values beside the aggregates of the others.
            value: pl.Expr = self.call(node, edition, {name: pl.col(columns[name]).first() for name in by_day})
            rows = self.intervals({source: source for source in columns.values()})
            value = pl.lit(rows.group_by("resource_day", maintain_order=True).agg(value=value)["value"])
        else:
            value = self.call(node, edition)
        if edition.kind is Kind.INTERVAL:
            for source in filter(None, (*columns.values(), edition.only)):
                self._repeat(source)
        return pl.when(edition.only).then(value).otherwise(otherwise) if edition.only else value

    def _finding(self, node: Node) -> Results:
        first = node.first
        found = self.call(node, first) & pl.col(first.only) if first.only else self.call(node, first)
        rows = self.intervals({each: each for each in filter(None, (*self._columns(node, first).values(), first.only))})
        report = self.grid.hold if first.kind is Kind.HOLD else self.grid.warn
        return report(rows, found, first.code or first.name, first.paragraphs[0])

    def call(self, node: Node, edition: Declaration, instead: Mapping[str, Any] | None = None) -> Any:
        names = dict.fromkeys([*edition.arguments, *(node.sources if edition.gathers else ())])
        return edition.function(**{name: self._argument(node, edition, name) for name in names} | dict(instead or {}))

    def _argument(self, node: Node, edition: Declaration, name: str) -> Any:
        if source := node.sources.get(name):
            self.work_out(source)
            return pl.col(source) if self.graph.nodes[source].is_column else self.done[source]
        if name in ("tables", "history"):
            return {each: self.given[name][each] for each in edition.reads if each in self.given[name]}
        if name == "overruled":
            for each in self.given["overridden"]:
                self.work_out(each)
            return self.overruled
        if name in ("intervals", "resource_days"):
            columns = {each: each for each in self._columns(node, edition).values()} | dict(edition.shows)
            if name == "intervals":
                return self.intervals(columns)
            return self.resource_days({as_: of for as_, of in columns.items() if self._kind(of) is not Kind.INTERVAL})
        return self.given[name] if name in self.given else self.given["tables"][name]

    def _columns(self, node: Node, edition: Declaration) -> dict[str, str]:
        """The arguments that are determinants or tariff values, and their nodes."""
        names = node.sources if edition.gathers else edition.arguments
        sources = {name: node.sources[name] for name in names if name in node.sources}
        return {name: source for name, source in sources.items() if self.graph.nodes[source].is_column}

    def _override(self, name: str, per: Kind) -> None:
        frame = self._grain(per).frame([name])
        rows = self.given["tables"]["overrides"].filter(determinant=name)
        given = self.grid.lay(rows.with_columns(value=NUMBER), "value")
        rule = pl.col(name) if per is Kind.INTERVAL else self.grid.each_interval(frame[name])
        intervals = self._grain(Kind.INTERVAL).frame([name])
        replaced = intervals.select("row", "resource_day", value=given, rule=rule).drop_nulls("value")
        if per is Kind.DAY:  # it holds for each day that its span touches
            last = replaced.unique("resource_day", keep="last").select("resource_day", "value")
            given = pl.lit(
                frame.select("resource_day").join(last, "resource_day", "left", maintain_order="left")["value"]
            )
        self.overruled[name] = replaced
        self._grain(per)[name] = pl.coalesce(given.cast(frame.schema[name]), name)

    def _ever(self, flag: str) -> bool:
        if flag not in self._flags_ever:
            self.work_out(flag)
            self._flags_ever[flag] = bool(self._grain(_per(self.graph.nodes[flag].first))[flag].to_series().any())
        return self._flags_ever[flag]

    def _kind(self, name: str) -> Kind:
        return self.graph.nodes[name].first.kind

    def _grain(self, per: Kind) -> Columns:
        if per not in self._grains:
            keys = self.grid.intervals() if per is Kind.INTERVAL else self.grid.resource_days[_DAY_KEYS]
            self._grains[per] = Columns(keys)
        return self._grains[per]

    def _narrow(self, per: Kind, columns: Mapping[str, str]) -> pl.DataFrame:
        grain = self._grain(per)
        named = (grain[of] if as_ == of else grain[of].rename({of: as_}) for as_, of in columns.items())
        return pl.concat([grain.keys, *named], how="horizontal")

    def _repeat(self, name: str) -> None:
        self.work_out(name)
        if self._kind(name) is not Kind.INTERVAL and name not in self._grain(Kind.INTERVAL):
            self._grain(Kind.INTERVAL)[name] = self.grid.each_interval(self._grain(Kind.DAY)[name].to_series())

    def _release_sources(self, node: Node) -> None:
        for source in set(node.sources.values()):
            self._release(source)

    def _release(self, name: str) -> None:
        self._uses[name] -= 1
        if self._uses[name] or self._keep:
            return
        if name not in self.done:  # every user did without it
            self._release_sources(self.graph.nodes[name])
            return
        self.done[name] = None
        for grain in self._grains.values():
            grain.discard(name)


def _per(declaration: Declaration) -> Kind:
    return Kind.INTERVAL if declaration.kind is Kind.INTERVAL else Kind.DAY
