"""The sample's three days, as five-minute intervals counted from its first midnight."""

from datetime import datetime, timedelta

FIRST_MIDNIGHT = datetime(2016, 7, 26)
DAYS = (26, 27, 28)
PER_HOUR = 12
PER_DAY = 24 * PER_HOUR
INTERVALS = range(len(DAYS) * PER_DAY)


def hours(day: int, start: float, end: float) -> range:
    """The intervals between two hours of a day of July; an end past 24 lies on a later day."""
    midnight = (day - DAYS[0]) * PER_DAY
    return range(midnight + round(start * PER_HOUR), midnight + round(end * PER_HOUR))


def moment(interval: int) -> datetime:
    return FIRST_MIDNIGHT + timedelta(minutes=5 * interval)


def span(intervals: range) -> dict[str, str]:
    return {"start": f"{moment(intervals.start):%Y-%m-%d %H:%M}", "end": f"{moment(intervals.stop):%Y-%m-%d %H:%M}"}
