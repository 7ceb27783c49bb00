"""Which commitment period earns a start-up cost (§11.8.2.1.1, §11.8.3.1.1, §11.8.4.1.1)."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from tests.reference.clock import day_of, slots_of_day
from tests.reference.costs import start_up_steps

MARKETS = ("IFM", "RUC", "RTM")


@dataclass(frozen=True)
class Start:
    slot: int
    minutes_off: int | None  # None if the resource was never seen on before


def starts_by_slot(units, meter):
    """For each slot in which the resource is on, the start that began that run. Without meter data it is off."""
    starts, last_on = {}, None
    for slot in sorted(meter):
        mw, pmin = meter[slot], units[day_of(slot)].pmin
        if mw > 0 and slot - 1 in starts and mw >= pmin / 2:
            starts[slot], last_on = starts[slot - 1], slot
        elif mw > 0 and mw / 12 >= pmin / 12 - Fraction(1, 1000):
            starts[slot], last_on = Start(slot, None if last_on is None else (slot - last_on - 1) * 5), slot
    return starts


def periods(intervals, market):
    runs = []
    for i in intervals:
        if i.committed[market] and runs and runs[-1][-1].slot == i.slot - 1:
            runs[-1].append(i)
        elif i.committed[market]:
            runs.append([i])
    return runs


def earns(unit, market, period, start):
    first = period[0].slot
    if day_of(start.slot) < unit.day:
        return False
    if any(i.committed[market] != "iso" for i in period):
        return False
    if any(i.testing for i in period):
        return False
    if first == slots_of_day(unit.day)[0] and any(unit.resource.committed_by(m, first - 1) for m in MARKETS):
        return False
    return not (market == "RUC" and any(i.committed["IFM"] for i in period))


def start_up_cost(unit, market, start):
    steps = start_up_steps(unit, "RTM" if market == "RTM" else "IFM")
    if start.minutes_off is None:
        return steps[-1][1]
    return [usd for down_minutes, usd in steps if down_minutes < start.minutes_off][-1]


def start_up_costs(unit, intervals, starts):
    """Dollars by market. A start is claimed once, whether or not it is earned."""
    costs, claimed = Counter(), set()
    for market in MARKETS:
        for period in periods(intervals, market):
            start = next((starts[i.slot] for i in period if i.slot in starts), None)
            if start is None or start in claimed:
                continue
            claimed.add(start)
            if earns(unit, market, period, start):
                costs[market] += start_up_cost(unit, market, start)
    return costs
