"""Pump shut-down costs (§11.8.2.1.3, §11.8.4.1.3)."""

from collections import Counter
from fractions import Fraction
from itertools import count, takewhile

from tests.reference.clock import midpoint, slots_of_day
from tests.reference.intervals import levels
from tests.reference.pumps import PUMPING, bid, limiting_cards, ran_itself

HOUR = 12


class Pumping:
    """In which slots a resource pumps: by its schedule, its dispatch and its meter."""

    def __init__(self, unit, meter):
        self.unit, self.resource, self.meter = unit, unit.resource, meter

    def scheduled(self, slot):
        return self.unit.mode(levels(self.resource, slot)[0]) == "pumping"

    def dispatched(self, slot):
        return self.unit.mode(levels(self.resource, slot)[2]) == "pumping"

    def metered(self, slot):
        return self.unit.mode(self.meter.get(slot, 0)) == "pumping"

    def was_running(self, slot):
        """Up to here it was dispatched to pump, and the meter showed that at some time of the unbroken dispatch."""
        return any(map(self.metered, takewhile(self.dispatched, count(slot - 1, -1))))

    def was_its_own(self, slot):
        return any(ran_itself(self.unit, market, slot - 1) for market in ("IFM", "RTM"))

    def stops(self, slot):
        return not self.dispatched(slot) and self.was_running(slot)

    def follows_an_ifm_stop(self, slot):
        """In the 60 minutes after the end of a schedule, if real time had not stopped the pump before."""
        ends = (end for end in range(slot, slot - HOUR, -1) if self.scheduled(end - 1) and not self.scheduled(end))
        return any(self.was_running(end) and not self.was_its_own(end) for end in ends)

    def is_refused(self, stop):
        for slot in range(stop, min(stop + HOUR, slots_of_day(self.unit.day).stop)):
            markets = ["RTM"] if self.scheduled(slot) else ["IFM", "RTM"]
            if not self.dispatched(slot) and any(self.resource.committed_by(m, slot) == "self" for m in markets):
                return True
        cards = limiting_cards(self.unit, levels(self.resource, stop - 1)[2])
        by_outage = any(midpoint(stop - HOUR - 1) < start <= midpoint(stop) < end for start, end in cards)
        return by_outage or self.was_its_own(stop)


def shut_down_costs(unit, meter):
    """Dollars by market."""
    costs, pumping, today = Counter(), Pumping(unit, meter), slots_of_day(unit.day)
    for stop in range(today.start - 22 * HOUR, today.stop) if unit.technology in PUMPING else []:
        if not pumping.stops(stop) or pumping.is_refused(stop):
            continue
        until_the_next = [stop, *takewhile(lambda slot: not pumping.stops(slot), range(stop + 1, today.stop))]
        still = [slot for slot in until_the_next if not pumping.metered(slot) and not pumping.dispatched(slot)]
        if pumping.follows_an_ifm_stop(stop):
            paid_in = [slot for slot in still if slot in today and pumping.follows_an_ifm_stop(slot)]
            costs["IFM"] += (bid(unit, "IFM", "shut_down_usd") or 0) * Fraction(len(paid_in), HOUR)
        elif still and still[0] in today:
            costs["RTM"] += bid(unit, "RTM", "shut_down_usd") or 0
    return costs
