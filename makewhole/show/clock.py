"""Pacific times as they are shown, with hours ending as CAISO counts them: the long day's repeated hour is 25."""

from datetime import date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from schemas.calendar import MINUTES_PER_INTERVAL, PACIFIC

INTERVAL, HOUR = timedelta(minutes=MINUTES_PER_INTERVAL), timedelta(hours=1)


def later(moment: datetime, by: timedelta) -> datetime:
    """In elapsed time, which adding to a datetime is not when the clocks change."""
    return datetime.fromtimestamp(moment.timestamp() + by.total_seconds(), moment.tzinfo)


@lru_cache(maxsize=32)
def interval_starts(day: date) -> tuple[datetime, ...]:
    midnight = datetime.combine(day, time(), ZoneInfo(PACIFIC))
    starts = (later(midnight, INTERVAL * at) for at in range(25 * HOUR // INTERVAL))
    return tuple(start for start in starts if start.date() == day)


def hour_ending(moment: datetime) -> int:
    return 25 if later(moment, -HOUR).hour == moment.hour else moment.hour + 1


def interval_name(start: datetime) -> str:
    """17.7 is the seventh interval of hour ending 17."""
    return f"{hour_ending(start)}.{start.minute // MINUTES_PER_INTERVAL + 1}"


def clock(moment: datetime) -> str:
    """With its zone in the hour that the long day has twice."""
    twice = any(later(moment, by).hour == moment.hour for by in (HOUR, -HOUR))
    return f"{moment:%H:%M %Z}" if twice else f"{moment:%H:%M}"


def clock_span(start: datetime, end: datetime) -> str:
    return f"{clock(start)}-{clock(end).replace('00:00', '24:00')}"
