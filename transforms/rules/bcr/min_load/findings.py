"""Minimum load costs that are unknown, or rest on incomplete data."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.grid import Grid
from transforms.graph import Flag, Internal, Word, hold, step
from transforms.rules.costs.reference import ReferenceCosts


@hold(code="missing_index")
def unknown_min_load_cost(
    ifm_min_load_counts: Flag,
    ifm_incremental_min_load_usd_per_hour: Expr,
    rt_min_load_counts: Flag,
    ruc_min_load_base_usd_per_hour: Expr,
    rtm_min_load_base_usd_per_hour: Expr,
) -> Flag:
    """Its minimum load cost {when} needs a gas or greenhouse gas price, and there is none on or before this day. Add
    one to gas_prices or ghg_prices (day-ahead uses the GHG price of the day before), or give a bid."""
    real_time = rt_min_load_counts & (ruc_min_load_base_usd_per_hour + rtm_min_load_base_usd_per_hour).is_null()
    return real_time | (ifm_min_load_counts & ifm_incremental_min_load_usd_per_hour.is_null())


@hold("§30.7.10.2", code="missing_default_energy_bid", only="rerate_adds_cost")
def unknown_rerate_cost(
    ifm_min_load_counts: Flag,
    ifm_rerate_adder_usd_per_hour: Expr,
    rt_min_load_counts: Flag,
    rt_known_rerate_usd_per_hour: Expr,
    rt_late_rerate_usd_per_hour: Expr,
) -> Flag:
    """A re-rate {when} is costed at the default energy bid (§30.7.10.2), which does not cover those MW. Give
    operating_points with their gas and GHG prices, or negotiated_bids, from PMin to the re-rated level."""
    real_time = rt_min_load_counts & (rt_known_rerate_usd_per_hour + rt_late_rerate_usd_per_hour).is_null()
    return real_time | (ifm_min_load_counts & ifm_rerate_adder_usd_per_hour.is_null())


@step(writes=["findings"])
def min_load_caveats(
    grid: Grid,
    intervals: DataFrame,
    reference_costs: ReferenceCosts,
    ifm_min_load_counts: Flag,
    rt_min_load_counts: Flag,
    rt_min_load_case: Word,
    ifm_unit: Internal,
    rt_unit: Internal,
) -> Results:
    """A warning where a proxy cost that lacks some of its data is used."""
    caveats = reference_costs.min_load_costs.drop_nulls("caveat")
    if caveats.is_empty():
        return {}
    uses = (
        ("IFM", ifm_unit, ifm_min_load_counts | (rt_min_load_counts & (rt_min_load_case == "ruc"))),
        ("RTM", rt_unit, rt_min_load_counts & ~rt_min_load_case.is_in(["in_ifm", "ruc"])),
    )
    used = pl.concat(
        intervals.select("resource_day", unit=unit, market=pl.lit(market), used=where).filter("used").unique("unit")
        for market, unit, where in uses
    )
    return outputs.warning(grid.named(used.join(caveats, on=["unit", "market"])), "cost_incomplete", pl.col("caveat"))
