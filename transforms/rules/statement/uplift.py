"""The uplift that is to be allocated, and the supply that caps its rates, hour by hour (§11.8.6)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from transforms.core.exact import above, over_intervals, to_cents, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import HOUR, Grid
from transforms.graph import Flag, Internal, U, Word, daily, determinant, step
from transforms.rules.levels.commitments import by_iso

DAY_HOUR = ["trading_day", "hour"]


@daily("§11.8.6")
def day_has_demand(grid: Grid, demand: DataFrame) -> Flag:
    """Demand is supplied for the day, without which nothing is allocated."""
    return grid.has(demand, ["trading_day"])


@determinant("§11.8.3.1.2", only="ruc_step_counts")
def ruc_min_load_cost_usd_per_hour(
    ruc_min_load_base_usd_per_hour: Expr,
    ruc_known_rerate_usd_per_hour: Expr,
    rt_late_rerate_usd_per_hour: Expr,
    rtm_made_a_step: Flag,
    rt_min_load_counts: Flag,
    rt_eligible: Flag,
    rt_cost_factor: Expr,
) -> Expr:
    """RUC's part of real-time minimum load cost."""
    late = pl.when(rtm_made_a_step).then(0.0).otherwise(rt_late_rerate_usd_per_hour)
    cost = ruc_min_load_base_usd_per_hour + ruc_known_rerate_usd_per_hour + late
    return pl.when(rt_min_load_counts & rt_eligible).then(cost * rt_cost_factor).otherwise(0.0)


@determinant("§11.8.3.1")
def ruc_shortfall_usd_per_hour(
    ruc_start_up_cost_usd_per_hour: Expr,
    ruc_min_load_cost_usd_per_hour: Expr,
    ruc_transition_cost_usd_per_hour: Expr,
    ruc_reserve_shortfall_usd_per_hour: Expr,
) -> Expr:
    """RUC bid cost, less its availability revenue."""
    commitment = ruc_start_up_cost_usd_per_hour + ruc_min_load_cost_usd_per_hour + ruc_transition_cost_usd_per_hour
    return commitment + ruc_reserve_shortfall_usd_per_hour


@determinant("§11.8.6.4", U)
def self_scheduled_supply_mw(
    ifm_commitment: Word, self_scheduled_pmin_mw: Expr, ifm_minimum_load_mw: Expr, ifm_self_scheduled_mw: Expr
) -> Expr:
    """The supply that the coordinator scheduled itself, which offsets its demand in IFM tier 1."""
    own_min_load_mw = pl.when(by_iso(ifm_commitment)).then(self_scheduled_pmin_mw).otherwise(ifm_minimum_load_mw)
    return own_min_load_mw + ifm_self_scheduled_mw.clip(0.0)


@determinant("§11.8.6.4", U)
def committed_supply_mw(ifm_commitment: Word, ifm_mw: Expr) -> Expr:
    """The supply that the ISO committed in the IFM, which caps the rate of tier 1."""
    return pl.when(by_iso(ifm_commitment)).then(ifm_mw.clip(0.0)).otherwise(0.0)


@determinant("§11.8.6.5", U)
def ruc_capacity_mw(
    grid: Grid, reserve_awards: DataFrame, ruc_commitment: Word, ruc_committed_unit: Internal, ifm_mw: Expr
) -> Expr:
    """RUC's awards, and the minimum load that it committed above the schedule, which cap the rate of its tier 1."""
    added_mw = (grid.of_unit("min_load_mw", ruc_committed_unit) - ifm_mw.clip(0.0)).clip(0.0)
    awards = (grid.lay(reserve_awards, "mw", product=product) for product in ("ruc", "reliability_capacity_up"))
    awarded_mw = pl.sum_horizontal(awards)
    return pl.when(by_iso(ruc_commitment)).then(added_mw).otherwise(0.0) + awarded_mw


@step(
    "§11.8.6",
    shows={
        "self_scheduled_mwh": "self_scheduled_supply_mw",
        "committed_mwh": "committed_supply_mw",
        "ruc_mwh": "ruc_capacity_mw",
    },
    whole_day=True,
)
def hourly_supply(grid: Grid, intervals: DataFrame) -> DataFrame:
    """Self-scheduled supply, ISO-committed supply and RUC capacity, by coordinator and hour."""
    levels = pl.col("self_scheduled_mwh", "committed_mwh", "ruc_mwh")
    return grid.named(intervals, "sc_id").group_by("trading_day", HOUR, "sc_id").agg(over_intervals(levels))


@step("§11.8.6")
def paid_uplift(
    resource_days: DataFrame,
    day_has_demand: Flag,
    held_resources: Results,
    ifm_bid_cost_recovery_usd: Expr,
    rt_bid_cost_recovery_usd: Expr,
) -> DataFrame:
    """The uplift to allocate: that of the resources which are not held."""
    settled = resource_days.filter(day_has_demand).join(held_resources["held"], on=RESOURCE_DAY, how="anti")
    return pl.concat(
        settled.select("resource_day", "trading_day", market=pl.lit(market), uplift_cents=to_cents(-line_usd))
        for market, line_usd in (("IFM", ifm_bid_cost_recovery_usd), ("RT", rt_bid_cost_recovery_usd))
    ).filter(pl.col("uplift_cents") > 0)


@step("§11.8.6")
def hourly_uplift(
    grid: Grid,
    intervals: DataFrame,
    paid_uplift: DataFrame,
    ifm_cost_usd_per_hour: Expr,
    ifm_revenue_usd_per_hour: Expr,
    rt_cost_usd_per_hour: Expr,
    rt_revenue_usd_per_hour: Expr,
    ruc_shortfall_usd_per_hour: Expr,
) -> DataFrame:
    """The day's uplift, spread over its hours and over RUC and RTM by the paid resources' net shortfall."""
    nets = (
        ("IFM", "IFM", ifm_cost_usd_per_hour - ifm_revenue_usd_per_hour),
        ("RT", "RUC", ruc_shortfall_usd_per_hour),
        ("RT", "RTM", rt_cost_usd_per_hour - rt_revenue_usd_per_hour - ruc_shortfall_usd_per_hour),
    )
    pools = pl.concat(
        intervals.select("resource_day", HOUR, net=net)
        .filter(pl.col("net") != 0)
        .join(paid_uplift.filter(market=market), on="resource_day")
        .with_columns(pool=pl.lit(pool))
        for market, pool, net in nets
    )
    shortfall = pl.col("shortfall_usd")
    totals = paid_uplift.group_by("trading_day", "market").agg(uplift_usd=pl.col("uplift_cents").sum() / 100)
    return (
        pools.group_by(*DAY_HOUR, "market", "pool")
        .agg(shortfall_usd=over_intervals(pl.col("net")))
        .filter(above(shortfall, 0))
        .join(totals, on=["trading_day", "market"])
        .with_columns(pl.col("uplift_usd") * shortfall / total(shortfall).over("trading_day", "market"))
    )
