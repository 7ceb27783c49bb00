"""Exceptional dispatch energy, and the cap on supplemental revenues (§39.10)."""

from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction

from tests.reference.clock import SLOT_SECONDS, day_of
from tests.reference.curves import price_above, slices
from tests.reference.events import MITIGATED, dispatches
from tests.reference.inputs import Held, number

WINDOW = timedelta(days=30)


def window_starts(resource):
    """For each day with a dispatch of any kind, the first day of its window."""
    days = {
        day_of(slot)
        for dispatch in dispatches(resource)
        for slot in range(dispatch.start // SLOT_SECONDS, dispatch.end // SLOT_SECONDS + 1)
        if dispatch.in_force(slot)
    }
    starts, first = {}, None
    for day in sorted(days):
        if first is None or day >= first + WINDOW:
            first = day
        starts[day] = first
    return starts


def total_mw(unit, table, column, *words):
    return sum(number(row, "mw") for row in unit.resource.rows_on(table, unit.day) if row[column] in words)


def declined_mw(unit):
    rows = [row for row in unit.resource.rows_on("cpm_designations", unit.day) if row["status"] == "declined"]
    return sum(number(row, "mw") for row in rows if row["kind"] == "exceptional_dispatch")  # §39.10.3


def eligible_above(unit):
    """The level above which mitigated energy may earn supplemental revenues; None if none may."""
    offered = any(row["kind"] == "csp_offer" for row in unit.resource.rows_on("capacity", unit.day))
    if offered or not declined_mw(unit):
        return None
    return total_mw(unit, "capacity", "kind", "ra", "rmr") + total_mw(unit, "cpm_designations", "status", "accepted")


def cap(unit, window_start):
    price = unit.resource.market.tariff.number("cpm_soft_offer_cap_usd_per_kw_month", window_start)
    return price * 1000 * declined_mw(unit)


def delivered(i, piece):
    if piece.band.dispatch.upward and i.rtd - i.metered > i.unit.band:
        return piece.low, min(piece.high, i.metered)
    if not piece.band.dispatch.upward and i.metered - i.rtd > i.unit.band:
        return max(piece.low, i.metered), piece.high
    return piece.low, piece.high


def known(usd_per_mwh):
    if usd_per_mwh is None:
        raise Held("no price for a dispatch")
    return usd_per_mwh


def price(dispatch, bid, deb, lmp, eligible):
    if not dispatch.upward:
        return min(known(bid), lmp)
    if dispatch.kind == "testing":
        return max(known(deb), lmp)
    if dispatch.kind not in MITIGATED or known(bid) < known(deb):
        return max(known(bid), lmp)
    if eligible:
        return max(bid, lmp)
    return max(deb, lmp)


def payments(i):
    """Dollars above the LMP if the cap is far off, the same once it is reached, and the supplemental revenue."""
    free = capped = revenue = 0
    for piece in i.pieces:
        if not (dispatch := piece.band.dispatch):
            continue
        floor = eligible_above(i.unit)
        for low, high in slices(*delivered(i, piece), [floor or 0, i.unit.pmin]):
            mwh = Fraction(piece.sign * (high - low), 12)
            deb, bid = price_above(i.debs["RTM"], low), price_above(i.bids["RTM"], low)
            if bid is None:
                bid = piece.lmp if low < i.unit.pmin else deb  # nothing can be bid below PMin [R]
            eligible = dispatch.upward and dispatch.kind in MITIGATED and floor is not None and low >= floor
            free += (price(dispatch, bid, deb, piece.lmp, eligible) - piece.lmp) * mwh
            capped += (price(dispatch, bid, deb, piece.lmp, False) - piece.lmp) * mwh
            if eligible:
                revenue += max(0, max(bid, piece.lmp) - deb) * mwh
    return free, capped, revenue


@dataclass
class Window:
    running: Fraction = Fraction(0)
    reached_in: int | None = None  # the slot; after it nothing accrues for the rest of the window (§39.10.5)

    def pay(self, i, cap_usd):
        """An interval's payment above the LMP."""
        free, capped, revenue = i.dispatch_payments
        share = 1
        if self.reached_in is not None:
            share = 0
        elif revenue > 0 and self.running + revenue >= cap_usd:
            share, self.reached_in = max(0, cap_usd - self.running) / revenue, i.slot
        self.running += share * revenue
        return share * free + (1 - share) * capped
