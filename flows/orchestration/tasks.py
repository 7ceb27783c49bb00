"""The engine that runs each unit of work as a Prefect task."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from functools import partial
from typing import Any, TypeVar
from uuid import UUID

import httpx
import polars as pl
from prefect import Task, allow_failure, get_run_logger
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.client.schemas.objects import State
from prefect.events import emit_event
from prefect.futures import PrefectFuture
from prefect.runtime import flow_run
from prefect.utilities.annotations import quote

from flows.running.cluster import Cluster
from flows.running.engine import RETRY_SECONDS, Engine, Progress, Unit, as_room_allows, may_pass
from flows.running.summary import counted
from schemas.words import day_range
from store.catalog import SettledDay

T = TypeVar("T")
_UNITS_PER_WORKER = 2  # so that the next one is there when a worker is done


class _FailedInPartError(Exception):
    """Fails the task, and keeps what the unit did give."""

    def __init__(self, failures: Sequence[str], result: Any = None) -> None:
        super().__init__("\n".join(failures))
        self.result = result


class _Result:
    """Is emptied when it is read, as Prefect keeps what a task returns until the flow ends."""

    def __init__(self, value: Any) -> None:
        self._value = [value]

    def take(self) -> Any:
        return self._value.pop()


def _work(unit: Unit[Any], cluster: Cluster | None) -> _Result:
    try:
        result = cluster.start(Unit.once, [unit])[0]() if cluster else unit.once()
    except pl.exceptions.PanicException as error:  # it is no Exception, and would pass for a crash of the process
        raise RuntimeError(str(error)) from None
    if failures := unit.failures and unit.failures(result):
        raise _FailedInPartError(failures, result)
    get_run_logger().info("%s", described(result))
    return _Result(result)


def _task(unit: Unit[Any]) -> Task[..., Any]:
    name = unit.step.__name__.strip("_").replace("_", " ")
    return Task(
        _work,
        name=name,
        description=unit.step.__doc__,
        task_run_name=lambda: f"{name} {unit.label}".strip(),
        retries=len(RETRY_SECONDS) * unit.repeatable,
        retry_delay_seconds=RETRY_SECONDS,
        retry_condition_fn=lambda task, task_run, state: may_pass(state.data),
        cache_policy=NO_CACHE,
        persist_result=False,
    )


def _result(state: State[Any]) -> Any:
    try:
        return state.result().take()
    except _FailedInPartError as failed:
        return failed.result


def _result_of(future: PrefectFuture[Any]) -> Any:
    future.wait()
    return _result(future.state)


class PrefectEngine(Engine):
    def __init__(self, progress: Progress | None = None) -> None:
        super().__init__(progress)
        self.task_runs = 0
        self._before: list[State[Any]] = []
        """What the next task waits for. Whether the run goes on after a failure is the pipeline's to say."""

    def run(self, unit: Unit[T]) -> T:
        self.task_runs += 1
        # Unless it is quoted, Prefect searches and copies all that a task is given.
        state = _task(unit)(quote(unit), None, wait_for=[allow_failure(self._before)], return_state=True)
        self._before = [state]
        result: T = _result(state)
        return result

    @contextmanager
    def side_by_side(self, units: Sequence[Unit[T]], *, here: bool = False) -> Iterator[list[Callable[[], T]]]:
        cluster = None if here else self.cluster
        started: list[PrefectFuture[Any]] = []

        def start(unit: Unit[T]) -> Callable[[], T]:
            started.append(_task(unit).submit(quote(unit), quote(cluster), wait_for=[allow_failure(self._before)]))
            return partial(_result_of, started[-1])

        try:
            if cluster:
                yield as_room_allows(units, start, lambda some: len(some) <= cluster.workers * _UNITS_PER_WORKER)
            else:
                yield as_room_allows(units, start)
        finally:
            for future in started:  # none may go on writing after the run has let go of the home
                future.wait()
            self.task_runs += len(started)
            self._before = [future.state for future in started] or self._before

    def is_about(self, days: Sequence[date]) -> None:
        with suppress(httpx.HTTPError), get_client(sync_client=True) as client:  # a name must not fail a run
            client.update_flow_run(UUID(flow_run.id), name=day_range(days) if days else "no day to settle")

    def announce(self, event: str, title: str, details: Mapping[str, object]) -> None:
        resource = {"prefect.resource.id": f"makewhole.{event}.{flow_run.id}", "prefect.resource.name": title}
        emit_event(f"makewhole.{event}", resource, payload={"title": title, **details})


def described(result: object) -> str:
    """What a unit gave, for its log."""
    match result:
        case str():
            return result
        case Mapping() if result and all(isinstance(each, SettledDay) for each in result.values()):
            files = sum(len(work.files) for work in result.values())
            return f"{counted(len(result), 'day')} settled, in {counted(files, 'file') or 'no files'}."
        case Mapping() if all(isinstance(each, pl.DataFrame) for each in result.values()):
            tables = [f"{name}: {counted(rows.height, 'row')}" for name, rows in result.items() if rows.height]
            return f"{'; '.join(tables) or 'No rows'}."
    return "Done."
