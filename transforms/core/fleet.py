"""Master data in force on each day, and the numbering of the units that costs are worked out for."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from schemas.tables.input_table import Tables

RESOURCE_DAY = ["trading_day", "resource_id"]
UNIT_DAY = [*RESOURCE_DAY, "config_id"]
ORIGIN = ["delivery", "member", "line"]
_FIRST_DAY, _LAST_DAY = pl.col("first_day").fill_null(date.min), pl.col("last_day").fill_null(date.max)
_OF_CONFIGURATIONS = {"config_id": pl.lit(None, pl.String), "startable": pl.lit(None, pl.Boolean)}
_NO_DAY = pl.lit(None, pl.Date).alias("trading_day")


def day_frame(days: Sequence[date]) -> pl.DataFrame:
    return pl.DataFrame({"trading_day": sorted(days)}, schema={"trading_day": pl.Date})


def covers(day: pl.Expr = pl.col("trading_day")) -> pl.Expr:
    """Whether a row's first_day and last_day, either of which may be open, include a day."""
    return (pl.col("first_day") <= day).fill_null(True) & (day <= pl.col("last_day")).fill_null(True)


def in_force(rows: pl.DataFrame, days: Sequence[date]) -> pl.DataFrame:
    """Dated rows, once for each of the days on which they hold."""
    kept = rows[:, [name for name in rows.columns if name not in ORIGIN]]
    if rows.is_empty():
        return kept.with_columns(_NO_DAY)
    if len(days) == 1:
        return kept.filter(covers(pl.lit(min(days)))).with_columns(trading_day=min(days))
    calendar = pl.lit(pl.Series(sorted(days), dtype=pl.Date))
    first, after = calendar.search_sorted(_FIRST_DAY, side="left"), calendar.search_sorted(_LAST_DAY, side="right")
    numbered = kept.with_columns(trading_day=pl.int_ranges(first, after)).explode("trading_day")
    return numbered.with_columns(trading_day=calendar.gather(pl.col("trading_day")))


def on_days_of(rows: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
    """Rows, once for each of the others' days on which they hold. Those that have a trading_day stay as they are."""
    if "trading_day" in rows:
        return rows
    days = others["trading_day"].unique()
    return in_force(rows, days.to_list()) if "first_day" in rows else rows.join(days.to_frame(), how="cross")


def minimum_load_mw() -> pl.Expr:
    """Registered PMin of a master row. Storage and loads run through zero, and have none."""
    has_none = pl.col("technology").is_in(["battery", "load"])
    return pl.when(has_none).then(0.0).otherwise(pl.col("pmin_mw").clip(0.0))


def units_in_force(tables: Tables, days: Sequence[date]) -> pl.DataFrame:
    """One row for each day and registered resource (config_id null), and one for each of its configurations.

    `unit` is the row's number. A configuration has its own PMin, PMax and maintenance adders, and the plant's other
    columns. The units of a resource's day are consecutive: the plant, then its configurations from the lowest.
    A higher configuration is one that produces more, so two with the same range have the same `rank`.
    """
    ramp_rates, dates = in_force(tables["ramp_rates"], days), ["first_day", "last_day"]
    plants = in_force(tables["resources"], days).drop(dates)
    plants = plants.with_columns(plant_pmin_mw="pmin_mw", plant_pmax_mw="pmax_mw", **_OF_CONFIGURATIONS)
    units = _with_ramp_rate(plants, ramp_rates)
    if (own := in_force(tables["configurations"], days)).height:
        limits = ("pmin_mw", "pmax_mw", "maintenance_usd_per_start", "maintenance_usd_per_hour")
        configurations = (
            _with_ramp_rate(own.drop(dates), ramp_rates)
            .join(units.drop(*limits, *_OF_CONFIGURATIONS), on=RESOURCE_DAY, suffix="_of_plant")
            .with_columns(pl.coalesce("ramp_mw_per_minute", "ramp_mw_per_minute_of_plant"))
        )
        units = pl.concat([units, configurations.drop("ramp_mw_per_minute_of_plant")], how="diagonal")
    return (
        units.sort(*RESOURCE_DAY, pl.col("config_id").is_not_null(), "pmin_mw", "pmax_mw", "config_id")
        .with_columns(
            pl.col("startable").fill_null(True),
            min_load_mw=minimum_load_mw(),
            multi_stage=pl.len().over(RESOURCE_DAY) > 1,
            rank=pl.struct(*RESOURCE_DAY, pl.col("config_id").is_null(), "pmin_mw", "pmax_mw").rle_id(),
        )
        .with_row_index("unit")
    )


def _with_ramp_rate(units: pl.DataFrame, ranges: pl.DataFrame) -> pl.DataFrame:
    """Where a unit has none, the rate that crosses its ranges in the time that their maximum rates do."""
    if ranges.is_empty():
        return units
    mw = pl.col("to_mw") - pl.col("from_mw")
    rates = ranges.sort("from_mw").group_by(UNIT_DAY).agg(mean_rate=mw.sum() / (mw / pl.col("max_mw_per_minute")).sum())
    return (
        units.join(rates, on=UNIT_DAY, how="left", nulls_equal=True)
        .with_columns(pl.coalesce("ramp_mw_per_minute", "mean_rate"))
        .drop("mean_rate")
    )
