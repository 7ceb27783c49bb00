"""Settling days: the stages, and the order in which they depend on each other.

A day reads inputs only, its own and those that `look_back` names, so days can be settled in any order or together.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Protocol, TypeVar

import polars as pl

from schemas.input_table import Tables
from schemas.result_table import Results
from schemas.tariff import TariffValues
from transforms import holds, outputs
from transforms.bcr.allocation import allocate_uplift
from transforms.bcr.deviation import with_persistent_deviation
from transforms.bcr.recovery import Recovery, recover_bid_costs, unknown_amounts
from transforms.costs.indices import PriceIndices, price_indices
from transforms.costs.reference import ReferenceCosts, reference_costs
from transforms.costs.validation import bid_findings
from transforms.energy.charges import Energy, settle_energy
from transforms.energy.levels import Levels, lay_levels
from transforms.energy.rerates import Rerates, apply_rerates
from transforms.exceptional.dispatch_energy import dispatch_energy
from transforms.exceptional.dispatches import Dispatches, apply_dispatches
from transforms.exceptional.paths import path_results
from transforms.fleet import units_in_force
from transforms.penalties.meter_errors import meter_error_hours
from transforms.pricing import Pricing, lay_pricing

T = TypeVar("T")


class Call(Protocol):
    """Runs a stage. The flows pass one that makes it a Prefect task."""

    def __call__(self, stage: Callable[..., T], /, *arguments: Any) -> T: ...


def plainly(stage: Callable[..., T], /, *arguments: Any) -> T:
    return stage(*arguments)


@dataclass(frozen=True)
class Inputs:
    days: Sequence[date]
    tables: Tables
    units: pl.DataFrame
    values: TariffValues

    @classmethod
    def of(cls, tables: Tables, days: Sequence[date]) -> "Inputs":
        return cls(days, tables, units_in_force(tables, days), TariffValues(tables["tariff_values"]))

    def with_tables(self, more: Tables) -> "Inputs":
        return replace(self, tables={**self.tables, **more})


@dataclass(frozen=True)
class PricedEnergy:
    energy: Energy
    pricing: Pricing


def settle_days(inputs: Inputs, call: Call = plainly) -> Results:
    """Each day's own results. `inputs.tables` holds the days' rows, and the `_history` tables of their look-back."""
    indices = call(prices, inputs)
    reference = call(costs, inputs, indices)
    validated = call(bid_validation, inputs, reference)
    laid = call(levels, inputs)
    rerated = call(rerates, inputs, laid)
    dispatched = call(exceptional_dispatches, inputs, laid, rerated)
    priced = call(energy, inputs, laid, dispatched, reference)
    recovered = call(bid_cost_recovery, inputs, laid, rerated, priced)
    paid = call(exceptional_energy, inputs, laid, dispatched, priced)
    penalised = call(penalties, inputs)
    earlier = (indices, reference, laid, rerated, dispatched, priced.energy, recovered)
    return call(statement, inputs, laid, recovered, *(stage.results for stage in earlier), validated, paid, penalised)


def prices(inputs: Inputs) -> PriceIndices:
    return price_indices(inputs.tables, inputs.units, inputs.values)


def costs(inputs: Inputs, indices: PriceIndices) -> ReferenceCosts:
    return reference_costs(inputs.tables, inputs.units, indices, inputs.values)


def bid_validation(inputs: Inputs, reference: ReferenceCosts) -> Results:
    return bid_findings(inputs.tables, inputs.units, reference, inputs.values)


def levels(inputs: Inputs) -> Levels:
    return lay_levels(inputs.tables, inputs.units, inputs.values)


def rerates(inputs: Inputs, laid: Levels) -> Rerates:
    return apply_rerates(inputs.tables, laid, inputs.values)


def exceptional_dispatches(inputs: Inputs, laid: Levels, rerated: Rerates) -> Dispatches:
    return apply_dispatches(inputs.tables, laid.grid, rerated.intervals, inputs.values)


def energy(inputs: Inputs, laid: Levels, dispatched: Dispatches, reference: ReferenceCosts) -> PricedEnergy:
    intervals, pricing = lay_pricing(laid.grid, dispatched.intervals, inputs.tables["energy_bids"], reference)
    intervals = with_persistent_deviation(laid.grid, intervals, inputs.values)
    return PricedEnergy(settle_energy(inputs.tables, laid.grid, intervals, pricing), pricing)


def bid_cost_recovery(inputs: Inputs, laid: Levels, rerated: Rerates, priced: PricedEnergy) -> Recovery:
    return recover_bid_costs(inputs.tables, laid, rerated.cards, priced.energy, priced.pricing, inputs.values)


def exceptional_energy(inputs: Inputs, laid: Levels, dispatched: Dispatches, priced: PricedEnergy) -> Results:
    return outputs.merge(
        dispatch_energy(inputs.tables, laid.grid, priced.energy.intervals, dispatched.in_force, priced.pricing),
        path_results(inputs.tables, inputs.days, inputs.values),
    )


def penalties(inputs: Inputs) -> Results:
    return meter_error_hours(inputs.tables, inputs.units, inputs.values)


def statement(inputs: Inputs, laid: Levels, recovered: Recovery, *stages: Results) -> Results:
    """Hold the resources that have an error, and allocate the uplift of the others."""
    results = holds.with_last_guard(outputs.merge(*stages), unknown_amounts(laid.grid, recovered.amounts))
    held = holds.held_by(results)
    allocated = allocate_uplift(inputs.tables["demand"], inputs.tables["awards"], laid.grid, recovered, held)
    return outputs.merge(holds.without_amounts_of(held, results), allocated, outputs.result("held", held))
