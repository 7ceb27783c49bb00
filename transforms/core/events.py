"""Outage cards and dispatches on the grid: the intervals in which they hold, and the ramps to and from them."""

import polars as pl

from schemas import calendar
from transforms.core.exact import below
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import ROW, SLOT, Grid

LONGEST_RAMP_INTERVALS = 276  # the shortest day, so that an event reaches no further than the days next to its own
_NEVER = 2**30
_LO, _HI = pl.col("lo"), pl.col("hi")
_FIRST_SLOT, _END_SLOT = (
    calendar.first_slot_from(pl.col("start")),
    calendar.first_slot_from(pl.col("end")).fill_null(_NEVER),
)


def with_event_slots(events: pl.DataFrame) -> pl.DataFrame:
    """An event holds in each interval whose midpoint it covers."""
    return events.with_columns(lo=_FIRST_SLOT, hi=_END_SLOT)


def near_each_day(grid: Grid, events: pl.DataFrame) -> pl.DataFrame:
    """Events that stand, once for each settled day of their resource that they or their ramps can touch."""
    days = grid.resource_days[:, [*RESOURCE_DAY, "first_slot", "end_slot"]]
    if events.is_empty():
        return pl.DataFrame(schema={**events.schema, "lo": pl.Int32, "hi": pl.Int32, **days.schema})
    first, end = pl.col("first_slot") - LONGEST_RAMP_INTERVALS, pl.col("end_slot") + LONGEST_RAMP_INTERVALS
    earliest, latest = days.select(first=first.min(), end=end.max()).fill_null(0).row(0)
    standing = with_event_slots(events.filter(status="active")).filter(_HI.ge(earliest), _LO.le(latest))
    return standing.join(days, on="resource_id").filter(_HI.ge(first), _LO.le(end))


def in_force(grid: Grid, events: pl.DataFrame, *columns: str) -> pl.DataFrame:
    """A row for each event and interval of its day from lo to hi."""
    lo, hi = pl.max_horizontal(_LO, "first_slot"), pl.min_horizontal(_HI, "end_slot")
    return grid.place(events.select(*RESOURCE_DAY, *columns, lo=lo, hi=hi).filter(_HI > _LO))


def ramp_level(
    grid: Grid,
    intervals: pl.DataFrame,
    events: pl.DataFrame,
    rtd_mw: pl.Expr,
    rt_unit: pl.Expr,
    ramp_mw_per_minute: pl.Expr,
) -> pl.Expr:
    """For intervals dispatched below an event's `mw` outside it, the highest level that reaching it requires.

    That is the event's level less the ramp rate times the minutes between the interval's midpoint and the event.
    """
    if events.is_empty():
        return pl.lit(None, pl.Float64)
    slowest = intervals.group_by("resource_day").agg(slowest=ramp_mw_per_minute.min()).drop_nulls()
    floors = grid.units.group_by(RESOURCE_DAY).agg(floor_mw=pl.col("pmin_mw").min().clip(upper_bound=0))
    rates = grid.named(slowest).join(floors, on=RESOURCE_DAY)
    ramp_minutes = (pl.col("mw") - pl.col("floor_mw")) / pl.col("slowest")
    length = (ramp_minutes / calendar.MINUTES_PER_INTERVAL + 1).clip(0, LONGEST_RAMP_INTERVALS).cast(pl.Int32)
    events = events.join(rates, on=RESOURCE_DAY).filter((pl.col("end") > pl.col("start")).fill_null(True))
    ramps = pl.concat(
        [
            events.with_columns(lo=_LO - length, hi=_LO, edge="start"),
            events.with_columns(lo=_HI, hi=_HI + length, edge="end"),
        ]
    )
    midpoint_us = calendar.start_of(SLOT).dt.epoch("us") + calendar.MICROSECONDS_PER_INTERVAL // 2
    minutes = (pl.col("edge").dt.epoch("us") - midpoint_us).abs() / 60e6
    highest = (
        grid.at(in_force(grid, ramps, "mw", "edge", "unit"), intervals)
        .filter(below(rtd_mw, pl.col("mw")), applies_to(rt_unit))
        .group_by(ROW)
        .agg(ramp_mw=(pl.col("mw") - ramp_mw_per_minute * minutes).max())
    )
    return grid.align(highest, "ramp_mw")


def applies_to(unit: pl.Expr) -> pl.Expr:
    """An event with no `unit` holds for the plant in any configuration."""
    return pl.col("unit").is_null() | (pl.col("unit") == unit)
