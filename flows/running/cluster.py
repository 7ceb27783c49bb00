"""A Dask cluster whose workers share the home. They only write new files, so work that is lost is simply done again."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from schemas.errors import MakewholeError, UsageError
from store.lake.staleness import fingerprint_maker
from transforms.settling.tariff import rule_set_in_force, rules_in_force

T = TypeVar("T")
_CONNECT_SECONDS = 10
_LOOK_EVERY_SECONDS = 2
_WAIT_FOR_A_WORKER_SECONDS = 60
_RESUME = "What was finished is kept. Start the cluster again, and run the same command."


class ClusterLostError(MakewholeError):
    """It is no fault of the file or day in hand, and stops the run."""


class Cluster:
    def __init__(self, client: Any, workers: int) -> None:
        self._client, self.workers = client, workers

    def start(self, step: Callable[..., T], items: Sequence[Any], *arguments: Any) -> list[Callable[[], T]]:
        """Start `step(item, *arguments)` for each item. Each of what it returns waits for one result, once."""

        def started(place: int, item: Any) -> Callable[[], T]:
            job = _Job(step, (item, *arguments))
            future = self._client.submit(_on_worker, job, pure=False, priority=-place)
            return lambda: self._result(future)

        return [started(place, item) for place, item in enumerate(items)]

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker, wait

        try:
            seen_at = time.monotonic()
            while not future.done():
                with suppress(TimeoutError), self._client.as_current():  # it is not the default client
                    wait(future, timeout=_LOOK_EVERY_SECONDS)  # type: ignore[no-untyped-call]
                if future.done() or self._has_workers():
                    seen_at = time.monotonic()
                elif time.monotonic() - seen_at > _WAIT_FOR_A_WORKER_SECONDS:
                    raise ClusterLostError(f"Every Dask worker has gone. {_RESUME}")
            return future.result()
        except KilledWorker:
            raise MakewholeError("Each worker that took this up died, perhaps for want of memory.") from None
        except CancelledError:
            raise ClusterLostError(f"The Dask scheduler has gone. {_RESUME}") from None
        finally:
            future.release()  # or a worker's death would have it done again, over files that are committed

    def _has_workers(self) -> bool:
        try:
            return bool(self._client.nthreads())
        except (OSError, RuntimeError, AttributeError):  # as the client is closing, or closed
            raise ClusterLostError(f"The Dask scheduler has gone. {_RESUME}") from None


class _Job:
    """Opaque to Dask, which would otherwise search the arguments for tasks of its own."""

    def __init__(self, step: Callable[..., Any], arguments: Sequence[Any]) -> None:
        self.step, self.arguments, self.code = step, arguments, fingerprint_maker()
        self.rules = rule_set_in_force().rules


def _on_worker(job: _Job) -> Any:
    if job.code != fingerprint_maker():
        raise ClusterLostError(
            f"A worker has makewhole {fingerprint_maker()}, not {job.code}. Install the same on each."
        )
    with rules_in_force(job.rules):
        return job.step(*job.arguments)


@contextmanager
def connected(scheduler: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("--scheduler needs the extra dask. Install it: pip install 'makewhole[dask]'") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise MakewholeError(f"No Dask scheduler answers at {scheduler} ({error}). Check the address.") from None
    with client:
        if not (workers := len(client.nthreads())):  # type: ignore[no-untyped-call]
            raise MakewholeError(
                f"The scheduler at {scheduler} has no workers. Start some: dask worker {scheduler} --nthreads 1"
            )
        yield Cluster(client, workers)
