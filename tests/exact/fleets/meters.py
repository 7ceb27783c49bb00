"""Meter data in versions: timely, corrected in time, late, or never sent until it was too late."""

from collections import defaultdict
from datetime import timedelta
from decimal import Decimal

from tests.exact.fleets.rows import add, span
from tests.reference.clock import ONE_DAY, business_days_after, day_of, slots_of_day
from tests.reference.tariff import Tariff


def deadline(day):
    return business_days_after(day, int(Tariff([]).number("meter_deadline_business_days", day)))


def add_version(plant, readings, submitted_on):
    for slots, mw in readings:
        mwh = round(mw * len(slots) / 12, 6)
        plant.add("meter", **span(slots.start, slots.stop), mwh=mwh, submitted_on=submitted_on)


def misread(plant, readings):
    scale = plant.rng.choice([2, plant.pmax / 2, plant.pmax])
    return [(slots, max(Decimal(0), mw + plant.mw(-scale, scale))) for slots, mw in readings]


def submit_day(plant, day, readings, common_date):
    late = plant.rng.choice([deadline(day) + ONE_DAY, common_date])
    story = plant.rng.choice(["in time", "late", "late", "late", "twice", "only late", "clean"])
    if story != "only late":
        add_version(plant, readings, plant.maybe(day + timedelta(days=8)))
    some = readings[plant.rng.randrange(len(readings)) :] if plant.chance(0.4) else readings
    if story in ("in time", "twice"):
        add_version(plant, misread(plant, some), deadline(day))
    if story in ("late", "twice"):
        add_version(plant, misread(plant, some), late)
    if story == "twice":
        add_version(plant, misread(plant, readings[-2:]), late + ONE_DAY)
    if story == "only late":
        add_version(plant, readings, late)


def submit(plant, readings):
    if plant.chance(0.6):
        add_version(plant, readings, None)
        return
    by_day = defaultdict(list)
    for slots, mw in readings:
        by_day[day_of(slots.start)].append((slots, mw))
    for day, of_the_day in by_day.items():
        submit_day(plant, day, of_the_day, deadline(plant.days[-1]) + timedelta(days=20))
    for first, last in plant.rng.choice([[], [(0, -1)], [(0, -1)], [(0, 0), (1, 2)]]):
        plant.add(
            "meter_errors",
            error_id=f"{plant.id}-{first}",
            first_day=plant.days[first],
            last_day=plant.days[last],
            found_by=plant.rng.choice(["sc", "caiso"]),
            rerun=plant.rng.choice(["true", "false"]),
        )


def add_threshold_ties(tables, rng, day):
    """30% of 100 MWh at a mean of 33⅓ is $1,000 exactly, which is not more than $1,000. A hair more is."""
    first = slots_of_day(day)[12 * rng.randrange(20)]
    swing = Decimal(rng.randrange(1000)) / 100
    for part, price in enumerate([30 - swing, 30 + swing, 40]):
        slots = span(first + 4 * part, first + 4 * part + 4)
        add(tables, "lmps", node="TIE_NODE", market="RTD", **slots, usd_per_mwh=price)
    stood = Decimal(rng.randrange(1001, 1900)) / 10
    for name, error in (("AT_THE_THRESHOLD", Decimal(100)), ("OVER_THE_THRESHOLD", Decimal("100.001"))):
        plant = {"sc_id": "SC_A", "node": "TIE_NODE", "technology": "hydro", "pmin_mw": 0, "pmax_mw": 200}
        add(tables, "resources", resource_id=name, **plant)
        for mwh, submitted_on in ((stood, deadline(day)), (stood - error, deadline(day) + ONE_DAY)):
            add(tables, "meter", resource_id=name, **span(first, first + 12), mwh=mwh, submitted_on=submitted_on)
