"""Time. A moment is seconds from the Unix epoch; a slot numbers the five-minute intervals from there."""

from datetime import date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

PACIFIC = ZoneInfo("America/Los_Angeles")
SLOT_SECONDS = 300
ONE_DAY = timedelta(days=1)
MONDAY, THURSDAY, SATURDAY, SUNDAY = 0, 3, 5, 6


@cache
def moment(text):
    parsed = datetime.fromisoformat(text)
    return int(parsed.replace(tzinfo=parsed.tzinfo or PACIFIC).timestamp())


def clock_moment(day, hour=0):
    return int(datetime.combine(day, time(hour), PACIFIC).timestamp())


def midpoint(slot):
    return slot * SLOT_SECONDS + SLOT_SECONDS // 2


def slots_of_span(row):
    return range(moment(row["start"]) // SLOT_SECONDS, moment(row["end"]) // SLOT_SECONDS)


@cache
def slots_of_day(day):
    return range(clock_moment(day) // SLOT_SECONDS, clock_moment(day + ONE_DAY) // SLOT_SECONDS)


@cache
def day_of(slot):
    return datetime.fromtimestamp(slot * SLOT_SECONDS, PACIFIC).date()


def hour_of(slot):
    return slot // 12


def nth_weekday(year, month, weekday, n):
    """n = -1 is the last."""
    days = [date(year, month, 1) + i * ONE_DAY for i in range(31)]
    days = [day for day in days if day.month == month and day.weekday() == weekday]
    return days[n - 1 if n > 0 else n]


@cache
def holidays(year):
    """Federal holidays as observed, and the day after Thanksgiving."""
    fixed = [date(year, 1, 1), date(year, 7, 4), date(year, 11, 11), date(year, 12, 25), date(year + 1, 1, 1)]
    fixed += [date(year, 6, 19)] if year >= 2021 else []
    observed = {day + {SATURDAY: -1, SUNDAY: 1}.get(day.weekday(), 0) * ONE_DAY for day in fixed}
    mondays = {nth_weekday(year, month, MONDAY, n) for month, n in ((1, 3), (2, 3), (5, -1), (9, 1), (10, 2))}
    thanksgiving = nth_weekday(year, 11, THURSDAY, 4)
    return observed | mondays | {thanksgiving, thanksgiving + ONE_DAY}


@cache
def business_days_after(day, count):
    while count:
        day += ONE_DAY
        if day.weekday() < SATURDAY and day not in holidays(day.year):
            count -= 1
    return day
