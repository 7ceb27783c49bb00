"""The pipelines, with plain values as parameters. Prefect's flows and a command with no server both call these."""

from datetime import date
from pathlib import Path

from flows import run as pipeline
from flows.ingesting.ingest import IngestOptions
from flows.running.engine import Engine
from flows.running.summary import Summary


def run(
    engine: Engine,
    home: str,
    paths: list[str],
    options: IngestOptions | None = None,
    command: str = "run",
    scheduler: str | None = None,
) -> Summary:
    with engine.with_cluster(scheduler):
        return pipeline.run(Path(home), [Path(path) for path in paths], options, engine, command)


def backfill(
    engine: Engine, home: str, first_day: date, last_day: date | None = None, scheduler: str | None = None
) -> Summary:
    with engine.with_cluster(scheduler):
        return pipeline.backfill(Path(home), first_day, last_day or first_day, engine)


def fetch(engine: Engine, home: str, first_day: date, last_day: date | None = None) -> Summary:
    from flows.fetch import fetch as fetch_prices  # only it needs httpx

    return fetch_prices(Path(home), first_day, last_day or first_day, engine)
