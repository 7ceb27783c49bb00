"""What must hold of any settlement, whatever its amounts."""

import os
import subprocess
import sys
from collections import Counter
from random import Random

import polars as pl
import pytest

from tests.exact import compare, rewrite
from tests.exact.fleets import fleet
from tests.reference.clock import day_of
from tests.reference.inputs import resources
from tests.reference.intervals import levels
from tests.support import ROOT

SEED, SIZE = 6, 12  # across the 25-hour day
PRINT_THE_STATEMENT = f"""
import polars as pl
from tests.exact import compare, fleets
print(pl.thread_pool_size())
print(sorted(compare.lines(compare.settle(fleets.fleet({SEED}, {SIZE}))["statement_lines"]).items()))
"""


@pytest.fixture(scope="module")
def rows():
    return fleet(SEED, SIZE)


@pytest.fixture(scope="module")
def results(rows):
    return compare.settle(rows)


def outcome(results):
    return compare.lines(results["statement_lines"]), compare.held(results)


def test_energy_types_add_up_to_the_steps(rows, results):
    totals, steps, held = Counter(), {}, compare.held(results)
    for (resource_id, slot, market, _), mwh in compare.energy(results).items():
        totals[resource_id, slot, market] += mwh
    for resource in resources(rows):
        for slot in resource.active_slots():
            if (day_of(slot), resource.id) not in held:
                ifm, fmm, rtd = levels(resource, slot)
                for market, mw in (("IFM", ifm), ("FMM", fmm - ifm), ("RTD", rtd - fmm)):
                    steps[resource.id, slot, market] = mw / 12
    assert any(steps.values())
    assert compare.differences(totals, steps, tolerance=1e-5) == {}


def test_uplift_is_never_negative(results):
    daily = results["bcr_daily"]
    assert (daily["revenue_usd"] > daily["cost_usd"]).any()
    assert daily["uplift_usd"].min() == 0
    payments = results["statement_lines"].filter(pl.col("charge").cast(pl.String).str.contains("recovery|uplift"))
    assert payments["amount_usd"].max() < 0


def test_the_order_of_rows_changes_nothing(rows, results):
    assert outcome(compare.settle(rewrite.shuffled(rows, Random(1)))) == outcome(results)


def test_splitting_spans_changes_nothing(rows, results):
    split = rewrite.with_split_spans(rows)
    assert all(len(split[name]) > len(rows[name]) for name in rewrite.SPAN_TABLES)
    assert outcome(compare.settle(split)) == outcome(results)


@pytest.mark.parametrize("threads", ["1", "7"])
def test_the_thread_count_changes_nothing(results, threads):
    environment = os.environ | {"POLARS_MAX_THREADS": threads}
    command = [sys.executable, "-c", PRINT_THE_STATEMENT]
    printed = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=True).stdout
    assert printed.splitlines() == [threads, str(sorted(compare.lines(results["statement_lines"]).items()))]
