"""The trading calendar: Pacific days of 276, 288 or 300 five-minute intervals, business days and peak hours.

A *slot* numbers the five-minute intervals from the Unix epoch, so that interval arithmetic is integer arithmetic and
no clock change can disturb it.
"""

import re
from datetime import date, timedelta
from functools import cache

import polars as pl

from schemas.tables.columns import TIME

PACIFIC = "America/Los_Angeles"
FIRST_TRADING_DAY = date(2014, 5, 1)  # earlier days had ten-minute intervals and netted the markets together
MINUTES_PER_INTERVAL = 5
INTERVALS_PER_HOUR = 12
MICROSECONDS_PER_INTERVAL = MINUTES_PER_INTERVAL * 60 * 1_000_000

_HOLIDAY_YEARS = range(2009, 2061)
# The library also lists one-off closures by executive order, which are not federal holidays.
_STATUTORY_HOLIDAYS = re.compile(
    "New Year's Day|Luther King|Washington|Memorial|Juneteenth|Independence|Labor|Columbus|Veterans|Thanksgiving"
    "|^Christmas Day"
)


def slot_of(time: pl.Expr) -> pl.Expr:
    """The slot that holds a moment."""
    return (time.dt.epoch("us") // MICROSECONDS_PER_INTERVAL).cast(pl.Int32, wrap_numerical=True)


def first_slot_from(time: pl.Expr) -> pl.Expr:
    """The first slot whose midpoint is at or after a moment: the bound of a span that falls between marks."""
    return ((time.dt.epoch("us") + MICROSECONDS_PER_INTERVAL // 2 - 1) // MICROSECONDS_PER_INTERVAL).cast(pl.Int32)


def start_of(slot: pl.Expr) -> pl.Expr:
    return (slot.cast(pl.Int64) * MICROSECONDS_PER_INTERVAL).cast(TIME)


def trading_day_of(time: pl.Expr) -> pl.Expr:
    return time.dt.convert_time_zone(PACIFIC).dt.date()


def pacific_time(day: pl.Expr, hour: float | pl.Expr = 0) -> pl.Expr:
    """The moment at which Pacific clocks show an hour of a day; by default the midnight that begins it."""
    on_the_clock = day.cast(pl.Datetime("us")) + pl.duration(minutes=hour * 60)
    return on_the_clock.dt.replace_time_zone(PACIFIC, ambiguous="earliest").dt.convert_time_zone("UTC")


def days_after(day: pl.Expr, days: int | pl.Expr) -> pl.Expr:
    return (day.cast(pl.Int32) + days).cast(pl.Int32).cast(pl.Date)


def clock(time: pl.Expr) -> pl.Expr:
    """A moment as Pacific hours and minutes, for messages."""
    return time.dt.convert_time_zone(PACIFIC).dt.strftime("%H:%M")


def days_between(first_day: date, last_day: date) -> list[date]:
    """Both included."""
    return [first_day + timedelta(days=offset) for offset in range((last_day - first_day).days + 1)]


def business_days_after(day: pl.Expr, count: int | pl.Expr) -> pl.Expr:
    """The count-th business day after a day. Weekends, federal holidays and the day after Thanksgiving are none [U]."""
    return day.dt.add_business_days(count, holidays=caiso_holidays(), roll="backward")


def is_on_peak(time: pl.Expr) -> pl.Expr:
    """Hours ending 7 to 22, Monday to Saturday, except the six NERC holidays [U]."""
    local = time.dt.convert_time_zone(PACIFIC)
    return local.dt.hour().is_between(6, 21) & (local.dt.weekday() <= 6) & ~local.dt.date().is_in(_nerc_holidays())


@cache
def _federal_holidays() -> dict[date, str]:
    import holidays  # a tenth of a second, which most runs need not pay

    closures = holidays.country_holidays("US", years=_HOLIDAY_YEARS, categories="government", language="en_US")
    return {day: name for day, name in closures.items() if _STATUTORY_HOLIDAYS.search(name)}


@cache
def caiso_holidays() -> list[date]:
    federal = _federal_holidays()
    return sorted([*federal, *(day + timedelta(days=1) for day, name in federal.items() if "Thanksgiving" in name)])


def doubtful_holidays() -> set[date]:
    """Those that some of CAISO's deadlines count as business days."""
    return {day for day, name in _federal_holidays().items() if name.startswith(("Juneteenth", "Columbus", "Veterans"))}


@cache
def _nerc_holidays() -> list[date]:
    floating = ("Memorial Day", "Labor Day", "Thanksgiving")
    fixed = [date(year, month, day) for year in _HOLIDAY_YEARS for month, day in ((1, 1), (7, 4), (12, 25))]
    observed = [day + timedelta(days=day.isoweekday() == 7) for day in fixed]
    return observed + [day for day, name in _federal_holidays().items() if name.startswith(floating)]
