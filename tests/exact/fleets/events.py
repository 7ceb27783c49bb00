"""Outage cards and exceptional dispatches within a run."""

from dataclasses import dataclass
from decimal import Decimal

from tests.exact.fleets.rows import time_text
from tests.reference.clock import ONE_DAY, SLOT_SECONDS, clock_moment, day_of, midpoint
from tests.reference.events import CLASSES, MITIGATED

CARD_REASONS = [reason for reasons in CLASSES.values() for reason in reasons] + ["UNIT_TESTING", "TRANSMISSION_INDUCED"]
DISPATCH_REASONS = [*MITIGATED, *MITIGATED, "system_emergency", "testing", "testing", "other"]


@dataclass
class Pull:
    """A level toward which the market tends to move the unit for a while."""

    start: int
    end: int
    mw: Decimal

    def near(self, slot):
        return self.start <= midpoint(slot) < self.end


def stretch(plant, slots):
    """Two moments, often between marks and sometimes on a midpoint."""
    first = plant.rng.choice(slots)
    ends = (first, first + plant.rng.randint(2, 18))
    return [slot * SLOT_SECONDS + plant.rng.choice([0, 0, 0, 60, 150, 180, 277]) for slot in ends]


def status(plant):
    return "cancelled" if plant.chance(0.07) else None


def submission(plant, start):
    ifm_close = clock_moment(day_of(start // SLOT_SECONDS) - ONE_DAY, 10)
    moment = plant.rng.choice([None, None, ifm_close, ifm_close + 60, start - 3600, start + 420, start + 1500])
    return moment and time_text(moment)


def add_card(plant, slots, name):
    start, end = stretch(plant, slots)
    inside = plant.mw(plant.pmin + 1, plant.pmax)
    pmin = plant.rng.choice([inside] * 9 + [plant.pmin, plant.pmax, plant.pmax + 1])
    pmax = plant.rng.choice([Decimal(0), plant.pmin, plant.mw(0, plant.pmax), plant.mw(plant.pmin, plant.pmax)])
    pmin, pmax = plant.rng.choice([(pmin, None)] * 5 + [(None, pmax)] * 2 + [(inside, plant.mw(inside, plant.pmax))])
    plant.add(
        "outages",
        outage_id=name,
        start=time_text(start),
        end=None if plant.chance(0.03) else time_text(end),
        reason=plant.rng.choice(CARD_REASONS),
        pmin_mw=pmin,
        pmax_mw=pmax,
        submitted_at=submission(plant, start),
        status=status(plant),
    )
    return Pull(start, end, pmax if pmin is None else pmin)


def add_dispatch(plant, slots, name, after):
    start, end = stretch(plant, slots)
    if start < after:
        return None
    upward = plant.chance(0.75)
    mw = plant.mw(plant.pmax / 2, plant.pmax) if upward else plant.mw(plant.pmin, plant.pmax / 2)
    if not upward and plant.chance(0.3):
        mw = Decimal(0)
    plant.add(
        "exceptional_dispatches",
        dispatch_id=name,
        start=time_text(start),
        end=time_text(end),
        mw=mw,
        reason=plant.rng.choice(DISPATCH_REASONS),
        direction=plant.maybe("up") if upward else "down",
        status=status(plant),
    )
    return Pull(start, end, mw)


def add_events(plant, runs):
    pulls, free_from = [], 0
    for slots in runs:
        name = f"{plant.id}-{slots[0]}"
        pulls += [add_card(plant, slots, f"{name}-{n}") for n in range(plant.rng.choice([0, 1, 1, 2, 3]))]
        for n in range(plant.rng.choice([1, 2, 3] if plant.often_dispatched else [0, 0, 0, 1])):
            if pull := add_dispatch(plant, slots, f"{name}-{n}", free_from):
                pulls.append(pull)
                free_from = pull.end
    return pulls
