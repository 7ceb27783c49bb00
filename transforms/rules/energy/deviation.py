"""The persistent deviation metric (§11.17.1): a unit that keeps overshooting its dispatch loses its bid."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR, MINUTES_PER_INTERVAL
from transforms.core.exact import above, below, is_zero
from transforms.core.grid import RESOURCE_DAY_NUMBER
from transforms.graph import Flag, R, U, determinant

# Hours are numbered with a gap between one day and the next.
_HOUR = RESOURCE_DAY_NUMBER.cast(pl.Int64) * 32 + pl.col("interval") // INTERVALS_PER_HOUR


@determinant("§11.17.1", U)
def beyond_dispatch_mw(metered_mw: Expr, rtd_mw: Expr, ifm_mw: Expr) -> Expr:
    """How far the meter is beyond the dispatch, on the side away from the schedule."""
    return pl.when(is_zero(rtd_mw - ifm_mw)).then(0.0).otherwise((metered_mw - rtd_mw) * (rtd_mw - ifm_mw).sign())


@determinant("§11.17.1", R)
def missed_the_move(
    previous_metered_mw: Expr,
    metered_mw: Expr,
    rtd_mw: Expr,
    ifm_mw: Expr,
    deviation_high_ratio: Expr,
    deviation_low_ratio: Expr,
) -> Flag:
    """The resource overshot the move to its dispatch, or was slow to come back to it.

    From the dispatch level itself no move was asked, so any move beyond it overshoots.
    """
    was_beyond_mw = (previous_metered_mw - rtd_mw) * (rtd_mw - ifm_mw).sign()
    ratio = (previous_metered_mw - metered_mw) / (previous_metered_mw - rtd_mw)
    overshot = below(was_beyond_mw, 0) & above(ratio, deviation_high_ratio)
    lingered = above(was_beyond_mw, 0) & below(ratio, deviation_low_ratio)
    return (is_zero(previous_metered_mw - rtd_mw) | overshot | lingered).fill_null(False)


@determinant("§11.17.1", U)
def deviation_flag(
    beyond_dispatch_mw: Expr, missed_the_move: Flag, ramp_mw_per_minute: Expr, deviation_ramp_share: Expr
) -> Flag:
    """The unit missed its move, and is beyond its dispatch by more than 10% of what it can ramp in five minutes."""
    threshold_mw = deviation_ramp_share * ramp_mw_per_minute * MINUTES_PER_INTERVAL
    return (missed_the_move & above(beyond_dispatch_mw, threshold_mw)).fill_null(False)


@determinant("§11.17.1", U)
def persistent_deviation(intervals: DataFrame, deviation_flag: Flag, deviation_flag_count: Expr) -> Flag:
    """The interval lies in two consecutive clock hours of the day that hold seven flags.

    Under persistent deviation, energy is costed at the least favourable of bid, default energy bid and LMP.
    """
    if (flags := intervals.filter(deviation_flag)).is_empty():
        return pl.lit(False)
    # Each flag counts towards the window that starts in its hour, and the one that starts in the hour before.
    windows = pl.concat(flags.select(window=_HOUR - back, needed=deviation_flag_count) for back in (0, 1))
    starts = windows.group_by("window", "needed").len().filter(pl.col("len") >= pl.col("needed"))["window"]
    return _HOUR.is_in(pl.concat([starts, starts + 1]).implode()) if len(starts) else pl.lit(False)
