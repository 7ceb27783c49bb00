"""Joins that the cost rules share."""

from collections.abc import Sequence

import polars as pl

from schemas.inputs.common import BID_MARKETS
from schemas.results import RESULT_TABLES
from schemas.tables.result_table import Results
from transforms.core.fleet import RESOURCE_DAY, UNIT_DAY, on_days_of
from transforms.core.outputs import result

UNIT, MARKET, KIND, DAY = pl.col("unit"), pl.col("market"), pl.col("kind"), pl.col("trading_day")
IS_GAS_FIRED = pl.col("fuel_region").is_not_null()
BID_MARKET = pl.when(market="IFM").then(MARKET).otherwise(pl.lit("RTM"))  # of an award or a commitment
UNIT_MARKET = [*UNIT_DAY, "market"]
PROJECTED = "projected"  # in place of a market: the month's projected prices, which limit registered costs
_MARKETS = pl.DataFrame({"market": BID_MARKETS})


def same_names(*determinants: str) -> dict[str, str]:
    """For `shows`, to hand determinants on to a finer grain."""
    return {name: name for name in determinants}


def in_each_market(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.join(_MARKETS, how="cross", maintain_order="right_left")


def of_registered(rows: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """Daily or dated rows of the units' resources. A file of public bids also names resources that are others'."""
    return on_days_of(rows, units).join(units, on=RESOURCE_DAY, how="semi")


def of_units(rows: pl.DataFrame, units: pl.DataFrame, *columns: str) -> pl.DataFrame:
    """Daily or dated rows of registered units, with `unit` and the named columns of the unit."""
    daily, known = on_days_of(rows, units), units["unit", *UNIT_DAY, *columns]
    if daily.is_empty():
        return daily.with_columns(pl.lit(None, known.schema[name]).alias(name) for name in ("unit", *columns))
    return daily.join(known, on=UNIT_DAY, nulls_equal=True)


def unit_column(units: pl.DataFrame, name: str, unit: pl.Expr = UNIT) -> pl.Expr:
    """A column of `units` for each row's unit, whose number is its place there."""
    return pl.lit(units[name]).gather(unit).alias(name)


def named(rows: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """Add the day, resource and configuration of each row's unit."""
    return rows.with_columns(unit_column(units, name) for name in UNIT_DAY)


def with_plant_curves(curves: pl.DataFrame, units: pl.DataFrame, kind: pl.Expr = pl.lit(0)) -> pl.DataFrame:
    """A configuration that has no curve of its own takes those of its plant, for each `kind` apart."""
    if not units["multi_stage"].any():
        return curves
    heirs = units.select(heir=UNIT, unit=pl.when(pl.col("config_id").is_null()).then(UNIT).forward_fill())
    curves = curves.with_columns(_kind=kind)
    inherited = curves.join(heirs, on="unit").with_columns(unit="heir").join(curves, on=["unit", "_kind"], how="anti")
    return pl.concat([curves, inherited.drop("heir")]).drop("_kind")


def latest(rows: pl.DataFrame, series: pl.DataFrame, on: str, series_on: str, by: Sequence[str] = ()) -> pl.DataFrame:
    """Join each row to the last of a series that is at or before it."""
    return rows.sort(on).join_asof(
        series.sort(series_on), left_on=on, right_on=series_on, by=list(by) or None, check_sortedness=False
    )


def at_step(rows: pl.DataFrame, steps: pl.DataFrame, by: Sequence[str]) -> pl.DataFrame:
    """Join each row to the step of a start-up curve that holds at its down_minutes; the first reaches back to zero."""
    down = pl.col("down_minutes")
    from_zero = steps.with_columns(_from=pl.when(down > down.min().over(by)).then(down).otherwise(0.0))
    return latest(rows, from_zero.drop("down_minutes"), "down_minutes", "_from", by).drop("_from")


def result_with_nulls(name: str, rows: pl.DataFrame) -> Results:
    """A result table in which the columns that the rows lack are null."""
    lacking = RESULT_TABLES[name].empty().drop(rows.columns, strict=False)
    return result(name, pl.concat([lacking, rows], how="diagonal"))
