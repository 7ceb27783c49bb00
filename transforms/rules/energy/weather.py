"""Real-time energy that the weather moved, and no dispatch. It is derate energy, and stays out of recovery."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.curves import slices
from transforms.core.exact import above, below, limited, total
from transforms.core.grid import Grid
from transforms.graph import RECALLED, Flag, Internal, R, Word, daily, determinant, step
from transforms.rules.levels.bids import Bids

_MW, _MIDDLE_MW, _BID, _LMP, _FORECAST = (pl.col(name) for name in ("signed_mw", "middle_mw", "bid", "lmp", "forecast"))
_IS_WEATHER, _HAS_BID_COST = pl.col("is_weather"), pl.col("has_bid_cost")


@daily("§11.5.5", R, reading=("drop_without_forecast", "derate"))
def infers_weather(technology: Word) -> Flag:
    """In a step with no forecast, the downward MW of wind or solar are derate energy where the LMP is above their bid.

    Nothing but the weather would have reduced it at such a price.
    """
    return technology.is_in(["wind", "solar"])


@daily("§11.5.5", R, name="infers_weather", reading=("drop_without_forecast", "as_bid"))
def never_infers_weather() -> Flag:
    """In a step with no forecast, the downward MW of wind or solar are optimal energy, at their bid."""
    return pl.lit(False)


@daily()
def depends_on_weather(has_forecast: Flag, infers_weather: Flag) -> Internal:
    """It has a forecast, or its drops may be put down to the weather."""
    return has_forecast | infers_weather


@determinant(only="depends_on_weather", otherwise=False)
def may_be_weather(
    ifm_mw: Expr,
    fmm_mw: Expr,
    rtd_net_mw: Expr,
    fmm_forecast_mw: Expr,
    rtd_forecast_mw: Expr,
    infers_weather: Flag,
    rtm_buy_back_curve: Internal,
) -> Internal:
    """A real-time step reaches above its forecast, or has none and goes down a bid."""
    infers = infers_weather & rtm_buy_back_curve.is_not_null()
    return pl.any_horizontal(
        above(pl.max_horizontal(start_mw, end_mw), forecast_mw).fill_null(infers & below(end_mw, start_mw))
        for start_mw, end_mw, forecast_mw in ((ifm_mw, fmm_mw, fmm_forecast_mw), (fmm_mw, rtd_net_mw, rtd_forecast_mw))
    )


@step("§11.5.5", RECALLED)
def weather_slices(
    intervals: DataFrame,
    may_be_weather: Internal,
    infers_weather: Flag,
    rtm_bids: Bids,
    rtm_bid_curve: Internal,
    rtm_buy_back_curve: Internal,
    ifm_mw: Expr,
    fmm_mw: Expr,
    rtd_net_mw: Expr,
    fmm_forecast_mw: Expr,
    rtd_forecast_mw: Expr,
    fmm_usd_per_mwh: Expr,
    rtd_usd_per_mwh: Expr,
    ramp_top_mw: Expr,
    derate_bottom_mw: Expr,
    optimal_up_from_mw: Expr,
    optimal_down_from_mw: Expr,
    rt_bid_floor_mw: Expr,
    rt_bid_ceiling_mw: Expr,
) -> DataFrame:
    """In each real-time step, the MW above that market's forecast are derate energy.

    The rule is recalled. It takes MW from optimal and exceptional energy, and none from minimum load energy.
    """
    if not intervals.select(may_be_weather.any()).item():
        return DataFrame()
    rows, no_bound = intervals.filter(may_be_weather), pl.lit(None, pl.Float64)
    steps = (
        ("FMM", ifm_mw, fmm_mw, fmm_forecast_mw, fmm_usd_per_mwh),
        ("RTD", fmm_mw, rtd_net_mw, rtd_forecast_mw, rtd_usd_per_mwh),
    )
    # On each side of the schedule: the band that is no derate already, and the part of it that has a bid cost.
    sides = (
        (True, rtm_bid_curve, (ramp_top_mw, no_bound), (optimal_up_from_mw, rt_bid_ceiling_mw)),
        (False, rtm_buy_back_curve, (no_bound, derate_bottom_mw), (rt_bid_floor_mw, optimal_down_from_mw)),
    )
    pieces = pl.concat(
        rows.select(
            "row",
            market=pl.lit(market),
            upward=upward,
            curve=curve,
            start=limited(start_mw, *band),
            end=limited(end_mw, *band),
            forecast=forecast_mw,
            lmp=lmp,
            infers=infers_weather,
            bid_bottom=bid_band[0],
            bid_top=bid_band[1],
        )
        for market, start_mw, end_mw, forecast_mw, lmp in steps
        for upward, curve, band, bid_band in sides
    )
    bottom_mw, top_mw = pl.col("bid_bottom"), pl.col("bid_top")
    inferred = pl.col("infers") & _HAS_BID_COST & (_MW < 0) & above(_LMP, _BID).fill_null(False)
    return (
        slices(pieces, {"bid": (rtm_bids.curves, pl.col("curve"))}, [_FORECAST, bottom_mw, top_mw])
        .with_columns(has_bid_cost=limited(_MIDDLE_MW, bottom_mw, top_mw) == _MIDDLE_MW)
        .with_columns(is_weather=(_MIDDLE_MW > _FORECAST).fill_null(inferred))
    )


def _summed(grid: Grid, weather_slices: DataFrame, each: Expr, *where: Expr) -> Expr:
    sums = weather_slices.filter(_IS_WEATHER, *where).group_by("row").agg(sum=total(each))
    return grid.align(sums, "sum").fill_null(0.0)


@determinant("§11.5.5", only="may_be_weather")
def fmm_weather_mw(grid: Grid, weather_slices: DataFrame) -> Expr:
    """The part of the FMM step that the weather moved."""
    return _summed(grid, weather_slices, _MW, pl.col("market") == "FMM")


@determinant("§11.5.5", only="may_be_weather")
def rtd_weather_mw(grid: Grid, weather_slices: DataFrame) -> Expr:
    """The part of the RTD step that the weather moved."""
    return _summed(grid, weather_slices, _MW, pl.col("market") == "RTD")


def area_without_weather(grid: Grid, area: DataFrame, weather_slices: DataFrame, *markets: str) -> DataFrame:
    """A signed area under the RTM bid, less what the weather moved in some steps."""
    if weather_slices.is_empty():
        return area
    parts = {"usd_per_hour": _MW * _BID, "covered_mw": _MW.filter(_BID.is_not_null()), "mw": _MW}
    where = (_HAS_BID_COST, pl.col("market").is_in(markets))
    return area.select(pl.col(name) - _summed(grid, weather_slices, each, *where) for name, each in parts.items())


def pieces_without_weather(pieces: DataFrame, weather_slices: DataFrame) -> DataFrame:
    """Pieces of a `market`'s step from `start` to `end`, `upward` of the schedule or not, cut down to the other MW."""
    if weather_slices.is_empty():
        return pieces
    key, half_mw = ["row", "market", "upward"], _MW.abs() / 2
    others = weather_slices.filter(~_IS_WEATHER).select(*key, lo=_MIDDLE_MW - half_mw, hi=_MIDDLE_MW + half_mw)
    ends = {name: limited(pl.col(name), pl.col("lo"), pl.col("hi")) for name in ("start", "end")}
    cut = pieces.join(others, on=key).with_columns(**ends).drop("lo", "hi")
    return pl.concat([pieces.join(weather_slices, on="row", how="anti"), cut])


@determinant("§11.5.5", only="may_be_weather")
def inferred_weather_shortfall_usd_per_hour(grid: Grid, weather_slices: DataFrame) -> Expr:
    """What the MW that were put down to the weather with no forecast would add to cost less revenue, at their bid."""
    return _summed(grid, weather_slices, _MW * (_BID - _LMP), _FORECAST.is_null())
