"""The persistent deviation metric (§11.17.1) [U]: a unit that keeps overshooting its dispatch loses its bid."""

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR, MINUTES_PER_INTERVAL
from schemas.tariff import TariffValues
from transforms.energy.terms import IFM_MW, METERED_MW, RTD_MW, TOLERANCE_BAND_MW
from transforms.exact import above, below, is_zero
from transforms.grid import Grid

_HOUR = pl.col("interval") // INTERVALS_PER_HOUR
_RESOURCE_HOUR = pl.col("resource_day").cast(pl.Int64) * 32 + _HOUR  # with a gap between one day and the next


def with_persistent_deviation(grid: Grid, intervals: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """Mark each interval of any two consecutive hours of the day that hold enough flags.

    With no ramp rate there are no flags, and `deviation_unchecked` marks where the tolerance band would give enough.
    """
    candidates = intervals.select(
        *("resource_day", "interval", IFM_MW, RTD_MW, METERED_MW, TOLERANCE_BAND_MW, "previous_metered_mw"),
        grid.of_unit("ramp_mw_per_minute", "rt_unit"),
    ).filter(above((METERED_MW - RTD_MW) * (RTD_MW - IFM_MW).sign(), 0))
    threshold_mw = values.number("deviation_ramp_share") * pl.col("ramp_mw_per_minute") * MINUTES_PER_INTERVAL

    def in_window(threshold_mw: pl.Expr) -> pl.Expr:
        flags = grid.named(candidates).filter(is_flagged(threshold_mw, values))
        # Each flag counts towards the window that starts in its hour, and the one that starts in the hour before.
        windows = pl.concat(flags.select("trading_day", window=_RESOURCE_HOUR - back) for back in (0, 1))
        counted = windows.group_by("trading_day", "window").len()
        starts = counted.filter(pl.col("len") >= values.number("deviation_flag_count"))["window"]
        return _RESOURCE_HOUR.is_in(pl.concat([starts, starts + 1]).implode())

    return intervals.with_columns(
        persistent_deviation=in_window(threshold_mw),
        deviation_unchecked=in_window(pl.when(threshold_mw.is_null()).then(TOLERANCE_BAND_MW)),
    )


def is_flagged(threshold_mw: pl.Expr, values: TariffValues) -> pl.Expr:
    """The meter is well beyond the dispatch, and the unit either overshot it or was slow to come back to it."""
    away, previous_mw = (RTD_MW - IFM_MW).sign(), pl.col("previous_metered_mw")
    beyond = above((METERED_MW - RTD_MW) * away, threshold_mw)
    ratio = (previous_mw - METERED_MW) / (previous_mw - RTD_MW)
    # From the dispatch level itself no move was asked, so any move beyond it overshoots [R].
    left = is_zero(previous_mw - RTD_MW)
    overshot = below((previous_mw - RTD_MW) * away, 0) & above(ratio, values.number("deviation_high_ratio"))
    lingered = above((previous_mw - RTD_MW) * away, 0) & below(ratio, values.number("deviation_low_ratio"))
    return ~is_zero(RTD_MW - IFM_MW) & beyond & (left | overshot | lingered)
