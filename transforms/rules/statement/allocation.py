"""Who pays for uplift (§11.8.6)."""

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.demand import NEEDS_THE_MARKET, days_of_own_demand
from transforms.core.exact import above, allocate, money, over_intervals, to_cents, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import SLOT, Grid, with_slots
from transforms.graph import Flag, Internal, U, Word, daily, determinant, step
from transforms.rules.levels.commitments import by_iso

_HOUR = (SLOT // calendar.INTERVALS_PER_HOUR).alias("hour")
_DAY_HOUR = ["trading_day", "hour"]
_POOL = pl.col("pool")
_MEASURED, _DAY_AHEAD = pl.col("measured_mwh"), pl.col("day_ahead_mwh")
_TIER_1_CHARGES = {"IFM": "ifm_uplift_tier_1", "RUC": "ruc_uplift_tier_1"}
_REMAINDER_CHARGES = {"IFM": "ifm_uplift_tier_2", "RUC": "ruc_uplift_tier_2", "RTM": "rtm_uplift"}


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
)
def hourly_supply(grid: Grid, intervals: DataFrame) -> DataFrame:
    """Those three, by coordinator and hour."""
    levels = pl.col("self_scheduled_mwh", "committed_mwh", "ruc_mwh")
    return grid.named(intervals, "sc_id").group_by("trading_day", _HOUR, "sc_id").agg(over_intervals(levels))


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
        intervals.select("resource_day", _HOUR, net=net)
        .filter(pl.col("net") != 0)
        .join(paid_uplift.filter(market=market), on="resource_day")
        .with_columns(pool=pl.lit(pool))
        for market, pool, net in nets
    )
    shortfall = pl.col("shortfall_usd")
    totals = paid_uplift.group_by("trading_day", "market").agg(uplift_usd=pl.col("uplift_cents").sum() / 100)
    return (
        pools.group_by(*_DAY_HOUR, "market", "pool")
        .agg(shortfall_usd=over_intervals(pl.col("net")))
        .filter(above(shortfall, 0))
        .join(totals, on=["trading_day", "market"])
        .with_columns(pl.col("uplift_usd") * shortfall / total(shortfall).over("trading_day", "market"))
    )


@step("§11.8.6", U, writes=["uplift_allocations", "statement_lines", "findings"], only="day_has_demand")
def uplift_allocation(
    demand: DataFrame,
    resources: DataFrame,
    paid_uplift: DataFrame,
    hourly_uplift: DataFrame,
    hourly_supply: DataFrame,
    held_resources: Results,
) -> Results:
    """Each day's uplift is charged to the coordinators that have demand, so that it cancels to the cent.

    Uplift is spread over hours by net shortfall, and then over demand in two tiers.
    """
    shares = _shares(hourly_uplift, _hourly_demand(demand, hourly_supply), hourly_supply)
    lacking = shares.filter(pl.col("usd").is_null() | pl.col("usd").is_nan()).select(pl.col("trading_day").unique())
    totals = paid_uplift.group_by("trading_day", "market").agg(pl.col("uplift_cents").sum())
    allocated = allocate(
        shares.join(lacking, on="trading_day", how="anti")
        .group_by("trading_day", "market", "sc_id", "charge")
        .agg(usd=total(pl.col("usd")), mwh=total(pl.col("mwh")))
        .join(totals, on=["trading_day", "market"]),
        pl.col("uplift_cents"),
        pl.col("usd"),
        by=["trading_day", "market"],
        ties=["sc_id", "charge"],
    )
    cents = pl.col("share_cents")
    return outputs.merge(
        outputs.result("uplift_allocations", allocated.with_columns(amount_usd=money(cents))),
        *(
            outputs.lines(allocated.filter(charge=charge), charge, cents)
            for charge in (*_TIER_1_CHARGES.values(), *_REMAINDER_CHARGES.values())
        ),
        outputs.warning(
            lacking,
            "uplift_not_allocated",
            "Uplift is not allocated: demand needs measured_mwh above zero, and day_ahead_mwh, in each hour of it.",
        ),
        outputs.warning(
            days_of_own_demand(demand, resources).join(allocated, on="trading_day", how="semi"),
            "demand_not_the_market",
            f"All of this home's uplift is charged to its own coordinators. {NEEDS_THE_MARKET}",
        ),
        outputs.warning(
            held_resources["held"].join(demand, on="trading_day", how="semi").select("trading_day"),
            "allocation_incomplete",
            "The uplift of held resources is not in this day's allocation.",
        ),
    )


def _hourly_demand(demand: DataFrame, supply: DataFrame) -> DataFrame:
    per_interval = (mwh / (pl.col("hi") - pl.col("lo")) for mwh in (_MEASURED, _DAY_AHEAD))
    return (
        with_slots(demand)
        .select("trading_day", "sc_id", *per_interval, slot=pl.int_ranges("lo", "hi", dtype=pl.Int32))
        .explode("slot")
        .group_by("trading_day", _HOUR, "sc_id")
        .agg(total(_MEASURED), pl.when(~_DAY_AHEAD.has_nulls()).then(total(_DAY_AHEAD)))
        .join(supply.select(*_DAY_HOUR, "sc_id", "self_scheduled_mwh"), on=[*_DAY_HOUR, "sc_id"], how="left")
    )


def _shares(uplift: DataFrame, demand: DataFrame, supply: DataFrame) -> DataFrame:
    """Tier 1 goes to those who caused the commitment, at a capped rate; the rest goes to measured demand.

    A share is null or NaN where the demand that it needs is missing.
    """
    capacity = supply.group_by(_DAY_HOUR).agg(total(pl.col("committed_mwh")), total(pl.col("ruc_mwh")))
    hour_pool = (*_DAY_HOUR, "pool")
    obligation = (
        pl.when(_POOL == "IFM")
        .then(_DAY_AHEAD - pl.col("self_scheduled_mwh").fill_null(0.0))
        .when(_POOL == "RUC")
        .then(_MEASURED - _DAY_AHEAD)
        .otherwise(0.0)
    )
    obliged, uplift_usd = pl.col("obliged_mwh"), pl.col("uplift_usd")
    capacity_mwh = pl.when(_POOL == "IFM").then("committed_mwh").otherwise("ruc_mwh")
    divisor = pl.max_horizontal(total(obliged).over(hour_pool), capacity_mwh)
    remainder_usd = uplift_usd - total(pl.col("tier_1_usd")).over(hour_pool)
    shares = (
        uplift.join(capacity, on=_DAY_HOUR)
        .join(demand, on=_DAY_HOUR, how="left")
        .with_columns(obliged_mwh=obligation.clip(0.0))
        .with_columns(tier_1_usd=pl.when(obliged == 0).then(0.0).otherwise(uplift_usd * obliged / divisor))
        .with_columns(remainder_usd=remainder_usd * _MEASURED / total(_MEASURED).over(hour_pool))
    )
    kept = ("trading_day", "market", "sc_id")
    tier_1 = shares.filter(_POOL != "RTM")
    return pl.concat(
        [
            tier_1.select(*kept, charge=_POOL.replace(_TIER_1_CHARGES), mwh=obliged, usd="tier_1_usd"),
            shares.select(*kept, charge=_POOL.replace(_REMAINDER_CHARGES), mwh=_MEASURED, usd="remainder_usd"),
        ]
    )
