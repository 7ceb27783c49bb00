"""The engine that makes each step of the pipeline a Prefect task."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State

from flows.engine import Engine, Progress
from transforms.settling.day import Call

T = TypeVar("T")


class _Job:
    """A step with its arguments, opaque to Prefect, which would otherwise search, hash and keep large frames."""

    def __init__(self, work: Callable[[], Any]) -> None:
        self.work: Callable[[], Any] | None = work
        self.result: Any = None


def _do(job: _Job) -> None:
    assert job.work
    job.result = job.work()


@cache
def _task(name: str, description: str | None) -> Task[..., None]:
    return Task(_do, name=name, description=description, cache_policy=NO_CACHE, persist_result=False)


class PrefectEngine(Engine):
    def __init__(self, progress: Progress | None = None) -> None:
        super().__init__(progress)
        self.task_runs = 0

    @contextmanager
    def steps(self, label: str = "") -> Iterator[Call]:
        made_by: dict[int, tuple[object, State[Any]]] = {}  # holding the result keeps its id from being used again

        def call(step: Callable[..., T], /, *arguments: Any) -> T:
            """A step depends on those whose results it is given."""
            name, job = step.__name__.replace("_", " "), _Job(lambda: step(*arguments))
            task = _task(name, step.__doc__).with_options(task_run_name=f"{name} {label}".strip())
            upstream = [made_by[id(argument)][1] for argument in arguments if id(argument) in made_by]
            self.task_runs += 1
            try:
                state = task(job, wait_for=upstream, return_state=True)
                state.result()
                result: T = job.result
            finally:
                job.work = job.result = None
            made_by.update(
                {id(each): (each, state) for each in (result, getattr(result, "results", None)) if each is not None}
            )
            return result

        try:
            yield call
        finally:
            made_by.clear()
