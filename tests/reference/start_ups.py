"""Which commitment period earns a start-up cost (§11.8.2.1.1, §11.8.3.1.1, §11.8.4.1.1)."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from fractions import Fraction
from itertools import takewhile

from tests.reference.clock import day_of, slots_of_day
from tests.reference.configurations import MARKETS
from tests.reference.costs import start_up_steps


@dataclass(frozen=True)
class Start:
    slot: int
    minutes_off: int | None  # None if the resource was never seen on before


def reaches(mw, pmin):
    return mw > 0 and mw / 12 >= pmin / 12 - Fraction(1, 1000)


def starts_by_slot(units, meter):
    """For each slot in which the resource is on, the start that began that run. Without meter data it is off."""
    starts, last_on = {}, None
    for slot in sorted(meter):
        mw, pmin = meter[slot], units[day_of(slot)].pmin
        if units[day_of(slot)].mode(mw) != "generating":
            continue
        if slot - 1 in starts and mw >= pmin / 2:
            starts[slot], last_on = starts[slot - 1], slot
        elif reaches(mw, pmin):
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


def started_today(unit, period, start, started, starts, stays, meter):
    """A commitment that goes on past midnight has no start if the unit was on, in the configuration it started in."""
    midnight = slots_of_day(unit.day)[0]
    if period[0].slot > midnight or not any(unit.resource.committed_by(m, midnight - 1) for m in MARKETS):
        return start.slot >= midnight
    if start.slot < midnight:
        before = range(start.slot, midnight)
        has_entered = not unit.configurations or any(slot in stays for slot in before)
        return not (has_entered and any(reaches(meter[slot], started.pmin) for slot in before))
    return midnight - 1 not in starts and (start.slot > midnight or midnight - 1 in meter)


def earns(market, period):
    if any(i.committed[market] != "iso" for i in period):
        return False
    if any(i.testing for i in period):
        return False
    return not (market == "RUC" and any(i.committed["IFM"] for i in period))


def start_up_cost(unit, market, start):
    steps = start_up_steps(unit, "RTM" if market == "RTM" else "IFM")
    if start.minutes_off is None:
        return steps[-1][1]
    return [usd for down_minutes, usd in steps if down_minutes < start.minutes_off][-1]


def started_in(unit, start, starts, stays):
    """The configuration that the unit first entered after a start; None if it entered none."""
    if not unit.configurations:
        return unit
    run = takewhile(lambda slot: starts.get(slot) == start, range(start.slot, slots_of_day(unit.day).stop))
    return next((unit.configurations[stays[slot].first.config_id] for slot in run if slot in stays), None)


def commits(period, market, started):
    """Whether the period commits that configuration, and the meter reaches its PMin while it does."""
    return any(i.configuration[market] is started and reaches(i.metered, started.pmin) for i in period)


def start_up_costs(unit, intervals, starts, stays, meter):
    """Dollars by market. A start is claimed once, whether or not it is earned."""
    costs, claimed, own = Counter(), set(), defaultdict(list)
    for market in MARKETS if unit.recovers_commitment_costs else []:
        for period in periods(intervals, market):
            first_on = next((i for i in period if i.slot in starts), None)
            if first_on is None or (start := starts[first_on.slot]) in claimed:
                continue
            started = started_in(unit, start, starts, stays)
            if unit.configurations and not commits(period, market, started):
                if any(i.committed[market] != "iso" for i in period):
                    own[start].append(first_on.configuration[market])
                continue
            claimed.add(start)
            if earns(market, period) and started_today(unit, period, start, started, starts, stays, meter):
                anyway = filter(None, [*own[start], first_on.self_scheduled_in(market)])
                usd = start_up_cost(started, market, start)
                costs[market] += min((max(0, usd - start_up_cost(each, market, start)) for each in anyway), default=usd)
    return costs
