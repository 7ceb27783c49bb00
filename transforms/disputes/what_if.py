"""Settling resources again with other values. An evaluation has a fixed cost, so trials go together, as copies."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import NamedTuple

import polars as pl

from schemas import calendar
from schemas.inputs import INPUT_TABLES
from schemas.results import RESULT_TABLES
from schemas.tables.input_table import Timing
from schemas.tables.result_table import Results
from schemas.tariff.values import RIVAL_READINGS, TariffValues
from transforms.core import outputs
from transforms.core.exact import cents_of, to_cents, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.disputes.terms import names_behind, nodes_of, terms_of
from transforms.graph.declaration import INTERVALS
from transforms.graph.evaluation import Evaluation
from transforms.graph.nodes import Graph, value_node
from transforms.graph.reevaluation import Reevaluation
from transforms.rules.statement.holds import without_amounts_of_held
from transforms.settling.day import Inputs
from transforms.settling.tariff import charge_codes, graph_in_force

VALUES = pl.Schema(
    {"trading_day": pl.Date, "resource_id": pl.String, "slot": pl.Int32, "determinant": pl.String, "value": pl.Float64}
)
"""Determinants' values, a row for each interval."""
DISPATCH_CODE = charge_codes()["exceptional_dispatch_uplift"]
_MARK = "\x1f"  # no name of the user's has a control character
_MOST_KEPT = 50  # trials; beyond that their rows cost more than the nodes do, in time and in memory
_EVENT_IDS = ("outage_id", "dispatch_id", "designation_id", "violation_id")
_COSTS = {
    "start": ("commitment_periods", "period_start", "start_up_cost_usd"),
    "transition": ("transitions", "transition_start", "transition_cost_usd"),
}


class Trial(NamedTuple):
    trading_day: date
    resource_id: str
    label: str = ""


@dataclass(frozen=True)
class Amounts:
    cents: dict[Trial, dict[int, int]]
    """By charge code."""
    held: set[Trial]

    def of(self, trial: Trial, charge_code: int) -> int | None:
        return None if trial in self.held else self.cents.get(trial, {}).get(charge_code, 0)


@dataclass(frozen=True)
class Outcome(Amounts):
    values: pl.DataFrame
    """`label`, the day, resource and slot, and a column for each determinant that is shown."""
    terms: pl.DataFrame
    """`TERMS` of the codes that were asked for, with `label`."""
    costs: pl.DataFrame
    """The `kind`, `market`, `slot` and `usd` of each start and transition that earns its cost."""

    def with_those_of(self, other: "Outcome", trials: Collection[Trial]) -> "Outcome":
        """With the values and terms of some of another's trials, in place of those of their resources and days."""
        chosen = trials_frame(trials)
        values, terms = (
            pl.concat([own.join(chosen, RESOURCE_DAY, how="anti"), new.join(chosen, chosen.columns, how="semi")])
            for own, new in ((self.values, other.values), (self.terms, other.terms))
        )
        return replace(self, values=values, terms=terms)


def trials_frame(trials: Collection[Trial]) -> pl.DataFrame:
    schema = {"trading_day": pl.Date, "resource_id": pl.String, "label": pl.String}
    return pl.DataFrame([tuple(each) for each in trials], schema, orient="row")


def settle_trials(
    inputs: Inputs,
    trials: Collection[Trial],
    changes: pl.DataFrame | None = None,
    shown: Collection[str] = (),
    codes: Collection[int] = (),
    *,
    of_coordinators: bool = False,
) -> Outcome:
    """`changes` are `VALUES` with a `label`, and stand in place of ours in the trials of that label.

    A trial `of_coordinators` names one in place of a resource, and settles all that it has.
    """
    copied = _copies(inputs, trials_frame(trials), changes, of_coordinators=of_coordinators)
    return _outcome(copied.evaluation([*_writers(), *shown, *names_behind(codes)]), shown, codes)


class WhatIf:
    """Trials on some resources' days. The `baseline` changes nothing; a small one is kept, to build on."""

    def __init__(self, inputs: Inputs, trials: Collection[Trial], shown: Collection[str], codes: Collection[int]):
        self.inputs, self._shown, self._codes = inputs, shown, codes
        self._wanted = [*_writers(), *shown, *names_behind(codes)]
        self._kept_trials = set(trials) if len(trials) <= _MOST_KEPT else set()
        evaluation = _copies(inputs, trials_frame(trials)).evaluation(self._wanted, keep=bool(self._kept_trials))
        self.baseline = _outcome(evaluation, shown, codes)
        self._kept = evaluation if self._kept_trials else None

    def settle(self, trials: Collection[Trial], changes: pl.DataFrame, *, with_terms: bool = True) -> Outcome:
        """As `settle_trials` does. The outcome may have other trials too."""
        return _outcome(self._evaluation(trials, changes), self._shown, self._codes if with_terms else ())

    def under_readings(
        self, trials: Collection[Trial], changes: pl.DataFrame, readings: Iterable[tuple[str, str]]
    ) -> Iterator[Amounts]:
        """Under each name and word in turn. Most readings move little, and the rest is worked out once."""
        ours = self._evaluation(trials, changes, keep=True)
        _results(ours)
        for name, word in readings:
            given = self.inputs.tables["tariff_values"].filter(pl.col("name") != name)
            chosen = pl.DataFrame({"name": name, "first_day": min(self.inputs.days), "value": word})
            yield _amounts(_results(Reevaluation(ours, TariffValues(pl.concat([given, chosen], how="diagonal")))))

    def unless_held(self, trials: Collection[Trial], changes: pl.DataFrame, codes: Collection[int]) -> Amounts:
        """The lines of some codes, without looking for holds. Most codes need only a small part of the graph."""
        writers = graph_in_force().writers("statement_lines", *["dispatch_energy"] * (DISPATCH_CODE in codes))
        evaluation = _copies(self.inputs, trials_frame(trials), changes).evaluation(writers)
        evaluation.given = {**evaluation.given, "charges": {name for code in codes for name in nodes_of(code)}}
        return _amounts(outputs.merge({"held": RESULT_TABLES["held"].empty()}, *map(evaluation.results, writers)))

    def _evaluation(self, trials: Collection[Trial], changes: pl.DataFrame, keep: bool = False) -> Evaluation:
        if self._kept and self._kept_trials.issuperset(trials):
            return Reevaluation(self._kept, overrides=_as_overrides(changes)) if changes.height else self._kept
        return _copies(self.inputs, trials_frame(trials), changes).evaluation(self._wanted, keep)


def _outcome(evaluation: Evaluation, shown: Collection[str], codes: Collection[int]) -> Outcome:
    values = evaluation.grid.named(evaluation.rows(INTERVALS, {name: name for name in shown}))
    values = values.select(*RESOURCE_DAY, "slot", *shown)
    terms, results = terms_of(evaluation, codes), _results(evaluation)
    costs = pl.concat(
        results.get(table, RESULT_TABLES[table].empty()).select(
            *RESOURCE_DAY, "market", kind=pl.lit(kind), slot=calendar.slot_of(pl.col(start)), usd=usd
        )
        for kind, (table, start, usd) in _COSTS.items()
    )
    return Outcome(
        **vars(_amounts(results)),
        values=_as_originals(values if shown else values.clear()),
        terms=_as_originals(terms),
        costs=_as_originals(costs.filter(pl.col("usd") > 0)),
    )


def _results(evaluation: Evaluation) -> Results:
    return without_amounts_of_held(*map(evaluation.results, _writers()))


def _amounts(results: Results) -> Amounts:
    party = pl.coalesce("resource_id", "sc_id")
    amounts = [results["statement_lines"].select("trading_day", party, "charge_code", cents_of(pl.col("amount_usd")))]
    if "dispatch_energy" in results:  # the ledger gives the same, as long as its cap is not reached
        uplift = results["dispatch_energy"].group_by(RESOURCE_DAY).agg(-to_cents(total(pl.col("uncapped_uplift_usd"))))
        amounts.append(uplift.select(*RESOURCE_DAY, charge_code=DISPATCH_CODE, amount_usd="uncapped_uplift_usd"))
    cents: dict[Trial, dict[int, int]] = defaultdict(lambda: defaultdict(int))
    for day, name, code, amount in (row for each in amounts for row in each.drop_nulls().rows()):
        if _MARK in name:
            cents[Trial(day, *name.split(_MARK))][code] += amount
    held = results["held"].select(RESOURCE_DAY).rows()
    return Amounts(dict(cents), {Trial(day, *name.split(_MARK)) for day, name in held if _MARK in name})


def _writers() -> list[str]:
    return graph_in_force().writers("statement_lines", "held", "dispatch_energy", "commitment_periods", "transitions")


@cache
def needed_for(graph: Graph, *names: str) -> frozenset[str]:
    return frozenset(graph.needed_for(names))


def depends_on(charge_code: int) -> frozenset[str]:
    """The nodes that a code's line rests on. Of a line that no node is named for, all that any line does."""
    charges = [f"{name}_usd" for name, code in charge_codes().items() if code == charge_code]
    named = (
        ["dispatch_energy"]
        if charge_code == DISPATCH_CODE
        else [name for name in charges if name in graph_in_force().nodes]
    )
    return needed_for(graph_in_force(), *(named or graph_in_force().writers("statement_lines")))


def readings_of(charge_code: int) -> list[str]:
    """The rival readings that a code's line rests on."""
    return [name for name in RIVAL_READINGS if value_node(name) in depends_on(charge_code)]


def _copies(
    inputs: Inputs, trials: pl.DataFrame, changes: pl.DataFrame | None = None, *, of_coordinators: bool = False
) -> Inputs:
    coordinators = trials.select("label", sc_id="resource_id").unique(maintain_order=True)
    if of_coordinators:  # they stay among the trials, as an override names a coordinator as it does a resource
        owned = inputs.units.select(*RESOURCE_DAY, "sc_id").unique()
        theirs = trials.rename({"resource_id": "sc_id"}).join(owned, on=["trading_day", "sc_id"])
        trials = pl.concat([trials, theirs.select(trials.columns)]).unique().sort(pl.all())
    labels = trials.select("resource_id", "label").unique(maintain_order=True)
    marked = ("resource_id", *_EVENT_IDS, *["sc_id"] * of_coordinators)

    def copied(name: str, rows: pl.DataFrame) -> pl.DataFrame:
        if name == "demand":  # the whole market's uplift cannot be shared among copies
            return rows.clear()
        if rows.is_empty() or not ("resource_id" in rows or (of_coordinators and "sc_id" in rows)):
            return rows
        is_of_a_day = name in INPUT_TABLES and INPUT_TABLES[name].timing is Timing.INTERVALS
        keys = coordinators if "resource_id" not in rows else trials if is_of_a_day else labels
        each = keys.join(rows, on=keys.drop("label").columns, maintain_order="left_right")
        return each.with_columns(_marked(column) for column in marked if column in rows)[rows.columns]

    tables = {name: copied(name, rows) for name, rows in inputs.tables.items()}
    if changes is not None and changes.height:
        tables["overrides"] = pl.concat([tables["overrides"], _as_overrides(changes)], how="diagonal")
    return Inputs.of(tables, inputs.days)


def _as_overrides(changes: pl.DataFrame) -> pl.DataFrame:
    rows = changes.select(
        "trading_day",
        _marked("resource_id"),
        "determinant",
        pl.col("value").cast(pl.String),
        start=calendar.start_of(pl.col("slot")),
        end=calendar.start_of(pl.col("slot") + 1),
    )
    return rows.cast({name: INPUT_TABLES["overrides"].stored_dtypes[name] for name in rows.columns})


def _marked(name: str) -> pl.Expr:
    return pl.col(name) + _MARK + pl.col("label")


def _as_originals(rows: pl.DataFrame) -> pl.DataFrame:
    name = pl.col("resource_id").cast(pl.String)
    parts = name.str.split_exact(_MARK, 1).struct
    return rows.filter(name.str.contains(_MARK, literal=True)).with_columns(resource_id=parts[0], label=parts[1])
