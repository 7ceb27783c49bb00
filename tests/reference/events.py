"""Outage cards (§9.3.3) and exceptional dispatches (§34.11): levels that hold for a stretch of time."""

import math
from dataclasses import dataclass
from fractions import Fraction

from tests.reference.clock import ONE_DAY, clock_moment, midpoint, moment
from tests.reference.inputs import number

CLASSES = {
    "ambient": ("AMBIENT_DUE_TO_TEMP", "ambient"),
    "mechanical": ("PLANT_TROUBLE", "PLANT_MAINTENANCE", "mechanical"),
    "environmental": ("ENVIRONMENTAL_RESTRICTIONS", "environmental"),
}
MITIGATED = ("non_competitive_constraint", "ancillary_service_ramp", "minimum_dispatchable_level", "delta_dispatch")


@dataclass(frozen=True)
class Event:
    id: str
    start: int
    end: float
    mw: Fraction
    kind: str = ""  # a re-rate's classification, or a dispatch's reason
    known_to_ifm: bool = False
    upward: bool = True

    def in_force(self, slot):
        return self.start <= midpoint(slot) < self.end

    def ramp_level(self, slot, dispatched, ramp):
        """How high the ramp to or from this level reaches in a slot; None if the resource is not on it."""
        if ramp is None or self.in_force(slot) or self.end <= self.start or dispatched >= self.mw:
            return None
        seconds = max(self.start - midpoint(slot), midpoint(slot) - self.end)
        return self.mw - ramp * seconds / 60


def span(row):
    return moment(row["start"]), moment(row["end"]) if row.get("end") else math.inf


def classification(unit, row):
    if number(row, "pmin_mw") <= unit.pmin:
        return "not_an_increase"
    if number(row, "pmin_mw") > unit.pmax:
        return "above_pmax"
    for name, reasons in CLASSES.items():
        if row["reason"] in reasons:
            return name
    return "ineligible_reason"


def applies(card, unit):
    """A card without a configuration applies to the plant in any."""
    return card.get("config_id") in (None, "", unit.config_id)


def rerates(unit):
    ifm_close = clock_moment(unit.day - ONE_DAY, 10)
    for row in unit.resource.standing("outages"):
        if row.get("pmin_mw") and applies(row, unit):
            start, end = span(row)
            submitted = moment(row["submitted_at"]) if row.get("submitted_at") else -math.inf
            mw, kind = number(row, "pmin_mw"), classification(unit, row)
            yield Event(row["outage_id"], max(start, submitted), end, mw, kind, known_to_ifm=submitted <= ifm_close)


def derates(unit):
    rows = [row for row in unit.resource.standing("outages") if applies(row, unit)]
    return [Event(row["outage_id"], *span(row), number(row, "pmax_mw")) for row in rows if row.get("pmax_mw")]


def whole_outages(unit):
    """A card that takes PMax to zero and gives no PMin."""
    rows = [row for row in unit.resource.standing("outages") if number(row, "pmax_mw") == 0 and not row.get("pmin_mw")]
    return [Event(row["outage_id"], *span(row), Fraction(0)) for row in rows]


def dispatches(resource):
    return [
        Event(row["dispatch_id"], *span(row), number(row, "mw"), row["reason"], upward=row.get("direction") != "down")
        for row in resource.standing("exceptional_dispatches")
    ]
