"""How the values of one interval came about: a tree of determinants, down to the input rows."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import polars as pl

from schemas import calendar
from schemas.tables.input_table import Tables
from transforms.core.fleet import ORIGIN, RESOURCE_DAY, covers
from transforms.core.grid import Grid
from transforms.graph.declaration import INTERVALS, RESOURCE_DAYS, Declaration
from transforms.graph.editions import holds_on
from transforms.graph.evaluation import Evaluation
from transforms.settling.catalogue import kind_of
from transforms.settling.day import Inputs
from transforms.settling.inspection import by_interval
from transforms.settling.tariff import graph_in_force

Origin = tuple[int, str | None, int]
"""A row's delivery, member and line."""


@dataclass
class Derived:
    name: str
    kind: str
    value: object = None
    unit: str = ""
    section: str = ""
    mark: str = ""
    sentence: str = ""
    doubt: str = ""
    skipped_by: str | None = None
    """The flag that is false here, so that the rule does not apply."""
    override: dict[str, Any] | None = None
    """The rule's own value, and the user's note."""
    is_repeat: bool = False
    rows: list[Origin] = field(default_factory=list)
    inputs: list["Derived"] = field(default_factory=list)


@dataclass(frozen=True)
class _WatchedGrid(Grid):
    """Notes which rows a determinant lays."""

    laid: list[pl.DataFrame] = field(default_factory=list)

    def lay(self, spans: pl.DataFrame, column: str, on: Sequence[str] = RESOURCE_DAY, **where: object) -> pl.Expr:
        if "line" in spans:
            self.laid.append(spans.filter(pl.col(column).is_not_null(), **where))
        return super().lay(spans, column, on, **where)


def _is_column(name: str) -> bool:
    return graph_in_force().nodes[name].is_column


class Derivation:
    """`inputs` holds one resource's day."""

    def __init__(self, inputs: Inputs, moment: datetime) -> None:
        self._evaluation: Evaluation = inputs.evaluation([], keep=True)
        self._tables: Tables = inputs.tables
        self._moment, self._plant = moment, self._evaluation.grid.resource_days.row(0, named=True)
        self._row = pl.select(calendar.slot_of(pl.lit(moment))).item() - self._plant["first_slot"]
        self._told: set[str] = set()

    def of_charges(self) -> list[Derived]:
        """Each charge that applies to the resource."""
        charges = (
            node.first
            for node in graph_in_force().nodes.values()
            if node.first.is_charge and node.first.per == RESOURCE_DAYS
        )
        return [self.of(each.name) for each in charges if not each.only or self._value(each.only)]

    def of(self, name: str) -> Derived:
        node = graph_in_force().nodes[name]
        self._evaluation.work_out(name)
        day, values = self._plant["trading_day"], self._evaluation.given["values"]
        edition = next((each for each in node.editions if holds_on(each, day, values)), node.first)
        derived = Derived(
            name.removeprefix("tariff value "), kind_of(edition), section=edition.section, mark=edition.mark
        )
        if node.is_column:
            derived.value, derived.unit = self._value(name), node.unit or ""
        if name in self._told:
            derived.is_repeat = True
            return derived
        self._told.add(name)
        derived.sentence, derived.doubt = edition.paragraphs[0], " ".join(edition.paragraphs[1:])
        self._add_override(derived)
        if edition.only and not self._value(edition.only):
            derived.skipped_by, derived.inputs = edition.only, list(self._inputs([edition.only]))
        elif (laid := self._laid(name, edition)) is not None:
            derived.rows += self._origins(laid)
            derived.inputs = list(self._inputs(filter(_is_column, self._sources(name, edition))))
        else:
            derived.rows += self._origins([self._tables[table] for table in node.tables if table in self._tables])
            derived.inputs = list(self._inputs(self._sources(name, edition)))
        return derived

    def _sources(self, name: str, edition: Declaration) -> list[str]:
        sources = graph_in_force().nodes[name].sources
        own = sources if edition.gathers else (*edition.arguments, edition.only, edition.reading and edition.reading[0])
        return [sources[each] for each in own if each in sources and each != "grid"]

    def _inputs(self, names: Iterable[str]) -> Iterator[Derived]:
        """A working column is passed over for what it is made of; one that only bounds float error is left out."""
        for name in names:
            first = graph_in_force().nodes[name].first
            if first.gives != "internal":
                yield self.of(name)
            elif name not in self._told and first.per != RESOURCE_DAYS:
                self._told.add(name)
                yield from (each for each in self._inputs(self._sources(name, first)) if not each.is_repeat)

    def _value(self, name: str) -> object:
        return by_interval(self._evaluation, [name])[name][self._row]

    def _laid(self, name: str, edition: Declaration) -> list[pl.DataFrame] | None:
        if edition.per != INTERVALS or "grid" not in edition.arguments:
            return None
        grid = self._evaluation.grid
        watched = _WatchedGrid(grid.units, grid.resource_days, grid.height)
        self._evaluation.call(graph_in_force().nodes[name], edition, {"grid": watched})
        return watched.laid or None

    def _add_override(self, derived: Derived) -> None:
        given = self._tables["overrides"].drop_nulls("value").filter(determinant=derived.name)
        given = given if derived.kind == "day" else given.filter(self._now())
        if not given.is_empty():
            replaced = self._evaluation.overruled[derived.name]
            replaced = replaced if derived.kind == "day" else replaced.filter(row=self._row)
            derived.override = {"rule_value": replaced["rule"][0], "note": given["note"][-1]}
            derived.rows += given.select(ORIGIN).rows()

    def _now(self) -> pl.Expr:
        return (pl.col("start") <= self._moment) & (pl.col("end") > self._moment).fill_null(True)

    def _origins(self, tables: Sequence[pl.DataFrame]) -> list[Origin]:
        """The rows that are about this resource, at this time."""
        plant = self._plant
        regions = [plant["node"], *map(str.strip, (plant["reserve_regions"] or "").split("+"))]
        about = {
            "resource_id": pl.col("resource_id") == plant["resource_id"],
            "node": pl.col("node") == plant["node"],
            "region": pl.col("region").is_in(regions),
            "fuel_region": pl.col("fuel_region").eq_missing(plant["fuel_region"]),
            "usd_per_tonne": pl.lit(bool(plant["ghg_tonnes_per_mmbtu"])),
        }
        when = {
            "start": self._now(),
            "trading_day": pl.col("trading_day") == plant["trading_day"],
            "last_day": covers(pl.lit(plant["trading_day"])),
        }
        found: list[Origin] = []
        for rows in tables:
            if subject := next((name for name in about if name in rows), None):
                time = next((when[name] for name in when if name in rows), pl.lit(True))
                found += rows.filter(about[subject], time).select(ORIGIN).rows()
        return list(dict.fromkeys(found))
