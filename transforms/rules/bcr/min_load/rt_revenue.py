"""The revenue of real-time minimum load energy (§11.8.4.2.1(a))."""

import polars as pl
from polars import Expr

from transforms.core.exact import priced
from transforms.core.grid import Grid
from transforms.graph import Flag, Internal, R, Word, determinant
from transforms.rules.energy.types import within
from transforms.rules.levels.commitments import by_iso


@determinant("§11.8.4.2.1(a)")
def min_load_split_mw(
    grid: Grid,
    rtm_made_a_step: Flag,
    ruc_raised: Flag,
    ruc_unit: Internal,
    ifm_min_load_mw: Expr,
    min_load_top_mw: Expr,
) -> Expr:
    """The level above which minimum load energy is due to the RTM's change of configuration."""
    after_ruc_mw = pl.when(ruc_raised).then(grid.of_unit("min_load_mw", ruc_unit)).otherwise(ifm_min_load_mw)
    return pl.min_horizontal(pl.when(rtm_made_a_step).then(after_ruc_mw), min_load_top_mw)


@determinant("§11.8.4.2.1(a)")
def first_step_from_mw(
    grid: Grid,
    ifm_mw: Expr,
    self_scheduled_pmin_mw: Expr,
    ruc_raised: Flag,
    ifm_own_unit: Internal,
    ruc_made_a_step: Flag,
    ruc_step_counts: Flag,
    min_load_split_mw: Expr,
) -> Expr:
    """Minimum load energy counts from here: above the schedule and any self-scheduled PMin."""
    own_mw = pl.when(ruc_raised).then(grid.of_unit("min_load_mw", ifm_own_unit))
    unclaimed_mw = pl.when(ruc_made_a_step & ~ruc_step_counts).then(min_load_split_mw)
    return pl.max_horizontal(ifm_mw, self_scheduled_pmin_mw, own_mw, unclaimed_mw)


@determinant("§11.8.4.2.1(a)", only="rtm_made_a_step")
def rtm_step_value_usd_per_hour(
    grid: Grid,
    ruc_step_counts: Flag,
    rtm_commitment: Word,
    rt_own_unit: Internal,
    min_load_split_mw: Expr,
    min_load_top_mw: Expr,
    ifm_mw: Expr,
    fmm_mw: Expr,
    rtd_net_mw: Expr,
    fmm_usd_per_mwh: Expr,
    rtd_usd_per_mwh: Expr,
) -> Expr:
    """The minimum load energy of the RTM's change of configuration at its step's price, unless the unit made it."""
    bottom_mw = pl.max_horizontal(ifm_mw, min_load_split_mw, grid.of_unit("min_load_mw", rt_own_unit))
    value = _value(bottom_mw, min_load_top_mw, ifm_mw, fmm_mw, rtd_net_mw, fmm_usd_per_mwh, rtd_usd_per_mwh)
    return pl.when(ruc_step_counts & ~by_iso(rtm_commitment)).then(0.0).otherwise(value)


def _value(
    bottom_mw: Expr, top_mw: Expr, ifm_mw: Expr, fmm_mw: Expr, rtd_mw: Expr, fmm_price: Expr, rtd_price: Expr
) -> Expr:
    fmm = priced(within(ifm_mw, fmm_mw, bottom_mw, top_mw), fmm_price)
    return fmm + priced(within(fmm_mw, rtd_mw, bottom_mw, top_mw), rtd_price)


@determinant("§11.8.4.2.1(a)", R)
def rt_min_load_value_usd_per_hour(
    rt_min_load_counts: Flag,
    rt_min_load_refusal: Word,
    decommitted: Flag,
    first_step_from_mw: Expr,
    min_load_split_mw: Expr,
    rtm_step_value_usd_per_hour: Expr,
    ifm_mw: Expr,
    fmm_mw: Expr,
    rtd_net_mw: Expr,
    fmm_usd_per_mwh: Expr,
    rtd_usd_per_mwh: Expr,
) -> Expr:
    """Minimum load energy at its step's price.

    Real-time minimum load energy adds revenue only for the MW whose cost the ISO bears.
    """
    first = _value(first_step_from_mw, min_load_split_mw, ifm_mw, fmm_mw, rtd_net_mw, fmm_usd_per_mwh, rtd_usd_per_mwh)
    earns = (rt_min_load_counts & ~decommitted) | rt_min_load_refusal.eq_missing("shut_down_rule")
    return pl.when(earns).then(first + rtm_step_value_usd_per_hour).otherwise(0.0)


@determinant("§11.8.4.2", only="rt_eligible")
def rt_min_load_revenue_usd_per_hour(rt_min_load_value_usd_per_hour: Expr, rt_revenue_factor: Expr) -> Expr:
    """Real-time minimum load revenue, after the performance metric."""
    return rt_min_load_value_usd_per_hour * rt_revenue_factor
