"""Settling the stale days in batches. Each batch is committed when it is done, so an interrupted run loses little."""

import logging
import math
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from pathlib import Path

import polars as pl

from flows.history.replay import with_history
from flows.running.cluster import Cluster, ClusterLostError
from flows.running.context import RunContext
from flows.running.engine import day_range
from schemas.errors import MakewholeError
from schemas.inputs import INPUT_TABLES
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from store.catalog import Catalog, Day, SettledDay
from store.code_version import code_version
from store.home import Home
from store.lake.inputs import InputLake
from store.lake.results import error_counts, write_results
from store.lake.staleness import Fingerprints
from transforms.settling.day import Call, Inputs, named, plainly, settle_days
from transforms.settling.estimates import with_estimates
from transforms.settling.look_back import look_back
from transforms.settling.tariff import rule_set_in_force

# Small days share the fixed cost of a batch. The bounds keep its memory that of one large day.
BATCH_ROWS = 1_500_000
BATCH_DAYS = 62
_ROWS_PER_RESOURCE_DAY = 600  # what a resource costs on the grid, however few rows it was given in
_OF_THE_FLEET = ("resources", "configurations", "ramp_rates", "tariff_values", "overrides")

Batch = list[date]
Settled = dict[date, SettledDay]


class Settler:
    """Settles batches of days against one catalog, and writes their files. It commits nothing."""

    def __init__(self, catalog: Catalog, lake: InputLake, fingerprints: Fingerprints, run_id: int) -> None:
        self._catalog, self._lake, self._fingerprints, self._run_id = catalog, lake, fingerprints, run_id

    def settle(self, days: Batch, call: Call) -> Settled:
        tables = read_tables(self._lake, days, call, (n for n, t in INPUT_TABLES.items() if not t.ledger_only))
        inputs = call(self.look_back, days, tables, *(tables[name] for name in _OF_THE_FLEET))
        return call(self.store_results, days, with_estimates(inputs, settle_days(inputs, call), call))

    def look_back(self, days: Batch, tables: Tables, *_: object) -> Inputs:
        """Find the units in force, and read what the rules need of earlier days."""
        inputs = with_history(self._lake, Inputs.of(tables, days))
        self._look_back = {name: back.days for name, back in look_back(inputs).items()}
        return inputs

    def store_results(self, days: Batch, results: Results) -> Settled:
        """Write the files that have changed."""
        before = {day: work.files for day in days if (work := self._catalog.days[day].work)}
        written = write_results(self._lake.home, f"run{self._run_id}-day", results, before)
        errors = error_counts(results)
        return {
            day: SettledDay(
                files=written.get(day, {}),
                errors=errors.get(day, 0),
                look_back=self._look_back,
                fingerprint=self._fingerprints.of(day, self._look_back),
                deliveries=self._fingerprints.deliveries(day, self._look_back),
                code_version=code_version(),
                rules=rule_set_in_force().rules.digest,
            )
            for day in days
        }


def read_tables(lake: InputLake, days: Sequence[date], call: Call, shown: Iterable[str]) -> Tables:
    """Every input table. Reading one of those `shown` is a step of its own, if it has been delivered."""

    def read(name: str) -> pl.DataFrame:
        return lake.on_days(name, days) if INPUT_TABLES[name].partitioned else lake.whole(name)

    delivered = {name for name in shown if any(lake.sources(name, day) for day in (None, *days))}
    return {
        name: call(named(read, name, table.description), name) if name in delivered else read(name)
        for name, table in INPUT_TABLES.items()
    }


def settle_on_worker(job: tuple[Batch, dict[date, Day]], root: Path, deliveries: bytes, run_id: int) -> Settled:
    """In another process. The job carries the catalog, since a network disk may still show an older one."""
    days, states = job
    catalog = Catalog.model_validate_json(zlib.decompress(deliveries)).model_copy(update={"days": states})
    lake = InputLake(Home.existing(root), catalog)
    return Settler(catalog, lake, Fingerprints(lake), run_id).settle(days, plainly)


def settle_stale(current: RunContext) -> None:
    with_data = current.days_to_settle
    stale = sorted(day for day, state in current.catalog.days.items() if state.stale)
    for state in (current.catalog.days[day] for day in stale if day not in with_data):
        state.work, state.stale = None, []
    batches = _batches(current, [day for day in stale if day in with_data])
    current.engine.is_about(stale)
    current.engine.progress.begin("Settling days", sum(map(len, batches)))
    while batches:
        one_by_one = []
        for days, outcome in _outcomes(current, batches):
            if isinstance(outcome, OSError | ClusterLostError):  # a full disk is no fault of the day
                raise outcome
            if isinstance(outcome, Exception) and len(days) > 1:
                one_by_one += [[day] for day in days]
            else:
                _record(current, days, outcome)
        batches = one_by_one
    current.summary.settled.sort()


def _batches(current: RunContext, days: Sequence[date]) -> list[Batch]:
    lake, workers = current.lake, current.engine.workers
    most_days = min(BATCH_DAYS, math.ceil(len(days) / workers)) if workers else BATCH_DAYS
    least_rows = lake.whole("resources")["resource_id"].n_unique() * _ROWS_PER_RESOURCE_DAY
    batches: list[Batch] = []
    rows = 0
    for day in days:
        size = max(lake.rows_on(day), least_rows)
        if not batches or rows + size > BATCH_ROWS or len(batches[-1]) >= most_days:
            batches.append([])
            rows = 0
        batches[-1].append(day)
        rows += size
    return batches


def _outcomes(current: RunContext, batches: Sequence[Batch]) -> Iterator[tuple[Batch, Settled | Exception]]:
    engine, run_id = current.engine, current.run.run_id
    settler = Settler(current.catalog, current.lake, current.fingerprints, run_id)
    waits = _on_workers(current, engine.cluster, batches) if engine.cluster else []
    for at, days in enumerate(batches):
        outcome: Settled | Exception
        try:
            with engine.steps(day_range(days), beside=True) as call:
                outcome = call(named(waits[at], "settle on a worker")) if waits else settler.settle(days, call)
        except (Exception, pl.exceptions.PanicException) as error:
            logging.getLogger(__name__).debug("%s failed", day_range(days), exc_info=True)
            outcome = error.with_traceback(None) if isinstance(error, Exception) else RuntimeError(str(error))
        yield days, outcome


def _on_workers(current: RunContext, cluster: Cluster, batches: Sequence[Batch]) -> list[Callable[[], Settled]]:
    catalog = current.catalog
    deliveries = zlib.compress(catalog.model_dump_json(include={"deliveries"}, exclude_defaults=True).encode(), 1)
    jobs = [(days, {day: Day(work=catalog.days[day].work) for day in days}) for days in batches]
    waits = cluster.start(settle_on_worker, jobs, current.home.root, deliveries, current.run.run_id)
    return [partial(_checked, current, wait) for wait in waits]


def _checked(current: RunContext, wait: Callable[[], Settled]) -> Settled:
    settled = wait()
    for day, work in settled.items():
        is_current = work.fingerprint == current.fingerprints.of(day, work.look_back)
        if not (is_current and all((current.home.lake / blob.path).exists() for blob in work.files.values())):
            raise ClusterLostError(
                f"A Dask worker does not see the home as this machine does, so its result for {day} is not used. "
                f"Check that {current.home.root} is the same folder on each, and run the same command again."
            )
    return settled


def _record(current: RunContext, days: Batch, outcome: Mapping[date, SettledDay] | Exception) -> None:
    for day in days:
        state = current.catalog.days[day]
        if isinstance(outcome, Exception):
            state.failure = f"{day} was not settled, and any amounts shown for it are older. {_why(outcome)}"
            current.summary.failed.append(state.failure)
        else:
            state.work, state.stale, state.failure, state.backfill_asked = outcome[day], [], None, False
            current.summary.settled.append(day)
    current.commit(days=days, deliveries=False)
    current.engine.progress.advance(len(days))


def _why(error: Exception) -> str:
    if isinstance(error, MakewholeError):
        return str(error)
    return f"This is a fault of makewhole; please report it. {type(error).__name__}: {str(error)[:300]}"
