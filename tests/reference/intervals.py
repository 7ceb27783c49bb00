"""The levels of one resource in one five-minute interval, in MW."""

from tests.reference import events
from tests.reference.clock import day_of
from tests.reference.configurations import MARKETS, committed_configurations, configuration_at
from tests.reference.curves import joined
from tests.reference.inputs import Award, Held


def levels(resource, slot):
    """IFM, FMM and RTD. Without a row each is the one before it, and the first is zero."""
    ifm = resource.awards.get(("IFM", slot), Award())
    fmm = resource.awards.get(("FMM", slot), ifm)
    return ifm.mw, fmm.mw, resource.awards.get(("RTD", slot), fmm).mw


def self_schedule(resource, slot, *markets):
    """That of the first of these markets that gives one."""
    given = (resource.awards.get((market, slot), Award()).own_mw for market in markets)
    return next((mw for mw in given if mw is not None), 0)


class Interval:
    def __init__(self, unit, slot, metered, cards, dispatches):
        resource = unit.resource
        self.unit, self.slot = unit, slot
        self.ifm, self.fmm, self.rtd = levels(resource, slot)
        self.before_adjustment = self.rtd
        if unit.technology == "import" and metered is not None:  # its tag, of which the RTD may have dispatched a part
            self.before_adjustment, self.rtd = sorted([self.fmm, self.rtd, metered])[1], metered
        self.committed_by = {market: resource.committed_by(market, slot) for market in MARKETS}
        self.committed = {market: self._to_generate(market) for market in MARKETS}
        self.shut_down = resource.commitments.get(("RTM", slot)) == "iso_off"
        if self.committed_by["IFM"] and ("IFM", slot) not in resource.awards:
            raise Held("no IFM award")
        if metered is None and (any(self.committed_by.values()) or self.ifm or self.fmm or self.rtd):
            raise Held("no meter data")
        self.metered = metered or 0
        self.all_dispatches = dispatches
        self.dispatches = [dispatch for dispatch in dispatches if dispatch.in_force(slot)]
        self.testing = any(dispatch.kind == "testing" for dispatch in self.dispatches)
        is_block = {m: resource.awards.get((m, slot), Award()).hourly_block for m in ("IFM", "FMM")}
        self.block = {"IFM": is_block["IFM"], "RT": is_block["FMM"]}
        self._find_configurations()
        self._apply_rerates(cards)
        self._apply_derates(cards)

    def _to_generate(self, market):
        """Who committed it to. Pumped storage is committed in the mode of that market's level (§30.5.2.3)."""
        who, mode = self.committed_by[market], self.unit.mode(self.ifm if market == "IFM" else self.rtd)
        if self.unit.technology != "pumped_storage" or market == "RUC" or mode == "generating":
            return who
        return who if (market, who, mode) == ("RTM", "iso", "off") else None

    def _find_configurations(self):
        """MW below the schedule go by the curves of the configuration scheduled, and those above by the one running."""
        named = committed_configurations(self.unit, self.slot)
        self.configuration = {market: unit for market, unit in named.items() if self.committed[market]}
        in_turn = list(self.configuration.values()) or [self.unit]
        self.scheduled, self.running = in_turn[0], in_turn[-1]
        if not self.committed["IFM"] and self.running.size < self.scheduled.size:
            self.scheduled = self.running  # real time lowered RUC's, which then never counts
        scheduled, running, bids = self.scheduled, self.running, self.unit.resource.bids
        in_real_time = (bids["RTM", unit.config_id, self.slot] for unit in (scheduled, running))
        self.bids = {"IFM": bids["IFM", scheduled.config_id, self.slot], "RTM": joined(*in_real_time, at=self.ifm)}
        self.debs = {"IFM": scheduled.deb["IFM"], "RTM": joined(scheduled.deb["RTM"], running.deb["RTM"], at=self.ifm)}

    def _apply_rerates(self, cards):
        """No cost is added for MW that were not scheduled or dispatched (§30.7.10.2)."""
        self._rerates = {unit: rerates for unit, (rerates, _) in cards.items()}
        self.ifm_min = self._day_ahead_minimum(self.scheduled)
        self.rt_min = self._real_time_minimum(self.running)
        self.counting_cards = [card for card in self._rerates[self.running] if card.kind in events.CLASSES]
        self.ineligible = self._in_force(self.running, ["ineligible_reason"])
        held_up = [card.mw for card in self._in_force(self.scheduled, ["ineligible_reason"]) if card.known_to_ifm]
        self.self_schedule = max([self_schedule(self.unit.resource, self.slot, "IFM"), *held_up])
        self.rt_self_schedule = self_schedule(self.unit.resource, self.slot, "RTD", "FMM")
        raised = [card for card in self._rerates[self.running] if card.in_force(self.slot)]
        raised += [card for card in events.whole_outages(self.unit) if card.in_force(self.slot)]
        self.intake_limits = raised if self.unit.technology == "battery" else []

    def _in_force(self, unit, kinds):
        return [card for card in self._rerates[unit] if card.kind in kinds and card.in_force(self.slot)]

    def _day_ahead_minimum(self, unit):
        known = [card.mw for card in self._in_force(unit, events.CLASSES) if card.known_to_ifm]
        return min(max([unit.pmin, *known]), max(self.ifm, unit.pmin))

    def _real_time_minimum(self, unit):
        raised = max([unit.pmin] + [card.mw for card in self._in_force(unit, events.CLASSES)])
        return max(self.ifm_min if unit is self.scheduled else unit.pmin, min(raised, self.rtd))

    def _apply_derates(self, cards):
        def left(unit):
            return min((card.mw for card in cards[unit][1] if card.in_force(self.slot)), default=self.unit.pmax)

        self.available = left(self.running)
        if self.scheduled is not self.running:  # the one that it left cannot hold it under the top of this one
            self.available = min(self.available, max(left(self.scheduled), self.running.pmax))
        modes = self.unit.mode(self.ifm), self.unit.mode(self.rtd)
        if self.scheduled.pmin > 0 and modes == ("generating", "off") and not self.shut_down:
            self.available = 0

    def self_scheduled_in(self, market):
        mw = max(self_schedule(self.unit.resource, self.slot, "IFM"), self.rt_self_schedule if market == "RTM" else 0)
        return configuration_at(self.unit, mw)

    def lmp(self, market):
        """To be asked for only where it multiplies energy other than zero."""
        if (market, self.slot) not in self.unit.lmps:
            raise Held("no price")
        return self.unit.lmps[market, self.slot]


def intervals_of(unit, meter):
    resource = unit.resource
    cards = {each: (list(events.rerates(each)), events.derates(each)) for each in (unit, *unit.configurations.values())}
    slots = [slot for slot in resource.active_slots() if day_of(slot) == unit.day]
    return [Interval(unit, slot, meter.get(slot), cards, events.dispatches(resource)) for slot in slots]
