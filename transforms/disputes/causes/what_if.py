"""Settling resources again with other values, or under another reading."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace

import polars as pl

from schemas import calendar
from schemas.results import RESULT_TABLES
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import outputs
from transforms.core.exact import cents_of, to_cents, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.disputes.causes.trials import Trial, as_originals, as_overrides, copies, trials_frame
from transforms.disputes.codes import DISPATCH_CODE, nodes_of
from transforms.disputes.itemised.terms import names_behind, terms_of
from transforms.graph.declaration import INTERVALS
from transforms.graph.evaluation import Evaluation
from transforms.graph.reevaluation import Reevaluation
from transforms.rules.statement.holds import without_amounts_of_held
from transforms.rules.statement.shared_costs.bases import held_demand
from transforms.settling.day import Inputs
from transforms.settling.tariff import graph_in_force

_MOST_KEPT = 50  # trials; beyond that their rows cost more than the nodes do, in time and in memory
_NONE_HELD = {"held": RESULT_TABLES["held"].empty()}
_COSTS = {
    "start": ("commitment_periods", "period_start", "start_up_cost_usd"),
    "transition": ("transitions", "transition_start", "transition_cost_usd"),
}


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


class WhatIf:
    """Trials on some resources' days. The `baseline` changes nothing; a small one is kept, to build on."""

    def __init__(self, inputs: Inputs, trials: Collection[Trial], shown: Collection[str], codes: Collection[int]):
        self.inputs, self._shown, self._codes, self._trials = inputs, shown, codes, set(trials)
        self._wanted = [*_writers(), *shown, *names_behind(codes)]
        keep = len(trials) <= _MOST_KEPT
        evaluation = copies(inputs, trials).evaluation(self._wanted, keep)
        self.baseline, self._kept = _outcome(evaluation, shown, codes), evaluation if keep else None

    def settle(self, trials: Collection[Trial], changes: pl.DataFrame, *, with_terms: bool = True) -> Outcome:
        """With the `changes` of each one's label. The outcome may have other trials too."""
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
        """The lines of some codes, without looking for holds."""
        return _amounts_of(codes, copies(self.inputs, trials, changes).evaluation(_writers_of(codes)))

    def _evaluation(self, trials: Collection[Trial], changes: pl.DataFrame, keep: bool = False) -> Evaluation:
        if self._kept and self._trials.issuperset(trials):
            return Reevaluation(self._kept, overrides=as_overrides(changes)) if changes.height else self._kept
        return copies(self.inputs, trials, changes).evaluation(self._wanted, keep)


def settle_coordinators(
    inputs: Inputs, trials: Collection[Trial], changes: pl.DataFrame | None, codes: Collection[int]
) -> tuple[Amounts, pl.DataFrame]:
    """Their own lines of some codes, and the terms of those.

    Most of the graph is needed only to find holds. But a line that rests on a held load is not compared, and a value
    with which a resource would be held is no cause, so none is looked for.
    """
    copied = copies(inputs, trials, changes, of_coordinators=True)
    evaluation = copied.evaluation([*_writers_of(codes), *names_behind(codes)])
    evaluation.done[held_demand.__name__] = held_demand(evaluation.grid, _NONE_HELD)
    terms = as_originals(terms_of(evaluation, codes))
    return _amounts_of(codes, evaluation), terms


def _amounts_of(codes: Collection[int], evaluation: Evaluation) -> Amounts:
    """Most codes need only a small part of the graph."""
    evaluation.given = {**evaluation.given, "charges": {name for code in codes for name in nodes_of(code)}}
    return _amounts(outputs.merge(_NONE_HELD, *map(evaluation.results, _writers_of(codes))))


def _writers_of(codes: Collection[int]) -> list[str]:
    return graph_in_force().writers("statement_lines", *["dispatch_energy"] * (DISPATCH_CODE in codes))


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
        values=as_originals(values),
        terms=as_originals(terms),
        costs=as_originals(costs.filter(pl.col("usd") > 0)),
    )


def _results(evaluation: Evaluation) -> Results:
    return without_amounts_of_held(*map(evaluation.results, _writers()))


def _amounts(results: Results) -> Amounts:
    party = pl.coalesce("resource_id", "sc_id")
    amounts = [results["statement_lines"].select("trading_day", party, "charge_code", cents_of(pl.col("amount_usd")))]
    if "dispatch_energy" in results:  # the ledger gives the same, as long as its cap is not reached
        uplift = results["dispatch_energy"].group_by(RESOURCE_DAY).agg(-to_cents(total(pl.col("uncapped_uplift_usd"))))
        amounts.append(uplift.select(*RESOURCE_DAY, charge_code=DISPATCH_CODE, amount_usd="uncapped_uplift_usd"))
    lines = pl.concat(amounts, how="vertical_relaxed").drop_nulls()
    cents: dict[Trial, dict[int, int]] = defaultdict(lambda: defaultdict(int))
    for day, name, code, amount, label in as_originals(lines).rows():
        cents[Trial(day, name, label)][code] += amount
    return Amounts(dict(cents), {Trial(*row) for row in as_originals(results["held"].select(RESOURCE_DAY)).rows()})


def _writers() -> list[str]:
    return graph_in_force().writers("statement_lines", "held", "dispatch_energy", "commitment_periods", "transitions")
