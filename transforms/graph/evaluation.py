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
from transforms.graph.columns import Columns
from transforms.graph.declaration import INTERVALS, RESOURCE_DAYS, Declaration, Kind
from transforms.graph.mistakes import DTYPES, blaming, checked
from transforms.graph.nodes import Graph, GraphError, Node, is_table
from transforms.graph.overriding import overridden_rows

_DAY = pl.col("trading_day")
_NO_ROWS = pl.DataFrame(schema={"trading_day": pl.Date})


class Evaluation:
    """Determinants are columns of their grains. A branch that no input feeds costs next to nothing."""

    def __init__(self, graph: Graph, given: Mapping[str, Any], wanted: Iterable[str], keep: bool = False) -> None:
        """`given` has the tables, days and values, and units or history. Ask only for `wanted` nodes, unless `keep`."""
        self.graph, self.given, self._keep = graph, given, keep
        named = (graph.nodes.get(name) for name in given["tables"]["overrides"]["determinant"].unique())
        firsts = (node.first for node in named if node and node.first.name not in given.get("elsewhere", ()))
        self._overridden = {each.name for each in firsts if graph.spans_days(each) == ("history" in given)}
        wanted = [*wanted, *self._overridden]
        needed = graph.needed_for(wanted)
        self._uses = Counter([*wanted, *(each for name in needed for each in set(graph.nodes[name].sources.values()))])
        self._uses["grid"] += 1
        self._grains: dict[str, Columns] = {}
        self._ever: dict[str, bool] = {}
        self.done: dict[str, Any] = {}
        """A step's result, or a grain's rows; for a determinant, None."""
        self.overruled: dict[str, pl.DataFrame] = {}
        """For each determinant that is overridden: each such `row`, its day and resource, and what the `rule` gave."""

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

    def rows(self, grain: str, columns: Mapping[str, str]) -> pl.DataFrame:
        """A grain's rows with some determinants, each under the name given. One of a coarser grain is repeated."""
        for name in columns.values():
            self._bring(name, grain)
        return self._grain(grain).shown(columns)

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
            self.done[name] = self._grain(node.first.groups).keys.select(self._key(node)).unique(maintain_order=True)
        elif node.first.kind is not Kind.VALUE:
            self.done[name] = self._step(node)

    def value_of(self, name: str) -> Any:
        """Of a node that is done: a step's result, or a determinant as a frame."""
        first = self.graph.nodes[name].first
        return self._grain(first.per)[name] if first.kind is Kind.DETERMINANT else self.done[name]

    def take_from(self, other: "Evaluation", name: str) -> None:
        self.done[name], first = other.done[name], self.graph.nodes[name].first
        if first.kind is Kind.DETERMINANT:
            self._grain(first.per)[name] = other.value_of(name)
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
        return self._grain(node.first.per).keys["trading_day"].drop_nulls().unique().to_list()

    def _on_days(self, grain: str, days: list[date]) -> pl.Expr:
        if grain != INTERVALS:
            return _DAY.is_in(days)
        return self.grid.each_interval(self.grid.resource_days["trading_day"].is_in(days))

    def _determinant(self, node: Node) -> None:
        first = node.first
        value = pl.lit(None, DTYPES.get(first.gives)) if first.else_unknown else first.value_otherwise
        if first.per in (INTERVALS, RESOURCE_DAYS) or self._grain(first.per).keys.height:
            for edition, days in self._editions(node).items():
                own = self._users_value(node, edition) if edition.file else self._value(node, edition)
                value = own if days is None else pl.when(self._on_days(first.per, days)).then(own).otherwise(value)
        self._grain(first.per)[first.name] = value
        if first.name in self._overridden:
            self._override(first)

    def _users_value(self, node: Node, edition: Declaration) -> pl.Expr:
        """Worked out at once, so that a mistake is that of this edition."""
        with blaming(edition):
            value, grain = self._value(node, edition), self._grain(edition.per)
            return pl.lit(grain.frame(value.meta.root_names()).with_columns(value.alias(edition.name))[edition.name])

    def _value(self, node: Node, edition: Declaration) -> pl.Expr:
        if not self._applies(edition):
            return edition.value_otherwise
        per, columns = edition.per, self.graph.columns_of(edition)
        finer = self.graph.finer(per)
        of_finer = {*self.graph.own_columns(finer)} - {*self.graph.own_columns(per)}
        singles = [name for name in columns if self._per(columns[name]) != finer and name not in of_finer]
        # What a user's rule adds up or shifts stays within the resource's day, whatever else is settled with it.
        is_confined = bool(edition.file) and len(columns) == len(self.graph.arguments_of(edition))
        if finer and (len(singles) < len(columns) or (is_confined and finer == INTERVALS)):
            # The arguments of its own grain are single values beside the aggregates of the others.
            value: pl.Expr = self.call(node, edition, {name: pl.col(columns[name]).first() for name in singles})
            rows = self.rows(finer, {source: source for source in columns.values()})
            groups = rows.group_by(self._group_number(per).alias("group"), maintain_order=True).agg(value=value)
            if groups.schema["value"] == pl.List:
                raise GraphError(edition, f"gives a value for each of {finer}. Add them up, as over_the_day does.")
            value = pl.lit(groups["value"])
        else:
            value = self.call(node, edition)
            value = value.over("resource_day") if is_confined and per == INTERVALS and columns else value
            for source in columns.values():
                self._bring(source, per)
        if edition.is_charge:
            value = to_the_cent(value)
        return pl.when(self._where(edition)).then(value).otherwise(edition.value_otherwise) if edition.only else value

    def _findings(self, node: Node) -> Results:
        found = []
        for edition, days in self._editions(node).items() if self._grain(node.first.per).keys.height else ():
            if not self._applies(edition):
                continue
            where = self.call(node, edition) & self._where(edition)
            where = where if days is None else where & self._on_days(edition.per, days)
            names = (*self.graph.columns_of(edition).values(), *[edition.only] * self._is_flag(edition.only))
            rows = self.rows(edition.per, {name: name for name in names if name})
            code, message = str(edition.code or edition.name), edition.paragraphs[0]
            if edition.per == INTERVALS:
                report = self.grid.hold if edition.kind is Kind.HOLD else self.grid.warn
                found.append(report(rows, where, code, message))
            else:
                say = outputs.error if edition.kind is Kind.HOLD else outputs.warning
                found.append(say(rows.filter(where), code, outputs.filled(message, rows.schema)))
        return outputs.merge(*found)

    def _step(self, node: Node) -> Any:
        """An edition with dates works on all the days, and its rows for other days are dropped."""
        first = node.first
        gives_rows = first.kind is Kind.GRAIN or first.annotation is pl.DataFrame
        if not first.is_dated:
            return self.call(node, first) if self._applies(first) else _NO_ROWS if gives_rows else {}
        # A ledger has rows on days that are not settled, so its editions cannot be chosen beforehand.
        chosen = node.editions if "history" in self.given else list(self._editions(node)) or [first]
        parts = [self._own_days(each, self.call(node, each)) for each in chosen if self._applies(each)]
        if not gives_rows:
            return outputs.merge(*parts)
        return pl.concat(parts, how="diagonal_relaxed") if parts else _NO_ROWS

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
                return self._tariff_value(columns[name])
            return pl.col(columns[name])
        if name in grains or name in (INTERVALS, RESOURCE_DAYS):
            shown = {as_: node.sources.get(of, of) for as_, of in edition.shows.items()}
            wanted = {each: each for each in columns.values()} | shown
            return self.rows(name, {as_: of for as_, of in wanted.items() if self._fits(of, name)})
        if source := node.sources.get(name):
            self.work_out(source)
            return self.done[source]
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
        firsts = (self.graph.nodes[source].first for source in node.sources.values())
        own, elsewhere = self.given.get("charges"), self.given.get("elsewhere", ())  # of work that is divided
        charges = [e for e in firsts if e.is_charge and e.name not in elsewhere and (own is None or e.name in own)]
        charges = [each for each in charges if self._grain(each.per).keys.height]
        charges = [each for each in charges if self._may_have_amounts(each.name)]
        by_grain = {
            grain: [each for each in charges if each.per == grain] for grain in dict.fromkeys(e.per for e in charges)
        }
        rows = ((self.rows(grain, {each.name: each.name for each in of}), of) for grain, of in by_grain.items())
        return amounts_of(rows)

    def _may_have_amounts(self, name: str) -> bool:
        own = self._editions(self.graph.nodes[name])
        return name in self._overridden or any(self._applies(each) or each.otherwise is not None for each in own)

    def _override(self, first: Declaration) -> None:
        grain, name = self._grain(first.per), first.name
        overrides = self.given["tables"]["overrides"].filter(determinant=name)
        if first.per == INTERVALS:
            named = self.grid.resource_days["resource_id"].is_in(overrides["resource_id"].implode())
            rows = self.grid.named(grain.keys.filter(self.grid.each_interval(named)))
        else:
            rows = grain.keys.with_columns(row=pl.int_range(pl.len(), dtype=pl.UInt32))
        replaced, rule = overridden_rows(rows, overrides), grain[name].to_series()
        self.overruled[name] = replaced.with_columns(rule=rule.gather(replaced["row"]))
        given = pl.repeat(None, len(rule), dtype=pl.Float64, eager=True).scatter(replaced["row"], replaced["value"])
        grain[name] = pl.coalesce(pl.lit(given).cast(rule.dtype if rule.dtype == pl.Boolean else pl.Float64), name)

    def _applies(self, edition: Declaration) -> bool:
        """Whether its `only` is true anywhere, or has any rows."""
        if (name := edition.only) is None:
            return True
        if name not in self._ever:
            if is_table(name):
                self._ever[name] = not self.given["tables"][name].is_empty()
            else:
                self.work_out(name)
                value = self.value_of(name)
                self._ever[name] = bool(value.to_series().any() if self._is_flag(name) else len(value))
        return self._ever[name]

    def _where(self, edition: Declaration) -> pl.Expr:
        if not (edition.only and self._is_flag(edition.only)):
            return pl.lit(True)
        self._bring(edition.only, edition.per)
        return pl.col(edition.only)

    def _is_flag(self, name: str | None) -> bool:
        return name in self.graph.nodes and self.graph.nodes[name].is_column

    def _per(self, name: str) -> str:
        return self.graph.nodes[name].first.per if name in self.graph.nodes else ""

    def _fits(self, name: str, grain: str) -> bool:
        """Whether a column can be one of a grain."""
        if name in self.graph.own_columns(grain):
            return True
        per = self._per(name)
        return per == grain or (self.graph.finer(per) == grain if per else self._is_flag(name))

    def _key(self, node: Node) -> list[str]:
        rows = self._grain(node.first.groups or "").keys
        return [name for name in node.first.key if rows.height or name in rows]

    def _grain(self, name: str) -> Columns:
        if name not in self._grains:
            if name == INTERVALS:
                rows = self.grid.intervals()
            elif name == RESOURCE_DAYS:
                rows = self.grid.resource_days["resource_day", "trading_day", "resource_id", "sc_id"]
            else:
                self.work_out(name)
                rows = self.done[name] if "trading_day" in self.done[name] else _NO_ROWS
            self._grains[name] = Columns(rows)
        return self._grains[name]

    def _group_number(self, grain: str) -> pl.Expr:
        """For the rows of the finer grain, the row of a grain that groups them."""
        if grain == RESOURCE_DAYS:
            return pl.col("resource_day")
        groups = self._grain(grain).keys
        rows = self._grain(self.graph.finer(grain) or "").keys[groups.columns]
        numbered = rows.join(groups.with_row_index(), groups.columns, "left", nulls_equal=True, maintain_order="left")
        return pl.lit(numbered["index"])

    def _tariff_value(self, name: str) -> pl.Expr:
        value: pl.Expr = self.graph.nodes[name].first.call({"values": self.given["values"]})
        return value

    def _bring(self, name: str, to: str) -> None:
        """Have a column in a grain."""
        grain = self._grain(to)
        if name in grain or name in self.graph.own_columns(to):
            return
        self.work_out(name)
        per = self._per(name) or (RESOURCE_DAYS if to == INTERVALS else "")
        if per == to:
            return
        if not per:
            grain[name] = self._tariff_value(name)
            return
        self._bring(name, per)
        coarser = self._grain(per)[name].to_series()
        grain[name] = (
            self.grid.each_interval(coarser) if to == INTERVALS else pl.lit(coarser).gather(self._group_number(per))
        )

    def _release_sources(self, node: Node) -> None:
        for source in set(node.sources.values()):
            self._release(source)

    def _release(self, name: str) -> None:
        self._uses[name] -= 1
        if self._uses[name] or self._keep:
            return
        if name not in self.done:  # every user did without it
            self._release_sources(self.graph.nodes[name])
        elif self.graph.nodes[name].first.kind is not Kind.GRAIN:
            self.done[name] = None
            for grain in self._grains.values():
                grain.discard(name)
