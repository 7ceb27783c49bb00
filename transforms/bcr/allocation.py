"""Who pays for uplift (§11.8.6) [U]. Nothing is allocated on a day for which no demand is supplied."""

import polars as pl

from schemas import calendar
from schemas.result_table import Results
from schemas.results.recovery import COSTS, REVENUES
from transforms import outputs
from transforms.bcr.recovery import Recovery
from transforms.energy.terms import IFM_COMMITMENT, IFM_MW, RUC_COMMITMENT, by_iso
from transforms.exact import above, allocate, money, over_intervals, total
from transforms.fleet import RESOURCE_DAY
from transforms.grid import SLOT, Grid, with_slots

_HOUR = (SLOT // calendar.INTERVALS_PER_HOUR).alias("hour")
_DAY_HOUR = ["trading_day", "hour"]
_POOL = pl.col("pool")
_MEASURED, _DAY_AHEAD = pl.col("measured_mwh"), pl.col("day_ahead_mwh")
_TIER_1_CHARGES = {"IFM": "ifm_uplift_tier_1", "RUC": "ruc_uplift_tier_1"}
_REMAINDER_CHARGES = {"IFM": "ifm_uplift_tier_2", "RUC": "ruc_uplift_tier_2", "RTM": "rtm_uplift"}


def allocate_uplift(
    demand: pl.DataFrame, awards: pl.DataFrame, grid: Grid, recovery: Recovery, held: pl.DataFrame
) -> Results:
    """Charge each day's uplift to the coordinators that have demand, so that it cancels to the cent."""
    if demand.is_empty():
        return {}
    paid = recovery.daily.filter(pl.col("uplift_cents") > 0).join(held, on=RESOURCE_DAY, how="anti")
    paid = paid.join(demand, on="trading_day", how="semi").with_columns(pl.col("market").cast(pl.String))
    supply = _supply(grid, recovery.intervals, awards)
    shares = _shares(_hourly_uplift(grid, recovery, paid), _hourly_demand(demand, supply), supply)
    lacking = shares.filter(pl.col("usd").is_null() | pl.col("usd").is_nan()).select(pl.col("trading_day").unique())
    totals = paid.group_by("trading_day", "market").agg(pl.col("uplift_cents").sum())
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
            held.join(demand, on="trading_day", how="semi").select("trading_day"),
            "allocation_incomplete",
            "The uplift of held resources is not in this day's allocation.",
        ),
    )


def _hourly_uplift(grid: Grid, recovery: Recovery, paid: pl.DataFrame) -> pl.DataFrame:
    """The day's uplift, spread over its hours and over RUC and RTM by the paid resources' net shortfall."""
    ruc_min_load = pl.col("ruc_min_load_cost") * pl.col("rt_min_load_cost_factor")
    ruc_cost = pl.sum_horizontal(ruc_min_load, "ruc_start_up_cost", "ruc_transition_cost", "ruc_reserve_cost")
    in_ifm = pl.col("market") == "IFM"
    amounts = pl.concat(recovery.amounts).select(
        "row", "resource_day", "slot", pl.col("market").cast(pl.String), *COSTS, *REVENUES
    )
    amounts = amounts.join(paid, on=["resource_day", "market"], how="semi")
    of_ruc = recovery.intervals.select(
        ruc_net=pl.when(pl.col("rt_ineligible").is_null()).then(ruc_cost - pl.col("ruc_reserve_revenue")).otherwise(0.0)
    )
    amounts = grid.named(amounts.hstack(of_ruc[amounts["row"]])).with_columns(
        _HOUR,
        net=pl.sum_horizontal(COSTS) - pl.sum_horizontal(REVENUES),
        ruc_net=pl.when(in_ifm).then(0.0).otherwise("ruc_net"),
    )
    other_pool = pl.when(in_ifm).then(pl.lit("IFM")).otherwise(pl.lit("RTM"))
    pools = pl.concat(
        amounts.select(*_DAY_HOUR, "market", pool=pool, net=net)
        for pool, net in ((pl.lit("RUC"), pl.col("ruc_net")), (other_pool, pl.col("net") - pl.col("ruc_net")))
    )
    shortfall = pl.col("shortfall_usd")
    totals = paid.group_by("trading_day", "market").agg(uplift_usd=pl.col("uplift_cents").sum() / 100)
    return (
        pools.group_by(*_DAY_HOUR, "market", "pool")
        .agg(shortfall_usd=over_intervals(pl.col("net")))
        .filter(above(shortfall, 0))
        .join(totals, on=["trading_day", "market"])
        .with_columns(pl.col("uplift_usd") * shortfall / total(shortfall).over("trading_day", "market"))
    )


def _supply(grid: Grid, intervals: pl.DataFrame, awards: pl.DataFrame) -> pl.DataFrame:
    """By coordinator and hour: self-scheduled supply, supply that the ISO committed, and RUC capacity."""
    own_min_load_mw = pl.when(by_iso(IFM_COMMITMENT)).then("own_pmin_mw").otherwise("ifm_minimum_load_mw")
    # What RUC added: the minimum load that it committed, above the schedule.
    ruc_pmin_mw = grid.of_unit("min_load_mw", "ruc_committed_unit")
    ruc_min_load_mw = pl.when(by_iso(RUC_COMMITMENT)).then((ruc_pmin_mw - IFM_MW.clip(0.0)).clip(0.0)).otherwise(0.0)
    (ruc_award_mw,) = grid.lay(with_slots(awards.filter(product="ruc")), ruc_award_mw="mw")
    levels = intervals.select(
        "resource_day",
        _HOUR,
        self_scheduled_mwh=own_min_load_mw + pl.col("ifm_self_scheduled_mw").clip(0.0),
        committed_mwh=pl.when(by_iso(IFM_COMMITMENT)).then(IFM_MW.clip(0.0)).otherwise(0.0),
        ruc_mwh=ruc_min_load_mw + ruc_award_mw.fill_null(0.0),
    )
    sums = (over_intervals(pl.col(name)) for name in ("self_scheduled_mwh", "committed_mwh", "ruc_mwh"))
    return grid.named(levels, "sc_id").group_by(*_DAY_HOUR, "sc_id").agg(sums)


def _hourly_demand(demand: pl.DataFrame, supply: pl.DataFrame) -> pl.DataFrame:
    per_interval = (mwh / (pl.col("hi") - pl.col("lo")) for mwh in (_MEASURED, _DAY_AHEAD))
    return (
        with_slots(demand)
        .select("trading_day", "sc_id", *per_interval, slot=pl.int_ranges("lo", "hi", dtype=pl.Int32))
        .explode("slot")
        .group_by("trading_day", _HOUR, "sc_id")
        .agg(total(_MEASURED), pl.when(~_DAY_AHEAD.has_nulls()).then(total(_DAY_AHEAD)))
        .join(supply.select(*_DAY_HOUR, "sc_id", "self_scheduled_mwh"), on=[*_DAY_HOUR, "sc_id"], how="left")
    )


def _shares(uplift: pl.DataFrame, demand: pl.DataFrame, supply: pl.DataFrame) -> pl.DataFrame:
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
