"""Settling days on a Dask cluster whose workers share the home."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Any

from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.futures import as_completed

from flows.engine import Progress, day_range
from flows.orchestration.tasks import PrefectEngine
from schemas.errors import MakewholeError, UsageError

_CONNECT_SECONDS = 10


class DaskEngine(PrefectEngine):
    def __init__(self, runner: Any, workers: int, progress: Progress) -> None:
        super().__init__(progress)
        self._runner, self.workers = runner, workers

    def on_workers(
        self, step: Callable[..., Any], batches: Sequence[list[date]], *arguments: Any
    ) -> Iterator[tuple[list[date], Any]]:
        days_of = {}
        for days in batches:
            task = Task(
                _on_worker,
                name="settle days",
                task_run_name=f"settle {day_range(days)}",
                cache_policy=NO_CACHE,
                persist_result=False,
            )
            days_of[self._runner.submit(task, {"step": step, "arguments": [days, *arguments]})] = days
        self.task_runs += len(batches)
        for future in as_completed(list(days_of)):
            try:
                yield days_of[future], future.result()
            except Exception as error:
                yield days_of[future], error


def _on_worker(step: Callable[..., Any], arguments: list[Any]) -> Any:
    return step(*arguments)


@contextmanager
def dask_engine(scheduler: str, progress: Progress) -> Iterator[DaskEngine]:
    try:
        from distributed import Client
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise UsageError("--scheduler needs the extra dask. Install it: pip install 'makewhole[dask]'") from None
    try:
        with Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False) as client:  # type: ignore[no-untyped-call]
            workers = len(client.nthreads())
    except (OSError, ValueError) as error:
        raise MakewholeError(f"No Dask scheduler answers at {scheduler} ({error}). Check the address.") from None
    if not workers:
        raise MakewholeError(
            f"The scheduler at {scheduler} has no workers. Start some: dask worker {scheduler} --nthreads 1"
        )
    with DaskTaskRunner(address=scheduler) as runner:
        yield DaskEngine(runner, workers, progress)
