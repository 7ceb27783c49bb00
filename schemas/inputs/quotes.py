"""What the price indices are made from, for a user who does not have CAISO's own (§39.6.1.6.1, §39.7.1.1.1.3, .4)."""

from datetime import date
from typing import Any

import polars as pl

from schemas.calendar import days_after
from schemas.inputs import common
from schemas.tables.columns import Model, column
from schemas.tables.input_table import InputTable, Timing


def _usd_per_mmbtu(description: str, **options: Any) -> Any:
    return column(f"{description}, $/MMBtu", ge=-10_000, le=10_000, **options)


class FuelRegions(Model):
    """How a fuel region's gas price follows from the price at a trading hub."""

    fuel_region: str = column("The gas price region, as named in resources")
    hub: str = column("Its hub, as named in gas_quotes and gas_futures; empty is the region's own name", optional=True)
    transport_usd_per_mmbtu: float = _usd_per_mmbtu("Cost of transport from the hub", optional=True)
    socal: bool = column("Served by SoCalGas or SDG&E, so the scalars of §39.7.1.1.1.3(d) apply", default=False)
    alternative_gas_price: bool = column(
        "CAISO triggered its alternative gas price on these days (§30.4.1.2(b))", default=False
    )
    first_day: date = common.first_day()
    last_day: date = common.last_day()


class GasQuotes(Model):
    """Publishers' next-day gas prices, before transport (§39.7.1.1.1.3)."""

    hub: str = column("The trading hub, as named in fuel_regions, or the name of a fuel region")
    publisher: str = column("The publication", choices=("ice", "ngi", "snl", "platts"))
    published_on: date = column("The day of publication, which is the day before delivery")
    usd_per_mmbtu: float = _usd_per_mmbtu("Commodity price")


class GhgQuotes(Model):
    """Publishers' greenhouse gas allowance prices (§39.7.1.1.1.4)."""

    publisher: str = column("The publication", choices=("ice", "cme", "argus"))
    published_on: date = column("The day of publication")
    vintage: int = column("The year of the allowances", ge=2000, le=2200)
    usd_per_tonne: float = column("Price, $/tonne", ge=0, le=10_000)


class GasFutures(Model):
    """Daily prices of the contracts for the next calendar month, which limit registered costs (§39.6.1.6.1)."""

    hub: str = column("The delivery point, as named in fuel_regions, or the name of a fuel region")
    traded_on: date = column("The day of the price")
    henry_hub_usd_per_mmbtu: float = _usd_per_mmbtu("Closing price at Henry Hub")
    basis_usd_per_mmbtu: float = _usd_per_mmbtu("Price of the basis swap to the delivery point")


_PUBLISHED, _PUBLISHER = pl.col("published_on"), pl.col("publisher")


def _superseded_on(series: str, usable: pl.Expr = pl.lit(True)) -> pl.Expr:
    """The next day on which every publisher of a series quotes. A day with fewer may not make an index."""
    is_complete = usable & (pl.len().over(series, _PUBLISHED) == _PUBLISHER.n_unique().over(series))
    opens_its_day = _PUBLISHER.min().over(series, _PUBLISHED) == _PUBLISHER
    complete_day = pl.when(is_complete & opens_its_day).then(_PUBLISHED)
    return complete_day.shift(-1).backward_fill().over(series, order_by=[_PUBLISHED, _PUBLISHER])


_INDEX_DAY = days_after(_PUBLISHED, 1)
_GHG_SUPERSEDED_ON = _superseded_on("vintage", _INDEX_DAY.dt.year() <= pl.col("vintage"))
# A month's projection stands until there is another, and which days make one is a tariff value, so the reach is open.
_FROM_NEXT_MONTH = (days_after(pl.col("traded_on").dt.month_end(), 1), pl.lit(None, pl.Date))

TABLES = (
    InputTable("fuel_regions", FuelRegions, Timing.DAYS, ("fuel_region",)),
    InputTable(
        "gas_quotes",
        GasQuotes,
        Timing.ALWAYS,
        ("hub", "publisher", "published_on"),
        affects=(_INDEX_DAY, _superseded_on("hub")),
    ),
    InputTable(
        "ghg_quotes",
        GhgQuotes,
        Timing.ALWAYS,
        ("publisher", "published_on", "vintage"),
        affects=(_INDEX_DAY, days_after(_GHG_SUPERSEDED_ON, 1)),  # the day-ahead market is a day behind
    ),
    InputTable("gas_futures", GasFutures, Timing.ALWAYS, ("hub", "traded_on"), affects=_FROM_NEXT_MONTH),
)
