"""Pump shut-down costs (§11.8.2.1.3, §11.8.4.1.3)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR
from transforms.core.exact import above
from transforms.core.grid import SLOT, Grid, begins_run_of
from transforms.graph import Flag, Internal, R, Word, daily, determinant, step
from transforms.rules.bcr.pumping import ifm_pumps_itself, rtm_pumps_itself
from transforms.rules.levels.commitments import by_itself
from transforms.rules.levels.modes import pumps_at

PUMP = "pump_intervals"


@daily("§30.5.2.3", only="is_pump", reads=["resources"])
def ifm_pump_shut_down_usd(grid: Grid, pump_bids: DataFrame) -> Expr:
    """What a pump's stop costs in the IFM: its bid, else the Master File's value."""
    return pl.coalesce(grid.of_day(pump_bids, "shut_down_usd", market="IFM"), grid.of_plant("pump_shut_down_usd"), 0.0)


@daily("§30.5.2.3", only="is_pump")
def rtm_pump_shut_down_usd(grid: Grid, pump_bids: DataFrame, ifm_pump_shut_down_usd: Expr) -> Expr:
    """What a pump's stop costs in the RTM: its bid, else the IFM's cost."""
    return pl.coalesce(grid.of_day(pump_bids, "shut_down_usd", market="RTM"), ifm_pump_shut_down_usd)


@determinant("§11.8.2.1.3", per=PUMP)
def is_scheduled_to_pump(ifm_mw: Expr, pumping_below_mw: Expr) -> Flag:
    """The IFM schedule has the resource pumping."""
    return pumps_at(ifm_mw, pumping_below_mw)


@determinant("§11.8.4.1.3", per=PUMP)
def is_dispatched_to_pump(rtd_mw: Expr, pumping_below_mw: Expr) -> Flag:
    """The real-time dispatch has the resource pumping."""
    return pumps_at(rtd_mw, pumping_below_mw)


@determinant("§11.8.2.1.3", per=PUMP)
def is_metered_pumping(metered_mw: Expr, pumping_below_mw: Expr) -> Flag:
    """The meter shows the resource pumping."""
    return pumps_at(metered_mw, pumping_below_mw)


@determinant("§11.8.2.1.3", R, per=PUMP)
def pump_was_running(is_dispatched_to_pump: Flag, is_metered_pumping: Flag) -> Flag:
    """In the interval before, the pump was dispatched to run, and the meter had shown it running on that dispatch.

    A pump that the meter never showed running has no stop to be paid for.
    """
    run = pl.struct("resource_day", is_dispatched_to_pump).rle_id()
    return _before(is_dispatched_to_pump & (is_metered_pumping.cum_sum().over(run) > 0))


@determinant("§11.8.2.1.3", R, per=PUMP)
def coordinator_ran_pump(
    is_scheduled_to_pump: Flag,
    ifm_committed_by: Word,
    rtm_committed_by: Word,
    self_schedule_mw: Expr,
    rt_self_schedule_mw: Expr,
) -> Flag:
    """In the interval before, the coordinator had committed or self-scheduled the pump, so a stop now earns nothing."""
    ifm_mode = pl.when(is_scheduled_to_pump).then(pl.lit("pumping")).otherwise(pl.lit("off"))
    in_ifm = ifm_pumps_itself(ifm_mode, ifm_committed_by, self_schedule_mw)
    return _before(in_ifm | rtm_pumps_itself(rtm_committed_by, rt_self_schedule_mw))


@determinant(per=PUMP)
def pump_stop(pump_was_running: Flag, is_dispatched_to_pump: Flag) -> Internal:
    """The number of the pump's latest stop."""
    return ((pump_was_running & ~is_dispatched_to_pump) | begins_run_of("resource_day")).cum_sum()


@determinant("§11.8.2.1.3", R, per=PUMP)
def in_ifm_shut_down_period(is_scheduled_to_pump: Flag, pump_was_running: Flag, coordinator_ran_pump: Flag) -> Flag:
    """The IFM ended its commitment to pump less than 60 minutes ago.

    If the RTM had already stopped the pump, the RTM's stop is the one that is paid.
    """
    ends = _before(is_scheduled_to_pump) & ~is_scheduled_to_pump & pump_was_running & ~coordinator_ran_pump
    since = SLOT - pl.when(ends).then(SLOT).forward_fill().over("resource_day")
    return (since < INTERVALS_PER_HOUR).fill_null(False)


@determinant("§11.8.2.1.3(1), §11.8.4.1.3(1)", R, per=PUMP)
def self_commitment_follows_stop(
    pump_stop: Expr,
    is_scheduled_to_pump: Flag,
    is_dispatched_to_pump: Flag,
    ifm_committed_by: Word,
    rtm_committed_by: Word,
) -> Flag:
    """A self-commitment to generate or to be off follows the pump's stop.

    It follows if it begins within an hour.
    """
    own = (by_itself(ifm_committed_by) & ~is_scheduled_to_pump) | by_itself(rtm_committed_by)
    until = pl.when(own & ~is_dispatched_to_pump).then(SLOT).backward_fill().over("resource_day") - SLOT
    return (until < INTERVALS_PER_HOUR).fill_null(False).gather(_first_row_of(pump_stop))


@determinant("§11.8.2.1.3(2), §11.8.4.1.3(2)", R, per=PUMP)
def stop_is_due_to_outage(pump_stop: Expr, new_limit_mw: Expr, rtd_mw: Expr) -> Flag:
    """The pump's stop is due to an outage.

    That is so if an outage that limits the pump to less than its dispatch began in the hour up to the stop.
    """
    return above(new_limit_mw, rtd_mw.shift()).fill_null(False).gather(_first_row_of(pump_stop))


@determinant("§11.8.2.1.3(3)", per=PUMP)
def stop_misses_ifm_period(pump_stop: Expr, in_ifm_shut_down_period: Flag) -> Flag:
    """The pump did not stop in an IFM shut-down period: the RTM delayed or cancelled that stop, or made its own."""
    return ~in_ifm_shut_down_period.gather(_first_row_of(pump_stop))


@determinant("§11.8.2.1.3, §11.8.4.1.3", per=PUMP)
def pump_is_shut_down(
    pump_stop: Expr,
    pump_was_running: Flag,
    coordinator_ran_pump: Flag,
    is_dispatched_to_pump: Flag,
    is_metered_pumping: Flag,
) -> Flag:
    """A market ran the pump and has stopped it, and the meter shows that it does not pump."""
    by_market = (pump_was_running & ~coordinator_ran_pump).gather(_first_row_of(pump_stop))
    return by_market & ~is_dispatched_to_pump & ~is_metered_pumping


@determinant("§11.8.2.1.3", per=PUMP)
def earns_ifm_pump_shut_down(
    pump_is_shut_down: Flag,
    in_ifm_shut_down_period: Flag,
    self_commitment_follows_stop: Flag,
    stop_is_due_to_outage: Flag,
    stop_misses_ifm_period: Flag,
) -> Flag:
    """The pump is shut down in the IFM's shut-down period, and none of the tariff's three exceptions applies."""
    excepted = self_commitment_follows_stop | stop_is_due_to_outage | stop_misses_ifm_period
    return pump_is_shut_down & in_ifm_shut_down_period & ~excepted


@determinant("§11.8.4.1.3", R, per=PUMP)
def earns_rtm_pump_shut_down(
    pump_stop: Expr,
    pump_is_shut_down: Flag,
    self_commitment_follows_stop: Flag,
    stop_is_due_to_outage: Flag,
    stop_misses_ifm_period: Flag,
) -> Flag:
    """The meter first shows a stop that is the RTM's, and neither of the tariff's two exceptions applies.

    The whole cost falls in that one interval.
    """
    first_shown = pump_is_shut_down & (pump_is_shut_down.cum_sum().over(pump_stop) == 1)
    return first_shown & stop_misses_ifm_period & ~self_commitment_follows_stop & ~stop_is_due_to_outage


@step(shows={"ifm": "earns_ifm_pump_shut_down", "rtm": "earns_rtm_pump_shut_down"})
def pump_stops(pump_intervals: DataFrame) -> DataFrame:
    """A pump's intervals of the day itself, with the market that pays a shut-down cost in each."""
    return pump_intervals.drop_nulls("row") if pump_intervals.height else pump_intervals


@determinant("§11.8.2.1.3", only="is_pump")
def ifm_pump_shut_down_usd_per_hour(grid: Grid, pump_stops: DataFrame, ifm_pump_shut_down_usd: Expr) -> Expr:
    """The IFM's shut-down cost is spread over the 60 minutes after its stop, while the pump is seen to be stopped."""
    return grid.align(pump_stops, "ifm") * ifm_pump_shut_down_usd


@determinant("§11.8.4.1.3", only="is_pump")
def rt_pump_shut_down_usd_per_hour(grid: Grid, pump_stops: DataFrame, rtm_pump_shut_down_usd: Expr) -> Expr:
    """The RTM's shut-down cost falls in the interval in which the meter first shows its stop."""
    return grid.align(pump_stops, "rtm") * rtm_pump_shut_down_usd * INTERVALS_PER_HOUR


def _before(flag: Expr) -> Expr:
    return flag.shift() & ~begins_run_of("resource_day")


def _first_row_of(stop: Expr) -> Expr:
    return stop.search_sorted(stop)
