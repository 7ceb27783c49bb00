"""Whether a resource did what it was paid for: the two performance factors (§11.8.2.5, §11.8.4.4)."""

import polars as pl
from polars import Expr

from transforms.core.exact import above, at_most, below, is_zero
from transforms.core.grid import Grid
from transforms.graph import SEEN, Flag, Internal, R, U, Word, determinant


@determinant("§11.8.2.5", R)
def delivered_mw(metered_mw: Expr, regulation_mw: Expr) -> Expr:
    """The meter, less regulation energy.

    Regulation energy is part of the RTD level, so in both factors it comes off that level and the meter alike.
    """
    return metered_mw - regulation_mw


@determinant("§11.8.2.5", reading=("regulation_in_factors", "both"))
def dispatched_mw(rtd_mw: Expr, regulation_mw: Expr) -> Expr:
    """The RTD level, less regulation energy."""
    return rtd_mw - regulation_mw


@determinant("§11.8.2.5", R, name="dispatched_mw", reading=("regulation_in_factors", "meter_only"))
def dispatched_with_regulation_mw(rtd_mw: Expr) -> Expr:
    """The RTD level as it is given: regulation energy comes off the meter alone."""
    return rtd_mw


@determinant("§11.8.2.5", SEEN)
def ramping_tolerance_mw() -> Expr:
    """What CAISO adds to the tolerance band of both factors while a unit ramps; 0 unless you override it."""
    return pl.lit(0.0)


@determinant("§11.8.2.5")
def performance_band_mw(tolerance_band_mw: Expr, ramping_tolerance_mw: Expr) -> Expr:
    """How far the meter may be from what was expected, with neither factor cutting it."""
    return tolerance_band_mw + ramping_tolerance_mw


@determinant("§11.8.2.5", SEEN)
def pumping_factor(metered_mw: Expr, rtd_mw: Expr, metered_mode: Word, rtm_mode: Word) -> Expr:
    """The share of its dispatch that a pump took; with no dispatch, 1 if it did not pump."""
    stopped = (metered_mode != "pumping").cast(pl.Float64)
    return pl.when(rtm_mode == "pumping").then((metered_mw / rtd_mw).clip(0.0, 1.0)).otherwise(stopped)


@determinant("§11.8.2.5", U)
def adjustment_factor(
    ifm_mw: Expr,
    dispatched_mw: Expr,
    delivered_mw: Expr,
    metered_mode: Word,
    ifm_min_load_mw: Expr,
    tolerance_band_mw: Expr,
    performance_band_mw: Expr,
    is_battery: Flag,
    pumping_factor: Expr,
) -> Expr:
    """The share of the day-ahead energy above minimum load that was delivered; for a battery, 1."""
    expected_mw = pl.min_horizontal(dispatched_mw, ifm_mw)
    return (
        pl.when(is_battery)
        .then(1.0)
        .when(below(ifm_mw, 0))
        .then(pumping_factor)
        .when(at_most(expected_mw, 0))
        .then((above(ifm_mw, 0) & (metered_mode != "generating")).cast(pl.Float64))
        .when(below(expected_mw, ifm_min_load_mw))
        .then(1.0)
        .when(at_most(delivered_mw, 0) | below(delivered_mw, ifm_min_load_mw - tolerance_band_mw))
        .then(0.0)
        .when(at_most((delivered_mw - expected_mw).abs(), performance_band_mw) | is_zero(expected_mw - ifm_min_load_mw))
        .then(1.0)
        .otherwise(((delivered_mw - ifm_min_load_mw) / (expected_mw - ifm_min_load_mw)).clip(0.0, 1.0))
    )


@determinant("§11.8.4.4", R, reading=("metric_while_starting", "applies"))
def exempt_from_metric() -> Flag:
    """The performance metric applies in every interval."""
    return pl.lit(False)


@determinant("§11.8.4.4", R, name="exempt_from_metric", reading=("metric_while_starting", "exempt"))
def exempt_while_starting(
    grid: Grid, rtd_mw: Expr, rt_min_load_mw: Expr, rt_unit: Internal, is_multi_stage: Flag
) -> Flag:
    """The performance metric does not apply on the way up to minimum load, nor down into a configuration's range."""
    coming_down = is_multi_stage & above(rtd_mw, grid.of_unit("pmax_mw", rt_unit))
    return (above(rtd_mw, 0) & below(rtd_mw, rt_min_load_mw)) | coming_down


@determinant("§11.8.4.4", U)
def performance_metric(
    ifm_mw: Expr, dispatched_mw: Expr, delivered_mw: Expr, performance_band_mw: Expr, exempt_from_metric: Flag
) -> Expr:
    """The share of the real-time move from the schedule that was made; 1 within the tolerance band."""
    instructed_mw, moved_mw = dispatched_mw - ifm_mw, delivered_mw - ifm_mw
    return (
        pl.when(exempt_from_metric | at_most((delivered_mw - dispatched_mw).abs(), performance_band_mw))
        .then(1.0)
        .when(is_zero(instructed_mw) | is_zero(moved_mw))
        .then(0.0)
        .otherwise((moved_mw / instructed_mw).clip(0.0, 1.0))
    )
