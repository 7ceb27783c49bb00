"""When a resource was on, for the start-up test alone (§11.8.2.1.1(e))."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR, MINUTES_PER_INTERVAL
from schemas.tables.input_table import Tables
from schemas.tariff.values import TariffValues
from transforms.core.exact import above, at_least
from transforms.core.fleet import RESOURCE_DAY, in_force, minimum_load_mw
from transforms.core.grid import SLOT, Grid, begins_run_of
from transforms.graph import Flag, R, Word, determinant, step

# A unit that hovers just under PMin for this long counts as on, with no start. Without such a limit, whether it is on
# could depend on meter data from any distance in the past.
HOVER_MINUTES = 24 * 60 - 120
START_UP_TABLES = ("start_ups", "start_up_bids", "registered_costs")

_MW, _LO, _HI, _STATE = pl.col("mw"), pl.col("lo"), pl.col("hi"), pl.col("state")
_OFF, _BETWEEN, _ON = 0, 1, 2


def reaches(mw: Expr, pmin_mw: Expr, margin_mw: Expr) -> Expr:
    return above(mw, 0) & at_least(mw, pmin_mw - margin_mw)


def look_back_minutes(tables: Tables) -> float:
    """Far enough to see the longest time off that a start-up cost depends on."""
    down_minutes = pl.concat(tables[name]["down_minutes"].cast(pl.Float64) for name in START_UP_TABLES).to_list()
    return float(max(filter(None, down_minutes), default=0.0)) + HOVER_MINUTES


@determinant("§11.8.2.1.1(e)", R, reading=("start_up_on_test", "minimum_load"))
def start_up_margin_mw(start_up_allowance_mwh: Expr) -> Expr:
    """A unit has started when its meter is at registered PMin, to within the meter's rounding."""
    return start_up_allowance_mwh * INTERVALS_PER_HOUR


@determinant("§11.8.2.1.1(e)", R, name="start_up_margin_mw", reading=("start_up_on_test", "tolerance_band"))
def start_up_margin_of_the_band(tolerance_band_mw: Expr) -> Expr:
    """A unit has started when its meter is within the tolerance band of PMin."""
    return tolerance_band_mw


@determinant("§11.8.2.1.1(e)", reading=("start_up_on_test", "minimum_load"))
def at_start_up_level(metered_mw: Expr, plant_pmin_mw: Expr, start_up_margin_mw: Expr) -> Flag:
    """The resource's meter is at the plant's registered PMin."""
    return reaches(metered_mw, plant_pmin_mw, start_up_margin_mw)


@determinant("§11.8.2.1.1(e)", name="at_start_up_level", reading=("start_up_on_test", "tolerance_band"))
def on_for_a_start(is_on: Flag, metered_mw: Expr, plant_pmin_mw: Expr) -> Flag:
    """The resource passes the On test of minimum load cost, or is at the plant's registered PMin."""
    return is_on | reaches(metered_mw, plant_pmin_mw, pl.lit(0.0))


@determinant("§11.8.2.1.1(e)")
def is_running(metered_mw: Expr, plant_pmin_mw: Expr, shut_down_share: Expr) -> Flag:
    """The resource's meter is positive, and at least half of the plant's PMin."""
    return above(metered_mw, 0) & at_least(metered_mw, plant_pmin_mw * shut_down_share)


@step("§11.8.2.1.1(e)", R, reads=("resources", "shut_down_share", *START_UP_TABLES))
def on_runs(
    grid: Grid,
    intervals: DataFrame,
    is_committed: Flag,
    meter_reading_mw: Expr,
    metered_mw: Expr,
    at_start_up_level: Flag,
    is_running: Flag,
    start_up_margin_mw: Expr,
    generating_above_mw: Expr,
    metered_mode: Word,
    earlier_meter: DataFrame,
    tables: Tables,
    values: TariffValues,
) -> DataFrame:
    """Each unbroken time on of a committed resource's day and the days before, from `on_at` to `off_at`.

    A unit is on from when its meter reaches PMin until it falls below half of that. With no meter data it is off.
    """
    margins = intervals.group_by("resource_day").agg(
        is_committed.any(), margin_mw=start_up_margin_mw.first(), off_mw=generating_above_mw.first()
    )
    days = grid.named(margins.filter(is_committed), "first_slot")
    has_data = meter_reading_mw.is_not_null() | (metered_mw != 0)
    state = _state(metered_mode == "generating", at_start_up_level, is_running)
    states = intervals.select("resource_day", lo=SLOT, hi=SLOT + 1, state=pl.when(has_data).then(state))
    stretches = _joined(states, "resource_day").drop_nulls().join(days, "resource_day", "semi", maintain_order="left")
    if earlier_meter.height:
        stretches = pl.concat([_days_before(days, earlier_meter, tables, values), stretches]).sort("resource_day", "lo")
    after_gap = begins_run_of("resource_day") | (_HI.shift() != _LO)
    reached_at, hovered_to = pl.col("reached_at"), pl.col("began_at") + HOVER_MINUTES // MINUTES_PER_INTERVAL
    return (
        stretches.with_columns(after_gap=after_gap, spell=(after_gap | (_STATE.shift() == _OFF)).cum_sum())
        .filter(_STATE != _OFF)
        .group_by("spell", maintain_order=True)
        .agg(
            pl.first("resource_day"),
            began_at=_LO.min(),
            reached_at=_LO.filter(_STATE == _ON).min(),
            off_at=_HI.max(),
            after_gap=(pl.col("after_gap") & (_STATE == _ON)).any(),
        )
        .with_columns(
            on_at=pl.min_horizontal(reached_at, hovered_to), started=(reached_at <= hovered_to).fill_null(False)
        )
        .filter(pl.col("on_at") < pl.col("off_at"))
        .select("resource_day", "on_at", "off_at", "started", "after_gap")
    )


def _state(generating: Expr, reached: Expr, running: Expr) -> Expr:
    off, between, on = (pl.lit(each, pl.Int8) for each in (_OFF, _BETWEEN, _ON))
    return pl.when(~generating).then(off).when(reached).then(on).when(running).then(between).otherwise(off)


def _days_before(days: DataFrame, meter: DataFrame, tables: Tables, values: TariffValues) -> DataFrame:
    """The stretches that each day looks back to, by their own days' PMin."""
    by = ["resource_id", "margin_mw", "off_mw"]
    resources = tables["resources"].join(days.select(by).unique(), on="resource_id")
    limits = in_force(resources, meter["trading_day"].unique().to_list()).select(
        *RESOURCE_DAY, "margin_mw", "off_mw", pmin_mw=minimum_load_mw(), share=values.number("shut_down_share")
    )
    pmin_mw = pl.col("pmin_mw")
    generating = above(_MW, pl.col("off_mw"))
    state = _state(generating, reaches(_MW, pmin_mw, pl.col("margin_mw")), is_running(_MW, pmin_mw, pl.col("share")))
    states = meter.join(limits, on=RESOURCE_DAY, maintain_order="left").select(*by, "lo", "hi", state=state)
    midnight, earliest = pl.col("first_slot"), pl.col("first_slot") - look_back_minutes(tables) / MINUTES_PER_INTERVAL
    return (
        days.join(_joined(states, *by), on=by)
        .filter(midnight > _LO, earliest <= _HI)
        .select("resource_day", _LO, _HI.clip(upper_bound=midnight), _STATE)
    )


def _joined(states: DataFrame, *by: str) -> DataFrame:
    """Neighbours in the same state joined up, which leaves few rows to sort."""
    begins = states.select(begins_run_of(*by, "state") | (_HI.shift() != _LO)).to_series()
    return states.filter(begins).with_columns(states["hi"].filter(begins.shift(-1, fill_value=True)))
