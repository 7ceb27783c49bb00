"""The product against the plain reference. For other fleets: MAKEWHOLE_SEEDS=100-199 pytest THIS_FILE."""

import pytest

from tests.exact import compare, fleets
from tests.support import seeds

pytestmark = pytest.mark.xdist_group("fleets")  # test_fleets.py looks at the same results of the reference


@pytest.fixture(
    scope="module", params=[(kind, seed) for kind in fleets.FLEETS for seed in seeds(fleets.SEEDS)], ids=str
)
def both(request):
    kind, seed = request.param
    return compare.settle(fleets.FLEETS[kind](seed)), fleets.expected(kind, seed)


def test_the_same_days_are_held(both):
    results, expected = both
    assert compare.held(results) == set(expected.held)


def test_every_statement_line_agrees_to_the_cent(both):
    results, expected = both
    assert compare.lines(results["statement_lines"]) == expected.lines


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
    assert compare.differences(compare.shortfalls(results), exact, tolerance=1e-6) == {}
