"""A plant's runs: a few hours each of prices, bids, commitments, awards and meter readings."""

from decimal import Decimal

from tests.exact.fleets import events
from tests.exact.fleets.rows import add, span
from tests.reference.clock import slots_of_day

HAIR = Decimal("0.001")
ZERO = Decimal(0)
COMMITTED_IN = [["IFM"]] * 5 + [["RUC"], ["RUC"], ["RTM"], ["RTM"], ["RTM"], []]
COMMITTED_IN += [["IFM", "RUC"], ["IFM", "RTM"], ["RUC", "RTM"]]


def run_slots(plant):
    """Whole hours, most of them around midnight and the hours in which clocks change."""
    if plant.runs_at_midnight:
        for midnight in (slots_of_day(day).stop for day in plant.days):
            yield range(midnight - 12 * plant.rng.choice([1, 1, 2]), midnight + 12 * plant.rng.choice([1, 2]))
        return
    taken = 0
    for number, day in enumerate(plant.days):
        if not plant.chance(0.85 if number < 2 or plant.often_dispatched else 0.3):
            continue
        hours = slots_of_day(day)[::12]
        for hour in sorted(plant.rng.sample([0, 0, 1, 2, 13, -2, -1, -1], 2), key=lambda hour: hours[hour]):
            first = max(hours[hour], taken)
            taken = first + 12 * plant.rng.choice([1, 2, 2, 3])
            yield range(first, taken)


def parts(slots, length):
    return [slots[at : at + length] for at in range(0, len(slots), length)]


def over(slots):
    return span(slots.start, slots.stop)


def add_prices(plant, slots):
    """Mostly below cost, so that the day's netting does not hide a wrong cost."""
    for market, length in (("IFM", 12), ("FMM", 3), ("RTD", plant.rng.choice([1, 3, 12]))):
        for part in parts(slots, length):
            price = plant.price(*plant.rng.choice([(5, 40)] * 7 + [(-40, 10), (-40, 10), (40, 130)]))
            add(plant.tables, "lmps", node=f"{plant.id}_NODE", market=market, **over(part), usd_per_mwh=price)


def add_bids(plant, hour):
    for market in ("IFM", "RTM"):
        curve = plant.curve(*plant.rng.choice([(25, 90), (25, 90), (-30, 50), (60, 400)]))
        for segment in plant.rng.choice([curve] * 7 + [curve[:-1], curve[1:], []]):
            plant.add("energy_bids", market=market, **over(hour), **segment)


def add_commitments(plant, hour, markets, shut_down):
    for market in markets:
        if market != "RTM" or not shut_down:
            who = plant.rng.choice(["iso"] * 14 + ["self", "self", "rmr", "none"])
            part = hour[plant.rng.choice([0, 0, 3, 6]) :] if market == "RTM" else hour
            plant.add("commitments", market=market, **over(part), committed_by=who)
    if shut_down:
        plant.add("commitments", market="RTM", **over(hour), committed_by="iso_off")


def level(plant, slot, pulls, usual):
    near = [pull.mw for pull in pulls if pull.near(slot)]
    if near and plant.chance(0.6):
        return plant.rng.choice(near)
    anywhere = plant.mw(plant.pmin, plant.pmax)
    return plant.rng.choice([usual] * 4 + [anywhere] * 5 + [plant.pmin, plant.mw(0, plant.pmin), ZERO])


def reading(plant, ifm, rtd, habit, floors):
    """A metered level: often exactly on a threshold, or a hair beyond it."""
    rng, ramp, away = plant.rng, plant.ramp or 1, 1 if rtd >= ifm else -1
    if habit == "overshoots" and plant.chance(0.8):
        return rtd + away * ramp * rng.choice([1, 1, 1, 10, -10, Decimal("0.5"), Decimal("0.5") + HAIR, 3])
    if habit == "follows" or plant.chance(0.25):
        return rtd
    start_test = plant.pmin - 12 * HAIR
    edges = [rtd - plant.band, rtd + plant.band, min(ifm, rtd) - plant.band, rng.choice(floors) - plant.band]
    edge = rng.choice([*edges, start_test, start_test, plant.pmin / 2]) + rng.choice([0, 0, HAIR, -HAIR])
    return rng.choice([edge] * 6 + [ZERO, ZERO, ifm, -HAIR * 300] + [plant.mw(0, plant.pmax)] * 3)


def operate_hour(plant, hour, markets, pulls, habit):
    """Yields (slots, metered MW)."""
    ifm = ZERO
    if "IFM" in markets or plant.chance(0.15):
        ifm = level(plant, hour[6], pulls, plant.mw(plant.pmin, plant.pmax))
        plant.add("awards", market="IFM", **over(hour), mw=ifm, self_schedule_mw=plant.maybe(plant.mw(0, ifm), 0.25))
    shut_down = plant.chance(0.12 if ifm else 0.02)
    add_commitments(plant, hour, markets, shut_down)
    floors = [plant.pmin, *(min(pull.mw, max(ifm, plant.pmin)) for pull in pulls if pull.near(hour[6]))]
    for quarter in parts(hour, 3):
        fmm = ZERO if shut_down and plant.chance(0.7) else level(plant, quarter[1], pulls, ifm)
        if fmm != ifm or plant.chance(0.3):
            plant.add("awards", market="FMM", **over(quarter), mw=fmm, self_schedule_mw=None)
        for part in parts(quarter, plant.rng.choice([1, 3, 3])):
            rtd = ZERO if shut_down and plant.chance(0.8) else level(plant, part[0], pulls, fmm)
            if rtd != fmm or plant.chance(0.3):
                plant.add("awards", market="RTD", **over(part), mw=rtd, self_schedule_mw=None)
            yield part, reading(plant, ifm, rtd, habit, floors)


def operate(plant):
    readings = []
    runs = list(run_slots(plant))
    pulls = events.add_events(plant, runs)
    for slots in runs:
        add_prices(plant, slots)
        markets, habit = plant.rng.choice(COMMITTED_IN), plant.rng.choice(["follows", "strays", "strays", "overshoots"])
        for hour in parts(slots, 12):
            markets = plant.rng.choice(COMMITTED_IN) if plant.chance(0.3) else markets
            add_bids(plant, hour)
            readings += operate_hour(plant, hour, markets, pulls, habit)
    return readings
