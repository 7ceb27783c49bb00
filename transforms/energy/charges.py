"""The four energy charges (§11.2, §11.5)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.result_table import Results
from transforms.core import outputs
from transforms.core.exact import is_zero, over_intervals, over_the_day, priced, to_the_cent
from transforms.core.grid import Grid
from transforms.graph import Flag, Handle, U, charge, daily, determinant, hold, step


@determinant("§11.2")
def day_ahead_energy_usd_per_hour(ifm_mw: Expr, ifm_usd_per_mwh: Expr) -> Expr:
    """The schedule at the IFM price."""
    return priced(ifm_mw, ifm_usd_per_mwh)


@determinant("§11.5.1")
def fmm_energy_usd_per_hour(
    ifm_mw: Expr, fmm_mw: Expr, fmm_ramp_mw: Expr, fmm_usd_per_mwh: Expr, rtd_usd_per_mwh: Expr
) -> Expr:
    """The FMM step at the FMM price, except that the ramp to or from a re-rate takes the RTD price (§11.5.5)."""
    return priced(fmm_mw - ifm_mw - fmm_ramp_mw, fmm_usd_per_mwh) + priced(fmm_ramp_mw, rtd_usd_per_mwh)


@determinant("§11.5.1", U)
def rtd_paid_mw(fmm_mw: Expr, rtd_mw: Expr, standard_ramping_mw: Expr) -> Expr:
    """The RTD step, less standard ramping energy.

    Standard ramping energy is neither paid nor charged.
    """
    return rtd_mw - fmm_mw - standard_ramping_mw


@determinant("§11.5.1")
def rtd_energy_usd_per_hour(
    rtd_paid_mw: Expr, residual_mw: Expr, residual_usd_per_hour: Expr, rtd_usd_per_mwh: Expr
) -> Expr:
    """That at the RTD price, except for residual energy."""
    return priced(rtd_paid_mw - residual_mw, rtd_usd_per_mwh) + residual_usd_per_hour


@determinant("§11.5.2")
def uninstructed_energy_usd_per_hour(metered_mw: Expr, rtd_mw: Expr, rtd_usd_per_mwh: Expr) -> Expr:
    """The meter less the RTD level, at the RTD price."""
    return priced(metered_mw - rtd_mw, rtd_usd_per_mwh)


@daily()
def energy_turnover(
    ifm_mw: Expr, fmm_mw: Expr, rtd_mw: Expr, metered_mw: Expr, fmm_usd_per_mwh: Expr, rtd_usd_per_mwh: Expr
) -> Handle:
    """A step is a difference of levels, so its float error goes with the levels' size and not its own."""
    size_mw = pl.max_horizontal(level.abs().max() for level in (ifm_mw, fmm_mw, rtd_mw, metered_mw))
    return size_mw * pl.max_horizontal(fmm_usd_per_mwh.abs().sum(), rtd_usd_per_mwh.abs().sum()) / INTERVALS_PER_HOUR


@charge("§11.2")
def day_ahead_energy_usd(day_ahead_energy_usd_per_hour: Expr, energy_turnover: Handle) -> Expr:
    """The day's scheduled energy, paid."""
    return -to_the_cent(over_the_day(day_ahead_energy_usd_per_hour), energy_turnover)


@charge("§11.5.1")
def fmm_energy_usd(fmm_energy_usd_per_hour: Expr, energy_turnover: Handle) -> Expr:
    """The day's FMM instructed energy, paid."""
    return -to_the_cent(over_the_day(fmm_energy_usd_per_hour), energy_turnover)


@charge("§11.5.1")
def rtd_energy_usd(rtd_energy_usd_per_hour: Expr, energy_turnover: Handle) -> Expr:
    """The day's RTD instructed energy, paid."""
    return -to_the_cent(over_the_day(rtd_energy_usd_per_hour), energy_turnover)


@charge("§11.5.2")
def uninstructed_energy_usd(uninstructed_energy_usd_per_hour: Expr, energy_turnover: Handle) -> Expr:
    """The day's uninstructed energy, paid."""
    return -to_the_cent(over_the_day(uninstructed_energy_usd_per_hour), energy_turnover)


@hold(code="missing_price")
def missing_ifm_price(day_ahead_energy_usd_per_hour: Expr) -> Flag:
    """No IFM price at {node} {when}, where it has energy to be priced. Add the price to lmps, or fetch it."""
    return day_ahead_energy_usd_per_hour.is_null()


@hold(code="missing_price")
def missing_fmm_price(fmm_energy_usd_per_hour: Expr, fmm_usd_per_mwh: Expr) -> Flag:
    """No FMM price at {node} {when}, where it has energy to be priced. Add the price to lmps, or fetch it."""
    return fmm_energy_usd_per_hour.is_null() & fmm_usd_per_mwh.is_null()


@hold(code="missing_price")
def missing_rtd_price(
    fmm_ramp_mw: Expr,
    fmm_mw: Expr,
    rtd_net_mw: Expr,
    rtd_energy_usd_per_hour: Expr,
    uninstructed_energy_usd_per_hour: Expr,
    rtd_usd_per_mwh: Expr,
) -> Flag:
    """No RTD price at {node} {when}, where it has energy to be priced. Add the price to lmps, or fetch it."""
    unpriced = rtd_energy_usd_per_hour.is_null() | uninstructed_energy_usd_per_hour.is_null()
    return rtd_usd_per_mwh.is_null() & (unpriced | ~is_zero(fmm_ramp_mw) | ~is_zero(rtd_net_mw - fmm_mw))


@step(writes=["energy_charges"])
def energy_charges_view(
    grid: Grid,
    intervals: DataFrame,
    ifm_mw: Expr,
    fmm_mw: Expr,
    rtd_mw: Expr,
    rtd_paid_mw: Expr,
    metered_mw: Expr,
    day_ahead_energy_usd_per_hour: Expr,
    fmm_energy_usd_per_hour: Expr,
    rtd_energy_usd_per_hour: Expr,
    uninstructed_energy_usd_per_hour: Expr,
) -> Results:
    """The energy behind each charge, and its value before rounding."""
    charges = {
        "day_ahead_energy": (ifm_mw, day_ahead_energy_usd_per_hour),
        "fmm_energy": (fmm_mw - ifm_mw, fmm_energy_usd_per_hour),
        "rtd_energy": (rtd_paid_mw, rtd_energy_usd_per_hour),
        "uninstructed_energy": (metered_mw - rtd_mw, uninstructed_energy_usd_per_hour),
    }
    sums = pl.concat(
        intervals.select("resource_day", mw=mw, paid=paid)
        .filter((pl.col("mw") != 0) | (pl.col("paid") != 0))
        .group_by("resource_day")
        .agg(mwh=over_intervals(pl.col("mw")), paid_usd=over_intervals(pl.col("paid")), charge=pl.lit(name))
        for name, (mw, paid) in charges.items()
    )
    charged = sums.filter(~is_zero(pl.col("mwh")) | ~is_zero(pl.col("paid_usd")))
    return outputs.result("energy_charges", grid.named(charged, "sc_id"))
