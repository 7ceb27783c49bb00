"""What an hour at minimum load costs, before any test: the bid, and what a re-rate adds to it (§30.7.10)."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.curves import Curves
from transforms.core.exact import above, at_least, at_most
from transforms.core.grid import Grid
from transforms.graph import Flag, Internal, R, Word, determinant
from transforms.rules.costs.reference import ReferenceCosts
from transforms.rules.levels.bids import default_bid
from transforms.rules.levels.commitments import NO_UNIT


@determinant("§30.7.10.1", reads=["min_load_bids"], adds_up=False)
def ifm_min_load_bid_usd_per_hour(reference_costs: ReferenceCosts, ifm_unit: Internal) -> Expr:
    """The IFM's bid, proxy or registered cost at registered PMin, in the configuration that was committed first."""
    return reference_costs.min_load_usd_per_hour("IFM", ifm_unit)


@determinant("§30.7.10.1", reads=["min_load_bids"], adds_up=False)
def rtm_min_load_bid_usd_per_hour(reference_costs: ReferenceCosts, ifm_unit: Internal) -> Expr:
    """The RTM's bid, proxy or registered cost at registered PMin, in the configuration that was committed first."""
    return reference_costs.min_load_usd_per_hour("RTM", ifm_unit)


def _area(grid: Grid, default_bids: Curves, intervals: DataFrame, curve: Expr, from_mw: Expr, to_mw: Expr) -> Expr:
    """Zero unless the levels rise, and empty where the curve does not cover the MW."""
    rising = intervals.filter(above(to_mw, from_mw))
    area = default_bids.area(rising, curve, from_mw, to_mw).with_columns(rising["row"])
    covered = grid.align(area.filter(at_least(pl.col("covered_mw"), pl.col("mw"))), "usd_per_hour")
    return pl.when(at_most(to_mw, from_mw)).then(0.0).otherwise(covered)


@determinant("§30.7.10.2")
def rerate_adds_cost(
    rerate_adjustment_in_force: Expr, ifm_min_load_mw: Expr, pmin_mw: Expr, rt_min_load_mw: Expr, rt_pmin_mw: Expr
) -> Flag:
    """Minimum load is re-rated, on a day from which that adds to its cost."""
    return (rerate_adjustment_in_force != 0) & ((ifm_min_load_mw > pmin_mw) | (rt_min_load_mw > rt_pmin_mw))


@determinant("§30.7.10.2", only="rerate_adds_cost", adds_up=False)
def ifm_rerate_adder_usd_per_hour(
    grid: Grid,
    intervals: DataFrame,
    ifm_default_bids: Curves,
    ifm_unit: Internal,
    on_peak: Internal,
    pmin_mw: Expr,
    ifm_min_load_mw: Expr,
) -> Expr:
    """The IFM's default energy bid over the MW from registered PMin to the minimum load that the IFM knew."""
    return _area(grid, ifm_default_bids, intervals, default_bid(ifm_unit, on_peak), pmin_mw, ifm_min_load_mw)


@determinant("§30.7.10.2", only="rerate_adds_cost", adds_up=False)
def rtm_rerate_adder_usd_per_hour(
    grid: Grid,
    intervals: DataFrame,
    rtm_default_bids: Curves,
    ifm_unit: Internal,
    on_peak: Internal,
    pmin_mw: Expr,
    ifm_min_load_mw: Expr,
) -> Expr:
    """The RTM's default energy bid over the MW from registered PMin to the minimum load that the IFM knew."""
    return _area(grid, rtm_default_bids, intervals, default_bid(ifm_unit, on_peak), pmin_mw, ifm_min_load_mw)


@determinant("§30.7.10.2")
def late_rerate_from_mw(
    changed_configuration: Flag, rt_pmin_mw: Expr, ifm_commitment: Word, ifm_min_load_mw: Expr, ifm_mw: Expr
) -> Expr:
    """The level up to which the day ahead, or a new configuration's bid, has paid for the MW already."""
    paid_mw = pl.max_horizontal(ifm_min_load_mw, pl.when(ifm_commitment.is_not_null()).then(ifm_mw))
    return pl.when(changed_configuration).then(rt_pmin_mw).otherwise(paid_mw)


@determinant("§30.7.10.2", R, only="rerate_adds_cost", adds_up=False)
def late_rerate_adder_usd_per_hour(
    grid: Grid,
    intervals: DataFrame,
    rtm_default_bids: Curves,
    rt_unit: Internal,
    on_peak: Internal,
    late_rerate_from_mw: Expr,
    rt_min_load_mw: Expr,
) -> Expr:
    """A re-rate that the IFM did not know is costed in real time, at the RTM default energy bid."""
    return _area(grid, rtm_default_bids, intervals, default_bid(rt_unit, on_peak), late_rerate_from_mw, rt_min_load_mw)


@determinant("§31.3", only="is_multi_stage", otherwise=NO_UNIT)
def own_unit(
    grid: Grid,
    ifm_commitment: Word,
    ruc_commitment: Word,
    ifm_own_unit: Internal,
    rt_own_unit: Internal,
    ifm_unit: Internal,
) -> Internal:
    """The self-scheduled configuration, as far as the one that the first market to commit the unit committed."""
    own = pl.when(ifm_commitment.is_null() & ruc_commitment.is_null()).then(rt_own_unit).otherwise(ifm_own_unit)
    return pl.when(grid.rank(own) < grid.rank(ifm_unit)).then(own).when(own.is_not_null()).then(ifm_unit)


@determinant("§31.3", only="is_multi_stage", otherwise=False)
def self_scheduled_in_it(own_unit: Internal, ifm_unit: Internal) -> Flag:
    """The configuration that was committed first is no higher than the self-scheduled one."""
    return own_unit.eq_missing(ifm_unit)


@determinant("§31.3", only="is_multi_stage")
def self_scheduled_pmin_mw(grid: Grid, own_unit: Internal) -> Expr:
    """PMin of the self-scheduled configuration."""
    return grid.of_unit("min_load_mw", own_unit).fill_null(0.0)


def less_own(cost: Expr, market: str, grid: Grid, reference_costs: ReferenceCosts, own_unit: Internal) -> Expr:
    """Of two self-scheduled configurations with one range, the more expensive counts."""
    if not grid.units["multi_stage"].any():
        return cost
    costs = grid.units.select("rank", usd=reference_costs.min_load_usd_per_hour(market, pl.col("unit")))
    highest = costs.select(pl.when(~pl.col("usd").has_nulls()).then(pl.max("usd")).over("rank")).to_series()
    return pl.when(own_unit.is_null()).then(cost).otherwise((cost - pl.lit(highest).gather(own_unit)).clip(0.0))


@determinant("§31.3", adds_up=False)
def ifm_incremental_min_load_usd_per_hour(
    ifm_min_load_bid_usd_per_hour: Expr, grid: Grid, reference_costs: ReferenceCosts, own_unit: Internal
) -> Expr:
    """The IFM's minimum load cost, less that of a self-scheduled configuration below."""
    return less_own(ifm_min_load_bid_usd_per_hour, "IFM", grid, reference_costs, own_unit)


@determinant("§11.8.4.1", adds_up=False)
def rtm_incremental_min_load_usd_per_hour(
    rtm_min_load_bid_usd_per_hour: Expr, grid: Grid, reference_costs: ReferenceCosts, own_unit: Internal
) -> Expr:
    """The RTM's minimum load cost, less that of a self-scheduled configuration below."""
    return less_own(rtm_min_load_bid_usd_per_hour, "RTM", grid, reference_costs, own_unit)
