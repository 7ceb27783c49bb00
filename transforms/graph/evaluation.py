"""Working nodes out on demand, and letting each go after its last use."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

import polars as pl

from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.exact import to_the_cent
from transforms.core.grid import Grid
from transforms.graph import editions
from transforms.graph.amounts import amounts_of
from transforms.graph.declaration import INTERVALS, RESOURCE_DAYS, Declaration, Kind
from transforms.graph.grains import NO_ROWS, Grains
from transforms.graph.mistakes import DTYPES, blaming, checked
from transforms.graph.nodes import Graph, GraphError, Node, is_table
from transforms.graph.overriding import override

_DAY = pl.col("trading_day")


class Evaluation:
    """Determinants are columns of their grains. A branch that no input feeds costs next to nothing."""

    def __init__(self, graph: Graph, given: Mapping[str, Any], wanted: Iterable[str], keep: bool = False) -> None:
        """`given` has the tables, days and values, and units or history. Ask only for `wanted` nodes, unless `keep`."""
        self.graph, self.given, self._keep = graph, given, keep
        named = (graph.nodes.get(name) for name in dict.fromkeys(given["tables"]["overrides"]["determinant"]))
        firsts = (node.first for node in named if node and node.first.name not in given.get("elsewhere", ()))
        self._overridden = {each.name for each in firsts if graph.spans_days(each) == ("history" in given)}
        wanted = [*wanted, *self._overridden]
        needed = graph.needed_for(wanted)
        self._uses = Counter([*wanted, *(each for name in needed for each in graph.nodes[name].needs)])
        self._uses["grid"] += 1
        self.grains = Grains(self)
        self._ever: dict[str, bool] = {}
        self.done: dict[str, Any] = {}
        """A step's result, or a grain's rows; for a determinant, None."""
        self.overruled: dict[str, pl.DataFrame] = {}
        """For each determinant that is overridden: each such `row`, its day and resource, and what the `rule` gave."""

    @property
    def grid(self) -> Grid:
        grid: Grid = self.value_of("grid")
        return grid

    def results(self, name: str) -> Results:
        value = self.value_of(name)
        self._release(name)
        results: Results = getattr(value, "results", value)
        return results

    def rows(self, grain: str, columns: Mapping[str, str]) -> pl.DataFrame:
        """A grain's rows with some determinants, each under the name given. One of a coarser grain is repeated."""
        for name in columns.values():
            self.grains.bring(name, grain)
        return self.grains[grain].shown(columns)

    def work_out(self, name: str) -> None:
        if name in self.done:
            return
        node = self.graph.nodes[name]
        with blaming(node.editions[-1]):
            self._work_out(node, name)
        self.done.setdefault(name, None)
        self._release_sources(node)

    def _work_out(self, node: Node, name: str) -> None:
        if node.first.kind is Kind.DETERMINANT:
            self._determinant(node)
        elif node.first.kind in (Kind.WARNING, Kind.HOLD):
            self.done[name] = self._findings(node)
        elif node.first.groups:
            rows = self.grains[node.first.groups].keys
            key = [each for each in node.first.key if rows.height or each in rows]
            self.done[name] = rows[key].unique(maintain_order=True) if rows.height else rows[key]
        elif node.first.kind is not Kind.VALUE:
            self.done[name] = self._step(node)

    def value_of(self, name: str) -> Any:
        """A step's result, or a determinant as a frame."""
        self.work_out(name)
        first = self.graph.nodes[name].first
        return self.grains[first.per][name] if first.kind is Kind.DETERMINANT else self.done[name]

    def take_from(self, other: "Evaluation", name: str) -> None:
        self.done[name], first = other.done[name], self.graph.nodes[name].first
        if first.kind is Kind.DETERMINANT:
            self.grains[first.per][name] = other.value_of(name)
        if name in other.overruled:
            self.overruled[name] = other.overruled[name]

    def call(self, node: Node, edition: Declaration, instead: Mapping[str, Any] | None = None) -> Any:
        if edition in self.graph.expressions:
            return self.graph.expressions[edition]
        names, instead = self.graph.arguments_of(edition), instead or {}
        given = edition.call({n: instead[n] if n in instead else self._argument(node, edition, n) for n in names})
        given = checked(edition, given) if edition.file else given
        if edition.per and len(names) == len(self.graph.columns_of(edition)):
            self.graph.expressions[edition] = given
        return given

    def tariff_value(self, name: str) -> pl.Expr:
        value: pl.Expr = self.graph.nodes[name].first.call({"values": self.given["values"]})
        return value

    def _editions(self, node: Node) -> dict[Declaration, list[date] | None]:
        """Those that apply, each with its days; None stands for all that there are."""
        first = node.first
        if not first.is_dated:
            return {first: None}
        days = self._days(node)
        found = editions.on_days(node.editions, days, self.given["values"])
        return {each: None if len(own) == len(days) else own for each, own in found.items()}

    def _days(self, node: Node) -> Sequence[date]:
        if node.first.per in ("", INTERVALS, RESOURCE_DAYS):
            return list(self.given["days"])
        return self.grains[node.first.per].keys["trading_day"].drop_nulls().unique().to_list()

    def _on_days(self, grain: str, days: list[date]) -> pl.Expr:
        if grain != INTERVALS:
            return _DAY.is_in(days)
        return self.grid.each_interval(self.grid.resource_days["trading_day"].is_in(days))

    def _determinant(self, node: Node) -> None:
        first = node.first
        value = pl.lit(None, DTYPES.get(first.gives)) if first.else_unknown else first.value_otherwise
        if first.per in (INTERVALS, RESOURCE_DAYS) or self.grains[first.per].keys.height:
            for edition, days in self._editions(node).items():
                own = self._users_value(node, edition) if edition.file else self._value(node, edition)
                value = own if days is None else pl.when(self._on_days(first.per, days)).then(own).otherwise(value)
        self.grains[first.per][first.name] = value
        if first.name in self._overridden:
            grid = self.grid if first.per == INTERVALS else None
            overrides = self.given["tables"]["overrides"]
            self.overruled[first.name] = override(self.grains[first.per], first.name, overrides, grid)

    def _users_value(self, node: Node, edition: Declaration) -> pl.Expr:
        """Worked out at once, so that a mistake is that of this edition."""
        with blaming(edition):
            return self.grains[edition.per].literal(self._value(node, edition))

    def _value(self, node: Node, edition: Declaration) -> pl.Expr:
        if not self._applies(edition):
            return edition.value_otherwise
        per, columns = edition.per, self.graph.columns_of(edition)
        finer = self.graph.finer(per)
        of_finer = {*self.graph.own_columns(finer)} - {*self.graph.own_columns(per)}
        singles = [name for name in columns if self.graph.per(columns[name]) != finer and name not in of_finer]
        # What a user's rule adds up or shifts stays within the resource's day, whatever else is settled with it.
        is_confined = bool(edition.file) and len(columns) == len(self.graph.arguments_of(edition))
        if finer and (len(singles) < len(columns) or (is_confined and finer == INTERVALS)):
            # The arguments of its own grain are single values beside the aggregates of the others.
            value: pl.Expr = self.call(node, edition, {name: pl.col(columns[name]).first() for name in singles})
            rows = self.rows(finer, {source: source for source in columns.values()})
            if self.grains[per].keys.height == 1 and not edition.file:  # grouping costs four times as much
                groups = rows.select(value=value)
            else:
                groups = rows.group_by(group=self.grains.group_number(per), maintain_order=True).agg(value=value)
            if groups.schema["value"] == pl.List:
                raise GraphError(edition, f"gives a value for each of {finer}. Add them up, as over_the_day does.")
            value = pl.lit(groups["value"])
        else:
            value = self.call(node, edition)
            value = value.over("resource_day") if is_confined and per == INTERVALS and columns else value
            for source in columns.values():
                self.grains.bring(source, per)
        if edition.is_charge:
            value = to_the_cent(self.grains[per].literal(value))
        return pl.when(self._where(edition)).then(value).otherwise(edition.value_otherwise) if edition.only else value

    def _findings(self, node: Node) -> Results:
        found = []
        for edition, days in self._editions(node).items() if self.grains[node.first.per].keys.height else ():
            if not self._applies(edition):
                continue
            where = self.call(node, edition)
            where = where & self._where(edition) if edition.only else where
            where = where if days is None else where & self._on_days(edition.per, days)
            names = (*self.graph.columns_of(edition).values(), *[edition.only] * self.graph.is_column(edition.only))
            rows = self.rows(edition.per, {name: name for name in names if name})
            if not (is_found := rows.with_columns(found=where)["found"]).any():
                continue
            code, message = str(edition.code or edition.name), edition.paragraphs[0]
            if edition.per == INTERVALS:
                report = self.grid.hold if edition.kind is Kind.HOLD else self.grid.warn
                found.append(report(rows, pl.lit(is_found), code, message))
            else:
                say = outputs.error if edition.kind is Kind.HOLD else outputs.warning
                found.append(say(rows.filter(is_found), code, outputs.filled(message, rows.schema)))
        return outputs.merge(*found)

    def _step(self, node: Node) -> Any:
        """An edition with dates works on all the days, and its rows for other days are dropped."""
        first = node.first
        gives_rows = first.kind is Kind.GRAIN or first.annotation is pl.DataFrame
        if not first.is_dated:
            return self.call(node, first) if self._applies(first) else NO_ROWS if gives_rows else {}
        # A ledger has rows on days that are not settled, so its editions cannot be chosen beforehand.
        chosen = node.editions if "history" in self.given else list(self._editions(node)) or [first]
        parts = [self._own_days(each, self.call(node, each)) for each in chosen if self._applies(each)]
        if not gives_rows:
            return outputs.merge(*parts)
        return pl.concat(parts, how="diagonal_relaxed") if parts else NO_ROWS

    def _own_days(self, edition: Declaration, given: Any) -> Any:
        if not isinstance(given, pl.DataFrame):
            return {name: self._own_days(edition, rows) for name, rows in given.items()}
        if "trading_day" in given:
            day = given["trading_day"]
        elif "resource_day" in given:
            day = self.grid.resource_days["trading_day"].gather(given["resource_day"])
        else:
            raise GraphError(edition, "has dates, so its rows need a trading_day.")
        days = [each for each in day.drop_nulls().unique() if editions.holds_on(edition, each, self.given["values"])]
        return given.filter(day.is_in(days).fill_null(True))

    def _argument(self, node: Node, edition: Declaration, name: str) -> Any:
        grains, columns = self.graph.grains_of(edition), self.graph.columns_of(edition)
        if name in columns:
            if not grains and self.graph.nodes[columns[name]].first.kind is Kind.VALUE:
                return self.tariff_value(columns[name])
            return pl.col(columns[name])
        if name in grains or name in (INTERVALS, RESOURCE_DAYS):
            shown = {as_: node.sources.get(of, of) for as_, of in edition.shows.items()}
            wanted = {each: each for each in columns.values()} | shown
            return self.rows(name, {as_: of for as_, of in wanted.items() if self.graph.fits(of, name)})
        if source := node.sources.get(name):
            return self.value_of(source)
        if name in ("tables", "history"):
            return {each: self.given[name][each] for each in edition.reads if each in self.given[name]}
        if name == "amounts":
            return self._amounts(node)
        if name == "evaluation":
            return self
        if name == "overruled":
            for each in self._overridden:
                self.work_out(each)
            return self.overruled
        return self.given[name] if name in self.given else self.given["tables"][name]

    def _amounts(self, node: Node) -> pl.DataFrame:
        """Of the charges that a node gathers: each line's `usd`, unless it is zero."""
        own, elsewhere = self.given.get("charges"), self.given.get("elsewhere", ())  # of work that is divided
        by_grain: dict[str, list[Declaration]] = {}
        for charge in (self.graph.nodes[source] for source in node.sources.values()):
            first = charge.first
            is_due = first.is_charge and first.name not in elsewhere and (own is None or first.name in own)
            if is_due and self.grains[first.per].keys.height and self._may_have_amounts(charge):
                by_grain.setdefault(first.per, []).append(first)
        return amounts_of((self.rows(grain, {e.name: e.name for e in of}), of) for grain, of in by_grain.items())

    def _may_have_amounts(self, charge: Node) -> bool:
        applying = (self._applies(each) or each.otherwise is not None for each in self._editions(charge))
        return charge.first.name in self._overridden or any(applying)

    def _applies(self, edition: Declaration) -> bool:
        """Whether its `only` is true anywhere, or has any rows."""
        if (name := edition.only) is None:
            return True
        if name not in self._ever:
            if is_table(name):
                self._ever[name] = not self.given["tables"][name].is_empty()
            else:
                value = self.value_of(name)
                self._ever[name] = bool(value.to_series().any() if self.graph.is_column(name) else len(value))
        return self._ever[name]

    def _where(self, edition: Declaration) -> pl.Expr:
        if not (edition.only and self.graph.is_column(edition.only)):
            return pl.lit(True)
        self.grains.bring(edition.only, edition.per)
        return pl.col(edition.only)

    def _release_sources(self, node: Node) -> None:
        for source in node.needs:
            self._release(source)

    def _release(self, name: str) -> None:
        self._uses[name] -= 1
        if self._uses[name] or self._keep:
            return
        if name not in self.done:  # every user did without it
            self._release_sources(self.graph.nodes[name])
        elif self.graph.nodes[name].first.kind is not Kind.GRAIN:
            self.done[name] = None
            self.grains.discard(name)
