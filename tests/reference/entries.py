"""Where a multi-stage unit really was, and who pays for each move up (§11.8.2.1.7.1, §11.8.3.1.4.1, §11.8.4.1.7.1)."""

from collections import Counter
from dataclasses import dataclass, field

from tests.reference.clock import day_of
from tests.reference.configurations import MARKETS, committed_configurations
from tests.reference.costs import transition_cost


@dataclass(eq=False)
class Stay:
    config_id: str
    came_from: "Stay | None"
    slots: list = field(default_factory=list)

    @property
    def first(self):
        """The stay in which it started."""
        return self.came_from.first if self.came_from else self


def enters(wanted, present, mw):
    going_down = present is not None and wanted.size < present.size
    return mw >= wanted.pmin - wanted.band and not (going_down and mw > wanted.pmax + wanted.band)


def stays_by_slot(units, meter):
    stays = {}
    for slot in sorted(meter):
        plant, mw, stay = units[day_of(slot)], meter[slot], stays.get(slot - 1)
        if not plant.configurations or mw <= 0 or mw < plant.pmin / 2:
            continue
        present = stay and plant.configurations[stay.config_id]
        *_, wanted = present, *committed_configurations(plant, slot).values()
        if wanted is not present and enters(wanted, present, mw):
            stay = Stay(wanted.config_id, stay)
        if stay:
            stay.slots.append(slot)
            stays[slot] = stay
    return stays


def committing(stay, intervals):
    """The earliest market that committed the configuration during the stay, and the interval in which it first did."""
    return next(
        (market, i)
        for market in MARKETS
        for i in intervals
        if i.slot in stay.slots and market in i.configuration and i.configuration[market].config_id == stay.config_id
    )


def transition_costs(intervals):
    """Dollars by market."""
    costs = Counter()
    for entered in intervals:
        stay = entered.stay
        if not stay or not stay.came_from or stay.slots[0] != entered.slot:
            continue
        lower, higher = (entered.unit.configurations[each.config_id] for each in (stay.came_from, stay))
        market, i = committing(stay, intervals)
        if higher.size <= lower.size or i.committed[market] != "iso" or i.testing:
            continue
        bids, own = "RTM" if market == "RTM" else "IFM", i.self_scheduled_in(market)
        own_usd = transition_cost(lower, own, bids) if own and own.size > lower.size else 0
        if not own or own.size < higher.size:
            costs[market] += max(0, transition_cost(lower, higher, bids) - own_usd)
    return costs
