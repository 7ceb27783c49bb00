"""Real-time energy by type (§11.5.5, Appendix A).

Real time moves a resource in two signed steps: from its schedule to the FMM level, and from there to the RTD level.
Each energy type is a band of the MW axis, and where bands overlap the first wins. So the bands stack outwards from the
schedule: upwards minimum load, derate, re-rate ramp, exceptional; downwards derate, exceptional. Beyond is optimal.
"""

import polars as pl

from transforms.energy.terms import AVAILABLE_MW, FMM_MW, IFM_MW, IS_BATTERY, RT_MIN_LOAD_MW, RT_PMIN_MW
from transforms.grid import Grid

RTD_NET_MW = pl.col("rtd_net_mw")  # the RTD level, less the energy that the user has classed
STEPS = {"fmm": (IFM_MW, FMM_MW), "rtd": (FMM_MW, RTD_NET_MW)}

MIN_LOAD_TOP, DERATE_TOP, RAMP_TOP, EXCEPTIONAL_TOP = (
    pl.col(f"{band}_top_mw") for band in ("min_load", "derate", "ramp", "exceptional")
)
DERATE_BOTTOM, EXCEPTIONAL_BOTTOM = pl.col("derate_bottom_mw"), pl.col("exceptional_bottom_mw")


def with_band_edges(grid: Grid, intervals: pl.DataFrame) -> pl.DataFrame:
    # A resource that stays at or below zero is charging or pumping, and meets no minimum load.
    generating = pl.col("generating")
    meets_min_load = (RT_MIN_LOAD_MW > 0) & ((IFM_MW >= 0) | (pl.max_horizontal(FMM_MW, RTD_NET_MW) > 0))
    # Until §30.7.10.2, the MW that a re-rate added to minimum load were derate energy.
    adjusts = grid.of_unit("rerate_adjustment_in_force") > 0
    costed_min_load_mw = pl.when(adjusts).then(RT_MIN_LOAD_MW).otherwise(RT_PMIN_MW)
    charging_limit_mw = pl.when(IS_BATTERY).then("rt_card_mw")  # a battery has no minimum load for a card to raise
    up_mw, down_mw = pl.col("dispatch_up_mw"), pl.col("dispatch_down_mw")
    return (
        intervals.with_columns(generating=meets_min_load | (IFM_MW >= 0))
        .with_columns(
            min_load_top_mw=pl.max_horizontal(IFM_MW, pl.when(generating).then(costed_min_load_mw)),
            derate_top_mw=pl.max_horizontal(
                IFM_MW, pl.when(generating).then(RT_MIN_LOAD_MW), "rt_ineligible_mw", charging_limit_mw
            ),
            derate_bottom_mw=pl.min_horizontal(IFM_MW, AVAILABLE_MW),
        )
        .with_columns(ramp_top_mw=pl.max_horizontal(DERATE_TOP, pl.when(generating).then("rerate_ramp_mw")))
        .with_columns(
            exceptional_top_mw=pl.max_horizontal(RAMP_TOP, up_mw.clip(upper_bound=RTD_NET_MW)),
            exceptional_bottom_mw=pl.min_horizontal(DERATE_BOTTOM, down_mw.clip(lower_bound=RTD_NET_MW)),
        )
    )


def with_energy_by_band(intervals: pl.DataFrame) -> pl.DataFrame:
    """Add `STEP_BAND_mw` for both steps. The ramp is derate energy too, but is priced apart."""
    min_load_bottom = IFM_MW.clip(lower_bound=0.0).clip(upper_bound=MIN_LOAD_TOP)
    for step, (start, end) in STEPS.items():
        bands = {
            "minimum_load": within(start, end, min_load_bottom, MIN_LOAD_TOP),
            "derate": within(start, end, MIN_LOAD_TOP, DERATE_TOP) + within(start, end, DERATE_BOTTOM, IFM_MW),
            "ramp": within(start, end, DERATE_TOP, RAMP_TOP),
            "exceptional": within(start, end, RAMP_TOP, EXCEPTIONAL_TOP)
            + within(start, end, EXCEPTIONAL_BOTTOM, DERATE_BOTTOM),
        }
        intervals = intervals.with_columns(mw.alias(f"{step}_{band}_mw") for band, mw in bands.items())
        optimal = end - start - pl.sum_horizontal(f"{step}_{band}_mw" for band in bands)
        intervals = intervals.with_columns(optimal.alias(f"{step}_optimal_mw"))
    return intervals


def within(start: pl.Expr, end: pl.Expr, bottom: pl.Expr, top: pl.Expr) -> pl.Expr:
    """The signed part of a step that lies in a band."""
    return end.clip(bottom, top) - start.clip(bottom, top)
