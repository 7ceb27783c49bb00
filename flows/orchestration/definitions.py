"""The Prefect flows. Their parameters are plain values, so that a deployment can carry them."""

from datetime import date
from pathlib import Path
from typing import Any

from prefect import flow
from prefect.client.schemas.objects import State

from flows import pipelines
from flows.ingesting.ingest import IngestOptions
from flows.nightly import nightly as run_nightly
from flows.orchestration.reporting import reported

_UNTIL_DAYS_ARE_KNOWN = "no day reached"


@flow(persist_result=False, flow_run_name=_UNTIL_DAYS_ARE_KNOWN)
def run(
    home: str,
    paths: list[str],
    options: IngestOptions | None = None,
    command: str = "run",
    scheduler: str | None = None,
) -> State[Any]:
    """Ingest files, settle every day that is new or stale, and publish."""
    return reported(home, lambda engine: pipelines.run(engine, home, paths, options, command, scheduler))


@flow(persist_result=False, flow_run_name=_UNTIL_DAYS_ARE_KNOWN)
def nightly(home: str) -> State[Any]:
    """Ingest the inbox, fetch prices, settle every day that is new or stale, and publish."""
    return reported(home, lambda engine: run_nightly(Path(home), engine))


@flow(persist_result=False, flow_run_name=_UNTIL_DAYS_ARE_KNOWN)
def fetch(home: str, first_day: date, last_day: date | None = None) -> State[Any]:
    """Download and ingest OASIS prices for the registered nodes and fuel regions."""
    return reported(home, lambda engine: pipelines.fetch(engine, home, first_day, last_day))


@flow(persist_result=False, flow_run_name=_UNTIL_DAYS_ARE_KNOWN)
def backfill(home: str, first_day: date, last_day: date | None = None, scheduler: str | None = None) -> State[Any]:
    """Settle stored days again; on a Dask cluster, if `scheduler` gives its address."""
    return reported(home, lambda engine: pipelines.backfill(engine, home, first_day, last_day, scheduler))
