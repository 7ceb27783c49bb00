"""Energy, pumping and reserves that have no bid."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.grid import Grid
from transforms.graph import Flag, Internal, daily, determinant, warning


@daily()
def is_price_taker(
    ifm_bid_curve: Internal, rtm_bid_curve: Internal, ifm_self_schedule_mw: Expr, ifm_unbid_energy: Flag
) -> Internal:
    """It has no bid at all, and self-scheduled its day ahead, as wind and solar do."""
    has_no_bid = ifm_bid_curve.count() + rtm_bid_curve.count() == 0
    return has_no_bid & (ifm_self_schedule_mw.abs().max() > 0) & ~ifm_unbid_energy.any()


@daily()
def bids_day_ahead_only(ifm_bid_curve: Internal, rtm_bid_curve: Internal) -> Internal:
    """It has IFM bids and no RTM bids."""
    return (ifm_bid_curve.count() > 0) & (rtm_bid_curve.count() == 0)


@determinant()
def lacks_rtm_bid(
    rt_unbid_energy: Flag,
    rt_eligible: Flag,
    rt_self_schedule_mw: Expr,
    rtm_bid_curve: Internal,
    is_price_taker: Internal,
    under_dispatch: Flag,
    bids_day_ahead_only: Internal,
) -> Internal:
    """Energy that is not self-scheduled has no RTM bid."""
    self_scheduled = is_price_taker | ((rt_self_schedule_mw != 0) & rtm_bid_curve.is_null())
    return (rt_unbid_energy & rt_eligible & ~self_scheduled) | (under_dispatch & bids_day_ahead_only)


@daily()
def unbid_markets(ifm_unbid_energy: Flag, lacks_rtm_bid: Internal) -> Internal:
    """The markets that lack a bid, in words."""
    ifm, rtm = ifm_unbid_energy.any(), lacks_rtm_bid.any()
    return pl.when(ifm & rtm).then(pl.lit("IFM or RTM")).when(ifm).then(pl.lit("IFM")).otherwise(pl.lit("RTM"))


@warning()
def missing_bid(ifm_unbid_energy: Flag, ifm_eligible: Flag, lacks_rtm_bid: Internal, unbid_markets: Internal) -> Flag:
    """No {unbid_markets} bid covers its energy {when}, so that energy makes neither shortfall nor surplus. Add the bid
    to energy_bids or, if the energy was self-scheduled, give self_schedule_mw in awards."""
    return (ifm_unbid_energy & ifm_eligible) | lacks_rtm_bid


@warning(only="is_pump")
def missing_pump_bid(
    is_load: Flag,
    ifm_runs_pump: Flag,
    ifm_pumping_usd_per_hour: Expr,
    rtm_moves_pump: Flag,
    rtm_pumping_usd_per_hour: Expr,
) -> Flag:
    """It pumps {when} with no pumping cost, so that makes neither shortfall nor surplus. Add one to pump_bids or
    resources or, if the pumping was self-scheduled, give self_schedule_mw in awards."""
    day_ahead = ifm_runs_pump & ifm_pumping_usd_per_hour.is_null()
    return ~is_load & (day_ahead | (rtm_moves_pump & rtm_pumping_usd_per_hour.is_null()))


@warning(only="has_reserve_awards")
def missing_reserve_bid(
    grid: Grid, paid_reserves: DataFrame, ifm_bid_cost_recovery_usd: Expr, rt_bid_cost_recovery_usd: Expr
) -> Flag:
    """Its reserve award {when} has no bid and is costed at its price, so its uplift may be too high. Add the bid to
    reserve_bids or, if it was self-provided, give self_schedule_mw in awards."""
    unbid = paid_reserves.filter(pl.col("bid").is_null())
    ifm, rt = (grid.among(unbid.filter(in_ifm=in_ifm)) for in_ifm in (True, False))
    return (ifm & (ifm_bid_cost_recovery_usd < 0)) | (rt & (rt_bid_cost_recovery_usd < 0))
