"""The products of 2026 against the plain reference."""

import polars as pl
import pytest

from tests import reference
from tests.exact import compare
from tests.exact.fleets.products import product_fleet
from tests.support import seeds
from transforms.settling.tariff import charge_codes


@pytest.fixture(scope="module", params=seeds([0]))
def both(request):
    rows = product_fleet(request.param)
    return compare.settle(rows), reference.settle(rows)


def test_holds_lines_and_shortfalls_agree(both):
    results, expected = both
    assert compare.held(results) == set(expected.held)
    assert compare.differences(compare.lines(results["statement_lines"]), expected.lines) == {}
    exact = {(*key, market): usd for key, day in expected.days.items() for market, usd in day.shortfalls.items()}
    assert compare.differences(compare.shortfalls(results), exact, tolerance=1e-6) == {}


def test_the_view_adds_up_to_the_lines_and_has_every_charge(both):
    results, _ = both
    assert results["product_charges"].filter(part="your_rule_or_override").is_empty()
    parts = results["product_charges"].group_by("trading_day", "resource_id", "charge").agg(-pl.col("paid_usd").sum())
    lines = {key: float(usd) for key, usd in compare.lines(results["statement_lines"]).items()}
    sums = {tuple(key): usd for *key, usd in parts.rows()}
    assert compare.differences(sums, {key: lines.get(key, 0) for key in sums}, tolerance=0.0051) == {}
    others = {charge for _, _, charge in lines.keys() - sums.keys()}
    assert all(charge.endswith(("_energy", "_recovery", "coordinator_fee")) for charge in others)
    assert len({charge for _, _, charge in sums} & charge_codes().keys()) >= 26
