"""A sample's three days, as five-minute intervals counted from its first midnight."""

from dataclasses import dataclass
from datetime import datetime, timedelta

DAYS = (26, 27, 28)
PER_HOUR = 12
PER_DAY = 24 * PER_HOUR
INTERVALS = range(len(DAYS) * PER_DAY)


def hours(day: int, start: float, end: float) -> range:
    """The intervals between two hours of a day of the month; an end past 24 lies on a later day."""
    midnight = (day - DAYS[0]) * PER_DAY
    return range(midnight + round(start * PER_HOUR), midnight + round(end * PER_HOUR))


@dataclass(frozen=True)
class Clock:
    year: int
    month: int

    def moment(self, interval: int) -> datetime:
        return datetime(self.year, self.month, DAYS[0]) + timedelta(minutes=5 * interval)

    def span(self, intervals: range) -> dict[str, str]:
        start, end = self.moment(intervals.start), self.moment(intervals.stop)
        return {"start": f"{start:%Y-%m-%d %H:%M}", "end": f"{end:%Y-%m-%d %H:%M}"}
