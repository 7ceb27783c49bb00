"""Running the ledgers over every day's own work, and making the versions."""

from collections.abc import Sequence
from datetime import date

from flows.running.context import RunContext
from flows.running.engine import day_range
from flows.running.summary import counted
from flows.settling.days import read_tables
from schemas.inputs import INPUT_TABLES
from schemas.results import RESULT_TABLES
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from store.catalog import Catalog
from store.home import Home
from store.lake.inputs import InputLake
from store.lake.results import read_results
from store.lake.versions import add_versions
from transforms.core.fleet import in_force
from transforms.rules.before_market.reads import days_read
from transforms.settling.day import Call, named, plainly
from transforms.settling.ledgers import FEEDS, settle_ledgers


def run_ledgers(current: RunContext) -> None:
    current.engine.progress.begin("Running the ledgers")
    with current.engine.steps("of the ledgers") as call:
        days = [day for day, state in current.catalog.days.items() if state.work]
        tables, history = ledger_inputs(current.lake, days, call), call(load_history, current)
        call(store_versions, current, settle_ledgers(tables, history, days, call))


def ledger_inputs(lake: InputLake, settled: Sequence[date], call: Call = plainly) -> Tables:
    tables = dict(read_tables(lake, [], call, (name for name, table in INPUT_TABLES.items() if table.ledger_only)))
    designated = in_force(tables["cpm_designations"], lake.days_of("demand"))["trading_day"].unique()
    overridden = {"overrides": set(lake.days_of("overrides"))}
    for name, days in {"demand": set(designated), **overridden, **days_read(tables, lake.days_of, settled)}.items():
        tables[name] = (call if days else plainly)(named(lake.on_days, name), name, days)
    return tables


def load_history(current: RunContext) -> Tables:
    """Read what the ledgers need of every settled day."""
    return settled_history(current.home, current.catalog)


def settled_history(home: Home, catalog: Catalog) -> Tables:
    done = [state.work.files for _, state in sorted(catalog.days.items()) if state.work]
    return {
        name: read_results(home, RESULT_TABLES[name], (files[name] for files in done if name in files))
        for name in FEEDS
    }


def store_versions(current: RunContext, ledgers: Results) -> str:
    """Give each day whose results have changed a new version."""
    values = current.lake.values
    days = current.summary.restated = add_versions(current.home, current.catalog, current.run.run_id, ledgers, values)
    return f"{counted(len(days), 'new version')}: {day_range(days)}." if days else "No amount changed."
