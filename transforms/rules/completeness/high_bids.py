"""Bids settle as given, so uplift that rests on one far above both DEB and LMP may mean that mitigation was missed."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.curves import Curves
from transforms.core.exact import above
from transforms.core.grid import Grid
from transforms.graph import Flag, Internal, warning
from transforms.rules.levels.bids import default_bid


def _far_above(price: Expr) -> Expr:
    """Our own measure, not the tariff's: twice the price, and $50 more."""
    return (pl.col("bid") > price * 2) & (pl.col("bid") > price + 50)


def _is_high(
    grid: Grid, paid: DataFrame, default_bids: Curves, curve: Expr, level_mw: Expr, mw: Expr, cost: Expr, value: Expr
) -> Expr:
    suspects = paid.with_columns(bid=cost / mw).filter(above(mw, 0), _far_above(value / mw))
    if suspects.is_empty():
        return pl.lit(False)
    return grid.align(suspects.filter(_far_above(default_bids.price_at(curve, level_mw - mw / 2))), "row").is_not_null()


@warning(code="bid_far_above_default")
def high_ifm_bid(
    grid: Grid,
    intervals: DataFrame,
    ifm_bid_cost_recovery_usd: Expr,
    ifm_default_bids: Curves,
    ifm_unit: Internal,
    on_peak: Internal,
    ifm_mw: Expr,
    ifm_bid_mw: Expr,
    ifm_energy_bid_usd_per_hour: Expr,
    ifm_energy_value_usd_per_hour: Expr,
) -> Flag:
    """Its IFM bid {when} is more than 2 times both its default energy bid and the LMP, and it is paid uplift. Check
    that energy_bids holds the bid after mitigation."""
    amounts = (ifm_mw, ifm_bid_mw, ifm_energy_bid_usd_per_hour, ifm_energy_value_usd_per_hour)
    paid = intervals.filter(ifm_bid_cost_recovery_usd < 0)
    return _is_high(grid, paid, ifm_default_bids, default_bid(ifm_unit, on_peak), *amounts)


@warning(code="bid_far_above_default")
def high_rtm_bid(
    grid: Grid,
    intervals: DataFrame,
    rt_bid_cost_recovery_usd: Expr,
    rtm_default_bids: Curves,
    rt_unit: Internal,
    on_peak: Internal,
    rtd_mw: Expr,
    rt_bid_mw: Expr,
    rt_energy_bid_usd_per_hour: Expr,
    rt_energy_value_usd_per_hour: Expr,
) -> Flag:
    """Its RTM bid {when} is more than 2 times both its default energy bid and the LMP, and it is paid uplift. Check
    that energy_bids holds the bid after mitigation."""
    amounts = (rtd_mw, rt_bid_mw, rt_energy_bid_usd_per_hour, rt_energy_value_usd_per_hour)
    paid = intervals.filter(rt_bid_cost_recovery_usd < 0)
    return _is_high(grid, paid, rtm_default_bids, default_bid(rt_unit, on_peak), *amounts)
