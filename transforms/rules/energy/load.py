"""Load that is not dispatched settles its deviation by the hour, at its aggregation point's price (§11.5.2.2)."""

import polars as pl
from polars import Expr

from transforms.core.exact import is_zero
from transforms.graph import RECALLED, Flag, daily, determinant, hold, warning


@daily("§11.5.2.2", only="is_hourly_load")
def takes_lap_price(lap_usd_per_mwh: Expr) -> Flag:
    """It is a load with no real-time award, and its node has a LAP price at some time of the day."""
    return lap_usd_per_mwh.count() > 0


@determinant("§11.5.2", RECALLED)
def uninstructed_usd_per_mwh(takes_lap_price: Flag, lap_usd_per_mwh: Expr, rtd_usd_per_mwh: Expr) -> Expr:
    """The price of uninstructed energy: the hourly LAP price for a load with no real-time award, else the RTD price.

    That load settles at the hourly price is recalled. On a day with no LAP price, the RTD price stands in for it.
    """
    return pl.when(takes_lap_price).then(lap_usd_per_mwh).otherwise(rtd_usd_per_mwh)


@hold(code="missing_price", only="takes_lap_price")
def gap_in_lap_price(uninstructed_energy_usd_per_hour: Expr) -> Flag:
    """No LAP price at {node} {when}, where it has energy to be priced. Add the price to lmps, or fetch it."""
    return uninstructed_energy_usd_per_hour.is_null()


@warning("§11.5.2.2", only="is_hourly_load")
def no_lap_price(takes_lap_price: Flag, uninstructed_mw: Expr) -> Flag:
    """It is a load, and {node} has no LAP price on this day, so its deviation {when} takes the RTD price, where CAISO
    uses the hourly one. Fetch it, or add OASIS's PRC_RTM_LAP, or rows of lmps with market LAP."""
    return ~takes_lap_price & ~is_zero(uninstructed_mw)
