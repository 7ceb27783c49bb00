"""The forecasts of wind and solar, and the fee for them."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.exact import over_the_day
from transforms.core.grid import Grid
from transforms.graph import EMPTY, SEEN, Flag, Internal, charge, charged, daily, determinant, hold


@determinant("§34.1.6", only="forecasts", otherwise=EMPTY)
def fmm_forecast_mw(grid: Grid, forecasts: DataFrame) -> Expr:
    """The most that it could give, by the FMM's forecast; empty if there is none."""
    return grid.lay(forecasts, "forecast_mw", market="FMM")


@determinant("§34.1.6")
def rtd_forecast_mw(grid: Grid, forecasts: DataFrame, fmm_forecast_mw: Expr) -> Expr:
    """The most that it could give, by the RTD's forecast or else the FMM's; empty if there is none."""
    if forecasts.is_empty():
        return fmm_forecast_mw
    return pl.coalesce(grid.lay(forecasts, "forecast_mw", market="RTD"), fmm_forecast_mw)


@daily("§34.1.6")
def has_forecast(rtd_forecast_mw: Expr) -> Flag:
    """It has a forecast at some time of the day."""
    return rtd_forecast_mw.count() > 0


def up_to_forecast(forecast_mw: Expr, *levels_mw: Expr) -> tuple[Expr, ...]:
    """The ends of a step, without its MW above the forecast."""
    return tuple(pl.min_horizontal(level_mw, forecast_mw) for level_mw in levels_mw)


@hold(only="has_forecast")
def implausible_forecast(fmm_forecast_mw: Expr, rtd_forecast_mw: Expr, plausible_limit: Internal) -> Flag:
    """A forecast {when} is more than 5 times its PMax. Give forecast_mw in MW, not kW; or correct pmax_mw. The view
    input_forecasts has the lines."""
    return pl.max_horizontal(fmm_forecast_mw, rtd_forecast_mw) > plausible_limit


@determinant("Appendix F", only="has_forecast")
def forecast_fee_mw(metered_mw: Expr) -> Expr:
    """The metered level where it is positive, on a day for which the resource has a forecast."""
    return metered_mw.clip(0.0)


@daily("Appendix F", only="has_forecast")
def forecast_fee_mwh(forecast_fee_mw: Expr) -> Expr:
    """The day's energy that bears the forecast fee."""
    return over_the_day(forecast_fee_mw)


@charge(
    "Appendix F",
    SEEN,
    only="has_forecast",
    code=701,
    period="month",
    needs=["forecasts"],
    terms=[charged("forecast_fee_mw", "forecast_fee_usd_per_mwh")],
)
def forecast_fee_usd(forecast_fee_mwh: Expr, forecast_fee_usd_per_mwh: Expr) -> Expr:
    """The forecast fee falls on metered output, on each day for which the resource has a forecast.

    The charge code and the rate are seen. CAISO bills it monthly, so its sum may differ from our days' by some cents.
    """
    return forecast_fee_mwh * forecast_fee_usd_per_mwh
