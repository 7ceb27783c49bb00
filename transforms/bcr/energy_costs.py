"""Energy bid cost and the revenue that goes with it (§11.8.2.1.5, §11.8.4.1.5, §11.8.4.2).

Energy that no bid of its market covers is costed at its own LMP, so that it makes neither shortfall nor surplus [R].
"""

import polars as pl

from transforms.bcr.factors import KEEPS_IFM_COSTS
from transforms.curves import Curves, slices
from transforms.energy.bands import EXCEPTIONAL_BOTTOM, EXCEPTIONAL_TOP, RTD_NET_MW, STEPS
from transforms.energy.terms import (
    FMM_LMP,
    FMM_MW,
    IFM_LMP,
    IFM_MIN_LOAD_MW,
    IFM_MW,
    IS_BATTERY,
    RT_SELF_SCHEDULE_MW,
    RTD_LMP,
    SELF_SCHEDULE_MW,
)
from transforms.exact import above, priced, total
from transforms.grid import Grid
from transforms.pricing import IFM_BID, RTM_BID, Pricing, default_bid

_NO_LIMIT_MW = 1e9
_FLOOR_MW, _CEILING_MW = pl.col("floor_mw"), pl.col("ceiling_mw")
_STEP_LMPS = {"fmm": FMM_LMP, "rtd": RTD_LMP}


def with_ifm_energy(grid: Grid, intervals: pl.DataFrame, pricing: Pricing) -> pl.DataFrame:
    """From the higher of minimum load and the self-schedule up to the schedule; a battery's is signed, from zero."""
    self_scheduled_mw = pl.col("ifm_self_scheduled_mw")
    floor_mw = pl.max_horizontal(IFM_MIN_LOAD_MW, SELF_SCHEDULE_MW).clip(upper_bound=IFM_MW)
    intervals = intervals.with_columns(
        ifm_bid_mw=IFM_MW - pl.when(IS_BATTERY).then(self_scheduled_mw).otherwise(floor_mw)
    )
    bid_mw = pl.col("ifm_bid_mw")
    area, covered_mw = _signed_area(pricing.bids["IFM"], intervals, IFM_BID, IFM_MW - bid_mw, IFM_MW)
    intervals = intervals.with_columns(
        ifm_energy_cost=area + priced(bid_mw - covered_mw, IFM_LMP),
        ifm_energy_revenue=priced(bid_mw, IFM_LMP),
        ifm_unbid=above((bid_mw - covered_mw).abs(), 0),
    )
    pieces = intervals.filter("persistent_deviation").select(
        *("row", "persistent_deviation"),
        bid_curve=IFM_BID,
        default_curve=default_bid("ifm_unit"),
        mitigated_ramp_mw=pl.lit(None, pl.Float64),
        start=IFM_MW - bid_mw,
        end=IFM_MW,
        lmp=IFM_LMP,
        upward=bid_mw > 0,
    )
    return _with_mitigated_cost(grid, intervals, "ifm_energy_cost", pieces, pricing, "IFM")


def with_rt_energy(grid: Grid, intervals: pl.DataFrame, pricing: Pricing) -> pl.DataFrame:
    """The signed area under the bid over optimal energy above minimum load, and that energy at its step's price."""
    lowest_mw = pl.when(IS_BATTERY).then(-_NO_LIMIT_MW).otherwise(IFM_MIN_LOAD_MW)
    # Self-scheduled energy has no bid: that up to a self-schedule, and for a battery that down to one to charge.
    intervals = intervals.with_columns(
        floor_mw=pl.max_horizontal(lowest_mw, pl.when(RT_SELF_SCHEDULE_MW > 0).then(RT_SELF_SCHEDULE_MW)),
        ceiling_mw=pl.when(IS_BATTERY, RT_SELF_SCHEDULE_MW < 0).then(RT_SELF_SCHEDULE_MW).otherwise(_NO_LIMIT_MW),
    )
    # The two steps' areas add up to the one from the schedule to the RTD level.
    _, fmm_covered_mw, fmm_mw = _optimal_up_to(FMM_MW, intervals, pricing)
    area, covered_mw, bid_mw = _optimal_up_to(RTD_NET_MW, intervals, pricing)
    fmm_unbid_mw = fmm_mw - fmm_covered_mw
    rtd_unbid_mw = bid_mw - covered_mw - fmm_unbid_mw
    # Optimal energy below minimum load is bought back under the ISO's instruction only when decommitted [R].
    fmm_paid_mw = pl.when(KEEPS_IFM_COSTS).then("fmm_optimal_mw").otherwise(fmm_mw)
    rtd_paid_mw = pl.when(KEEPS_IFM_COSTS).then("rtd_optimal_mw").otherwise(bid_mw - fmm_mw)
    intervals = intervals.with_columns(
        rt_bid_mw=bid_mw,
        rt_energy_cost=area + priced(fmm_unbid_mw, FMM_LMP) + priced(rtd_unbid_mw, RTD_LMP),
        rt_energy_revenue=priced(fmm_paid_mw, FMM_LMP) + priced(rtd_paid_mw, RTD_LMP),
        rt_unbid=above(fmm_unbid_mw.abs() + rtd_unbid_mw.abs(), 0),
        on_mitigated_ramp=above(pl.col("mitigated_ramp_mw"), EXCEPTIONAL_TOP).fill_null(False),
    )
    mitigated = intervals.filter(pl.col("on_mitigated_ramp") | pl.col("persistent_deviation"))
    pieces = pl.concat(
        mitigated.select(
            *("row", "mitigated_ramp_mw", "persistent_deviation"),
            bid_curve=RTM_BID,
            default_curve=default_bid("rt_bid_unit"),
            start=side(start),
            end=side(end),
            lmp=_STEP_LMPS[step],
            upward=side is _above_schedule,
        )
        for step, (start, end) in STEPS.items()
        for side in (_above_schedule, _below_schedule)
    )
    return _with_mitigated_cost(grid, intervals, "rt_energy_cost", pieces, pricing, "RTM")


def _signed_area(
    curves: Curves, intervals: pl.DataFrame, curve: pl.Expr, from_mw: pl.Expr, to_mw: pl.Expr
) -> tuple[pl.Expr, pl.Expr]:
    """The area and the MW that the curve covers; both negative if the levels fall."""
    levels = intervals.select(curve=curve, start=from_mw, end=to_mw)
    start, end = pl.col("start"), pl.col("end")
    area = curves.area(levels, pl.col("curve"), pl.min_horizontal(start, end), pl.max_horizontal(start, end))
    sign = (levels["end"] - levels["start"]).sign()
    return pl.lit(area["usd_per_hour"] * sign), pl.lit(area["covered_mw"] * sign)


def _above_schedule(level_mw: pl.Expr) -> pl.Expr:
    return level_mw.clip(lower_bound=EXCEPTIONAL_TOP).clip(_FLOOR_MW, _CEILING_MW)


def _below_schedule(level_mw: pl.Expr) -> pl.Expr:
    return level_mw.clip(upper_bound=EXCEPTIONAL_BOTTOM).clip(_FLOOR_MW, _CEILING_MW)


def _optimal_up_to(level_mw: pl.Expr, intervals: pl.DataFrame, pricing: Pricing) -> tuple[pl.Expr, pl.Expr, pl.Expr]:
    """Area, covered MW and all MW of the costed optimal energy between the schedule and a level."""
    rises = level_mw > IFM_MW
    ends = intervals.select(
        RTM_BID,
        start=pl.when(rises).then(_above_schedule(IFM_MW)).otherwise(_below_schedule(IFM_MW)),
        end=pl.when(rises).then(_above_schedule(level_mw)).otherwise(_below_schedule(level_mw)),
    )
    area, covered_mw = _signed_area(pricing.bids["RTM"], ends, RTM_BID, pl.col("start"), pl.col("end"))
    return area, covered_mw, pl.lit(ends["end"] - ends["start"])


def _with_mitigated_cost(
    grid: Grid, intervals: pl.DataFrame, name: str, pieces: pl.DataFrame, pricing: Pricing, market: str
) -> pl.DataFrame:
    """The energy cost of the few intervals in which the bid gives way to the default energy bid or the LMP."""
    if pieces.is_empty():
        return intervals
    pieces = pieces.with_columns(from_mw=pl.min_horizontal("start", "end"), to_mw=pl.max_horizontal("start", "end"))
    default_bids, default_curve = pricing.default_bids[market], pl.col("default_curve")
    curves = {"bid": (pricing.bids[market], pl.col("bid_curve")), "deb": (default_bids, default_curve)}
    bid, deb, lmp, upward, middle_mw = (pl.col(name) for name in ("bid", "deb", "lmp", "upward", "middle_mw"))
    on_ramp = upward & (middle_mw < pl.col("mitigated_ramp_mw")).fill_null(False) & bid.is_not_null()
    deviates = pl.col("persistent_deviation") & bid.is_not_null()
    price = (
        pl.when(deviates & upward)
        .then(pl.min_horizontal(bid, deb, lmp))  # §11.17.1
        .when(deviates)
        .then(pl.max_horizontal(bid, deb, lmp))
        .when(on_ramp)
        .then(pl.min_horizontal(bid, deb))  # §11.8.4.1.5
        .otherwise(pl.coalesce(bid, lmp))
    )
    lacks_index = (deviates | on_ramp) & deb.is_null() & default_bids.covers(default_curve, middle_mw)
    cost = (pl.col("end") - pl.col("start")).sign() * pl.col("slice_mw") * price
    cost, found = grid.align(
        slices(pieces, curves, [pl.col("mitigated_ramp_mw")])
        .group_by("row")
        .agg(cost=pl.when(~lacks_index.any()).then(total(cost)), found=pl.len() > 0)
    )
    return intervals.with_columns(pl.when(found).then(cost).otherwise(name).alias(name))
