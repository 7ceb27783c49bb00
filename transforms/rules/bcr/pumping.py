"""The pumping cost of pumped storage and participating load, and its revenue (§11.8.2.1, §11.8.4.1, §11.8.4.2.1)."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.exact import above, is_zero, priced
from transforms.core.grid import Grid
from transforms.graph import Flag, R, U, Word, daily, determinant
from transforms.rules.levels.commitments import by_itself
from transforms.rules.levels.modes import pumps_at

NO_COST = pl.lit(None, pl.Float64)


@daily("§30.5.2.3", only="is_pump", otherwise=NO_COST, reads=["resources"])
def ifm_pumping_usd_per_hour(grid: Grid, pump_bids: DataFrame) -> Expr:
    """The most that a pump will pay for an hour of pumping in the IFM: its bid, else the Master File's value."""
    return pl.coalesce(
        grid.of_day(pump_bids, "pumping_usd_per_hour", market="IFM"), grid.of_plant("pumping_usd_per_hour")
    )


@daily("§30.5.2.3", only="is_pump", otherwise=NO_COST)
def rtm_pumping_usd_per_hour(grid: Grid, pump_bids: DataFrame, ifm_pumping_usd_per_hour: Expr) -> Expr:
    """The most that a pump will pay for an hour of pumping in the RTM: its bid, else the IFM's cost."""
    return pl.coalesce(grid.of_day(pump_bids, "pumping_usd_per_hour", market="RTM"), ifm_pumping_usd_per_hour)


@determinant("§11.8.2.1.3", only="is_pump", otherwise=False)
def ifm_pumps_itself(ifm_mode: Word, ifm_committed_by: Word, self_schedule_mw: Expr) -> Flag:
    """The coordinator committed or self-scheduled the pump in the IFM."""
    return (ifm_mode == "pumping") & (by_itself(ifm_committed_by) | (self_schedule_mw < 0))


@determinant("§11.8.4.1.3", only="is_pump", otherwise=False)
def rtm_pumps_itself(rtm_committed_by: Word, rt_self_schedule_mw: Expr) -> Flag:
    """The coordinator committed or self-scheduled the pump in the RTM, to pump or not to."""
    return by_itself(rtm_committed_by) | (rt_self_schedule_mw != 0)


@determinant("§11.8.2.1", only="is_pump", otherwise=False)
def ifm_runs_pump(ifm_mode: Word, ifm_pumps_itself: Flag) -> Flag:
    """The IFM scheduled the pump to run, on its bid."""
    return (ifm_mode == "pumping") & ~ifm_pumps_itself


@determinant("§11.8.2.1", U, only="ifm_runs_pump")
def ifm_pumping_bid_usd_per_hour(ifm_pumping_usd_per_hour: Expr) -> Expr:
    """A pumping bid is a negative cost, set against the negative revenue of the energy taken."""
    return -ifm_pumping_usd_per_hour.fill_null(0.0)


@determinant("§11.8.2.2", R, only="ifm_runs_pump")
def ifm_pumping_value_usd_per_hour(ifm_pumping_usd_per_hour: Expr, ifm_mw: Expr, ifm_usd_per_mwh: Expr) -> Expr:
    """The energy that the pump is scheduled to take, at the IFM price.

    Without a pumping cost, pumping makes neither shortfall nor surplus.
    """
    return pl.when(ifm_pumping_usd_per_hour.is_not_null()).then(ifm_mw * ifm_usd_per_mwh).otherwise(0.0)


@determinant("§11.8.4.2.1(a)", only="is_pump", otherwise=False)
def rtm_moves_pump(
    ifm_mw: Expr, fmm_mw: Expr, rtd_net_mw: Expr, rtm_pumps_itself: Flag, under_dispatch: Flag, pump_limit_mw: Expr
) -> Flag:
    """Real time changed the pump's level, other than by a self-schedule, an exceptional dispatch or an outage."""
    ifm_mw, fmm_mw, rtd_mw = (level.clip(upper_bound=0.0) for level in (ifm_mw, fmm_mw, rtd_net_mw))
    derated = (above(rtd_mw, ifm_mw) & above(pump_limit_mw, ifm_mw)).fill_null(False)
    moved = ~is_zero(fmm_mw - ifm_mw) | ~is_zero(rtd_mw - ifm_mw)
    return moved & ~rtm_pumps_itself & ~under_dispatch & ~derated


@determinant("§11.8.4.1", only="rtm_moves_pump")
def rt_pumping_bid_usd_per_hour(
    rtm_pumping_usd_per_hour: Expr, rtd_net_mw: Expr, pumping_below_mw: Expr, ifm_mode: Word
) -> Expr:
    """Real time bears the pumping bid when it starts the pump, and gives it back when it stops it."""
    started = pumps_at(rtd_net_mw, pumping_below_mw).cast(pl.Int8) - (ifm_mode == "pumping").cast(pl.Int8)
    return -rtm_pumping_usd_per_hour.fill_null(0.0) * started


@determinant("§11.8.4.2.1(a)", only="is_pump")
def rt_pumping_value_usd_per_hour(
    rtm_moves_pump: Flag,
    rtm_pumping_usd_per_hour: Expr,
    is_load: Flag,
    rt_min_load_counts: Flag,
    ifm_mw: Expr,
    fmm_mw: Expr,
    rtd_net_mw: Expr,
    fmm_usd_per_mwh: Expr,
    rtd_usd_per_mwh: Expr,
) -> Expr:
    """Each change of pumping at its step's price, if real time made it on a bid, or a load earns minimum load cost."""
    ifm_mw, fmm_mw, rtd_mw = (level.clip(upper_bound=0.0) for level in (ifm_mw, fmm_mw, rtd_net_mw))
    value = priced(fmm_mw - ifm_mw, fmm_usd_per_mwh) + priced(rtd_mw - fmm_mw, rtd_usd_per_mwh)
    counts = (rtm_moves_pump & rtm_pumping_usd_per_hour.is_not_null()) | (is_load & rt_min_load_counts)
    return pl.when(counts).then(value).otherwise(0.0)


@determinant("§11.8.2.1", only="ifm_eligible")
def ifm_pump_cost_usd_per_hour(
    ifm_pumping_bid_usd_per_hour: Expr, ifm_energy_cost_factor: Expr, ifm_pump_shut_down_usd_per_hour: Expr
) -> Expr:
    """IFM pumping cost after its factor, and pump shut-down cost."""
    return ifm_pumping_bid_usd_per_hour * ifm_energy_cost_factor + ifm_pump_shut_down_usd_per_hour


@determinant("§11.8.4.1", only="rt_eligible")
def rt_pump_cost_usd_per_hour(
    rt_pumping_bid_usd_per_hour: Expr, rt_cost_factor: Expr, rt_pump_shut_down_usd_per_hour: Expr
) -> Expr:
    """RTM pumping cost after the performance metric, and pump shut-down cost."""
    return rt_pumping_bid_usd_per_hour * rt_cost_factor + rt_pump_shut_down_usd_per_hour
