"""Running the ledgers over every day's own work, and making the versions."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from flows.running.context import RunContext
from flows.running.engine import Unit
from flows.running.summary import counted
from schemas.inputs import INPUT_TABLES
from schemas.results import RESULT_TABLES
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.words import day_range
from store.catalog import Catalog
from store.home import Home
from store.lake import cache
from store.lake.inputs import InputLake
from store.lake.results import read_results
from store.lake.versions import add_versions
from transforms.core import outputs
from transforms.core.fleet import in_force
from transforms.rules.before_market.reads import days_read
from transforms.settling.ledgers import FEEDS, Ledger, ledgers, settle_ledger, steady_writers
from transforms.settling.tariff import rule_set_in_force

_ALWAYS_THERE = {"resources", "tariff_values", "overrides"}


def run_ledgers(current: RunContext) -> None:
    current.engine.progress.begin("Running the ledgers")
    engine, days = current.engine, [day for day, state in current.catalog.days.items() if state.work]
    tables, history = engine.run(Unit(read_for_the_ledgers, (current, days)))
    every = ledgers()
    units = [
        Unit(settle_what_changed, (each, tables, history, days, current.home), each.name.replace("_", " "))
        for each in every
        if not each.reads_lines
    ]
    with engine.side_by_side(units, here=True) as waits:
        results = outputs.merge(*(wait() for wait in waits))
    for each in (each for each in every if each.reads_lines):
        unit = Unit(settle_ledger, (each, tables, history, days, results), each.name)
        results = outputs.merge(results, engine.run(unit))
    current.do(store_versions, results)


def read_for_the_ledgers(current: RunContext, settled: Sequence[date]) -> tuple[Tables, Tables]:
    """Read the ledgers' inputs, and what they need of every settled day."""
    return ledger_inputs(current.lake, settled), settled_history(current.home, current.catalog, has_lock=True)


def settle_what_changed(ledger: Ledger, tables: Tables, history: Tables, days: Sequence[date], home: Home) -> Results:
    """Work out what spans days, over all history, unless it rests on the same rows as last time."""
    steady, reads = steady_writers(ledger)
    given = [(name, rows) for each in (tables, history) for name, rows in each.items() if name in reads and rows.height]
    if _ALWAYS_THERE.issuperset(name for name, _ in given):  # it has nothing to do
        return settle_ledger(ledger, tables, history, days)
    name, read = f"ledger {ledger.name}", [(name, cache.digest_of(rows)) for name, rows in given]
    key = cache.key_of(rule_set_in_force().rules.digest, steady, read)
    if (results := cache.recall(home, name, key)) is None:
        results = settle_ledger(ledger._replace(writers=steady), tables, history, days)
        cache.keep(home, name, key, results)
    others = [each for each in ledger.writers if each not in steady]
    return outputs.merge(results, settle_ledger(ledger._replace(writers=others), tables, history, days))


def ledger_inputs(lake: InputLake, settled: Sequence[date]) -> Tables:
    tables = {name: table.empty() if table.partitioned else lake.whole(name) for name, table in INPUT_TABLES.items()}
    designated = in_force(tables["cpm_designations"], lake.days_of("demand"))["trading_day"].unique()
    overridden = {"overrides": set(lake.days_of("overrides"))}
    for name, days in {"demand": set(designated), **overridden, **days_read(tables, lake.days_of, settled)}.items():
        tables[name] = lake.on_days(name, days)
    return tables


def settled_history(home: Home, catalog: Catalog, *, has_lock: bool = False) -> Tables:
    done, damaged = [state.work.files for _, state in sorted(catalog.days.items()) if state.work], set(catalog.damaged)

    def of_all_days(name: str) -> pl.DataFrame:
        files = [each[name] for each in done if name in each]
        marks = [(blob.checksum, blob.path in damaged) for blob in files]
        return cache.combined(
            home, name, marks, lambda at: read_results(home, RESULT_TABLES[name], files[at:]), renew=has_lock
        )

    return {name: of_all_days(name) for name in FEEDS}


def store_versions(current: RunContext, results: Results) -> str:
    """Give each day whose results have changed a new version."""
    values = current.lake.values
    days = current.summary.restated = add_versions(current.home, current.catalog, current.run.run_id, results, values)
    return f"{counted(len(days), 'new version')}: {day_range(days)}." if days else "No amount changed."
