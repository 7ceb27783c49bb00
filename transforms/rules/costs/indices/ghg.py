"""Greenhouse gas allowance price indices (§39.7.1.1.1.4) and their projection (§39.6.1.6.2)."""

import polars as pl

from schemas.calendar import days_after
from schemas.tables.input_table import Tables
from schemas.tariff.values import TariffValues
from transforms.core.exact import total
from transforms.rules.costs.lookups import DAY, MARKET, in_each_market, latest

PRICE, SOURCE_DAY = pl.col("usd_per_tonne"), pl.col("source_day")


def daily_series(tables: Tables, values: TariffValues) -> pl.DataFrame:
    """Real-time indices, each holding from `holds_from` until the next. A given one beats quotes."""
    given = tables["ghg_prices"].select(PRICE, source_day=DAY, holds_from=DAY, basis=pl.lit("given"))
    if tables["ghg_quotes"].is_empty():
        return given
    quoted = _quoted(tables["ghg_quotes"], values).select(given.columns)
    return pl.concat([given, quoted.join(given, on="holds_from", how="anti")])


def ghg_indices(series: pl.DataFrame, days: pl.DataFrame) -> pl.DataFrame:
    """Real time uses the day's index and day-ahead the previous day's, or else the most recent before that."""
    due_day = pl.when(MARKET == "IFM").then(days_after(DAY, -1)).otherwise(DAY)
    return latest(in_each_market(days).with_columns(due_day=due_day), series, "due_day", "holds_from")


def projected_ghg(series: pl.DataFrame, days: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """The mean of the indices that held on the first days of the month before."""
    early_days = (
        days.with_columns(month=DAY.dt.month_start().dt.offset_by("-1mo"))
        .with_columns(offset=pl.int_ranges(values.whole("projected_ghg_days", pl.col("month"))))
        .explode("offset")
        .with_columns(early_day=days_after(pl.col("month"), pl.col("offset")))
    )
    return (
        latest(early_days, series, "early_day", "holds_from")
        .drop_nulls("usd_per_tonne")
        .group_by("trading_day", source_day="month")
        .agg(usd_per_tonne=total(PRICE) / pl.len())
        .with_columns(basis=pl.lit("indices"))
    )


def _quoted(quotes: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """The mean of two or more publications of the day before, for allowances of the index's own year."""
    vintage, holds_from = pl.col("vintage"), pl.col("holds_from")
    return (
        quotes.group_by(vintage, source_day=days_after(pl.col("published_on"), 1))
        .agg(usd_per_tonne=total(PRICE) / pl.len(), publications=pl.len())
        .filter(pl.col("publications") >= values.whole("index_min_publications", SOURCE_DAY))
        # The last quotes for next year's allowances carry the index over the New Year holiday.
        .with_columns(holds_from=pl.max_horizontal(SOURCE_DAY, pl.date(vintage, 1, 1)), basis=pl.lit("quotes"))
        .filter(holds_from.dt.year() == vintage)
        .filter(SOURCE_DAY.max().over(holds_from) == SOURCE_DAY)
    )
