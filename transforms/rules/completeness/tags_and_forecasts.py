"""Tags and forecasts that are missing, and uplift that rests on them."""

from polars import Expr

from transforms.core.exact import above, below, is_zero, over_the_day
from transforms.graph import Flag, Internal, daily, warning


@warning("§11.5.1", only="is_untagged")
def no_tag(metered_mw: Expr) -> Flag:
    """It is an import with no row in meter on this day, so it is taken to have delivered its dispatch {when}. Add its
    final tags to meter."""
    return ~is_zero(metered_mw)


@warning("§11.8", only="is_import")
def recovery_on_cut_tag(
    operational_adjustment_mw: Expr,
    ifm_mw: Expr,
    rtd_mw: Expr,
    ifm_energy_cost_usd_per_hour: Expr,
    fmm_bid_mw: Expr,
    ifm_bid_cost_recovery_usd: Expr,
    rt_bid_cost_recovery_usd: Expr,
) -> Flag:
    """Its tag was cut {when}, and it is paid uplift that counts the bid cost of those MW, since a tag stands as the RTD
    level. That is unconfirmed: CAISO may pay less."""
    day_ahead = (ifm_bid_cost_recovery_usd < 0) & above(ifm_energy_cost_usd_per_hour, 0) & below(rtd_mw, ifm_mw)
    return below(operational_adjustment_mw, 0) & (day_ahead | ((rt_bid_cost_recovery_usd < 0) & above(fmm_bid_mw, 0)))


@daily(only="infers_weather", otherwise=False)
def inference_lowers_uplift(rt_shortfall_usd: Expr, inferred_weather_shortfall_usd_per_hour: Expr) -> Internal:
    """With those MW at their bid, the day would have a real-time shortfall."""
    return above(rt_shortfall_usd + over_the_day(inferred_weather_shortfall_usd_per_hour), 0)


@warning("§11.5.5", code="missing_forecast", only="inference_lowers_uplift")
def weather_is_inferred(inferred_weather_shortfall_usd_per_hour: Expr, rtd_forecast_mw: Expr) -> Flag:
    """It has no forecast {when}, and was reduced at a price above its bid. That is put down to the weather, and earns
    no uplift. Add its rows to forecasts: MW that it could have given do earn uplift."""
    return rtd_forecast_mw.is_null() & ~is_zero(inferred_weather_shortfall_usd_per_hour)


@warning("§11.5.5", code="missing_forecast", only="has_forecast")
def gap_in_forecast(
    infers_weather: Flag, rtd_forecast_mw: Expr, rt_bid_mw: Expr, rt_bid_cost_recovery_usd: Expr
) -> Flag:
    """Its forecast has a gap {when}, so all that it was reduced by counts as dispatched, and its uplift may be too
    high. Add those rows to forecasts."""
    return ~infers_weather & rtd_forecast_mw.is_null() & below(rt_bid_mw, 0) & (rt_bid_cost_recovery_usd < 0)
