"""Pump shut-down costs (§11.8.2.1.3, §11.8.4.1.3)."""

from collections import Counter
from fractions import Fraction
from itertools import count, takewhile

from tests.reference.clock import midpoint, slots_of_day
from tests.reference.configurations import MARKETS
from tests.reference.intervals import levels
from tests.reference.pumps import PUMPING, bid, limiting_cards, ran_itself

HOUR = 12


class Pumping:
    """In which slots a resource pumps: by its schedule, its dispatch and its meter."""

    def __init__(self, unit, meter):
        self.unit, self.resource, self.meter = unit, unit.resource, meter

    def scheduled(self, slot):
        return levels(self.resource, slot)[0] < 0

    def dispatched(self, slot):
        return levels(self.resource, slot)[2] < 0

    def metered(self, slot):
        return self.meter.get(slot, 0) < 0

    def ends_a_run_for_the_iso(self, stop, pumps):
        """Whether a run ends here which the meter showed, and which the coordinator did not run itself."""
        if pumps(stop) or not any(map(self.metered, takewhile(pumps, count(stop - 1, -1)))):
            return False
        return not ran_itself(self.resource, "IFM", stop - 1) and not ran_itself(self.resource, "RTM", stop - 1)

    def follows_an_ifm_stop(self, slot):
        """In the 60 minutes after the end of a schedule, if real time had not stopped the pump before."""
        stops = takewhile(lambda each: not self.scheduled(each), range(slot, slot - HOUR, -1))
        return any(self.ends_a_run_for_the_iso(stop, self.scheduled) and self.dispatched(stop - 1) for stop in stops)

    def is_refused(self, stop):
        for slot in range(stop, min(stop + HOUR, slots_of_day(self.unit.day).stop)):
            if not self.dispatched(slot) and any(self.resource.committed_by(m, slot) == "self" for m in MARKETS):
                return True
        cards = limiting_cards(self.unit, levels(self.resource, stop - 1)[2])
        return any(midpoint(stop - HOUR - 1) < start <= midpoint(stop) < end for start, end in cards)


def shut_down_costs(unit, meter):
    """Dollars by market."""
    costs, pumping, today = Counter(), Pumping(unit, meter), slots_of_day(unit.day)
    for stop in range(today.start - HOUR, today.stop) if unit.technology in PUMPING else []:
        if pumping.dispatched(stop) or not pumping.dispatched(stop - 1) or pumping.is_refused(stop):
            continue
        stopped = takewhile(lambda slot: not pumping.dispatched(slot), range(stop, today.stop))
        still = [slot for slot in stopped if not pumping.metered(slot)]
        if pumping.follows_an_ifm_stop(stop):
            paid_in = [slot for slot in still[:HOUR] if slot in today and pumping.follows_an_ifm_stop(slot)]
            costs["IFM"] += (bid(unit, "IFM", "shut_down_usd") or 0) * Fraction(len(paid_in), HOUR)
        elif still and still[0] in today and pumping.ends_a_run_for_the_iso(stop, pumping.dispatched):
            costs["RTM"] += bid(unit, "RTM", "shut_down_usd") or 0
    return costs
