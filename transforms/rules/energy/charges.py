"""The four energy charges (§11.2, §11.5)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.exact import is_zero, over_the_day, priced, to_the_cent
from transforms.graph import Flag, Internal, U, charge, daily, determinant, hold, paid, step


@determinant("§11.2")
def day_ahead_energy_usd_per_hour(ifm_mw: Expr, ifm_usd_per_mwh: Expr) -> Expr:
    """The schedule at the IFM price."""
    return priced(ifm_mw, ifm_usd_per_mwh)


@determinant("§11.5.1")
def fmm_step_mw(fmm_mw: Expr, ifm_mw: Expr) -> Expr:
    """The FMM level less the schedule."""
    return fmm_mw - ifm_mw


@determinant("§11.5.1")
def fmm_energy_usd_per_hour(fmm_step_mw: Expr, fmm_ramp_mw: Expr, fmm_usd_per_mwh: Expr, rtd_usd_per_mwh: Expr) -> Expr:
    """The FMM step at the FMM price, except that the ramp to or from a re-rate takes the RTD price (§11.5.5)."""
    return priced(fmm_step_mw - fmm_ramp_mw, fmm_usd_per_mwh) + priced(fmm_ramp_mw, rtd_usd_per_mwh)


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
    """The RTD step less standard ramping energy, at the RTD price except for residual energy."""
    return priced(rtd_paid_mw - residual_mw, rtd_usd_per_mwh) + residual_usd_per_hour


@determinant("§11.5.2")
def uninstructed_mw(metered_mw: Expr, rtd_mw: Expr, is_untagged: Flag) -> Expr:
    """The metered level less the RTD level. An import has none."""
    return pl.when(is_untagged).then(0.0).otherwise(metered_mw - rtd_mw)


@determinant("§11.5.2")
def uninstructed_energy_usd_per_hour(uninstructed_mw: Expr, uninstructed_usd_per_mwh: Expr) -> Expr:
    """Uninstructed energy at the RTD price or, for a load, the hourly one."""
    return priced(uninstructed_mw, uninstructed_usd_per_mwh)


@daily()
def energy_turnover(
    ifm_mw: Expr, fmm_mw: Expr, rtd_mw: Expr, metered_mw: Expr, fmm_usd_per_mwh: Expr, uninstructed_usd_per_mwh: Expr
) -> Internal:
    """A step is a difference of levels, so its float error goes with the levels' size and not its own."""
    size_mw = pl.max_horizontal(level.abs().max() for level in (ifm_mw, fmm_mw, rtd_mw, metered_mw))
    prices = pl.max_horizontal(fmm_usd_per_mwh.abs().sum(), uninstructed_usd_per_mwh.abs().sum())
    return size_mw * prices / INTERVALS_PER_HOUR


@daily("§11.2")
def day_ahead_energy_mwh(ifm_mw: Expr) -> Expr:
    """The day's scheduled energy."""
    return over_the_day(ifm_mw)


@daily("§11.2")
def day_ahead_energy_value_usd(day_ahead_energy_usd_per_hour: Expr) -> Expr:
    """The value of the day's scheduled energy."""
    return over_the_day(day_ahead_energy_usd_per_hour)


@charge("§11.2", code=6011, terms=[paid("ifm_mw", "ifm_usd_per_mwh")])
def day_ahead_energy_usd(day_ahead_energy_value_usd: Expr, energy_turnover: Internal) -> Expr:
    """The value of the day's scheduled energy is paid, to the cent."""
    return -to_the_cent(day_ahead_energy_value_usd, energy_turnover)


@daily("§11.5.1")
def fmm_energy_mwh(fmm_step_mw: Expr) -> Expr:
    """The day's FMM instructed energy."""
    return over_the_day(fmm_step_mw)


@daily("§11.5.1")
def fmm_energy_value_usd(fmm_energy_usd_per_hour: Expr) -> Expr:
    """The value of the day's FMM instructed energy."""
    return over_the_day(fmm_energy_usd_per_hour)


@charge("§11.5.1", code=6460, terms=[paid("fmm_step_mw", "fmm_usd_per_mwh")], hourly="fmm_energy_usd_per_hour")
def fmm_energy_usd(fmm_energy_value_usd: Expr, energy_turnover: Internal) -> Expr:
    """The value of the day's FMM instructed energy is paid, to the cent."""
    return -to_the_cent(fmm_energy_value_usd, energy_turnover)


@daily("§11.5.1")
def rtd_energy_mwh(rtd_paid_mw: Expr) -> Expr:
    """The day's RTD instructed energy."""
    return over_the_day(rtd_paid_mw)


@daily("§11.5.1")
def rtd_energy_value_usd(rtd_energy_usd_per_hour: Expr) -> Expr:
    """The value of the day's RTD instructed energy."""
    return over_the_day(rtd_energy_usd_per_hour)


@charge("§11.5.1", code=6470, terms=[paid("rtd_paid_mw", "rtd_usd_per_mwh")], hourly="rtd_energy_usd_per_hour")
def rtd_energy_usd(rtd_energy_value_usd: Expr, energy_turnover: Internal) -> Expr:
    """The value of the day's RTD instructed energy is paid, to the cent."""
    return -to_the_cent(rtd_energy_value_usd, energy_turnover)


@daily("§11.5.2")
def uninstructed_energy_mwh(uninstructed_mw: Expr) -> Expr:
    """The day's uninstructed energy."""
    return over_the_day(uninstructed_mw)


@daily("§11.5.2")
def uninstructed_energy_value_usd(uninstructed_energy_usd_per_hour: Expr) -> Expr:
    """The value of the day's uninstructed energy."""
    return over_the_day(uninstructed_energy_usd_per_hour)


@charge("§11.5.2", code=6475, terms=[paid("uninstructed_mw", "uninstructed_usd_per_mwh")])
def uninstructed_energy_usd(uninstructed_energy_value_usd: Expr, energy_turnover: Internal) -> Expr:
    """The value of the day's uninstructed energy is paid, to the cent."""
    return -to_the_cent(uninstructed_energy_value_usd, energy_turnover)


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
    takes_lap_price: Flag,
    rtd_usd_per_mwh: Expr,
) -> Flag:
    """No RTD price at {node} {when}, where it has energy to be priced. Add the price to lmps, or fetch it."""
    unpriced = rtd_energy_usd_per_hour.is_null() | (uninstructed_energy_usd_per_hour.is_null() & ~takes_lap_price)
    return rtd_usd_per_mwh.is_null() & (unpriced | ~is_zero(fmm_ramp_mw) | ~is_zero(rtd_net_mw - fmm_mw))


_BEHIND_EACH_CHARGE = {
    "day_ahead_energy": ("day_ahead_energy_mwh", "day_ahead_energy_value_usd"),
    "fmm_energy": ("fmm_energy_mwh", "fmm_energy_value_usd"),
    "rtd_energy": ("rtd_energy_mwh", "rtd_energy_value_usd"),
    "uninstructed_energy": ("uninstructed_energy_mwh", "uninstructed_energy_value_usd"),
}


@step(writes=["energy_charges"], shows={name: name for both in _BEHIND_EACH_CHARGE.values() for name in both})
def energy_charges_view(resource_days: DataFrame) -> Results:
    """The energy behind each charge, and its value before rounding."""
    rows = pl.concat(
        resource_days.with_columns(charge=pl.lit(name), mwh=mwh, paid_usd=paid_usd)
        for name, (mwh, paid_usd) in _BEHIND_EACH_CHARGE.items()
    )
    return outputs.result("energy_charges", rows.filter(~is_zero(pl.col("mwh")) | ~is_zero(pl.col("paid_usd"))))
