"""The metered level."""

from collections.abc import Sequence
from datetime import date

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.tariff.values import TariffValues
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid, previous, with_slots
from transforms.core.meter_versions import meter_in_force
from transforms.graph import RECALLED, Flag, R, daily, determinant, step

_MW = pl.col("mwh") * INTERVALS_PER_HOUR / (pl.col("hi") - pl.col("lo"))


def as_mw(spans: DataFrame) -> DataFrame:
    """Add the level that spreads each span's mwh evenly."""
    return with_slots(spans).with_columns(mw=_MW)


@step("§37.5.2", R, reads=["meter_deadline_business_days"])
def meter_values(meter: DataFrame, meter_errors: DataFrame, values: TariffValues) -> DataFrame:
    """The newest meter values or, for an error that CAISO did not re-run, those that stood at the deadline.

    What stood is the last dated value, unless an undated one was delivered after it.
    """
    return meter_in_force(meter, meter_errors, values).select(*RESOURCE_DAY, pl.col("lo", "hi").cast(pl.Int32), mw=_MW)


@step(reads=["meter_deadline_business_days"])
def earlier_meter(
    meter_history: DataFrame, meter_errors: DataFrame, values: TariffValues, days: Sequence[date]
) -> DataFrame:
    """The meter values of the days that are looked back to, on which no override holds."""
    return meter_values(meter_history.filter(pl.col("trading_day") < max(days)), meter_errors, values)


@determinant()
def meter_reading_mw(grid: Grid, meter_values: DataFrame) -> Expr:
    """The meter value, spread evenly over its span; empty if there is none."""
    return grid.lay(meter_values, "mw")


@determinant()
def metered_mw(meter_reading_mw: Expr, rtd_dispatch_mw: Expr) -> Expr:
    """The metered level. A reading may be missing only where it was to produce nothing, or all day for an import."""
    return meter_reading_mw.fill_null(rtd_dispatch_mw)


@determinant()
def previous_metered_mw(grid: Grid, meter_reading_mw: Expr, metered_mw: Expr, earlier_meter: DataFrame) -> Expr:
    """The metered level of the interval before; empty if that has no reading."""
    at_midnight = grid.resource_days.select("resource_id", hi="first_slot")
    ends_a_day = earlier_meter.filter(pl.col("hi").is_in(at_midnight["hi"].unique().implode()))
    before = at_midnight.join(ends_a_day, on=["resource_id", "hi"], how="left", maintain_order="left")["mw"]
    return previous(pl.when(meter_reading_mw.is_not_null()).then(metered_mw), grid.each_interval(before))


@daily("§11.5.1", RECALLED, only="is_import")
def is_untagged(meter_reading_mw: Expr) -> Flag:
    """It is an import with no tag all day, and is taken to have delivered its dispatch."""
    return meter_reading_mw.count() == 0
