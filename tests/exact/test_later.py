"""The rules from after 2016 against the plain reference."""

import pytest

from tests import reference
from tests.exact import compare
from tests.exact.fleets.later import later_fleet
from tests.support import seeds


@pytest.mark.parametrize("seed", seeds([0, 105]))  # in the second, meter data first comes after the deadline
def test_holds_lines_and_shortfalls_agree(seed):
    rows = later_fleet(seed)
    results, expected = compare.settle(rows), reference.settle(rows)
    assert compare.held(results) == set(expected.held)
    assert compare.differences(compare.lines(results["statement_lines"]), expected.lines) == {}
    exact = {(*key, market): usd for key, day in expected.days.items() for market, usd in day.shortfalls.items()}
    assert compare.differences(compare.shortfalls(results), exact, tolerance=1e-6) == {}
    told = " ".join(results["findings"].filter(code="later_tariff")["message"])
    assert all(rule in told for rule in ("storage_default_bid_used", "under_end_of_hour_limit"))
