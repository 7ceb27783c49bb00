"""Ramping, residual, regulation and load-following energy, which the user supplies and which comes off the RTD step."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.curves import Curves
from transforms.core.exact import above, priced
from transforms.core.grid import Grid
from transforms.graph import Flag, Internal, U, daily, determinant, hold
from transforms.rules.levels.bids import default_bid


@daily()
def has_residual_energy(grid: Grid, instructed_energy: DataFrame) -> Internal:
    """The resource has residual energy at some time of the day."""
    return grid.has(instructed_energy.filter(energy_type="residual"))


@determinant("§11.8.4.1.5")
def standard_ramping_mw(grid: Grid, supplied_energy: DataFrame) -> Expr:
    """Standard ramping energy, as supplied."""
    return grid.lay(supplied_energy, "mw", energy_type="standard_ramping").fill_null(0.0)


@determinant("§11.8.4.1.5")
def ramping_deviation_mw(grid: Grid, supplied_energy: DataFrame) -> Expr:
    """Ramping energy deviation, as supplied."""
    return grid.lay(supplied_energy, "mw", energy_type="ramping_deviation").fill_null(0.0)


@determinant("§11.8.4.1.5")
def load_following_mw(grid: Grid, supplied_energy: DataFrame) -> Expr:
    """Load-following energy, as supplied."""
    return grid.lay(supplied_energy, "mw", energy_type="load_following").fill_null(0.0)


@determinant("§11.5.5")
def supplied_residual_mw(grid: Grid, supplied_energy: DataFrame) -> Expr:
    """Residual imbalance energy, as supplied."""
    return grid.lay(supplied_energy, "mw", energy_type="residual").fill_null(0.0)


@determinant("§11.5.5", only="has_residual_energy")
def residual_mw(supplied_residual_mw: Expr, rerate_ramp_mw: Expr, ifm_mw: Expr, rt_pmin_mw: Expr) -> Expr:
    """Residual energy, except on the ramp to or from a re-rate, where it is derate energy."""
    on_ramp = above(rerate_ramp_mw, pl.max_horizontal(ifm_mw, rt_pmin_mw))
    return pl.when(on_ramp).then(0.0).otherwise(supplied_residual_mw)


@determinant("§11.8.4.1.5")
def supplied_mw(
    standard_ramping_mw: Expr,
    ramping_deviation_mw: Expr,
    regulation_mw: Expr,
    load_following_mw: Expr,
    supplied_residual_mw: Expr,
) -> Expr:
    """All the energy that the user has classed in instructed_energy."""
    return standard_ramping_mw + ramping_deviation_mw + regulation_mw + load_following_mw + supplied_residual_mw


@determinant("§11.8.4.1.5")
def rtd_net_mw(rtd_mw: Expr, supplied_mw: Expr, operational_adjustment_mw: Expr) -> Expr:
    """The RTD level, less the energy that the user has classed and an import's operational adjustment."""
    return rtd_mw - (supplied_mw + operational_adjustment_mw)


@determinant("§11.5.5")
def residual_bid_usd_per_mwh(grid: Grid, supplied_energy: DataFrame) -> Expr:
    """The bid that led to the residual energy."""
    return grid.lay(supplied_energy, "usd_per_mwh", energy_type="residual")


@determinant("§11.5.5", U, only="has_residual_energy")
def residual_usd_per_hour(
    residual_mw: Expr,
    residual_bid_usd_per_mwh: Expr,
    persistent_deviation: Flag,
    rtm_default_bids: Curves,
    rt_bid_unit: Internal,
    on_peak: Internal,
    rtd_mw: Expr,
    rtd_usd_per_mwh: Expr,
) -> Expr:
    """Residual energy is paid the bid that led to it.

    Under persistent deviation it takes the least favourable of that bid, the default energy bid and the LMP.
    """
    curve, middle_mw = default_bid(rt_bid_unit, on_peak), rtd_mw - residual_mw / 2
    prices = (residual_bid_usd_per_mwh, rtm_default_bids.price_at(curve, middle_mw), rtd_usd_per_mwh)
    least = pl.when(residual_mw > 0).then(pl.min_horizontal(prices)).otherwise(pl.max_horizontal(prices))
    is_known = rtd_usd_per_mwh.is_not_null() & (prices[1].is_not_null() | ~rtm_default_bids.covers(curve, middle_mw))
    return priced(residual_mw, pl.when(~persistent_deviation).then(prices[0]).when(is_known).then(least))


@hold(code="missing_index", only="has_residual_energy")
def unpriced_residual_energy(residual_usd_per_hour: Expr, rtd_usd_per_mwh: Expr) -> Flag:
    """Its residual energy {when} is priced at the default energy bid, which needs a gas or greenhouse gas price, and
    there is none on or before this day. Add one to gas_prices or ghg_prices."""
    return residual_usd_per_hour.is_null() & rtd_usd_per_mwh.is_not_null()
