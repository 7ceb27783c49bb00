"""Agreement proves little unless the fleets reach every rule and sit on every threshold."""

from fractions import Fraction

import pytest

from tests.exact.fleets import FLEETS, TESTED, expected
from tests.exact.fleets.coordinators import DAYS, coordinator_fleet
from tests.exact.fleets.later import later_fleet
from tests.exact.fleets.load_and_wind import load_and_wind_fleet
from tests.exact.fleets.products import product_fleet
from tests.exact.watched import watched_reference
from tests.reference.clock import day_of, midpoint, slots_of_day
from tests.reference.energy import bands
from tests.reference.min_load import is_decommitted

pytestmark = pytest.mark.xdist_group("fleets")
BY_SEED = sorted(TESTED, key=lambda each: each[1])


def days():
    return [day for each in TESTED for day in expected(*each).days.values()]


def test_the_fleets_run_every_statement_of_the_reference(tmp_path):
    copy, never_run = watched_reference(tmp_path)
    assert len(never_run) > 500
    rows = coordinator_fleet(0)
    market = copy.inputs.Market(rows)
    copy.coordinators.shared_costs(rows, copy.settle(rows).days.values())
    copy.coordinators.trade_charges(market, rows["trades"])
    copy.coordinators.right_charges(market, rows, DAYS)
    others = [(product_fleet, 0), (later_fleet, 0), (load_and_wind_fleet, 1), (load_and_wind_fleet, 2)]
    for make, seed in [*others, *((FLEETS[kind], seed) for kind, seed in BY_SEED)]:
        if never_run:
            copy.settle(make(seed)).energy()
    assert not never_run, " ".join(sorted(never_run))


def ramps_across_midnight(i):
    ramping = any(piece.band.is_ramp for piece in i.pieces)
    return ramping and any(
        (card.ramp_level(i.slot, i.rtd, i.unit.ramp) or 0) > max(i.ifm, i.unit.pmin)
        and day_of(card.start // 300) > i.unit.day
        for card in i.counting_cards
    )


def bands_overlap(i):
    return any(len({b.energy_type for b in bands(i) if b.low <= piece.low < b.high}) > 1 for piece in i.pieces)


SITUATIONS = {
    "a 23-hour day": lambda i: len(slots_of_day(i.unit.day)) == 276,
    "a 25-hour day": lambda i: len(slots_of_day(i.unit.day)) == 300,
    "a re-rate on the eve of the amendment": lambda i: str(i.unit.day) == "2016-05-22" and i.rt_min > i.unit.pmin,
    "a re-rate on its first day": lambda i: str(i.unit.day) == "2016-05-23" and i.rt_min > i.unit.pmin,
    "a re-rate that the IFM knew": lambda i: i.ifm_min > i.unit.pmin,
    "a re-rate raised in real time": lambda i: i.rt_min > i.ifm_min > i.unit.pmin,
    "a card that begins on a midpoint": lambda i: any(card.start == midpoint(i.slot) for card in i.counting_cards),
    "a ramp across midnight": ramps_across_midnight,
    "a dispatch during a re-rate": lambda i: i.dispatches and i.rt_min > i.unit.pmin,
    "bands that overlap": bands_overlap,
    "steps in opposite directions": lambda i: (i.fmm - i.ifm) * (i.rtd - i.fmm) < 0,
    "the top of the tolerance band": lambda i: i.metered == i.rtd + i.unit.band,
    "the bottom of the tolerance band": lambda i: i.metered == i.rtd - i.unit.band,
    "the edge of the On test": lambda i: i.committed["IFM"] == "iso" and i.metered == i.ifm_min - i.unit.band > 0,
    "the edge of the start test": lambda i: i.metered / 12 == i.unit.pmin / 12 - Fraction(1, 1000),
    "half of PMin": lambda i: i.metered == i.unit.pmin / 2 > 0,
    "three markets in three configurations": lambda i: len(set(i.configuration.values())) == 3,
    "a move between configurations of one PMin": lambda i: (
        i.scheduled.pmin == i.running.pmin and i.scheduled != i.running
    ),
    "the edge of entering a configuration": lambda i: i.running.config_id and i.metered == i.running.pmin - i.unit.band,
    "a re-rate of a configuration": lambda i: i.running.config_id and i.rt_min > i.running.pmin,
    "a self-schedule in a lower configuration": lambda i: i.self_scheduled_in("RTM") not in (None, i.running),
    "a pump that is moved through zero": lambda i: i.unit.technology == "pumped_storage" and i.ifm * i.rtd < 0,
    "a commitment to pump, and a meter that generates": lambda i: (
        i.committed_by["IFM"] == "iso" and i.ifm < 0 < i.unit.pmin <= i.metered
    ),
    "a commitment to generate, turned to pumping": lambda i: is_decommitted(i) and i.rtd < 0,
    "the edge of pumping": lambda i: i.unit.technology == "pumped_storage" and i.metered == -i.unit.band,
    "RUC in another configuration than the one that ran": lambda i: (
        ("IFM", i.slot) in i.unit.resource.reserves.get("ruc", ())
        and i.configuration.get("RUC", i.running) != i.running
    ),
    "RUC above spinning reserve": lambda i: all(
        ("IFM", i.slot) in i.unit.resource.reserves.get(product, ()) for product in ("ruc", "spinning")
    ),
    "a battery that is moved through zero": lambda i: i.unit.technology == "battery" and i.ifm * i.rtd < 0,
}


@pytest.mark.parametrize("name", SITUATIONS)
def test_the_fleets_hold(name):
    assert any(SITUATIONS[name](i) for day in days() for i in day.intervals)


@pytest.mark.parametrize("costs", ["start_ups", "transitions", "shut_downs"])
def test_the_ifm_and_the_rtm_each_pay_for(costs):
    assert {"IFM", "RTM"} <= {market for day in days() for market, usd in getattr(day, costs).items() if usd}


def test_amounts_of_both_signs_end_in_half_a_cent():
    halves = [usd for day in days() for usd in day.amounts.values() if usd * 100 % 1 == Fraction(1, 2)]
    assert min(halves) < 0 < max(halves)


def test_a_penalty_is_exactly_the_threshold():
    assert any(1000 in day.penalties.values() for day in days())


def test_gaps_hold_a_few_days_and_no_more():
    held = [why for each in TESTED for why in expected(*each).held.values()]
    assert {"no price", "no meter data", "no IFM award", "no gas price", "no reserve price"} <= set(held)
    assert len(held) < len(days()) / 6
