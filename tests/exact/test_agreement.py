"""The product against the plain reference. For other fleets: MAKEWHOLE_SEEDS=100-199 pytest THIS_FILE."""

import os

import pytest

from tests.exact import compare, fleets, open_faults


def seeds():
    if "MAKEWHOLE_SEEDS" not in os.environ:
        return fleets.SEEDS
    first, last = os.environ["MAKEWHOLE_SEEDS"].split("-")
    return range(int(first), int(last) + 1)


@pytest.fixture(scope="module", params=[(kind, seed) for kind in fleets.FLEETS for seed in seeds()], ids=str)
def both(request):
    kind, seed = request.param
    return compare.settle(fleets.FLEETS[kind](seed)), fleets.expected(kind, seed)


def compared(amounts, expected):
    """All but the recovery of days that meet an open fault."""
    left_out = open_faults.days_that_meet_one(expected)
    recovery = ("ifm_bid_cost_recovery", "rt_bid_cost_recovery", "IFM", "RT")
    return {key: usd for key, usd in amounts.items() if key[:2] not in left_out or key[2] not in recovery}


def test_the_same_days_are_held(both):
    results, expected = both
    assert compare.held(results) == set(expected.held)


def test_every_statement_line_agrees_to_the_cent(both):
    results, expected = both
    assert compared(compare.lines(results["statement_lines"]), expected) == compared(expected.lines, expected)


def test_energy_types_agree_in_every_interval(both):
    results, expected = both
    assert compare.differences(compare.energy(results), expected.energy(), tolerance=1e-6) == {}


def test_caps_are_reached_in_the_same_interval(both):
    results, expected = both
    reached = {key: day.cap_reached_in for key, day in expected.days.items() if day.cap_reached_in}
    assert compare.caps_reached(results) == reached


def test_days_with_a_surplus_agree_too(both):
    """Their uplift is zero, which would hide a wrong cost."""
    results, expected = both
    exact = {(*key, market): usd for key, day in expected.days.items() for market, usd in day.shortfalls.items()}
    assert compared(compare.differences(compare.shortfalls(results), exact, tolerance=1e-6), expected) == {}
