"""Persistent deviation (§11.17.1)."""

from collections import Counter
from fractions import Fraction

from tests.reference.clock import day_of, hour_of
from tests.reference.intervals import levels


def is_flagged(unit, slot, meter):
    metered, previous = meter[slot], meter.get(slot - 1)
    ifm, _, rtd = levels(unit.resource, slot)
    if unit.technology == "import" or unit.ramp is None or rtd == ifm or previous is None:
        return False
    away = 1 if rtd > ifm else -1
    if (metered - rtd) * away <= unit.ramp * 5 / 10:
        return False
    if previous == rtd:  # no move was asked of it, so any is an overshoot
        return True
    ratio = Fraction(previous - metered) / (previous - rtd)
    if (previous - rtd) * away < 0:
        return ratio > Fraction(11, 10)
    return ratio < Fraction(9, 10)


def deviating_hours(units, meter):
    """The hours of every two-hour window that holds seven flags.

    A window lies within one trading day [R], since a day is settled without the data of the next.
    """
    flags = Counter(hour_of(slot) for slot in meter if is_flagged(units[day_of(slot)], slot, meter))
    hours = set()
    for first in {hour - back for hour in flags for back in (0, 1)}:
        if day_of(first * 12) == day_of(first * 12 + 12) and flags[first] + flags[first + 1] >= 7:
            hours |= {first, first + 1}
    return hours
