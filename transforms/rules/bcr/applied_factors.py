"""Which factor each cost and revenue takes. Start-ups, transitions, pump shut-downs and reserves take none."""

import polars as pl
from polars import Expr

from transforms.core.exact import above, below
from transforms.graph import Flag, R, U, determinant, rule


@rule("§11.8.4.4", U, part_of=["ifm_min_load_cost_factor", "ifm_energy_cost_factor", "rt_cost_factor"])
def on_cost(cost: Expr, factor: Expr) -> Expr:
    """A factor multiplies a cost only if it is positive, and a revenue only if it is negative."""
    return pl.when(above(cost, 0)).then(factor).otherwise(1.0)


def on_revenue(revenue: Expr, factor: Expr) -> Expr:
    return pl.when(below(revenue, 0)).then(factor).otherwise(1.0)


@determinant("§11.8.2.1.2(c)", only="keeps_ifm_costs", otherwise=1.0)
def ifm_min_load_cost_factor(
    ifm_min_load_earned_usd_per_hour: Expr, ifm_energy_bid_usd_per_hour: Expr, performance_metric: Expr
) -> Expr:
    """When decommitted or moved lower, minimum load and energy cost together take the performance metric."""
    return on_cost(ifm_min_load_earned_usd_per_hour + ifm_energy_bid_usd_per_hour, performance_metric)


@determinant("§11.8.2.1.2(c)", only="keeps_ifm_costs", otherwise=1.0)
def ifm_min_load_revenue_factor(
    ifm_min_load_value_usd_per_hour: Expr, ifm_energy_value_usd_per_hour: Expr, performance_metric: Expr
) -> Expr:
    """When decommitted or moved lower, minimum load and energy revenue together take the performance metric."""
    return on_revenue(ifm_min_load_value_usd_per_hour + ifm_energy_value_usd_per_hour, performance_metric)


@determinant("§11.8.2.1.5", U, reading=("factor_when_decommitted", "metric"))
def takes_adjustment_factor(keeps_ifm_costs: Flag) -> Flag:
    """When decommitted or moved lower, the performance metric takes the place of the adjustment factor."""
    return ~keeps_ifm_costs


@determinant("§11.8.2.1.5", R, name="takes_adjustment_factor", reading=("factor_when_decommitted", "both"))
def always_takes_adjustment_factor() -> Flag:
    """Day-ahead energy takes the adjustment factor, and when decommitted the performance metric in addition."""
    return pl.lit(True)


@determinant("§11.8.2.1.5")
def ifm_energy_cost_factor(
    ifm_energy_bid_usd_per_hour: Expr,
    ifm_pumping_bid_usd_per_hour: Expr,
    adjustment_factor: Expr,
    takes_adjustment_factor: Flag,
    ifm_min_load_cost_factor: Expr,
) -> Expr:
    """Day-ahead energy and pumping cost take the adjustment factor, or the metric with minimum load cost."""
    adjusted = on_cost(ifm_energy_bid_usd_per_hour + ifm_pumping_bid_usd_per_hour, adjustment_factor)
    return pl.when(takes_adjustment_factor).then(adjusted).otherwise(1.0) * ifm_min_load_cost_factor


@determinant("§11.8.2.2")
def ifm_energy_revenue_factor(
    ifm_energy_value_usd_per_hour: Expr,
    ifm_pumping_value_usd_per_hour: Expr,
    adjustment_factor: Expr,
    takes_adjustment_factor: Flag,
    ifm_min_load_revenue_factor: Expr,
) -> Expr:
    """Day-ahead energy and pumping revenue take the adjustment factor, or the metric with minimum load revenue."""
    adjusted = on_revenue(ifm_energy_value_usd_per_hour + ifm_pumping_value_usd_per_hour, adjustment_factor)
    return pl.when(takes_adjustment_factor).then(adjusted).otherwise(1.0) * ifm_min_load_revenue_factor


@determinant("§11.8.4.4")
def rt_cost_factor(
    rt_min_load_earned_usd_per_hour: Expr,
    rt_energy_bid_usd_per_hour: Expr,
    rt_pumping_bid_usd_per_hour: Expr,
    performance_metric: Expr,
) -> Expr:
    """Real-time minimum load, energy and pumping cost together take the performance metric."""
    cost = rt_min_load_earned_usd_per_hour + rt_energy_bid_usd_per_hour + rt_pumping_bid_usd_per_hour
    return on_cost(cost, performance_metric)


@determinant("§11.8.4.2")
def rt_revenue_factor(
    rt_min_load_value_usd_per_hour: Expr,
    rt_energy_value_usd_per_hour: Expr,
    rt_pumping_value_usd_per_hour: Expr,
    performance_metric: Expr,
) -> Expr:
    """Real-time minimum load, energy and pumping revenue together take the performance metric."""
    revenue = rt_min_load_value_usd_per_hour + rt_energy_value_usd_per_hour + rt_pumping_value_usd_per_hour
    return on_revenue(revenue, performance_metric)
