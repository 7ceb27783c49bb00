"""Schedules, dispatch, meter and prices on the grid: what every later rule starts from."""

from dataclasses import dataclass

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.input_table import Tables
from schemas.inputs.common import RUN_MARKETS
from schemas.result_table import Results
from schemas.tariff import TariffValues
from transforms import outputs
from transforms.energy import commitments, gaps
from transforms.energy.terms import FMM_MW, IFM_MW, RTD_MW, SELF_SCHEDULE_MW
from transforms.fleet import RESOURCE_DAY
from transforms.grid import Grid, begins_run_of, previous, with_slots
from transforms.penalties.meter_versions import meter_in_force

_UNIT_VALUES = ("rerate_adjustment_in_force", "start_up_allowance_mwh")


@dataclass(frozen=True)
class Levels:
    grid: Grid
    intervals: pl.DataFrame
    meter: pl.DataFrame
    """The meter values in force, as spans with their `mw`, look-back days included."""
    results: Results


def lay_levels(tables: Tables, units: pl.DataFrame, values: TariffValues) -> Levels:
    active = pl.concat(_resource_days(tables[name]) for name in ("awards", "commitments", "meter")).unique()
    grid = Grid.of(_with_limits(units, values), active)
    own_meter = _meter(tables["meter"], tables, values)
    intervals = _with_awards(grid, grid.intervals(), tables["awards"])
    intervals = commitments.with_commitments(grid, intervals, tables["commitments"])
    intervals = _with_prices(grid, intervals, tables["lmps"]).with_columns(
        *grid.lay(own_meter, meter_reading_mw="mw"),
        grid.of_unit("min_load_mw", "ifm_unit").alias("pmin_mw"),
        grid.of_unit("min_load_mw", "rt_unit").alias("rt_pmin_mw"),
        grid.of_unit("tolerance_band_mw"),
        grid.of_unit("is_battery"),
        grid.of_unit("is_load"),
    )
    results = outputs.merge(
        gaps.unknown_resources(active, tables["resources"], grid),
        gaps.missing_data(grid, intervals, tables["awards"]),
        gaps.implausible_levels(grid, intervals),
        gaps.no_real_time_awards(grid, tables["awards"]),
        commitments.configuration_findings(grid, tables["commitments"]),
    )
    # A reading is missing only where the resource is held, or where it was to produce nothing.
    intervals = intervals.with_columns(metered_mw=pl.coalesce("meter_reading_mw", RTD_MW))
    meter = pl.concat([_meter(_earlier(tables, "meter"), tables, values), own_meter])
    intervals = intervals.with_columns(previous_metered_mw=_previous_reading(grid, meter))
    return Levels(grid, intervals, meter, results)


def _previous_reading(grid: Grid, meter: pl.DataFrame) -> pl.Expr:
    at_midnight = grid.resource_days.select("resource_id", hi="first_slot")
    ends_a_day = meter.filter(pl.col("hi").is_in(at_midnight["hi"].unique().implode()))
    before_midnight = at_midnight.join(ends_a_day, on=["resource_id", "hi"], how="left", maintain_order="left")["mw"]
    return previous(pl.col("meter_reading_mw"), pl.lit(before_midnight).gather(pl.col("resource_day")))


def minimum_load_mw() -> pl.Expr:
    """Registered PMin of a master row. Storage and loads run through zero, and have none."""
    has_none = pl.col("technology").is_in(["battery", "load"])
    return pl.when(has_none).then(0.0).otherwise(pl.col("pmin_mw").clip(0.0))


def _with_limits(units: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    share_mw = values.number("tolerance_band_share") * pl.col("plant_pmax_mw")
    return units.with_columns(
        *(values.number(name) for name in _UNIT_VALUES),
        min_load_mw=minimum_load_mw(),
        tolerance_band_mw=pl.max_horizontal(values.number("tolerance_band_mw"), share_mw),
        is_battery=pl.col("technology") == "battery",
        is_load=pl.col("technology") == "load",
    )


def _resource_days(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.select(RESOURCE_DAY).filter(begins_run_of(*RESOURCE_DAY))


def _earlier(tables: Tables, name: str) -> pl.DataFrame:
    """The look-back days of a table that are not also among the days being settled."""
    own_days = tables[name]["trading_day"].unique().implode()
    return tables[f"{name}_history"].filter(~pl.col("trading_day").is_in(own_days))


def _meter(meter: pl.DataFrame, tables: Tables, values: TariffValues) -> pl.DataFrame:
    mw = pl.col("mwh") * INTERVALS_PER_HOUR / (pl.col("hi") - pl.col("lo"))
    return meter_in_force(meter, tables["meter_errors"], values).select(
        *RESOURCE_DAY, pl.col("lo", "hi").cast(pl.Int32), mw=mw
    )


def _with_awards(grid: Grid, intervals: pl.DataFrame, awards: pl.DataFrame) -> pl.DataFrame:
    """Without a row the day-ahead level is zero, and each real-time level is that of the market before."""
    spans = with_slots(awards).select(*RESOURCE_DAY, "lo", "hi", "market", "product", "mw", SELF_SCHEDULE_MW)
    ifm, fmm, rtd = (spans.filter(market=market, product="energy") for market in RUN_MARKETS)
    intervals = intervals.with_columns(
        *grid.lay(ifm, ifm_award_mw="mw", self_schedule_mw="self_schedule_mw"),
        *grid.lay(fmm, fmm_mw="mw", fmm_self_schedule_mw="self_schedule_mw"),
        *grid.lay(rtd, rtd_mw="mw", rt_self_schedule_mw="self_schedule_mw"),
    )
    return (
        intervals.with_columns(SELF_SCHEDULE_MW.fill_null(0.0), ifm_mw=pl.col("ifm_award_mw").fill_null(0.0))
        .with_columns(FMM_MW.fill_null(IFM_MW), pl.coalesce("rt_self_schedule_mw", "fmm_self_schedule_mw", 0.0))
        .drop("fmm_self_schedule_mw")
        .with_columns(RTD_MW.fill_null(FMM_MW))
    )


def _with_prices(grid: Grid, intervals: pl.DataFrame, lmps: pl.DataFrame) -> pl.DataFrame:
    spans = with_slots(lmps).select("trading_day", "node", "market", "lo", "hi", "usd_per_mwh")
    for market in RUN_MARKETS:
        price = {f"{market.lower()}_usd_per_mwh": "usd_per_mwh"}
        intervals = intervals.with_columns(grid.lay(spans.filter(market=market), ["trading_day", "node"], **price))
    return intervals
