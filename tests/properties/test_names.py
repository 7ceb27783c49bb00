"""No amount depends on what anything is called."""

from functools import cache

import polars as pl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.exact import compare
from tests.exact.fleets import fleet, mixed_fleet
from tests.exact.fleets.rows import squared
from tests.properties.drawing import seeded
from tests.support import THOROUGH

pytestmark = pytest.mark.xdist_group("names")

NAMING = (
    *("resource_id", "config_id", "from_config_id", "to_config_id", "sc_id", "node", "region", "reserve_regions"),
    *("fuel_region", "outage_id", "dispatch_id", "designation_id", "error_id"),
)
# Each view's amounts, by what tells its rows apart.
AMOUNTS = {
    "statement_lines": ("sc_id", "resource_id", "charge"),
    "bcr_daily": ("resource_id", "market"),
    "commitment_periods": ("resource_id", "config_id", "market", "period_start"),
    "transitions": ("resource_id", "market", "transition_start", "from_config_id", "to_config_id"),
    "rerates": ("resource_id", "outage_id"),
    "supplemental_revenues": ("resource_id",),
    "held": ("resource_id",),
}
# Prefixes that sort differently as text, as numbers and without regard to case.
PREFIXES = st.lists(st.text("019AZaz_-.É", min_size=1, max_size=3), min_size=5, max_size=20, unique=True)


@cache
def rows():
    """The two fleets have their own indices, so they are in different years."""
    mixed, plain = mixed_fleet(1, 30, whole_market=True), fleet(4, 8)
    plain = renamed(plain, {name: f"OTHER_{name}" for name in names_in(plain)})
    return squared({name: mixed.get(name, []) + plain.get(name, []) for name in mixed | plain})


def names_in(tables):
    cells = {row.get(column) for table in tables.values() for row in table for column in NAMING}
    return sorted({name for cell in cells if cell for name in cell.split("+")})


def renamed(tables, new):
    def rename(row):
        return row | {key: "+".join(new[name] for name in row[key].split("+")) for key in NAMING if row.get(key)}

    return {name: list(map(rename, table)) for name, table in tables.items()}


def amounts(tables, old):
    results, found = compare.settle(tables), set()
    for view, keys in AMOUNTS.items():
        usd = pl.col("^.*_usd$").cast(pl.Float64).sum().round(5)
        named = results[view].with_columns(pl.col(key).replace(old) for key in keys if key in NAMING)
        found |= {(view, *row) for row in named.group_by("trading_day", *keys).agg(usd).rows()}
    return found


@cache
def as_first_named():
    return amounts(rows(), {})


@seeded(5 if THOROUGH else 1)
@given(st.randoms(use_true_random=True), PREFIXES)
@example(None, None)
def test_no_amount_depends_on_a_name(rng, prefixes):
    """The explicit example turns the order of the names around, so that every tie breaks the other way."""
    names = names_in(rows())
    if rng:
        new = {name: f"{rng.choice(prefixes)}x{at}" for at, name in enumerate(rng.sample(names, len(names)))}
    else:
        new = {name: f"N{len(names) - at:04}" for at, name in enumerate(names)}
    assert amounts(renamed(rows(), new), {now: before for before, now in new.items()}) == as_first_named()


def test_the_fleet_has_amounts_in_each_view_and_names_of_each_kind():
    assert {view for view, *_ in as_first_named()} == set(AMOUNTS)
    assert {column for table in rows().values() for row in table for column in NAMING if row.get(column)} == set(NAMING)
