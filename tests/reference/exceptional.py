"""Exceptional dispatch energy, and the cap on supplemental revenues (§39.10)."""

from datetime import timedelta
from fractions import Fraction

from tests.reference.clock import SLOT_SECONDS, day_of
from tests.reference.curves import first_given, price_above, slices
from tests.reference.events import MITIGATED, dispatches
from tests.reference.inputs import number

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


def eligible_above(unit):
    """The level above which mitigated energy may earn supplemental revenues; None if none may."""
    offered = any(row["kind"] == "csp_offer" for row in unit.resource.rows_on("capacity", unit.day))
    if offered or not total_mw(unit, "cpm_designations", "status", "declined"):
        return None
    return total_mw(unit, "capacity", "kind", "ra", "rmr") + total_mw(unit, "cpm_designations", "status", "accepted")


def cap(unit, window_start):
    price = unit.resource.market.tariff.number("cpm_soft_offer_cap_usd_per_kw_month", window_start)
    return price * 1000 * total_mw(unit, "cpm_designations", "status", "declined")


def delivered(i, piece):
    if piece.band.dispatch.upward and i.rtd - i.metered > i.unit.band:
        return piece.low, min(piece.high, i.metered)
    if not piece.band.dispatch.upward and i.metered - i.rtd > i.unit.band:
        return max(piece.low, i.metered), piece.high
    return piece.low, piece.high


def price(dispatch, bid, deb, lmp, eligible):
    if not dispatch.upward:
        return min(bid, lmp)
    if dispatch.kind == "testing":
        return max(deb, lmp)
    if dispatch.kind not in MITIGATED or bid < deb:
        return max(bid, lmp)
    if eligible:
        return max(bid, lmp)
    return max(deb, lmp)


def payments(i, floor):
    """Dollars above the LMP if the cap is far off, the same once it is reached, and the supplemental revenue."""
    free = capped = revenue = 0
    for piece in i.pieces:
        if not (dispatch := piece.band.dispatch):
            continue
        for low, high in slices(*delivered(i, piece), [floor or 0]):
            mwh = Fraction(piece.sign * (high - low), 12)
            deb = first_given(price_above(i.unit.deb["RTM"], low), piece.lmp)
            bid = first_given(price_above(i.bids["RTM"], low), deb)
            eligible = dispatch.upward and dispatch.kind in MITIGATED and floor is not None and low >= floor
            free += (price(dispatch, bid, deb, piece.lmp, eligible) - piece.lmp) * mwh
            capped += (price(dispatch, bid, deb, piece.lmp, False) - piece.lmp) * mwh
            if eligible:
                revenue += max(0, max(bid, piece.lmp) - deb) * mwh
    return free, capped, revenue


def uplift_and_revenue(unit, intervals, room):
    """A day's payment above the LMP, and the supplemental revenue that fitted in the room left under the cap."""
    floor = eligible_above(unit)
    uplift = accrued = 0
    for i in intervals:
        free, capped, revenue = payments(i, floor)
        share = 1
        if revenue > max(0, room - accrued):
            share = max(0, room - accrued) / revenue
        uplift += share * free + (1 - share) * capped
        accrued += share * revenue
    return uplift, accrued
