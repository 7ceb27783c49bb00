"""The engine that makes each step of the pipeline a Prefect task, and joins the tasks into one graph."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, TypeVar
from uuid import UUID

import httpx
import polars as pl
from prefect import Task, get_run_logger
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.client.schemas.objects import State
from prefect.events import emit_event
from prefect.runtime import flow_run

from flows.running.engine import Engine, Progress, day_range
from flows.running.summary import counted
from store.catalog import SettledDay
from transforms.settling.day import Call, Inputs

T = TypeVar("T")


class _Job:
    """A step with its arguments, opaque to Prefect, which would otherwise search, hash and keep large frames."""

    def __init__(self, work: Callable[[], Any]) -> None:
        self.work: Callable[[], Any] | None = work
        self.result: Any = None


def _do(job: _Job, name: str) -> None:
    assert job.work, name
    job.result = job.work()
    get_run_logger().info("%s", described(job.result))


@cache
def _task(name: str, description: str | None) -> Task[..., None]:
    return Task(
        _do, name=name, description=description, task_run_name="{name}", cache_policy=NO_CACHE, persist_result=False
    )


@dataclass(frozen=True, eq=False)
class _Done:
    state: State[Any]
    after: frozenset["_Done"]
    """All that it follows within its group, directly or not."""


class PrefectEngine(Engine):
    def __init__(self, progress: Progress | None = None) -> None:
        super().__init__(progress)
        self.task_runs = 0
        self._ends: list[_Done] = []
        """The tasks that nothing follows yet."""
        self._fork: list[_Done] = []
        """What the groups that stand side by side all follow."""

    @contextmanager
    def steps(self, label: str = "", *, beside: bool = False) -> Iterator[Call]:
        made_by: dict[int, tuple[object, _Done]] = {}  # holding the result keeps its id from being used again
        first = self._fork if beside else list(self._ends)

        def call(step: Callable[..., T], /, *arguments: Any) -> T:
            """A step follows those whose results it is given. One that is given none follows the groups before."""
            upstream = _direct(made_by[id(each)][1] for each in arguments if id(each) in made_by) or first
            name, job = step.__name__.replace("_", " "), _Job(lambda: step(*arguments))
            task, states = _task(name, step.__doc__), [each.state for each in upstream]
            self.task_runs += 1
            try:
                state = task(job, f"{name} {label}".strip(), wait_for=states, return_state=True)
                state.result()
                result: T = job.result
            finally:
                job.work = job.result = None
            done = _Done(state, frozenset(() if upstream is first else upstream).union(*(e.after for e in upstream)))
            self._ends = [*(each for each in self._ends if each not in upstream), done]
            if result is not None:
                made_by[id(result)] = (result, done)
            return result

        try:
            yield call
        finally:
            made_by.clear()
            if not beside:
                self._fork = list(self._ends)

    def is_about(self, days: Sequence[date]) -> None:
        with suppress(httpx.HTTPError), get_client(sync_client=True) as client:  # a name must not fail a run
            client.update_flow_run(UUID(flow_run.id), name=day_range(days) if days else "no day to settle")

    def announce(self, event: str, title: str, details: Mapping[str, object]) -> None:
        resource = {"prefect.resource.id": f"makewhole.{event}.{flow_run.id}", "prefect.resource.name": title}
        emit_event(f"makewhole.{event}", resource, payload={"title": title, **details})


def _direct(upstream: Iterable[_Done]) -> list[_Done]:
    """Each once, and none that another of them follows already."""
    each_once = list(dict.fromkeys(upstream))
    return [done for done in each_once if not any(done in other.after for other in each_once)]


def described(result: object) -> str:
    """What a step gave, for its log."""
    match result:
        case str():
            return result
        case pl.DataFrame():
            return f"{counted(result.height, 'row') or 'No rows'}."
        case Inputs():
            earlier = {name: rows for name, rows in result.tables.items() if name.endswith("_history")}
            return f"{counted(result.units.height, 'unit-day') or 'No units'} in force. {described(earlier)}"
        case Mapping() if result and all(isinstance(each, SettledDay) for each in result.values()):
            files = sum(len(work.files) for work in result.values())
            return f"{counted(len(result), 'day')} settled, in {counted(files, 'file') or 'no files'}."
        case Mapping():
            tables = [f"{name}: {counted(rows.height, 'row')}" for name, rows in result.items() if rows.height]
            return f"{'; '.join(tables) or 'No rows'}."
        case list():
            return "\n".join(map(str, result)) or "Nothing to report."
    return "Done."
