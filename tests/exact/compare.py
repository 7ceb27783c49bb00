"""The product's results in the same shape as the reference's."""

from collections import Counter

import polars as pl

import makewhole
from tests.reference.clock import SLOT_SECONDS


def frames(rows_by_table):
    return {name: pl.DataFrame(rows) for name, rows in rows_by_table.items()}


def settle(rows_by_table):
    return makewhole.settle(frames(rows_by_table))


def lines(statement_lines):
    """All but the capacity payments, which the reference leaves out."""
    compared = statement_lines.filter(pl.col("charge") != "cpm_payment")
    assert compared.select("trading_day", "sc_id", "resource_id", "charge").is_unique().all(), "a line is there twice"
    sums = compared.group_by("trading_day", "resource_id", "charge").agg(pl.sum("amount_usd"))
    return {tuple(key): usd for *key, usd in sums.rows()}


def held(results):
    return set(results["findings"].filter(severity="error").select("trading_day", "resource_id").rows())


def energy(results):
    slot = pl.col("interval_start").dt.epoch("s") // SLOT_SECONDS
    mwh = Counter()
    for *key, value in results["energy"].select("resource_id", slot, "market", "energy_type", "mwh").rows():
        mwh[tuple(key)] += float(value)
    return mwh


def shortfalls(results):
    rows = results["bcr_daily"].select("trading_day", "resource_id", "market", "cost_usd", "revenue_usd").rows()
    return {tuple(key): float(cost - revenue) for *key, cost, revenue in rows}


def caps_reached(results):
    slot = pl.col("cap_reached_at").dt.epoch("s") // SLOT_SECONDS
    rows = results["supplemental_revenues"].select("trading_day", "resource_id", slot).drop_nulls().rows()
    return {tuple(key): reached_in for *key, reached_in in rows}


def differences(got, expected, tolerance=0):
    """Key -> (got, expected). What is absent is zero."""
    pairs = {key: (got.get(key, 0), expected.get(key, 0)) for key in sorted({*got, *expected}, key=str)}
    return {key: (a, b) for key, (a, b) in pairs.items() if abs(a - b) > tolerance}
