"""The ISO's made-up statements: our own amounts, energy by hour and interval, from inputs that differ on four days."""

from datetime import timedelta

import polars as pl

import makewhole
from benchmarks.aggregator.portfolio import NAME, SC_ID
from benchmarks.market import HOUR, START, ZONE

_DAY = START.dt.day()
PLANTED = (
    ("meter", "mwh", 0, (_DAY == 6) & HOUR.is_between(11, 12) & (NAME == "FLATS_SOLAR")),
    (
        "lmps",
        "usd_per_mwh",
        3,
        (_DAY == 13) & (HOUR == 8) & pl.col("node").eq("RIDGE_WIND_N1") & pl.col("market").eq("RTD"),
    ),
    ("awards", "mw", 1.1, (_DAY == 20) & (HOUR == 15) & (NAME == "VALLEY_LOAD")),
    ("meter", "mwh", 0.5, (_DAY == 27) & (HOUR == 18) & (NAME == "NORTH_BATTERY")),
)
"""A table, its column, what the ISO has multiplied that by, and where."""
_ENERGY = {
    6011: ("ifm_mw", "ifm_usd_per_mwh", "1h"),
    6460: ("fmm_step_mw", "fmm_usd_per_mwh", "5m"),
    6470: ("rtd_paid_mw", "rtd_usd_per_mwh", "5m"),
    6475: ("uninstructed_mw", "uninstructed_usd_per_mwh", "5m"),
}


def statements(tables):
    """By trading day."""
    theirs = dict(tables)
    for name, column, factor, where in PLANTED:
        theirs[name] = theirs[name].with_columns(pl.col(column) * pl.when(where).then(factor).otherwise(1))
    lines = makewhole.settle(theirs)["statement_lines"].filter(~pl.col("charge_code").is_in(list(_ENERGY)))
    daily = lines.select("trading_day", NAME, "charge_code", pl.col("amount_usd").cast(pl.Float64))
    intervals = makewhole.determinants(theirs, *(name for each in _ENERGY.values() for name in each[:2]))
    rows = pl.concat([*(_by_interval(intervals, code, *each) for code, each in _ENERGY.items()), daily], how="diagonal")
    published_on = pl.col("trading_day") + timedelta(days=13)
    rows = rows.with_columns(sc_id=pl.lit(SC_ID), statement=pl.lit("T+9B"), published_on=published_on)
    return {day: own for (day,), own in rows.partition_by("trading_day", as_dict=True).items()}


def _by_interval(intervals, code, mw, price, length):
    start = pl.col("interval_start").dt.convert_time_zone(ZONE).dt.truncate(length)
    summed = intervals.group_by("trading_day", NAME, start=start, maintain_order=True).agg(
        quantity=(pl.col(mw).sum() / 12).round(6),
        price=pl.col(price).first(),
        amount_usd=(-(pl.col(mw) * pl.col(price)).sum() / 12).round(5),
    )
    return summed.filter(pl.col("quantity") != 0).with_columns(
        end=START.dt.offset_by(length), charge_code=pl.lit(code, pl.Int64)
    )
