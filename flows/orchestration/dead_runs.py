"""Flow runs whose process was killed. Prefect would show them as Running for ever.

A living flow run holds a lock on a file that is named for it, and the lock dies with its process.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from uuid import UUID

import httpx
from filelock import FileLock, Timeout
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled, Crashed

from store.home import Home

_RUNNING = {"state": {"type": {"any_": ["RUNNING"]}}}
_TIME_TO_MARK = timedelta(minutes=1)  # from a flow run's start until it surely has its file
_WHY = "Its process was killed. The published results are whole, and the next run finishes its work."


@contextmanager
def alive(home: Home, flow_run_id: UUID) -> Iterator[None]:
    """The mark stays if the work ends in an exception, until a later run has seen that Prefect knows of the end."""
    mark = _folder(home) / str(flow_run_id)
    mark.parent.mkdir(parents=True, exist_ok=True)
    with _lock(mark):
        mark.touch()
        yield
        mark.unlink(missing_ok=True)
    _lock_file(mark).unlink(missing_ok=True)


def close_dead_runs(home: Home, *, on_own_server: bool = False) -> None:
    """On the home's own server every run is this home's, so one with no mark is dead too. Elsewhere it may not be."""
    marked = dict(_marks(home))
    dead = [flow_run_id for flow_run_id, mark in marked.items() if _is_free(mark)]
    if not (dead or on_own_server):
        return
    # Tidying must not fail a run, and what is left is tried again by the next.
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
        if on_own_server:
            dead += [each for each in _long_running(client) if each not in marked]
        for flow_run_id in dead:
            _close(client, flow_run_id)
            if mark := marked.get(flow_run_id):
                mark.unlink(missing_ok=True)
                _lock_file(mark).unlink(missing_ok=True)


def _folder(home: Home) -> Path:
    return home.prefect / "running"


def _lock_file(mark: Path) -> Path:
    """Apart from the mark, since some releases of filelock delete the file that they unlock."""
    return mark.with_suffix(".lock")


def _lock(mark: Path) -> FileLock:
    return FileLock(_lock_file(mark))


def _marks(home: Home) -> Iterator[tuple[UUID, Path]]:
    for mark in _folder(home).glob("*"):
        with suppress(ValueError):
            yield UUID(mark.name), mark


def _is_free(mark: Path) -> bool:
    try:
        with _lock(mark).acquire(timeout=0):
            return mark.exists()
    except Timeout:
        return False


def _long_running(client: SyncPrefectClient) -> list[UUID]:
    began = {"start_time": {"before_": (datetime.now(UTC) - _TIME_TO_MARK).isoformat()}}
    return _ids(client, "flow_runs", flow_runs=_RUNNING | began)


def _close(client: SyncPrefectClient, flow_run_id: UUID) -> None:
    """Cancelling ends the process before the state, and must raise no alarm."""
    with suppress(ObjectNotFound):
        state = client.read_flow_run(flow_run_id).state
        ended = Cancelled if state and (state.is_cancelling() or state.is_cancelled()) else Crashed
        for task_run_id in _ids(
            client, "task_runs", flow_runs={"id": {"any_": [str(flow_run_id)]}}, task_runs=_RUNNING
        ):
            client.set_task_run_state(task_run_id, ended(message=_WHY), force=True)
        if state and (state.is_running() or state.is_cancelling()):
            client.set_flow_run_state(flow_run_id, ended(message=_WHY), force=True)


def _ids(client: SyncPrefectClient, kind: str, **filters: object) -> list[UUID]:
    return [UUID(each["id"]) for each in client.request("POST", f"/{kind}/filter", json=filters).json()]  # type: ignore[arg-type]
