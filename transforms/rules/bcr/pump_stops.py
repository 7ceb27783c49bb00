"""Pump shut-down costs (§11.8.2.1.3, §11.8.4.1.3)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR, days_after, pacific_time, slot_of
from transforms.core.exact import above
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import SLOT, Grid, begins_run_of, with_slots
from transforms.graph import Flag, R, Word, daily, determinant, step
from transforms.rules.bcr.pumping import ifm_pumps_itself, rtm_pumps_itself
from transforms.rules.levels.commitments import COMMITTED_BY, by_itself
from transforms.rules.levels.modes import pumps_at
from transforms.rules.levels.resource import is_pump


@daily("§30.5.2.3", only="is_pump", reads=["resources"])
def ifm_pump_shut_down_usd(grid: Grid, pump_bids: DataFrame) -> Expr:
    """What a stop costs: its IFM bid, else the Master File's value."""
    return pl.coalesce(grid.of_day(pump_bids, "shut_down_usd", market="IFM"), grid.of_plant("pump_shut_down_usd"), 0.0)


@daily("§30.5.2.3", only="is_pump")
def rtm_pump_shut_down_usd(grid: Grid, pump_bids: DataFrame, ifm_pump_shut_down_usd: Expr) -> Expr:
    """Its RTM bid for that cost, else the IFM's."""
    return pl.coalesce(grid.of_day(pump_bids, "shut_down_usd", market="RTM"), ifm_pump_shut_down_usd)


@step()
def pumps_the_day_before(
    grid: Grid, awards_history: DataFrame, commitments_history: DataFrame, earlier_meter: DataFrame
) -> DataFrame:
    """A pump's levels and commitments on the day before. With no meter data it followed its dispatch."""
    yesterday = days_after(pl.col("trading_day"), -1)
    days = grid.resource_days.filter(is_pump(pl.col("technology"))).select(
        "resource_day", "resource_id", trading_day=yesterday, lo=slot_of(pacific_time(yesterday)), hi="first_slot"
    )
    slots = pl.int_ranges("lo", "hi", dtype=pl.Int32)
    rows = days.select("resource_day", slot=slots).explode("slot")

    def lay(spans: DataFrame, **columns: str) -> DataFrame:
        laid = spans.join(days.drop("lo", "hi"), on=RESOURCE_DAY).select("resource_day", slot=slots, **columns)
        return rows.join(laid.explode("slot"), on=["resource_day", "slot"], how="left")

    awards, commitments = with_slots(awards_history.filter(product="energy")), with_slots(commitments_history)
    for market in ("IFM", "FMM", "RTD"):
        rows = lay(awards.filter(market=market), **{market: "mw", f"{market}_self": "self_schedule_mw"})
    rows = lay(commitments.filter(market="IFM"), ifm_committed_by="committed_by")
    rows = lay(commitments.filter(market="RTM"), rtm_committed_by="committed_by")
    rtd_mw = pl.coalesce("RTD", "FMM", "IFM", 0.0)
    return lay(earlier_meter, metered_mw="mw").select(
        "resource_day",
        SLOT,
        pl.col("ifm_committed_by", "rtm_committed_by").cast(COMMITTED_BY, strict=False),
        ifm_mw=pl.coalesce("IFM", 0.0),
        rtd_mw=rtd_mw,
        metered_mw=pl.coalesce("metered_mw", rtd_mw),
        self_schedule_mw=pl.coalesce("IFM_self", 0.0),
        rt_self_schedule_mw=pl.coalesce("RTD_self", "FMM_self", 0.0),
    )


@step("§11.8.2.1.3")
def pump_runs(
    intervals: DataFrame,
    is_pump: Flag,
    pumps_the_day_before: DataFrame,
    pumping_below_mw: Expr,
    ifm_mw: Expr,
    rtd_mw: Expr,
    metered_mw: Expr,
    ifm_committed_by: Word,
    rtm_committed_by: Word,
    self_schedule_mw: Expr,
    rt_self_schedule_mw: Expr,
) -> DataFrame:
    """Over the day and the one before: where it pumps by schedule, dispatch and meter, and who has it do so."""
    scheduled, dispatched, metered = (pumps_at(level, pumping_below_mw) for level in (ifm_mw, rtd_mw, metered_mw))
    ifm_mode = pl.when(scheduled).then(pl.lit("pumping")).otherwise(pl.lit("off"))
    own_in_ifm = ifm_pumps_itself(ifm_mode, ifm_committed_by, self_schedule_mw)
    levels = (ifm_mw, rtd_mw, metered_mw, ifm_committed_by, rtm_committed_by, self_schedule_mw, rt_self_schedule_mw)
    today = intervals.filter(is_pump).select("row", "resource_day", SLOT, pumping_below_mw, *levels)
    return (
        pl.concat([today, pumps_the_day_before], how="diagonal_relaxed")
        .sort("resource_day", "slot")
        .with_columns(pumping_below_mw.backward_fill())
        .select(
            *("row", "resource_day", SLOT, rtd_mw),
            scheduled=scheduled,
            dispatched=dispatched,
            metered=metered,
            own=own_in_ifm | rtm_pumps_itself(rtm_committed_by, rt_self_schedule_mw),
            own_not_to_pump=((by_itself(ifm_committed_by) & ~scheduled) | by_itself(rtm_committed_by)) & ~dispatched,
        )
    )


@step("§11.8.2.1.3", R)
def pump_stops(grid: Grid, pump_runs: DataFrame, intake_cards: DataFrame) -> DataFrame:
    """The intervals in which a stop earns its cost, and the market that pays.

    The meter must have shown the pump running. Nothing is earned if the coordinator ran the pump, if a self-commitment
    follows within an hour, or if an outage that limits the pump began in the hour up to the stop.
    """
    scheduled, dispatched, metered = pl.col("scheduled"), pl.col("dispatched"), pl.col("metered")
    stops, was_running, was_own = pl.col("stops"), pl.col("was_running"), pl.col("was_own")
    # If the RTM had already stopped the pump, that stop is the one that is paid.
    ifm_stops = _before(scheduled) & ~scheduled & was_running & ~was_own
    since_ifm_stop = SLOT - pl.when(ifm_stops).then(SLOT).forward_fill().over("resource_day")
    until_own = pl.when("own_not_to_pump").then(SLOT).backward_fill().over("resource_day") - SLOT
    rows = (
        pump_runs.with_columns(run=begins_run_of("resource_day", "dispatched").cum_sum())
        .with_columns(running=dispatched & (metered.cum_sum().over("run") > 0))
        .with_columns(was_running=_before(pl.col("running")), was_own=_before(pl.col("own")))
        .with_columns(stops=was_running & ~dispatched, was_mw=pl.col("rtd_mw").shift())
        .with_columns(
            stop=(stops | begins_run_of("resource_day")).cum_sum(),
            in_ifm_hour=(since_ifm_stop < INTERVALS_PER_HOUR).fill_null(False),
            own_follows=(until_own < INTERVALS_PER_HOUR).fill_null(False),
        )
    )
    by_outage = (
        grid.named(rows.filter(stops))
        .join(intake_cards.select(*RESOURCE_DAY, "lo", "hi", "limit_mw"), on=RESOURCE_DAY)
        .filter((SLOT - pl.col("lo")).is_between(0, INTERVALS_PER_HOUR), pl.col("hi") > SLOT)
        .filter(above(pl.col("limit_mw"), pl.col("was_mw")))
    )
    earns = stops & ~was_own & ~pl.col("own_follows") & ~pl.col("stop").is_in(by_outage["stop"].implode())
    stands_still, by_ifm = ~dispatched & ~metered, pl.col("in_ifm_hour").first().over("stop")
    stopped, first_shown = earns.first().over("stop") & stands_still, stands_still.cum_sum().over("stop") == 1
    paid = rows.select("row", ifm=stopped & by_ifm & pl.col("in_ifm_hour"), rtm=stopped & ~by_ifm & first_shown)
    return paid.drop_nulls("row")


def _before(flag: Expr) -> Expr:
    return flag.shift() & ~begins_run_of("resource_day")


@determinant("§11.8.2.1.3", R, only="is_pump")
def ifm_pump_shut_down_usd_per_hour(grid: Grid, pump_stops: DataFrame, ifm_pump_shut_down_usd: Expr) -> Expr:
    """The IFM's shut-down cost is spread over the 60 minutes after its stop, while the pump is seen to be stopped."""
    return grid.align(pump_stops, "ifm") * ifm_pump_shut_down_usd


@determinant("§11.8.4.1.3", R, only="is_pump")
def rt_pump_shut_down_usd_per_hour(grid: Grid, pump_stops: DataFrame, rtm_pump_shut_down_usd: Expr) -> Expr:
    """The RTM's shut-down cost falls in the interval in which the meter first shows its stop."""
    return grid.align(pump_stops, "rtm") * rtm_pump_shut_down_usd * INTERVALS_PER_HOUR
