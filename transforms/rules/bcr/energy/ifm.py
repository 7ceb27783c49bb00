"""IFM energy bid cost and its revenue (§11.8.2.1.5)."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.curves import Curves
from transforms.core.exact import above, priced
from transforms.core.grid import Grid
from transforms.graph import Flag, Internal, R, U, determinant, step
from transforms.rules.bcr.energy.replaced_bids import replaced_cost
from transforms.rules.levels.bids import Bids, default_bid


@determinant("§11.8.2.1.5", U)
def ifm_bid_mw(
    ifm_mw: Expr, ifm_min_load_mw: Expr, self_schedule_mw: Expr, is_battery: Flag, ifm_self_scheduled_mw: Expr
) -> Expr:
    """The schedule above the higher of minimum load and the self-schedule.

    A battery's costs and revenues are signed, from zero, and its adjustment factor is 1.
    """
    floor_mw = pl.max_horizontal(ifm_min_load_mw, self_schedule_mw).clip(upper_bound=ifm_mw)
    return ifm_mw - pl.when(is_battery).then(ifm_self_scheduled_mw).otherwise(floor_mw)


@step("§11.8.2.1.5")
def ifm_bid_area(
    intervals: DataFrame, ifm_bids: Bids, ifm_bid_curve: Internal, ifm_mw: Expr, ifm_bid_mw: Expr
) -> DataFrame:
    """The integral of the IFM bid over the scheduled MW that have a bid cost."""
    return ifm_bids.curves.area(intervals, ifm_bid_curve, ifm_mw - ifm_bid_mw, ifm_mw)


@determinant("§11.8.2.1.5", R)
def ifm_unbid_mw(ifm_bid_mw: Expr, ifm_bid_area: DataFrame) -> Expr:
    """The scheduled MW above minimum load and the self-schedule that no bid covers.

    Energy that no bid covers is costed at its own LMP.
    """
    return ifm_bid_mw - ifm_bid_area["covered_mw"]


@determinant("§11.8.2.1.5")
def ifm_unbid_energy(ifm_unbid_mw: Expr) -> Flag:
    """Some of the resource's day-ahead energy has no bid."""
    return above(ifm_unbid_mw.abs(), 0)


@determinant("§11.8.2.1.5")
def ifm_as_bid_usd_per_hour(ifm_bid_area: DataFrame, ifm_unbid_mw: Expr, ifm_usd_per_mwh: Expr) -> Expr:
    """The scheduled MW above minimum load and the self-schedule, at the bid."""
    return ifm_bid_area["usd_per_hour"] + priced(ifm_unbid_mw, ifm_usd_per_mwh)


@determinant("§11.17.2.3", U, only="persistent_deviation")
def ifm_deviation_bid_usd_per_hour(
    grid: Grid,
    intervals: DataFrame,
    persistent_deviation: Flag,
    ifm_bids: Bids,
    ifm_bid_curve: Internal,
    ifm_default_bids: Curves,
    ifm_unit: Internal,
    on_peak: Internal,
    ifm_mw: Expr,
    ifm_bid_mw: Expr,
    ifm_usd_per_mwh: Expr,
) -> Expr:
    """Under persistent deviation, IFM energy takes the least favourable of its bid, default energy bid and LMP."""
    pieces = intervals.filter(persistent_deviation).select(
        "row",
        bid_curve=ifm_bid_curve,
        default_curve=default_bid(ifm_unit, on_peak),
        start=ifm_mw - ifm_bid_mw,
        end=ifm_mw,
        lmp=ifm_usd_per_mwh,
        upward=ifm_bid_mw > 0,
        deviates=True,
        ramp_mw=pl.lit(None, pl.Float64),
    )
    return replaced_cost(grid, pieces, ifm_bids.curves, ifm_default_bids)


@determinant("§11.8.2.1.5")
def ifm_energy_bid_usd_per_hour(
    persistent_deviation: Flag, ifm_deviation_bid_usd_per_hour: Expr, ifm_as_bid_usd_per_hour: Expr
) -> Expr:
    """IFM energy bid cost, before any factor."""
    return pl.when(persistent_deviation).then(ifm_deviation_bid_usd_per_hour).otherwise(ifm_as_bid_usd_per_hour)


@determinant("§11.8.2.1.5", only="ifm_eligible")
def ifm_energy_cost_usd_per_hour(ifm_energy_bid_usd_per_hour: Expr, ifm_energy_cost_factor: Expr) -> Expr:
    """IFM energy bid cost: the area under the bid, after its factor."""
    return ifm_energy_bid_usd_per_hour * ifm_energy_cost_factor


@determinant("§11.8.2.2", U)
def ifm_energy_value_usd_per_hour(ifm_bid_mw: Expr, ifm_usd_per_mwh: Expr) -> Expr:
    """IFM revenue is the scheduled energy whose cost counts, at the IFM price."""
    return priced(ifm_bid_mw, ifm_usd_per_mwh)


@determinant("§11.8.2.2", only="ifm_eligible")
def ifm_energy_revenue_usd_per_hour(
    ifm_energy_value_usd_per_hour: Expr, ifm_pumping_value_usd_per_hour: Expr, ifm_energy_revenue_factor: Expr
) -> Expr:
    """IFM energy revenue, pumping included, after its factor."""
    return (ifm_energy_value_usd_per_hour + ifm_pumping_value_usd_per_hour) * ifm_energy_revenue_factor
