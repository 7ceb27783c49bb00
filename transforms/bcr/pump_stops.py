"""Pump shut-down costs (§11.8.2.1.3, §11.8.4.1.3)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR, days_after
from transforms.bcr.pumping import pumps_at
from transforms.core.exact import above
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import FIRST_OF_DAY, SLOT, Grid, previous, with_slots
from transforms.graph import Flag, R, Word, daily, determinant, step
from transforms.levels.commitments import by_itself


@daily("§30.5.2.3", only="is_pump", reads=["resources"])
def ifm_pump_shut_down_usd(grid: Grid, pump_bids: DataFrame) -> Expr:
    """What a stop costs: its IFM bid, else the Master File's value."""
    return pl.coalesce(grid.of_day(pump_bids, "shut_down_usd", market="IFM"), grid.of_plant("pump_shut_down_usd"), 0.0)


@daily("§30.5.2.3", only="is_pump")
def rtm_pump_shut_down_usd(grid: Grid, pump_bids: DataFrame, ifm_pump_shut_down_usd: Expr) -> Expr:
    """Its RTM bid for that cost, else the IFM's."""
    return pl.coalesce(grid.of_day(pump_bids, "shut_down_usd", market="RTM"), ifm_pump_shut_down_usd)


@step()
def pumps_before_midnight(
    grid: Grid, awards_history: DataFrame, commitments_history: DataFrame, earlier_meter: DataFrame
) -> DataFrame:
    """The levels with which the day before ended, who then ran the pump, and whether the meter showed that run."""
    days = grid.resource_days.select(
        "resource_day", "resource_id", "first_slot", trading_day=days_after(pl.col("trading_day"), -1)
    )
    market, midnight = pl.col("market"), pl.col("first_slot")
    ifm_mw, fmm_mw, rtd_mw = (pl.col("mw").filter(market == each).first() for each in ("IFM", "FMM", "RTD"))
    levels = (
        with_slots(awards_history.filter(product="energy"))
        .join(days, on=RESOURCE_DAY)
        .with_columns(slot=pl.int_ranges("lo", "hi"))
        .explode("slot")
        .group_by("resource_day", "first_slot", "slot")
        .agg(
            ifm_before_mw=ifm_mw,
            rtd_before_mw=pl.coalesce(rtd_mw, fmm_mw, ifm_mw),
            self_scheduled=pumps_at(pl.col("self_schedule_mw")).any(),
        )
    )
    unbroken = midnight - SLOT == SLOT.rank(descending=True).over("resource_day")
    last_runs = (
        levels.filter(pumps_at(pl.col("rtd_before_mw"))).filter(unbroken).group_by("resource_day").agg(SLOT.min())
    )
    shown = (
        last_runs.join(days, on="resource_day")
        .join(earlier_meter, on=RESOURCE_DAY)
        .filter(pl.col("hi") > SLOT)
        .group_by("resource_day")
        .agg(shown_before=pumps_at(pl.col("mw")).any())
    )
    own = with_slots(commitments_history.filter(by_itself(pl.col("committed_by")), market != "RUC"))
    return (
        days.join(levels.filter(midnight == SLOT + 1), on="resource_day", how="left")
        .join(shown, on="resource_day", how="left")
        .join(
            own.select("resource_id", first_slot="hi", committed=True).unique(),
            on=["resource_id", "first_slot"],
            how="left",
        )
        .select(
            "resource_day",
            pl.col("ifm_before_mw", "rtd_before_mw").fill_null(0.0),
            pl.col("shown_before").fill_null(True),  # with no meter data, it is taken to have followed its dispatch
            own_before=(pl.col("self_scheduled") | pl.col("committed")).fill_null(False),
        )
    )


@step("§11.8.2.1.3", R)
def pump_stops(
    intervals: DataFrame,
    is_pump: Flag,
    pumps_before_midnight: DataFrame,
    pump_limits: DataFrame,
    ifm_mw: Expr,
    rtd_mw: Expr,
    metered_mw: Expr,
    ifm_commitment: Word,
    rtm_commitment: Word,
    ifm_pumps_itself: Flag,
    rtm_pumps_itself: Flag,
) -> DataFrame:
    """The intervals in which a stop earns its cost, and the market that pays.

    The meter must have shown the pump running. Nothing is earned if the coordinator ran the pump, if a self-commitment
    follows within an hour, or if an outage that limits the pump began in the hour up to the stop.
    """
    was_mw = previous(rtd_mw, pl.col("rtd_before_mw"))
    was_pumping = pumps_at(was_mw)
    really_pumped = (was_pumping & previous(pumps_at(metered_mw), pl.col("shown_before"))).cum_sum().over(
        "pump_run"
    ) > 0
    by_outage = (above(pl.col("limit_mw"), was_mw) & (SLOT - pl.col("began_at") <= INTERVALS_PER_HOUR)).fill_null(False)
    commits_itself = (by_itself(ifm_commitment) | by_itself(rtm_commitment)) & ~pumps_at(rtd_mw)
    own_follows = pl.when(commits_itself).then(SLOT).backward_fill().over("resource_day") - SLOT < INTERVALS_PER_HOUR
    was_own = previous(ifm_pumps_itself | rtm_pumps_itself, pl.col("own_before"))
    # If the RTM had already stopped the pump, that stop is the one that is paid.
    ifm_stops = pumps_at(previous(ifm_mw, pl.col("ifm_before_mw"))) & ~pumps_at(ifm_mw) & was_pumping & ~was_own
    since_ifm_stop = SLOT - pl.when("ifm_stops", "really_pumped").then(SLOT).forward_fill().over("resource_day")
    stopped = pl.col("earns").first().over("stop") & ~pumps_at(metered_mw) & ~pumps_at(rtd_mw)
    by_rtm = (~pl.col("was_own") & ~pl.col("in_ifm_hour")).first().over("stop")
    first_shown = (~pumps_at(metered_mw)).cum_sum().over("stop") == 1
    return (
        intervals.filter(is_pump)
        .join(pumps_before_midnight, on="resource_day", maintain_order="left")
        .join(pump_limits, on="row", how="left", maintain_order="left")
        .with_columns(
            pump_run=(FIRST_OF_DAY | (pumps_at(rtd_mw) & ~was_pumping)).cum_sum(),
            stops=was_pumping & ~pumps_at(rtd_mw),
            ifm_stops=ifm_stops,
        )
        .with_columns(really_pumped=really_pumped)
        .with_columns(
            stop=(pl.col("stops") | FIRST_OF_DAY).cum_sum(),
            earns=pl.col("stops") & pl.col("really_pumped") & ~by_outage & ~own_follows.fill_null(False),
            was_own=was_own,
            in_ifm_hour=(since_ifm_stop < INTERVALS_PER_HOUR).fill_null(False),
        )
        .select("row", ifm=stopped & pl.col("in_ifm_hour") & ~by_rtm, rtm=stopped & by_rtm & first_shown)
    )


@determinant("§11.8.2.1.3", R, only="is_pump")
def ifm_pump_shut_down_usd_per_hour(grid: Grid, pump_stops: DataFrame, ifm_pump_shut_down_usd: Expr) -> Expr:
    """The IFM's shut-down cost is spread over the 60 minutes after its stop, while the pump is seen to be stopped."""
    return grid.align(pump_stops, "ifm") * ifm_pump_shut_down_usd


@determinant("§11.8.4.1.3", R, only="is_pump")
def rt_pump_shut_down_usd_per_hour(grid: Grid, pump_stops: DataFrame, rtm_pump_shut_down_usd: Expr) -> Expr:
    """The RTM's shut-down cost falls in the interval in which the meter first shows its stop."""
    return grid.align(pump_stops, "rtm") * rtm_pump_shut_down_usd * INTERVALS_PER_HOUR
