"""Energy by type (§11.5.5, Appendix A).

Real time moves a resource in two signed steps: from its schedule to the FMM level, and from there to the RTD level.
"""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.results.energy import ENERGY_TYPE, RUN_MARKET
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.exact import is_zero, limited
from transforms.core.grid import Grid
from transforms.graph import Word, determinant, step
from transforms.rules.energy.forecasts import up_to_forecast


def within(start_mw: Expr, end_mw: Expr, bottom_mw: Expr, top_mw: Expr) -> Expr:
    """The signed part of a step that lies in a band."""
    return limited(end_mw, bottom_mw, top_mw) - limited(start_mw, bottom_mw, top_mw)


@determinant("Appendix A")
def ifm_minimum_load_mw(ifm_commitment: Word, ifm_mw: Expr, ifm_min_load_mw: Expr) -> Expr:
    """The schedule up to minimum load, where the IFM committed the resource."""
    return pl.when(ifm_commitment.is_not_null()).then(limited(ifm_mw, 0.0, ifm_min_load_mw)).otherwise(0.0)


@determinant("Appendix A")
def ifm_self_scheduled_mw(self_schedule_mw: Expr, ifm_mw: Expr, ifm_minimum_load_mw: Expr) -> Expr:
    """The schedule from minimum load up to the self-schedule, or down to one to charge or pump."""
    reached_mw = limited(self_schedule_mw, ifm_mw.clip(upper_bound=0.0), ifm_mw.clip(lower_bound=0.0))
    return pl.when(ifm_mw < 0).then(reached_mw).otherwise((reached_mw - ifm_minimum_load_mw).clip(0))


@determinant("Appendix A")
def ifm_bid_awarded_mw(ifm_mw: Expr, ifm_minimum_load_mw: Expr, ifm_self_scheduled_mw: Expr) -> Expr:
    """The schedule that is neither minimum load nor self-scheduled."""
    return ifm_mw - ifm_minimum_load_mw - ifm_self_scheduled_mw


@determinant("Appendix A")
def fmm_minimum_load_mw(ifm_mw: Expr, fmm_mw: Expr, min_load_top_mw: Expr) -> Expr:
    """Minimum load energy in the FMM step."""
    return within(ifm_mw, fmm_mw, ifm_mw.clip(0.0), min_load_top_mw)


@determinant("Appendix A")
def rtd_minimum_load_mw(ifm_mw: Expr, fmm_mw: Expr, rtd_net_mw: Expr, min_load_top_mw: Expr) -> Expr:
    """Minimum load energy in the RTD step."""
    return within(fmm_mw, rtd_net_mw, ifm_mw.clip(0.0), min_load_top_mw)


@determinant("§11.5.5")
def fmm_ramp_mw(ifm_mw: Expr, fmm_mw: Expr, derate_top_mw: Expr, ramp_top_mw: Expr) -> Expr:
    """The part of the FMM step that is the ramp to or from a re-rate."""
    return within(ifm_mw, fmm_mw, derate_top_mw, ramp_top_mw)


@determinant("Appendix A")
def fmm_derate_mw(
    ifm_mw: Expr, fmm_mw: Expr, min_load_top_mw: Expr, ramp_top_mw: Expr, derate_bottom_mw: Expr, fmm_weather_mw: Expr
) -> Expr:
    """Derate energy in the FMM step, with a re-rate's ramp and what the weather moved."""
    upward_mw = within(ifm_mw, fmm_mw, min_load_top_mw, ramp_top_mw)
    return upward_mw + within(ifm_mw, fmm_mw, derate_bottom_mw, ifm_mw) + fmm_weather_mw


@determinant("Appendix A")
def rtd_derate_mw(
    ifm_mw: Expr,
    fmm_mw: Expr,
    rtd_net_mw: Expr,
    min_load_top_mw: Expr,
    ramp_top_mw: Expr,
    derate_bottom_mw: Expr,
    rtd_weather_mw: Expr,
) -> Expr:
    """Derate energy in the RTD step, with what the weather moved."""
    upward_mw = within(fmm_mw, rtd_net_mw, min_load_top_mw, ramp_top_mw)
    return upward_mw + within(fmm_mw, rtd_net_mw, derate_bottom_mw, ifm_mw) + rtd_weather_mw


@determinant("Appendix A", only="under_dispatch")
def fmm_exceptional_mw(
    ifm_mw: Expr,
    fmm_mw: Expr,
    ramp_top_mw: Expr,
    exceptional_top_mw: Expr,
    exceptional_bottom_mw: Expr,
    derate_bottom_mw: Expr,
    fmm_forecast_mw: Expr,
) -> Expr:
    """Exceptional dispatch energy in the FMM step."""
    start_mw, end_mw = up_to_forecast(fmm_forecast_mw, ifm_mw, fmm_mw)
    upward_mw = within(start_mw, end_mw, ramp_top_mw, exceptional_top_mw)
    return upward_mw + within(start_mw, end_mw, exceptional_bottom_mw, derate_bottom_mw)


@determinant("Appendix A", only="under_dispatch")
def rtd_exceptional_mw(
    fmm_mw: Expr,
    rtd_net_mw: Expr,
    ramp_top_mw: Expr,
    exceptional_top_mw: Expr,
    exceptional_bottom_mw: Expr,
    derate_bottom_mw: Expr,
    rtd_forecast_mw: Expr,
) -> Expr:
    """Exceptional dispatch energy in the RTD step."""
    start_mw, end_mw = up_to_forecast(rtd_forecast_mw, fmm_mw, rtd_net_mw)
    upward_mw = within(start_mw, end_mw, ramp_top_mw, exceptional_top_mw)
    return upward_mw + within(start_mw, end_mw, exceptional_bottom_mw, derate_bottom_mw)


@determinant("Appendix A")
def fmm_optimal_mw(
    ifm_mw: Expr, fmm_mw: Expr, fmm_minimum_load_mw: Expr, fmm_derate_mw: Expr, fmm_exceptional_mw: Expr
) -> Expr:
    """Optimal energy: the part of the FMM step that has no other type."""
    return fmm_mw - ifm_mw - (fmm_minimum_load_mw + fmm_derate_mw + fmm_exceptional_mw)


@determinant("Appendix A")
def rtd_optimal_mw(
    fmm_mw: Expr, rtd_net_mw: Expr, rtd_minimum_load_mw: Expr, rtd_derate_mw: Expr, rtd_exceptional_mw: Expr
) -> Expr:
    """Optimal energy: the part of the RTD step that has no other type."""
    return rtd_net_mw - fmm_mw - (rtd_minimum_load_mw + rtd_derate_mw + rtd_exceptional_mw)


@determinant("§11.5.5")
def rtd_all_derate_mw(rtd_derate_mw: Expr, supplied_residual_mw: Expr, residual_mw: Expr) -> Expr:
    """The RTD step's derate energy, with the residual energy that a re-rate's ramp has made so."""
    return rtd_derate_mw + (supplied_residual_mw - residual_mw)


_TYPES = {
    "ifm_minimum_load_mw": ("IFM", "minimum_load"),
    "ifm_self_scheduled_mw": ("IFM", "self_scheduled"),
    "ifm_bid_awarded_mw": ("IFM", "bid_awarded"),
    "fmm_minimum_load_mw": ("FMM", "minimum_load"),
    "fmm_derate_mw": ("FMM", "derate"),
    "fmm_exceptional_mw": ("FMM", "exceptional"),
    "fmm_optimal_mw": ("FMM", "optimal"),
    "rtd_minimum_load_mw": ("RTD", "minimum_load"),
    "rtd_all_derate_mw": ("RTD", "derate"),
    "rtd_exceptional_mw": ("RTD", "exceptional"),
    "rtd_optimal_mw": ("RTD", "optimal"),
    "load_following_mw": ("RTD", "load_following"),
    "operational_adjustment_mw": ("RTD", "operational_adjustment"),
    "ramping_deviation_mw": ("RTD", "ramping_deviation"),
    "regulation_mw": ("RTD", "regulation"),
    "residual_mw": ("RTD", "residual"),
    "standard_ramping_mw": ("RTD", "standard_ramping"),
}


@step("§11.5.5", writes=["energy"], shows={name: name for name in _TYPES})
def energy_view(grid: Grid, intervals: DataFrame) -> Results:
    """Each interval's energy has a type, by the band of MW that it lies in."""
    has_energy = intervals.select(~is_zero(pl.col(list(_TYPES))))
    typed = [
        intervals.select(
            "resource_day",
            "slot",
            mw=name,
            market=pl.lit(market, RUN_MARKET),
            energy_type=pl.lit(energy_type, ENERGY_TYPE),
        ).filter(has_energy[name])
        for name, (market, energy_type) in _TYPES.items()
        if has_energy[name].any()
    ]
    if not typed:
        return {}
    return outputs.result(
        "energy", grid.identified(pl.concat(typed)).with_columns(mwh=pl.col("mw") / INTERVALS_PER_HOUR)
    )
