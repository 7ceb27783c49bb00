"""Building the tree: what each node is made of, with its values."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import fsum
from typing import Any

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.user_rules import YOURS
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid
from transforms.graph.declaration import INTERVALS, RESOURCE_DAYS, USERS_STAGE, Declaration, Kind, Term
from transforms.graph.editions import holds_on
from transforms.graph.evaluation import Evaluation
from transforms.graph.nodes import LINE, UNITS, value_node
from transforms.settling.catalogue import kind_of
from transforms.settling.derivations.derived import Derived, Priced
from transforms.settling.derivations.rows import RowsInScope
from transforms.settling.derivations.scope import Scope
from transforms.settling.inspection import GRID, key_of

_OVER_AN_HOUR = {"MW": "MWh", "$/h": "$"}
_MOST_PARTS = 4


@dataclass(frozen=True)
class _WatchedGrid(Grid):
    """Notes which rows a determinant lays."""

    laid: list[pl.DataFrame] = field(default_factory=list)

    def lay(self, spans: pl.DataFrame, column: str, on: Sequence[str] = RESOURCE_DAY, **where: object) -> pl.Expr:
        if "line" in spans:
            self.laid.append(spans.filter(pl.col(column).is_not_null(), **where))
        return super().lay(spans, column, on, **where)


class Derivation:
    """Of a day's nodes or of the ledgers', whichever `evaluation` works out. It must keep the determinants."""

    def __init__(self, evaluation: Evaluation, scope: Scope) -> None:
        self.evaluation, self._scope, self._graph = evaluation, scope, evaluation.graph
        self._tables, self.values = evaluation.given["tables"], evaluation.given["values"]
        self._rows = RowsInScope(evaluation, scope)
        self._told: set[str] = set()
        self._files_of: dict[str, list[dict[str, str]]] = {}
        self._root: Declaration | None = None
        self._is_whole = True

    def tree(self, name: str, whole: bool = True, afresh: bool = True, line: str = "") -> Derived | None:
        """None if it has no row in scope. Unless `afresh`, what an earlier tree has told is only named.

        Unless `whole`, built-in steps, grains and determinants of intervals are closed. The user's own rules and
        overrides that lie below those are then put directly under the root. `line` names one of a charge's lines.
        """
        self._root, self._is_whole = self._edition(name), whole
        self._rows.begin(self._root, line or self._root.charge)
        self._told = set() if afresh else self._told
        root = self._node(name)
        if root and line and self._root.listed:
            root.section = next((each.section for each in self._root.listed if each.name == line), "")
        if root and not whole and not root.skipped_by:
            below = (self._edition(each) for each in sorted(self._graph.needed_for([name]) - self._told))
            own = (each for each in below if each.stage == USERS_STAGE or each.name in self.evaluation.overruled)
            found = self._inputs(each.name for each in own if each.kind is Kind.DETERMINANT)
            root.inputs += [each for each in found if not each.is_repeat and (each.is_users or each.override)]
        return root

    def _edition(self, name: str) -> Declaration:
        node = self._graph.nodes[name]
        return next((each for each in node.editions if holds_on(each, self._scope.day, self.values)), node.first)

    def _node(self, name: str) -> Derived | None:
        edition = self._edition(name)
        grain = name if edition.kind is Kind.GRAIN else edition.per
        is_in_force = holds_on(edition, self._scope.day, self.values)
        if not (is_in_force or name in self.evaluation.overruled) or (grain and not self._rows[grain].numbers):
            return None
        if edition.is_charge and edition.per not in GRID:
            self._rows[self._graph.finer(edition.per) or ""]  # these say which rows of other grains are meant
        derived = self._described(name, edition.per)
        if name in self._told:
            return replace(derived, sentence="", doubt="", override=None, rows=[], is_repeat=True)
        self._told.add(name)
        if edition.kind is Kind.VALUE:
            given = self._tables["tariff_values"].filter(name=derived.name)
            derived.rows = self._files([("tariff_values", given)])
        elif edition.only and self._is_never(edition.only):
            derived.skipped_by, derived.inputs = edition.only, list(self._inputs([edition.only]))
        elif self._is_closed(edition):
            derived.is_closed = True
        else:
            self._open(derived, edition)
        return derived

    def _is_never(self, flag: str) -> bool:
        per = self._graph.nodes[flag].first.per if flag in self._graph.nodes else ""
        return bool(per and self._rows[per].numbers) and not any(self._rows.values(flag, per))

    def _is_closed(self, edition: Declaration) -> bool:
        if edition is self._root or edition.stage == USERS_STAGE:
            return False
        if not edition.per:
            return bool(edition.gathers) or not self._is_whole
        return edition.per == INTERVALS and not self._is_whole

    def _open(self, derived: Derived, edition: Declaration) -> None:
        node, sources = self._graph.nodes[edition.name], self._sources(edition)
        derived.terms = [self._priced(term, edition) for term in edition.terms]
        if laid := self._laid(edition):
            sources = [name for name in sources if self._graph.nodes[name].is_column]
            derived.rows += self._files(laid)
        elif self._is_whole:
            for name in (name for name in node.tables if name in self._tables):
                if name not in self._files_of:
                    self._files_of[name] = self._files([(name, self._tables[name])])
                derived.rows += self._files_of[name]
        derived.inputs += self._columns(edition)
        derived.inputs += self._inputs(sources)
        rules = (each for each in self._graph.declarations if edition.name in each.part_of)
        derived.inputs += [_declared(each) for each in rules]

    def _columns(self, edition: Declaration) -> Iterator[Derived]:
        """Those that come with a grain's rows and that it takes; of a charge, all. A key is told with each row."""
        for grain in (each for each in self._graph.grains_of(edition) if edition.per and each not in GRID):
            for name in self._graph.nodes[grain].first.columns:
                is_wanted = (name in edition.arguments or edition.is_charge) and name not in LINE
                if is_wanted and f"{grain}.{name}" not in self._told:
                    self._told.add(f"{grain}.{name}")
                    yield self._column(name, grain)

    def _sources(self, edition: Declaration) -> list[str]:
        sources = dict.fromkeys(self._graph.sources_of(edition).values())
        return [name for name in sources if name != "grid"]

    def _inputs(self, names: Iterable[str]) -> Iterator[Derived]:
        """A working column is passed over for what it is made of; one that only bounds float error is left out."""
        for name in names:
            edition = self._edition(name)
            if edition.gives != "internal" and not edition.groups:
                yield from filter(None, [self._node(name)])
            elif (
                name not in self._told
                and edition.per != RESOURCE_DAYS
                and (edition.groups or not self._is_closed(edition))
            ):
                self._told.add(name)
                yield from (each for each in self._inputs(self._sources(edition)) if not each.is_repeat)

    def _home_of(self, name: str, edition: Declaration) -> str | None:
        """The grain of a determinant or of a grain's own column; None for anything else."""
        own = (grain for grain in reversed(self._graph.grains_of(edition)) if name in self._graph.own_columns(grain))
        return next(own, None) or (self._graph.nodes[name].first.per if name in self._graph.nodes else None)

    def _described(self, name: str, grain: str) -> Derived:
        """With its values, and without its inputs."""
        derived, node = _declared(self._edition(name)), self._graph.nodes[name]
        if node.first.kind is Kind.VALUE:
            value = self.values.on(derived.name, self._scope.day)
            derived.value, derived.unit = value and _number_or_word(value.value), node.unit or ""
        elif node.is_column:
            self._fill(derived, grain, node.unit or "", all(each.adds_up for each in node.editions))
            self._add_override(derived, grain)
        return derived

    def _column(self, name: str, grain: str) -> Derived:
        unit = next((unit for ending, unit in UNITS.items() if f"_{name}".endswith(ending)), "")
        return self._fill(Derived(name, "column"), grain, unit)

    def _fill(self, derived: Derived, grain: str, unit: str, adds_up: bool = True) -> Derived:
        rows, exact = self._rows[grain], self._rows.values(derived.name, grain)
        values = [round(each, 9) + 0 if isinstance(each, float) else each for each in exact]  # without float error
        derived.unit, derived.spans = unit, rows.joined({"value": each} for each in values)
        derived.value = values[0] if values and values.count(values[0]) == len(values) else None
        is_rate = rows.are_intervals and unit in _OVER_AN_HOUR
        # Rows with other keys may be the same energy over again, as one hour's demand is in each market.
        is_energy = (is_rate or unit == "MWh") and len({place[0] for place in rows.places}) == 1
        # A unit's costs in each market and configuration are alternatives.
        is_money = unit == "$" and "config_id" not in key_of(self.evaluation, grain)
        if adds_up and (is_energy or is_money) and None not in values and not (is_rate and self._scope.moment):
            derived.total = fsum(exact) / (INTERVALS_PER_HOUR if is_rate else 1)
            derived.total_unit = _OVER_AN_HOUR[unit] if is_rate else unit
        return derived

    def _priced(self, term: Term, edition: Declaration) -> Priced:
        homes = [self._home_of(name, edition) for name in (term.quantity, term.price)]
        grain = next((each for each in homes if each and each != edition.per), edition.per)
        names = [name if home else value_node(name) for name, home in zip(term[:2], homes, strict=True)]
        quantity, price = (
            self._column(name, home)
            if home and name in self._graph.own_columns(home)
            else self._described(name, home or "")
            for name, home in zip(map(str, names), homes, strict=True)
        )
        rows, parts = self._rows[grain], self._parts(quantity, grain)
        hours = 1 / INTERVALS_PER_HOUR if rows.are_intervals and quantity.unit in _OVER_AN_HOUR else 1
        unit = "MW-h" if price.unit == "$/MW-h" else "MWh" if price.unit == "$/MWh" else quantity.unit
        both = zip(*(self._rows.values(str(name), grain) for name in names), strict=True)
        items = (
            {"quantity": q, "price": p, "total": q * hours, "parts": {name: own[at] for name, own in parts.items()}}
            if q and round(q, 9)
            else None
            for at, (q, p) in enumerate(both)
        )
        return Priced(quantity, price, term.is_paid, unit, rows.joined(items))

    def _parts(self, quantity: Derived, grain: str) -> dict[str, list[Any]]:
        """The few determinants of its own unit that a quantity is made of."""
        if quantity.kind == "column" or quantity.name not in self._graph.nodes:
            return {}
        nodes = (self._graph.nodes[name] for name in self._sources(self._edition(quantity.name)))
        names = [node.first.name for node in nodes if node.first.per == grain and node.unit == quantity.unit]
        parts = {name: self._rows.values(name, grain) for name in names} if len(names) <= _MOST_PARTS else {}
        parts = {name: values for name, values in parts.items() if any(values)}
        return parts if len(parts) > 1 else {}

    def _laid(self, edition: Declaration) -> list[tuple[str, pl.DataFrame]]:
        if edition.per != INTERVALS or "grid" not in edition.arguments or not self._is_whole:
            return []
        grid = self.evaluation.grid
        watched = _WatchedGrid(grid.units, grid.resource_days, grid.height)
        self.evaluation.call(self._graph.nodes[edition.name], edition, {"grid": watched})
        return [("", rows) for rows in watched.laid]

    def _add_override(self, derived: Derived, grain: str) -> None:
        replaced = self.evaluation.overruled.get(derived.name)
        if replaced is None or (replaced := replaced.filter(pl.col("row").is_in(self._rows[grain].numbers))).is_empty():
            return
        given = self._tables["overrides"].drop_nulls("value").filter(determinant=derived.name)
        given = given.join(replaced, on=RESOURCE_DAY, how="semi")
        if (moment := self._scope.moment) and self._rows[grain].are_intervals:
            given = given.filter(pl.col("start") <= moment, pl.col("end") > moment)
        rule, notes = replaced["rule"], given["note"].drop_nulls().unique(maintain_order=True)
        derived.override = {"rule_value": rule.min(), "note": "; ".join(notes) or None}
        derived.override |= {"highest_rule_value": rule.max()} if rule.max() != rule.min() else {}
        derived.rows = self._files([("overrides", given.drop("start"))])

    def _files(self, tables: Iterable[tuple[str, pl.DataFrame]]) -> list[dict[str, str]]:
        sources = self._scope.sources(tables)
        return [{"file": ", ".join(filter(None, (each.file, each.member))), "lines": each.lines} for each in sources]


def _declared(edition: Declaration) -> Derived:
    return Derived(
        edition.name.removeprefix(value_node("")),
        kind_of(edition),
        section=edition.section,
        mark="" if edition.file and edition.mark == YOURS else edition.mark,  # is_users says that
        sentence=edition.paragraphs[0],
        doubt=" ".join(edition.paragraphs[1:]),
        is_users=edition.stage == USERS_STAGE and edition.kind is not Kind.VALUE,
    )


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
