"""How the pipeline's units of work are run. This engine calls them itself; Prefect's makes each a task."""

import errno
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent import futures
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import polars as pl

if TYPE_CHECKING:
    from flows.running.cluster import Cluster

T = TypeVar("T")
RETRY_SECONDS = [1.0, 5.0]
_PASSING = {errno.EIO, errno.ESTALE, errno.EAGAIN, errno.EBUSY, errno.ETIMEDOUT, errno.ECONNRESET, errno.EHOSTUNREACH}


class Progress:
    """Is told how the work goes. This one shows nothing."""

    def begin(self, what: str, total: int | None = None) -> None: ...

    def advance(self, done: int = 1) -> None: ...


@dataclass(frozen=True)
class Unit(Generic[T]):
    """A function with its inputs. Its name and docstring are what Prefect shows."""

    step: Callable[..., T]
    arguments: tuple[Any, ...]
    label: str = ""
    """Tells it from others of the same step."""
    memory: float = 0.25
    """The part of a process's memory that it takes. Units run side by side while theirs add up to at most one."""
    repeatable: bool = True
    """It only reads, or writes files that nothing names yet, and so can be tried again."""
    failures: Callable[[T], Sequence[str]] | None = None
    """What its result says went wrong. The run goes on, and the unit shows as failed."""

    def once(self) -> T:
        return self.step(*self.arguments)


def may_pass(error: object) -> bool:
    """A fault of a disk or a network share. A full disk, a missing file or a mistake would only come again."""
    return isinstance(error, OSError) and error.errno in _PASSING


def with_retries(unit: Unit[T]) -> T:
    for seconds in RETRY_SECONDS if unit.repeatable else ():
        try:
            return unit.once()
        except OSError as error:
            if not may_pass(error):
                raise
        time.sleep(seconds)
    return unit.once()


def _fit_in_memory(units: Sequence[Unit[Any]]) -> bool:
    return len(units) == 1 or sum(each.memory for each in units) <= 1


def as_room_allows(
    units: Sequence[Unit[T]],
    start: Callable[[Unit[T]], Callable[[], T]],
    fit: Callable[[Sequence[Unit[T]]], bool] = _fit_in_memory,
) -> list[Callable[[], T]]:
    """For each unit, what waits for its result. That first starts it, and as many of the next as `fit` beside it."""
    started: list[Callable[[], T]] = []

    def wait(place: int) -> T:
        while len(started) < len(units) and fit(units[place : len(started) + 1]):
            started.append(start(units[len(started)]))
        return started[place]()

    return [partial(wait, place) for place in range(len(units))]


@contextmanager
def _on_threads(count: int) -> Iterator[Callable[[Unit[Any]], Callable[[], Any]]]:
    """None may go on writing after the run has let go of the home, however often Ctrl-C is pressed."""
    pool = futures.ThreadPoolExecutor(count)
    started: list[futures.Future[Any]] = []

    def start(unit: Unit[Any]) -> Callable[[], Any]:
        started.append(pool.submit(with_retries, unit))
        return started[-1].result

    try:
        yield start
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        while running := [each for each in started if not each.done()]:
            with suppress(BaseException):  # only a signal's handler raises here
                futures.wait(running)


class Engine:
    def __init__(self, progress: Progress | None = None) -> None:
        self.progress = progress or Progress()
        self.cluster: Cluster | None = None

    @property
    def workers(self) -> int:
        """How many other processes share the work."""
        return self.cluster.workers if self.cluster else 0

    def at_a_time(self, count: int, most: int) -> int:
        """How many of some items one call takes, so that every worker gets some."""
        return min(most, math.ceil(count / self.workers) or 1) if self.workers else most

    def run(self, unit: Unit[T]) -> T:
        """In this process, after all that came before."""
        return with_retries(unit)

    @contextmanager
    def side_by_side(self, units: Sequence[Unit[T]], *, here: bool = False) -> Iterator[list[Callable[[], T]]]:
        """Independent units, on the workers unless `here`. Each of what it gives waits for one result: ask in order."""
        if self.cluster and not here:
            yield self.cluster.start(with_retries, units)
        elif (threads := min(len(units), pl.thread_pool_size())) < 2:
            yield [partial(with_retries, unit) for unit in units]
        else:  # one unit leaves a core idle between its many small operations, and while it waits for the disk
            with _on_threads(threads) as start:
                yield as_room_allows(units, start)

    def is_about(self, days: Sequence[date]) -> None:
        """Is told the days that the run settles, once those are known."""

    def announce(self, event: str, title: str, details: Mapping[str, object]) -> None:
        """Is told what others may want to react to."""

    def divided(self, step: Callable[..., T], items: Sequence[Any], most: int, *arguments: Any) -> Iterator[T]:
        """Within a unit: `step(some items, *arguments)` for all of them, in order, with at most so many to a call."""
        size = self.at_a_time(len(items), most)
        shares = [items[at : at + size] for at in range(0, len(items), size)]
        if self.cluster:
            return (wait() for wait in self.cluster.start(step, shares, *arguments))
        return (step(share, *arguments) for share in shares)

    @contextmanager
    def with_cluster(self, scheduler: str | None) -> Iterator[None]:
        from flows.running.cluster import connected

        with connected(scheduler) if scheduler else nullcontext() as self.cluster:
            yield
        self.cluster = None


def in_batches(sizes: Mapping[T, int], most_size: int, most_items: int) -> list[list[T]]:
    """In order. An item that is larger than a batch is one by itself."""
    batches: list[list[T]] = []
    total = 0
    for item, size in sizes.items():
        if not batches or total + size > most_size or len(batches[-1]) >= most_items:
            batches.append([])
            total = 0
        batches[-1].append(item)
        total += size
    return batches
