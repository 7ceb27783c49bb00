"""The Prefect flows. Their parameters are plain values, so that a deployment can carry them."""

from contextlib import ExitStack
from datetime import date
from pathlib import Path
from typing import Any

from prefect import flow
from prefect.client.schemas.objects import State

from flows.fetch import fetch as fetch_prices
from flows.ingest import IngestOptions
from flows.nightly import nightly as run_nightly
from flows.orchestration.cluster import dask_engine
from flows.orchestration.reporting import progress, reported
from flows.orchestration.tasks import PrefectEngine
from flows.run import backfill as backfill_days
from flows.run import run as run_files
from flows.summary import Summary


@flow(persist_result=False)
def run(home: str, paths: list[str], options: IngestOptions | None = None, command: str = "run") -> State[Any]:
    """Ingest files, settle every day that is new or stale, and publish."""
    engine = PrefectEngine(progress())
    return reported(
        home, lambda: run_files(Path(home), [Path(path) for path in paths], options, engine, command), engine
    )


@flow(persist_result=False)
def nightly(home: str) -> State[Any]:
    """Ingest the inbox, fetch prices, settle every day that is new or stale, and publish."""
    engine = PrefectEngine(progress())
    return reported(home, lambda: run_nightly(Path(home), engine), engine)


@flow(persist_result=False)
def fetch(home: str, first_day: date, last_day: date | None = None) -> State[Any]:
    """Download and ingest OASIS prices for the registered nodes and fuel regions."""
    engine = PrefectEngine(progress())
    return reported(home, lambda: fetch_prices(Path(home), first_day, last_day or first_day, engine), engine)


@flow(persist_result=False)
def backfill(home: str, first_day: date, last_day: date | None = None, scheduler: str | None = None) -> State[Any]:
    """Settle stored days again; on a Dask cluster, if `scheduler` gives its address."""
    engine = PrefectEngine(progress())

    def work() -> Summary:
        with ExitStack() as stack:
            used = stack.enter_context(dask_engine(scheduler, engine.progress)) if scheduler else engine
            summary = backfill_days(Path(home), first_day, last_day or first_day, used)
            engine.task_runs = used.task_runs
            return summary

    return reported(home, work, engine)
