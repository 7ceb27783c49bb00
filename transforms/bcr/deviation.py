"""The persistent deviation metric (§11.17.1) [U]: a unit that keeps overshooting its dispatch loses its bid."""

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR, MINUTES_PER_INTERVAL
from schemas.tariff import TariffValues
from transforms.energy.terms import IFM_MW, METERED_MW, RTD_MW
from transforms.exact import above, below, is_zero
from transforms.grid import Grid, previous

_HOUR = pl.col("interval") // INTERVALS_PER_HOUR
_RESOURCE_HOUR = pl.col("resource_day").cast(pl.Int64) * 32 + _HOUR  # with a gap between one day and the next


def with_persistent_deviation(
    grid: Grid, intervals: pl.DataFrame, meter: pl.DataFrame, values: TariffValues
) -> pl.DataFrame:
    """Mark each interval of any two consecutive hours of the day that hold enough flags."""
    if grid.units["ramp_mw_per_minute"].is_null().all():
        return intervals.with_columns(persistent_deviation=False)
    at_midnight = grid.resource_days.select("resource_id", hi="first_slot")
    ends_a_day = meter.filter(pl.col("hi").is_in(at_midnight["hi"].unique().implode()))
    before_midnight = at_midnight.join(ends_a_day, on=["resource_id", "hi"], how="left", maintain_order="left")["mw"]
    candidates = intervals.select(
        "resource_day",
        "interval",
        IFM_MW,
        RTD_MW,
        METERED_MW,
        grid.of_unit("ramp_mw_per_minute", "rt_unit"),
        previous_mw=previous(pl.col("meter_reading_mw"), pl.lit(before_midnight).gather(pl.col("resource_day"))),
    ).filter(above((METERED_MW - RTD_MW) * (RTD_MW - IFM_MW).sign(), 0))
    flags = grid.named(candidates).filter(is_flagged(values))
    # Each flag counts towards the window that starts in its hour, and the one that starts in the hour before.
    windows = pl.concat(flags.select("trading_day", window=_RESOURCE_HOUR - back) for back in (0, 1))
    counted = windows.group_by("trading_day", "window").len()
    starts = counted.filter(pl.col("len") >= values.number("deviation_flag_count"))["window"]
    return intervals.with_columns(persistent_deviation=_RESOURCE_HOUR.is_in(pl.concat([starts, starts + 1]).implode()))


def is_flagged(values: TariffValues) -> pl.Expr:
    """The meter is well beyond the dispatch, and the unit either overshot it or was slow to come back to it."""
    away, previous_mw = (RTD_MW - IFM_MW).sign(), pl.col("previous_mw")
    ramp_mw = pl.col("ramp_mw_per_minute") * MINUTES_PER_INTERVAL
    beyond = above((METERED_MW - RTD_MW) * away, values.number("deviation_ramp_share") * ramp_mw)
    ratio = (previous_mw - METERED_MW) / (previous_mw - RTD_MW)
    overshot = below((previous_mw - RTD_MW) * away, 0) & above(ratio, values.number("deviation_high_ratio"))
    lingered = above((previous_mw - RTD_MW) * away, 0) & below(ratio, values.number("deviation_low_ratio"))
    return ~is_zero(RTD_MW - IFM_MW) & beyond & (overshot | lingered)
