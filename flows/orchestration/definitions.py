"""The Prefect flows. Their parameters are plain values, so that a deployment can carry them."""

from contextlib import ExitStack
from datetime import date
from pathlib import Path
from typing import Any

from prefect import flow
from prefect.client.schemas.objects import State

from flows import by_name
from flows.ingest import IngestOptions
from flows.nightly import nightly as run_nightly
from flows.orchestration.cluster import dask_engine
from flows.orchestration.reporting import progress, reported
from flows.orchestration.tasks import PrefectEngine
from flows.summary import Summary


@flow(persist_result=False)
def run(home: str, paths: list[str], options: IngestOptions | None = None, command: str = "run") -> State[Any]:
    """Ingest files, settle every day that is new or stale, and publish."""
    engine = PrefectEngine(progress())
    return reported(home, lambda: by_name.run(engine, home, paths, options, command), engine)


@flow(persist_result=False)
def nightly(home: str) -> State[Any]:
    """Ingest the inbox, fetch prices, settle every day that is new or stale, and publish."""
    engine = PrefectEngine(progress())
    return reported(home, lambda: run_nightly(Path(home), engine), engine)


@flow(persist_result=False)
def fetch(home: str, first_day: date, last_day: date | None = None) -> State[Any]:
    """Download and ingest OASIS prices for the registered nodes and fuel regions."""
    engine = PrefectEngine(progress())
    return reported(home, lambda: by_name.fetch(engine, home, first_day, last_day), engine)


@flow(persist_result=False)
def backfill(home: str, first_day: date, last_day: date | None = None, scheduler: str | None = None) -> State[Any]:
    """Settle stored days again; on a Dask cluster, if `scheduler` gives its address."""
    engine = PrefectEngine(progress())

    def work() -> Summary:
        with ExitStack() as stack:
            used = stack.enter_context(dask_engine(scheduler, engine.progress)) if scheduler else engine
            summary = by_name.backfill(used, home, first_day, last_day)
            engine.task_runs = used.task_runs
            return summary

    return reported(home, work, engine)
