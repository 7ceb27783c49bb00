"""Gas price indices (§39.7.1.1.1.3) and the projected gas price (§39.6.1.6.1)."""

import polars as pl

from schemas.calendar import days_after
from schemas.tables.input_table import Tables
from schemas.tariff.values import TariffValues
from transforms.core.exact import total
from transforms.core.fleet import on_days_of
from transforms.rules.costs.lookups import DAY, IS_GAS_FIRED, MARKET, in_each_market, latest

PRICE, COMMODITY = pl.col("usd_per_mmbtu"), pl.col("commodity_usd_per_mmbtu")
TRANSPORT = pl.col("transport_usd_per_mmbtu").fill_null(0.0)


def regions_in_use(fuel_regions: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """Each day's fuel regions, with what `fuel_regions` says of them."""
    described = on_days_of(fuel_regions, units).select(
        "trading_day", "fuel_region", "hub", "transport_usd_per_mmbtu", "socal", "alternative_gas_price"
    )
    return (
        units.select("trading_day", "fuel_region")
        .filter(IS_GAS_FIRED)
        .unique()
        .join(described, on=["trading_day", "fuel_region"], how="left")
        .with_columns(pl.coalesce("hub", "fuel_region"), pl.col("socal", "alternative_gas_price").fill_null(False))
    )


def gas_indices(tables: Tables, regions: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """The most recent index of each region and market (§39.7.1.1.1.3(a)). A given one beats quotes of the same day."""
    given = tables["gas_prices"].select("fuel_region", "market", "usd_per_mmbtu", source_day=DAY)
    rows = latest(in_each_market(regions), given, "trading_day", "source_day", ["fuel_region", "market"])
    rows = rows.with_columns(deb_usd_per_mmbtu=PRICE, basis=pl.when(PRICE.is_not_null()).then(pl.lit("given")))
    if tables["gas_quotes"].is_empty():
        return rows.drop("transport_usd_per_mmbtu")
    rows = latest(rows, _quoted(tables["gas_quotes"], values), "trading_day", "quoted_day", ["hub", "market"])
    is_quoted = (pl.col("quoted_day") > pl.col("source_day")).fill_null(COMMODITY.is_not_null())
    from_quotes = rows.filter(is_quoted).with_columns(
        usd_per_mmbtu=_delivered(values.number("socal_commitment_gas_scalar")),
        deb_usd_per_mmbtu=_delivered(values.number("socal_deb_gas_scalar")),
        source_day="quoted_day",
        basis=pl.lit("quotes"),
    )
    as_given = rows.filter(~is_quoted).drop("commodity_usd_per_mmbtu", "transport_usd_per_mmbtu")
    return pl.concat([from_quotes, as_given], how="diagonal")


def projected_gas(futures: pl.DataFrame, regions: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """Henry Hub plus basis, averaged early in one month, plus transport; it holds from the next until replaced."""
    traded_on = pl.col("traded_on")
    monthly = (
        futures.filter(traded_on.dt.day() <= values.whole("projected_gas_days", traded_on))
        .group_by("hub", source_day=traded_on.dt.month_start())
        .agg(
            commodity_usd_per_mmbtu=total(pl.col("henry_hub_usd_per_mmbtu") + pl.col("basis_usd_per_mmbtu")) / pl.len()
        )
        .with_columns(holds_from=pl.col("source_day").dt.offset_by("1mo"), basis=pl.lit("futures"))
    )
    rows = latest(regions, monthly, "trading_day", "holds_from", ["hub"])
    return rows.with_columns(usd_per_mmbtu=COMMODITY + TRANSPORT)


def _quoted(quotes: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """Day-ahead is ICE's price (§39.7.1.1.1.3(b)); real time is the mean of two or more publications (c)."""
    quotes = quotes.with_columns(quoted_day=days_after(pl.col("published_on"), 1))
    day_ahead = quotes.filter(publisher="ice").select("hub", "quoted_day", commodity_usd_per_mmbtu=PRICE)
    real_time = (
        quotes.group_by("hub", "quoted_day")
        .agg(commodity_usd_per_mmbtu=total(PRICE) / pl.len(), publications=pl.len())
        .filter(pl.col("publications") >= values.whole("index_min_publications", pl.col("quoted_day")))
        .drop("publications")
    )
    return pl.concat([day_ahead.with_columns(market=pl.lit("IFM")), real_time.with_columns(market=pl.lit("RTM"))])


def _delivered(socal_scalar: pl.Expr) -> pl.Expr:
    """The scalar applies in real time, and to the commodity alone (§39.7.1.1.1.3(d))."""
    return COMMODITY * pl.when(pl.col("socal") & (MARKET == "RTM")).then(socal_scalar).otherwise(1.0) + TRANSPORT
