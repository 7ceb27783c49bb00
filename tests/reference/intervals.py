"""The levels of one resource in one five-minute interval, in MW."""

from tests.reference import events
from tests.reference.clock import day_of
from tests.reference.inputs import Held


def levels(resource, slot):
    """IFM, FMM and RTD. Without a row each is the one before it, and the first is zero."""
    ifm = resource.awards.get(("IFM", slot), (0, 0))[0]
    fmm = resource.awards.get(("FMM", slot), (ifm, 0))[0]
    return ifm, fmm, resource.awards.get(("RTD", slot), (fmm, 0))[0]


class Interval:
    def __init__(self, unit, slot, metered, rerates, derates, dispatches):
        resource = unit.resource
        self.unit, self.slot = unit, slot
        self.ifm, self.fmm, self.rtd = levels(resource, slot)
        self.committed = {market: resource.committed_by(market, slot) for market in ("IFM", "RUC", "RTM")}
        self.shut_down = resource.commitments.get(("RTM", slot)) == "iso_off"
        self.bids = {market: resource.bids.get((market, slot), []) for market in ("IFM", "RTM")}
        if self.committed["IFM"] and ("IFM", slot) not in resource.awards:
            raise Held("no IFM award")
        if metered is None and (any(self.committed.values()) or self.ifm or self.fmm or self.rtd):
            raise Held("no meter data")
        self.metered = metered or 0
        self.all_dispatches = dispatches
        self.dispatches = [dispatch for dispatch in dispatches if dispatch.in_force(slot)]
        self.testing = any(dispatch.kind == "testing" for dispatch in self.dispatches)
        self._apply_rerates(rerates)
        self._apply_derates(derates)

    def _apply_rerates(self, rerates):
        """No cost is added for MW that were not scheduled or dispatched (§30.7.10.2)."""
        pmin = self.unit.pmin
        self.counting_cards = [card for card in rerates if card.kind in events.CLASSES]
        cards = [card for card in self.counting_cards if card.in_force(self.slot)]
        known = max([pmin] + [card.mw for card in cards if card.known_to_ifm])
        self.ifm_min = min(known, max(self.ifm, pmin))
        self.rt_min = max(self.ifm_min, min(max([pmin] + [card.mw for card in cards]), self.rtd))
        self.ineligible = [card for card in rerates if card.kind == "ineligible_reason" and card.in_force(self.slot)]
        self_schedule = self.unit.resource.awards.get(("IFM", self.slot), (0, 0))[1]
        self.self_schedule = max([self_schedule] + [card.mw for card in self.ineligible if card.known_to_ifm])

    def _apply_derates(self, derates):
        self.available = min((card.mw for card in derates if card.in_force(self.slot)), default=self.unit.pmax)
        if self.unit.pmin > 0 and self.ifm > 0 and self.rtd == 0 and not self.shut_down:
            self.available = 0

    def lmp(self, market):
        """To be asked for only where it multiplies energy other than zero."""
        if (market, self.slot) not in self.unit.lmps:
            raise Held("no price")
        return self.unit.lmps[market, self.slot]


def intervals_of(unit, meter):
    resource = unit.resource
    cards = list(events.rerates(unit)), events.derates(resource), events.dispatches(resource)
    slots = [slot for slot in resource.active_slots() if day_of(slot) == unit.day]
    return [Interval(unit, slot, meter.get(slot), *cards) for slot in slots]
