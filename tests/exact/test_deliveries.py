"""However the same facts reach a home, it ends with the reference's amounts."""

from collections import defaultdict
from random import Random

import duckdb
import pytest

from flows.run import run
from tests import reference
from tests.exact.fleets import fleet
from tests.exact.rewrite import SPAN_TABLES, write_files
from tests.reference.clock import day_of, slots_of_span
from tests.support import seeds


@pytest.fixture(scope="module")
def rows():
    return fleet(5, size=10)


@pytest.fixture(scope="module")
def expected(rows):
    return reference.settle(rows).lines


def deliver(folder, deliveries):
    for number, delivery in enumerate(deliveries):
        run(folder / "home", [write_files(folder / f"inbox-{number}", delivery)])
    return published(folder / "home")


def published(home):
    with duckdb.connect(home / "settlement.duckdb", read_only=True) as db:
        lines = db.sql("select trading_day, resource_id, charge, amount_usd from statement_lines").fetchall()
    return {tuple(key): usd for *key, usd in lines if key[2] != "cpm_payment"}  # the reference leaves those out


def dealt(rows_by_table, hand_of):
    hands = defaultdict(lambda: defaultdict(list))
    for name, rows in rows_by_table.items():
        for row in rows:
            hands[hand_of(name, row)][name].append(row)
    return hands


def by_day(rows):
    """What has no span, then the days in order."""
    hands = dealt(rows, lambda name, row: str(day_of(slots_of_span(row)[0])) if name in SPAN_TABLES else "")
    return [hands[key] for key in sorted(hands)]


def at_random(rows, count, seed):
    """The rows of one curve stay together, since a curve is replaced whole."""
    together = ("resource_id", "market", "start", "trading_day", "outage_id", "dispatch_id", "name")
    hands = dealt(rows, lambda name, row: Random(str([seed, name, *map(row.get, together)])).randrange(count))
    return list(hands.values())


def test_one_batch_in_many_files(tmp_path, rows, expected):
    for number, part in enumerate(at_random(rows, 3, seed=1)):
        write_files(tmp_path / "inbox", part, suffix=f"_{number}")
    run(tmp_path / "home", [tmp_path / "inbox"])
    assert published(tmp_path / "home") == expected


@pytest.mark.parametrize("order", [list, reversed])
def test_a_day_at_a_time(tmp_path, rows, expected, order):
    master, *days = by_day(rows)
    first, *others = order(days)
    assert deliver(tmp_path, [master | first, *others]) == expected


@pytest.mark.parametrize("seed", seeds([2]))
def test_deliveries_in_any_order(tmp_path, rows, expected, seed):
    assert deliver(tmp_path, at_random(rows, 3, seed)) == expected
