"""Whether a resource did what it was paid for: the On test, decommitment and the two performance factors."""

import polars as pl

from transforms.energy.terms import (
    AVAILABLE_MW,
    IFM_COMMITMENT,
    IFM_MIN_LOAD_MW,
    IFM_MW,
    IS_BATTERY,
    ISO_OFF,
    METERED_MW,
    PMIN_MW,
    RT_PMIN_MW,
    RTD_MW,
    RTM_COMMITMENT,
    TOLERANCE_BAND_MW,
    by_iso,
)
from transforms.exact import above, at_least, at_most, below, is_zero

IS_ON = pl.col("is_on")
DECOMMITTED = pl.col("decommitted")
KEEPS_IFM_COSTS = pl.col("keeps_ifm_costs")  # decommitted, or moved to a lower configuration
ADJUSTMENT_FACTOR = pl.col("adjustment_factor")
PERFORMANCE_METRIC = pl.col("performance_metric")

_DELIVERED_MW, _DISPATCHED_MW = pl.col("delivered_mw"), pl.col("dispatched_mw")


def with_factors(intervals: pl.DataFrame) -> pl.DataFrame:
    return intervals.with_columns(
        # Regulation energy is part of the RTD level here, so it comes off both sides of the comparison [R].
        delivered_mw=METERED_MW - pl.col("regulation_mw"),
        dispatched_mw=RTD_MW - pl.col("regulation_mw"),
        is_on=is_on(),
        decommitted=is_decommitted(),
    ).with_columns(
        keeps_ifm_costs=DECOMMITTED | is_moved_lower(),
        adjustment_factor=metered_energy_adjustment_factor(),
        performance_metric=performance_metric(),
    )


def is_on() -> pl.Expr:
    """Metered output is positive and within the tolerance band of minimum load (§11.8.2.1.2(e))."""
    return above(METERED_MW, 0) & at_least(METERED_MW, IFM_MIN_LOAD_MW - TOLERANCE_BAND_MW)


def is_decommitted() -> pl.Expr:
    """The ISO committed it day-ahead and shut it down in real time, though it could have run (§11.8.2.1.2(c))."""
    could_run = at_least(AVAILABLE_MW, IFM_MIN_LOAD_MW)
    return by_iso(IFM_COMMITMENT) & above(IFM_MW, 0) & is_zero(RTD_MW) & could_run & ISO_OFF


def is_moved_lower() -> pl.Expr:
    """The ISO moved a multi-stage unit to a configuration with a lower PMin (§11.8.2.1.2(d))."""
    by_choice = at_least(AVAILABLE_MW, IFM_MIN_LOAD_MW)  # a trip or a derate is not the ISO's doing [R]
    return by_iso(IFM_COMMITMENT) & above(IFM_MW, 0) & by_iso(RTM_COMMITMENT) & (RT_PMIN_MW < PMIN_MW) & by_choice


def metered_energy_adjustment_factor() -> pl.Expr:
    """The share of the day-ahead energy above minimum load, or of pumping, that was delivered (§11.8.2.5) [U]."""
    expected_mw, metered_mw = pl.min_horizontal(_DISPATCHED_MW, IFM_MW), _DELIVERED_MW
    return (
        pl.when(IS_BATTERY)
        .then(1.0)
        .when(below(IFM_MW, 0), below(RTD_MW, 0))
        .then((METERED_MW / RTD_MW).clip(0.0, 1.0))
        .when(below(IFM_MW, 0))
        .then(at_least(METERED_MW, 0).cast(pl.Float64))
        .when(at_most(expected_mw, 0))
        .then((above(IFM_MW, 0) & at_most(metered_mw, 0)).cast(pl.Float64))
        .when(below(expected_mw, IFM_MIN_LOAD_MW))
        .then(1.0)
        .when(at_most(metered_mw, 0) | below(metered_mw, IFM_MIN_LOAD_MW - TOLERANCE_BAND_MW))
        .then(0.0)
        .when(at_most((metered_mw - expected_mw).abs(), TOLERANCE_BAND_MW) | is_zero(expected_mw - IFM_MIN_LOAD_MW))
        .then(1.0)
        .otherwise(((metered_mw - IFM_MIN_LOAD_MW) / (expected_mw - IFM_MIN_LOAD_MW)).clip(0.0, 1.0))
    )


def performance_metric() -> pl.Expr:
    """The share of the real-time move from the schedule that was made (§11.8.4.4) [U]."""
    instructed_mw, moved_mw = _DISPATCHED_MW - IFM_MW, _DELIVERED_MW - IFM_MW
    return (
        pl.when(at_most((_DELIVERED_MW - _DISPATCHED_MW).abs(), TOLERANCE_BAND_MW))
        .then(1.0)
        .when(is_zero(instructed_mw) | is_zero(moved_mw))
        .then(0.0)
        .otherwise((moved_mw / instructed_mw).clip(0.0, 1.0))
    )


def on_cost(cost: pl.Expr, factor: pl.Expr) -> pl.Expr:
    """A factor never raises uplift: it multiplies a cost only if that is positive [U]."""
    return pl.when(above(cost, 0)).then(factor).otherwise(1.0)


def on_revenue(revenue: pl.Expr, factor: pl.Expr) -> pl.Expr:
    """And a revenue only if that is negative [U]."""
    return pl.when(below(revenue, 0)).then(factor).otherwise(1.0)
