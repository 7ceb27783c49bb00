"""A coordinator's own charges against the plain reference, on clock changes, holidays and a month's end."""

import polars as pl
import pytest

from tests import reference
from tests.exact import compare
from tests.exact.fleets.coordinators import DAYS, coordinator_fleet
from tests.reference import coordinators
from tests.reference.inputs import Market
from tests.reference.statement import to_cents
from tests.support import seeds


@pytest.mark.parametrize("seed", seeds([0]))
def test_each_coordinators_lines_agree(seed):
    rows = coordinator_fleet(seed)
    results, market = compare.settle(rows), Market(rows)
    shared = coordinators.shared_costs(rows, reference.settle(rows).days.values())
    exact = {
        **coordinators.trade_charges(market, rows["trades"]),
        **coordinators.right_charges(market, rows, DAYS),
        **coordinators.monthly_fees(market, rows, DAYS),
        **shared,
    }
    codes = {code for _, _, code in shared}
    own = results["statement_lines"].filter(pl.col("resource_id").is_null())
    got = {
        (day, sc_id, code if code in codes else charge): usd
        for day, sc_id, charge, code, usd in own.drop("resource_id").rows()
    }
    assert compare.held(results) == set()
    assert compare.differences(got, {line: to_cents(usd) for line, usd in exact.items()}) == {}
    assert own["charge_code"].n_unique() == 29 + 6
    costs = results["shared_costs"].group_by("trading_day", "sc_id", "charge_code").agg(pl.sum("cost_usd"))
    sums = {tuple(line): usd for *line, usd in costs.rows()}
    assert compare.differences(sums, {line: float(usd) for line, usd in shared.items()}, tolerance=1e-6) == {}
