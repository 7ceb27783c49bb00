"""From each interval's costs and revenues to the day's uplift (§11.8.5)."""

import polars as pl
from polars import Expr

from schemas.calendar import INTERVALS_PER_HOUR
from transforms.core.exact import over_the_day, to_the_cent
from transforms.graph import Flag, Internal, U, charge, daily, determinant, hold


@determinant("§11.8.2.1")
def ifm_cost_usd_per_hour(
    ifm_start_up_cost_usd_per_hour: Expr,
    ifm_min_load_cost_usd_per_hour: Expr,
    ifm_transition_cost_usd_per_hour: Expr,
    ifm_energy_cost_usd_per_hour: Expr,
    ifm_reserve_cost_usd_per_hour: Expr,
    ifm_pump_cost_usd_per_hour: Expr,
) -> Expr:
    """IFM bid cost: start-up, minimum load, transition, energy, reserve and pump costs."""
    commitment = ifm_start_up_cost_usd_per_hour + ifm_min_load_cost_usd_per_hour + ifm_transition_cost_usd_per_hour
    return commitment + ifm_energy_cost_usd_per_hour + ifm_reserve_cost_usd_per_hour + ifm_pump_cost_usd_per_hour


@determinant("§11.8.2.2")
def ifm_revenue_usd_per_hour(
    ifm_min_load_revenue_usd_per_hour: Expr,
    ifm_energy_revenue_usd_per_hour: Expr,
    ifm_reserve_revenue_usd_per_hour: Expr,
) -> Expr:
    """IFM market revenue: that of minimum load, other energy and reserves."""
    return ifm_min_load_revenue_usd_per_hour + ifm_energy_revenue_usd_per_hour + ifm_reserve_revenue_usd_per_hour


@determinant("§11.8.4.1")
def rt_full_cost_usd_per_hour(
    rt_start_up_cost_usd_per_hour: Expr,
    rt_min_load_cost_usd_per_hour: Expr,
    rt_transition_cost_usd_per_hour: Expr,
    rt_energy_cost_usd_per_hour: Expr,
    rt_reserve_cost_usd_per_hour: Expr,
    rt_pump_cost_usd_per_hour: Expr,
) -> Expr:
    """RUC and RTM bid cost: start-up, minimum load, transition, energy, reserve and pump costs."""
    commitment = rt_start_up_cost_usd_per_hour + rt_min_load_cost_usd_per_hour + rt_transition_cost_usd_per_hour
    return commitment + rt_energy_cost_usd_per_hour + rt_reserve_cost_usd_per_hour + rt_pump_cost_usd_per_hour


@determinant("§11.8.4.1")
def rt_cost_usd_per_hour(rt_full_cost_usd_per_hour: Expr, rt_barred_cost_usd_per_hour: Expr) -> Expr:
    """The RUC and RTM bid cost that counts: all of it, unless a storage limit bars a shortfall."""
    return rt_full_cost_usd_per_hour - rt_barred_cost_usd_per_hour


@determinant("§11.8.4.2")
def rt_revenue_usd_per_hour(
    rt_min_load_revenue_usd_per_hour: Expr, rt_energy_revenue_usd_per_hour: Expr, rt_reserve_revenue_usd_per_hour: Expr
) -> Expr:
    """RUC and RTM market revenue: that of minimum load, other energy and reserves."""
    return rt_min_load_revenue_usd_per_hour + rt_energy_revenue_usd_per_hour + rt_reserve_revenue_usd_per_hour


@daily("§11.8.5")
def ifm_shortfall_usd(ifm_cost_usd_per_hour: Expr, ifm_revenue_usd_per_hour: Expr) -> Expr:
    """The day's IFM cost less its revenue."""
    return over_the_day(ifm_cost_usd_per_hour - ifm_revenue_usd_per_hour)


@daily("§11.8.5")
def rt_shortfall_usd(rt_cost_usd_per_hour: Expr, rt_revenue_usd_per_hour: Expr) -> Expr:
    """The day's RUC and RTM cost less its revenue."""
    return over_the_day(rt_cost_usd_per_hour - rt_revenue_usd_per_hour)


@daily()
def recovery_turnover(
    ifm_cost_usd_per_hour: Expr,
    ifm_revenue_usd_per_hour: Expr,
    rt_cost_usd_per_hour: Expr,
    rt_revenue_usd_per_hour: Expr,
) -> Internal:
    """A shortfall is a difference, so its float error goes with the size of its terms."""
    terms = (ifm_cost_usd_per_hour, ifm_revenue_usd_per_hour, rt_cost_usd_per_hour, rt_revenue_usd_per_hour)
    return 2 * pl.sum_horizontal(term.abs().sum() for term in terms) / INTERVALS_PER_HOUR


@charge("§11.8.2", U, code=6630)
def ifm_bid_cost_recovery_usd(ifm_shortfall_usd: Expr, recovery_turnover: Internal) -> Expr:
    """The IFM shortfall is paid, if there is one.

    Costs and revenues net over the day, and the IFM and real time never offset each other.
    """
    return -to_the_cent(ifm_shortfall_usd.clip(0.0), recovery_turnover)


@charge("§11.8.3, §11.8.4", U, code=6620)
def rt_bid_cost_recovery_usd(rt_shortfall_usd: Expr, recovery_turnover: Internal) -> Expr:
    """The RUC and RTM shortfall is paid, if there is one.

    Costs and revenues net over the day, and the IFM and real time never offset each other.
    """
    return -to_the_cent(rt_shortfall_usd.clip(0.0), recovery_turnover)


@hold()
def unknown_amount(
    ifm_cost_usd_per_hour: Expr,
    ifm_revenue_usd_per_hour: Expr,
    rt_cost_usd_per_hour: Expr,
    rt_revenue_usd_per_hour: Expr,
) -> Flag:
    """A cost or revenue {when} could not be worked out. Check its prices, bids and default energy bid."""
    amounts = (ifm_cost_usd_per_hour, ifm_revenue_usd_per_hour, rt_cost_usd_per_hour, rt_revenue_usd_per_hour)
    return pl.any_horizontal(amount.is_null() for amount in amounts)
