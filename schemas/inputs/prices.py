"""Market prices and the daily price indices."""

from datetime import date

import polars as pl

from schemas.calendar import days_after
from schemas.inputs import common
from schemas.tables.columns import Model, Time, column
from schemas.tables.input_table import InputTable, Rule, Timing
from schemas.tariff import products


class GasPrices(Model):
    """Delivered gas price indices (§39.7.1.1.1.3)."""

    fuel_region: str = column("The gas price region, as named in resources")
    trading_day: date = common.trading_day()
    usd_per_mmbtu: float = column("Delivered price, $/MMBtu; it may be negative", ge=-10_000, le=10_000)
    market: str = common.market(*common.BID_MARKETS, optional=True, description="The market; empty is both")


class GhgPrices(Model):
    """Greenhouse gas allowance price indices (§39.7.1.1.1.4)."""

    trading_day: date = common.trading_day()
    usd_per_tonne: float = column("That day's real-time index, $/tonne", ge=0, le=10_000)


class Lmps(Model):
    """Locational marginal prices."""

    node: str = column("The pricing node")
    market: str = common.market(
        *common.RUN_MARKETS, "LAP", description="The market; LAP is a load aggregation point's hourly real-time price"
    )
    start: Time = common.start()
    end: Time = common.end()
    usd_per_mwh: float = common.usd_per_mwh("Price")
    congestion_usd_per_mwh: float = common.usd_per_mwh("The part of the price that is congestion", optional=True)


class ReservePrices(Model):
    """Prices of all products but energy. A resource's price is the sum over its node and its reserve_regions."""

    region: str = column("An ancillary service region, or a pricing node")
    market: str = common.market("IFM", "HASP", "FMM", "RTD")
    product: str = common.product(*products.PRICED)
    start: Time = common.start()
    end: Time = common.end()
    usd_per_mw: float = common.usd("Price, $ a MW for an hour; for mileage, $ a MW", signed=True)


_DAY = pl.col("trading_day")
# An index stands in for every later day that has none; the day-ahead market uses the previous day's GHG index.
_NEXT_GAS_DAY = _DAY.shift(-1).over("fuel_region", "market", order_by=_DAY)
_NEXT_GHG_DAY = _DAY.shift(-1).over(order_by=_DAY)

_RTD_PRICES_RAMPING = Rule(
    "market",
    (pl.col("market") != "RTD") | pl.col("product").is_in(products.FLEXIBLE_RAMP),
    "only flexible ramping has an RTD price; real-time reserves and mileage are priced in market FMM",
)

TABLES = (
    InputTable(
        "gas_prices",
        GasPrices,
        Timing.DAY,
        ("fuel_region", "market"),
        empty_means_each={"market": common.BID_MARKETS},
        affects=(_DAY, days_after(_NEXT_GAS_DAY, -1)),
    ),
    InputTable("ghg_prices", GhgPrices, Timing.DAY, (), affects=(_DAY, _NEXT_GHG_DAY)),
    InputTable("lmps", Lmps, Timing.INTERVALS, ("node", "market"), details=("congestion_usd_per_mwh",)),
    InputTable(
        "reserve_prices", ReservePrices, Timing.INTERVALS, ("region", "market", "product"), rules=(_RTD_PRICES_RAMPING,)
    ),
)
