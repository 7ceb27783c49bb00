"""Load, imports, wind and solar against the plain reference."""

import pytest

from tests import reference
from tests.exact import compare
from tests.exact.fleets.load_and_wind import load_and_wind_fleet
from tests.reference.energy import ADJUSTMENT, WEATHER
from tests.support import seeds


@pytest.mark.parametrize("seed", seeds([1, 2]))  # the long day and the short one
def test_holds_lines_energy_and_shortfalls_agree(seed):
    rows = load_and_wind_fleet(seed)
    results, expected = compare.settle(rows), reference.settle(rows)
    assert compare.held(results) == set(expected.held)
    assert compare.differences(compare.lines(results["statement_lines"]), expected.lines) == {}
    assert compare.differences(compare.energy(results), expected.energy(), tolerance=1e-6) == {}
    exact = {(*key, market): usd for key, day in expected.days.items() for market, usd in day.shortfalls.items()}
    assert compare.differences(compare.shortfalls(results), exact, tolerance=1e-6) == {}
    bands = {piece.band for day in expected.days.values() for i in day.intervals for piece in i.pieces}
    assert {ADJUSTMENT, WEATHER} <= bands
    assert "forecast_fee" in {charge for _, _, charge in expected.lines}
