"""Running the ledgers over every day's own work, and making the versions."""

from collections.abc import Sequence
from datetime import date

from flows.writing import Writing
from schemas.input_table import Tables
from schemas.result_table import Results
from schemas.results import RESULT_TABLES
from schemas.tariff import TariffValues
from store.results import read_results
from store.versions import add_versions
from transforms.before_market.reads import days_read
from transforms.core.fleet import in_force
from transforms.settling.ledgers import FEEDS, settle_ledgers


def run_ledgers(current: Writing) -> None:
    current.engine.progress.begin("Running the ledgers")
    with current.engine.steps() as call:
        days = [day for day, state in current.catalog.days.items() if state.work]
        tables, history = call(load_ledger_inputs, current, days), call(load_history, current)
        current.summary.restated = call(store_versions, current, settle_ledgers(tables, history, days, call))


def load_ledger_inputs(current: Writing, settled: Sequence[date] = ()) -> Tables:
    lake = current.lake
    tables = lake.tables(days=[])
    designated = in_force(tables["cpm_designations"], lake.days_of("demand"))["trading_day"].unique()
    read = {"demand": set(designated), **days_read(tables, lake.days_of, settled)}
    return {**tables, **{name: lake.on_days(name, days) for name, days in read.items()}}


def load_history(current: Writing) -> Tables:
    done = [state.work.files for _, state in sorted(current.catalog.days.items()) if state.work]
    return {
        name: read_results(current.home, RESULT_TABLES[name], (files[name] for files in done if name in files))
        for name in FEEDS
    }


def store_versions(current: Writing, ledgers: Results) -> list[date]:
    values = TariffValues(current.lake.whole("tariff_values"))
    return add_versions(current.home, current.catalog, current.run.run_id, ledgers, values)
