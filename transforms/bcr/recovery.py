"""Bid cost recovery (§11.8): the order in which its rules apply."""

from dataclasses import dataclass

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.input_table import Tables
from schemas.result_table import Results
from schemas.results.recovery import COSTS, REFUSAL, REVENUES
from schemas.tariff import TariffValues
from transforms import outputs
from transforms.bcr import energy_costs, min_load, netting, start_ups, transitions
from transforms.bcr.entries import real_entries
from transforms.bcr.factors import with_factors
from transforms.bcr.high_bids import high_bid_warnings
from transforms.bcr.missing_inputs import missing_inputs
from transforms.bcr.pumping import participates, with_pumping
from transforms.bcr.rerate_costs import rerate_costs
from transforms.bcr.reserves import with_reserves
from transforms.energy.charges import Energy
from transforms.energy.levels import Levels
from transforms.energy.terms import FMM_LMP, FMM_MW, IFM_LMP, IFM_MW, RTD_LMP
from transforms.grid import Grid, with_slots
from transforms.pricing import Pricing

_FOR_ALLOCATION = (
    "ruc_min_load_cost",
    "rt_min_load_cost_factor",
    "rt_ineligible",
    "own_pmin_mw",
    "ruc_start_up_cost",
    "ruc_transition_cost",
    "ruc_reserve_cost",
    "ruc_reserve_revenue",
)


@dataclass(frozen=True)
class Recovery:
    intervals: pl.DataFrame
    amounts: list[pl.DataFrame]
    """Each market's costs and revenues by interval, in $/h."""
    daily: pl.DataFrame
    results: Results


def recover_bid_costs(
    tables: Tables, levels: Levels, cards: pl.DataFrame, energy: Energy, pricing: Pricing, values: TariffValues
) -> Recovery:
    grid = levels.grid
    intervals = _with_flags(tables, grid, with_factors(energy.intervals))
    intervals = min_load.with_min_load(grid, intervals, pricing)
    intervals = energy_costs.with_rt_energy(grid, energy_costs.with_ifm_energy(grid, intervals, pricing), pricing)
    intervals = with_pumping(tables, grid, with_reserves(tables, grid, intervals))
    entries = real_entries(tables, grid, intervals, levels.meter, values)
    periods = start_ups.commitment_periods(tables, grid, intervals, levels.meter, entries, pricing.costs, values)
    moves = transitions.transitions(grid, intervals, entries, pricing.costs)
    intervals = _with_spread(grid, intervals, periods, "start_up")
    intervals = _with_spread(grid, intervals, moves, "transition")
    intervals = netting.with_applied_factors(intervals)
    findings = outputs.merge(min_load.min_load_findings(grid, intervals, pricing), _gaps(grid, intervals))
    added = rerate_costs(grid, intervals, cards)
    amounts = [netting.market_intervals(intervals, market) for market in ("ifm", "rt")]
    daily = pl.concat(netting.net_by_day(grid, each) for each in amounts)
    findings = outputs.merge(
        findings, high_bid_warnings(grid, intervals, daily, pricing), missing_inputs(tables, grid, intervals, daily)
    )
    # The other working columns are most of a day's memory.
    intervals = intervals.select(list(dict.fromkeys([*energy.intervals.columns, *_FOR_ALLOCATION])))
    results = outputs.merge(
        netting.daily_results(daily),
        *(netting.interval_results(grid, each) for each in amounts),
        start_ups.start_up_results(periods),
        transitions.transition_results(grid, moves),
        added,
        findings,
    )
    return Recovery(intervals, amounts, daily, results)


def unknown_amounts(grid: Grid, amounts: list[pl.DataFrame]) -> Results:
    """A last guard: whatever its cause, an amount that could not be worked out must not be summed as zero."""
    unknown = pl.any_horizontal(pl.col(name).is_null() for name in (*COSTS, *REVENUES))
    message = "A cost or revenue {when} could not be worked out. Check its prices, bids and default energy bid."
    return outputs.merge(*(grid.hold(each, unknown, "unknown_amount", message) for each in amounts))


def _with_flags(tables: Tables, grid: Grid, intervals: pl.DataFrame) -> pl.DataFrame:
    """What the user has marked: the shut-down rule, and energy that gets no recovery at all."""
    blocks = with_slots(tables["awards"].filter("hourly_block", product="energy"))
    load = pl.when("is_load", ~participates(tables, grid)).then(pl.lit("non_participating_load", REFUSAL))

    def hourly_block(market: str) -> pl.Expr:
        (flagged,) = grid.lay(blocks.filter(market=market), flagged="hourly_block")
        return pl.when(flagged).then(pl.lit("hourly_block", REFUSAL))

    (shut_down,) = grid.lay(with_slots(tables["shut_down_flags"]), shut_down_flag="disqualified")
    return intervals.with_columns(
        shut_down.fill_null(False),
        ifm_ineligible=pl.coalesce(load, hourly_block("IFM")),
        rt_ineligible=pl.coalesce(load, hourly_block("FMM"), hourly_block("RTD")),
    )


def _with_spread(grid: Grid, intervals: pl.DataFrame, costs: pl.DataFrame, kind: str) -> pl.DataFrame:
    """Spread each earned cost evenly over its period, as `MARKET_KIND_cost`; that of rt includes that of ruc."""
    rate = pl.col("usd") * INTERVALS_PER_HOUR / (pl.col("hi") - pl.col("lo"))
    costs = costs.with_columns(rate=pl.when(pl.col("refusal").is_null()).then(rate))
    (ifm, ifm_refusal), (ruc, ruc_refusal), (rtm, rtm_refusal) = (
        grid.lay(costs.filter(market=market), rate="rate", refusal="refusal") for market in ("IFM", "RUC", "RTM")
    )
    return intervals.with_columns(
        ifm.fill_null(0.0).alias(f"ifm_{kind}_cost"),
        ruc.fill_null(0.0).alias(f"ruc_{kind}_cost"),
        (ruc.fill_null(0.0) + rtm.fill_null(0.0)).alias(f"rt_{kind}_cost"),
        ifm_refusal.alias(f"ifm_{kind}_refusal"),
        pl.coalesce(ruc_refusal, rtm_refusal).alias(f"rt_{kind}_refusal"),
    )


def _gaps(grid: Grid, intervals: pl.DataFrame) -> Results:
    has_prices = RTD_LMP.is_not_null() & (FMM_LMP.is_not_null() | (FMM_MW == IFM_MW))
    return outputs.merge(
        grid.hold(
            intervals,
            pl.col("unpriced_region").is_not_null(),
            "missing_price",
            "No price in {unpriced_region} for its ancillary service or RUC award {when}. Add it to reserve_prices, "
            "with 0 if the region did not bind, or correct the resource's reserve_regions.",
        ),
        grid.hold(
            intervals,
            pl.col("ifm_reserve_revenue").is_null() & pl.col("unpriced_region").is_null(),
            "missing_price",
            "No price for its ancillary service or RUC award {when}. "
            "Add it to reserve_prices, for {node} or for a region in the resource's reserve_regions.",
        ),
        grid.hold(
            intervals,
            (pl.col("rt_energy_cost").is_null() & has_prices)
            | (pl.col("ifm_energy_cost").is_null() & IFM_LMP.is_not_null()),
            "missing_index",
            "Its energy {when} is costed at the default energy bid, which needs a gas or greenhouse gas price, and "
            "there is none on or before this day. Add one to gas_prices or ghg_prices.",
        ),
    )
