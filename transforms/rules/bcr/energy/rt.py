"""RTM energy bid cost and its revenue (§11.8.4.1.5, §11.8.4.2)."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.curves import Curves
from transforms.core.exact import above, is_zero, limited, priced
from transforms.core.grid import Grid
from transforms.graph import Flag, Internal, R, determinant, hold, step
from transforms.rules.bcr.energy.replaced_bids import replaced_cost
from transforms.rules.energy.forecasts import up_to_forecast
from transforms.rules.energy.weather import area_without_weather, pieces_without_weather
from transforms.rules.levels.bids import Bids, default_bid

_OF_OPTIMAL_ENERGY = {
    "ifm_mw": "ifm_mw",
    "up_curve": "rtm_bid_curve",
    "down_curve": "rtm_buy_back_curve",
    "up_from_mw": "optimal_up_from_mw",
    "down_from_mw": "optimal_down_from_mw",
    "floor_mw": "rt_bid_floor_mw",
    "ceiling_mw": "rt_bid_ceiling_mw",
}


def _optimal(intervals: DataFrame, bids: Bids, to_mw: Expr) -> DataFrame:
    ifm_mw, up_curve, down_curve, up_from_mw, down_from_mw, floor_mw, ceiling_mw = map(pl.col, _OF_OPTIMAL_ENERGY)
    upward = pl.when(to_mw > ifm_mw)
    end = upward.then(limited(to_mw, up_from_mw, ceiling_mw)).otherwise(limited(to_mw, floor_mw, down_from_mw))
    curve, start = upward.then(up_curve).otherwise(down_curve), upward.then(up_from_mw).otherwise(down_from_mw)
    return bids.curves.area(intervals, curve, start, end)


@step("§11.8.4.1.5", shows=_OF_OPTIMAL_ENERGY)
def fmm_bid_area(
    grid: Grid, weather_slices: DataFrame, intervals: DataFrame, rtm_bids: Bids, fmm_mw: Expr
) -> DataFrame:
    """The signed integral of the RTM bid over the optimal energy from the schedule to the FMM level."""
    return area_without_weather(grid, _optimal(intervals, rtm_bids, fmm_mw), weather_slices, "FMM")


@step("§11.8.4.1.5", shows=_OF_OPTIMAL_ENERGY)
def rt_bid_area(
    grid: Grid, weather_slices: DataFrame, intervals: DataFrame, rtm_bids: Bids, rtd_net_mw: Expr
) -> DataFrame:
    """The signed integral of the RTM bid over the optimal energy of both steps."""
    return area_without_weather(grid, _optimal(intervals, rtm_bids, rtd_net_mw), weather_slices, "FMM", "RTD")


@determinant("§11.8.4.1.5")
def fmm_bid_mw(fmm_bid_area: DataFrame) -> Expr:
    """The FMM step's optimal energy that has a bid cost."""
    return pl.lit(fmm_bid_area["mw"])


@determinant("§11.8.4.1.5")
def rt_bid_mw(rt_bid_area: DataFrame) -> Expr:
    """Both steps' optimal energy that has a bid cost."""
    return pl.lit(rt_bid_area["mw"])


@determinant("§11.8.4.1.5")
def fmm_unbid_mw(fmm_bid_mw: Expr, fmm_bid_area: DataFrame) -> Expr:
    """The FMM step's optimal energy that no bid covers."""
    return fmm_bid_mw - fmm_bid_area["covered_mw"]


@determinant("§11.8.4.1.5")
def rtd_unbid_mw(rt_bid_mw: Expr, rt_bid_area: DataFrame, fmm_unbid_mw: Expr) -> Expr:
    """The RTD step's optimal energy that no bid covers."""
    return rt_bid_mw - rt_bid_area["covered_mw"] - fmm_unbid_mw


@determinant("§11.8.4.1.5")
def rt_unbid_energy(fmm_unbid_mw: Expr, rtd_unbid_mw: Expr) -> Flag:
    """Some of the resource's real-time energy has no bid."""
    return above(fmm_unbid_mw.abs() + rtd_unbid_mw.abs(), 0)


@determinant("§11.8.4.1.5")
def rt_as_bid_usd_per_hour(
    rt_bid_area: DataFrame, fmm_unbid_mw: Expr, rtd_unbid_mw: Expr, fmm_usd_per_mwh: Expr, rtd_usd_per_mwh: Expr
) -> Expr:
    """Optimal energy at the bid or, where there is none, at its step's price."""
    return rt_bid_area["usd_per_hour"] + priced(fmm_unbid_mw, fmm_usd_per_mwh) + priced(rtd_unbid_mw, rtd_usd_per_mwh)


@determinant("§11.8.4.1.5", R)
def on_mitigated_ramp(mitigated_ramp_mw: Expr, exceptional_top_mw: Expr) -> Flag:
    """The resource is on the ramp to or from a mitigated dispatch.

    The ramp to or from a mitigated dispatch is costed at the lower of bid and default energy bid.
    """
    return above(mitigated_ramp_mw, exceptional_top_mw).fill_null(False)


@determinant("§11.8.4.1.5")
def rt_bid_replaced(on_mitigated_ramp: Flag, persistent_deviation: Flag, storage_bid_limited: Flag) -> Flag:
    """The RTM bid gives way: on the ramp of a mitigated dispatch, under persistent deviation, or as a battery's."""
    return on_mitigated_ramp | persistent_deviation | storage_bid_limited


@step("§11.8.4.1.5")
def replaced_pieces(
    intervals: DataFrame,
    weather_slices: DataFrame,
    rt_bid_replaced: Flag,
    persistent_deviation: Flag,
    storage_bid_limited: Flag,
    mitigated_ramp_mw: Expr,
    rtm_bid_curve: Internal,
    rtm_buy_back_curve: Internal,
    ifm_unit: Internal,
    rt_unit: Internal,
    on_peak: Internal,
    ifm_usd_per_mwh: Expr,
    ifm_mw: Expr,
    fmm_mw: Expr,
    rtd_net_mw: Expr,
    fmm_usd_per_mwh: Expr,
    rtd_usd_per_mwh: Expr,
    optimal_up_from_mw: Expr,
    optimal_down_from_mw: Expr,
    rt_bid_floor_mw: Expr,
    rt_bid_ceiling_mw: Expr,
) -> DataFrame:
    """The optimal energy of the intervals whose bid gives way, by step and by side of the schedule."""
    replaced = intervals.filter(rt_bid_replaced)
    sides = ((True, optimal_up_from_mw, rt_bid_ceiling_mw), (False, rt_bid_floor_mw, optimal_down_from_mw))
    steps = (("FMM", ifm_mw, fmm_mw, fmm_usd_per_mwh), ("RTD", fmm_mw, rtd_net_mw, rtd_usd_per_mwh))
    pieces = pl.concat(
        replaced.select(
            "row",
            market=pl.lit(market),
            bid_curve=rtm_bid_curve if upward else rtm_buy_back_curve,
            default_curve=default_bid(rt_unit if upward else ifm_unit, on_peak),
            start=limited(start_mw, bottom_mw, top_mw),
            end=limited(end_mw, bottom_mw, top_mw),
            lmp=lmp,
            upward=upward,
            deviates=persistent_deviation,
            ramp_mw=mitigated_ramp_mw,
            limited=storage_bid_limited,
            ifm_lmp=pl.when(~is_zero(ifm_mw)).then(ifm_usd_per_mwh),
        )
        for market, start_mw, end_mw, lmp in steps
        for upward, bottom_mw, top_mw in sides
    )
    return pieces_without_weather(pieces, weather_slices)


@determinant("§11.17.1", only="rt_bid_replaced")
def rt_replaced_bid_usd_per_hour(
    grid: Grid,
    replaced_pieces: DataFrame,
    rtm_bids: Bids,
    rtm_default_bids: Curves,
    storage_bid_limited: Flag,
    rt_storage_bid_usd_per_hour: Expr,
) -> Expr:
    """Each MW of optimal energy at the price that stands in for a bid that gives way."""
    of_others = replaced_cost(grid, replaced_pieces.filter(limited=False), rtm_bids.curves, rtm_default_bids)
    return pl.when(storage_bid_limited).then(rt_storage_bid_usd_per_hour).otherwise(of_others)


@determinant("§11.8.4.1.5")
def rt_energy_bid_usd_per_hour(
    rt_bid_replaced: Flag, rt_replaced_bid_usd_per_hour: Expr, rt_as_bid_usd_per_hour: Expr
) -> Expr:
    """RTM energy bid cost, before the performance metric."""
    return pl.when(rt_bid_replaced).then(rt_replaced_bid_usd_per_hour).otherwise(rt_as_bid_usd_per_hour)


@determinant("§11.8.4.1.5", only="rt_eligible")
def rt_energy_cost_usd_per_hour(rt_energy_bid_usd_per_hour: Expr, rt_cost_factor: Expr) -> Expr:
    """RTM energy bid cost: the signed area under the bid, after the performance metric."""
    return rt_energy_bid_usd_per_hour * rt_cost_factor


@determinant("§11.8.4.2.1(a)", R, reading=("revenue_below_minimum_load", "when_decommitted"))
def counts_all_optimal_revenue(keeps_ifm_costs: Flag) -> Flag:
    """Optimal energy below minimum load adds its revenue only when the unit is decommitted or moved lower."""
    return keeps_ifm_costs


@determinant("§11.8.4.2.1(a)", R, name="counts_all_optimal_revenue", reading=("revenue_below_minimum_load", "always"))
def always_counts_optimal_revenue(ifm_min_load_mw: Expr) -> Flag:
    """Optimal energy below minimum load adds its revenue in any interval."""
    return ifm_min_load_mw > 0


@determinant("§11.8.4.2.1(a)", only="counts_all_optimal_revenue")
def below_min_load_value_usd_per_hour(
    ifm_mw: Expr,
    fmm_mw: Expr,
    rtd_net_mw: Expr,
    ifm_min_load_mw: Expr,
    exceptional_bottom_mw: Expr,
    fmm_forecast_mw: Expr,
    rtd_forecast_mw: Expr,
    fmm_usd_per_mwh: Expr,
    rtd_usd_per_mwh: Expr,
) -> Expr:
    """Optimal energy below minimum load, at its step's price. Below zero it is pumping, which has its own revenue."""
    top_mw = pl.min_horizontal(ifm_min_load_mw, exceptional_bottom_mw)
    ifm_mw, fmm_mw, rtd_mw = (
        pl.min_horizontal(level_mw, top_mw).clip(0.0) for level_mw in (ifm_mw, fmm_mw, rtd_net_mw)
    )
    fmm_from_mw, fmm_to_mw = up_to_forecast(fmm_forecast_mw, ifm_mw, fmm_mw)
    rtd_from_mw, rtd_to_mw = up_to_forecast(rtd_forecast_mw, fmm_mw, rtd_mw)
    return priced(fmm_to_mw - fmm_from_mw, fmm_usd_per_mwh) + priced(rtd_to_mw - rtd_from_mw, rtd_usd_per_mwh)


@determinant("§11.8.4.2.1(a)")
def rt_energy_value_usd_per_hour(
    fmm_bid_mw: Expr,
    rt_bid_mw: Expr,
    fmm_usd_per_mwh: Expr,
    rtd_usd_per_mwh: Expr,
    below_min_load_value_usd_per_hour: Expr,
) -> Expr:
    """Optimal energy that has a bid cost at its step's price, and that below minimum load where it counts."""
    value = priced(fmm_bid_mw, fmm_usd_per_mwh) + priced(rt_bid_mw - fmm_bid_mw, rtd_usd_per_mwh)
    return value + below_min_load_value_usd_per_hour


@determinant("§11.8.4.2", only="rt_eligible")
def rt_energy_revenue_usd_per_hour(
    rt_energy_value_usd_per_hour: Expr, rt_pumping_value_usd_per_hour: Expr, rt_revenue_factor: Expr
) -> Expr:
    """Real-time energy revenue, pumping included, after the performance metric."""
    return (rt_energy_value_usd_per_hour + rt_pumping_value_usd_per_hour) * rt_revenue_factor


@hold(code="missing_index", only="rt_bid_replaced")
def unknown_replaced_bid(rt_replaced_bid_usd_per_hour: Expr, ifm_deviation_bid_usd_per_hour: Expr) -> Flag:
    """Its energy {when} is costed at the default energy bid, which needs a gas or greenhouse gas price, and there is
    none on or before this day. Add one to gas_prices or ghg_prices."""
    return (rt_replaced_bid_usd_per_hour + ifm_deviation_bid_usd_per_hour).is_null()
