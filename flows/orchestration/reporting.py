"""How a flow run ends: its summary as an artifact and a state, and for a command, in hand with its history whole."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import Flow, get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.client.orchestration import get_client
from prefect.client.schemas.objects import State
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.runtime import flow_run
from prefect.states import Completed, Failed

from flows.orchestration import artifact
from flows.orchestration.dead_runs import alive, close_dead_runs
from flows.orchestration.tasks import PrefectEngine
from flows.running.context import explained_disk_errors
from flows.running.engine import Progress
from flows.running.summary import Summary
from schemas.errors import MakewholeError
from store.home import Home

_RECORDING_SECONDS = 20
_ENDED = {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}


@dataclass
class _Caller:
    """A command that runs a flow in its own process. A deployment has none."""

    progress: Progress = field(default_factory=Progress)
    outcome: Summary | MakewholeError | None = None
    task_runs: int = 0


_CALLER: ContextVar[_Caller] = ContextVar("caller")


def reported(home: str, work: Callable[[PrefectEngine], Summary]) -> State[Any]:
    """The state is named for the most urgent thing, so that a list of runs shows it."""
    caller = _CALLER.get(_Caller())
    engine = PrefectEngine(caller.progress)
    with ExitStack() as stack:
        try:
            with explained_disk_errors():
                stack.enter_context(_known_to_be_alive(Home.at(Path(home))))
            summary = caller.outcome = work(engine)
        except MakewholeError as error:
            caller.outcome = error
            get_run_logger().error("%s", "\n".join([str(error), *getattr(error, "__notes__", ())]))
            _leave_artifact(artifact.fenced([str(error)]))
            return Failed(message=str(error))
        finally:
            caller.task_runs = engine.task_runs
        get_run_logger().info("%s", "\n".join(summary.lines()))
        _leave_artifact(artifact.page(Home.at(Path(home)), summary))
    message = " ".join([summary.headline(), *summary.problems()[:1], *summary.deadlines[:1], *summary.not_sent[:1]])
    if summary.ok:
        name = "DisputeDue" if summary.is_dispute_due else "NotSent" if summary.not_sent else "Completed"
        return Completed(name=name, message=message)
    name = "Refused" if summary.refused else "Failed" if summary.failed else "Held" if summary.held else "Errors"
    return Failed(name=name, message=message)


def _known_to_be_alive(home: Home) -> AbstractContextManager[None]:
    if not home.root.is_dir():  # a mistyped home must not be made
        return nullcontext()
    close_dead_runs(home)
    return alive(home, UUID(flow_run.id))


def _leave_artifact(markdown: str) -> None:
    create_markdown_artifact(markdown, key="makewhole-summary", description="What the run did")


def call_flow(flow: Flow[..., Any], shown_by: Progress, temporary: bool, **parameters: Any) -> Summary:
    caller = _Caller(shown_by)
    token = _CALLER.set(caller)
    try:
        state = flow(**parameters, return_state=True)
    finally:
        _CALLER.reset(token)
        # Also after Ctrl-C: at exit these would go on trying to reach a server that has stopped.
        EventsWorker.drain_all()
        APILogWorker.drain_all()
    if temporary:
        _wait_until_recorded(state, caller.task_runs)
    if isinstance(caller.outcome, Summary):
        return caller.outcome
    raise caller.outcome or state.result(raise_on_failure=False)


def _wait_until_recorded(state: State[Any], task_runs: int) -> None:
    """Task runs reach the server as events, and a server that is stopped too soon loses them."""
    deadline = time.monotonic() + _RECORDING_SECONDS
    body = {"flow_runs": {"id": {"any_": [str(state.state_details.flow_run_id)]}}, "task_runs": _ENDED}
    with get_client(sync_client=True) as client:
        while client.request("POST", "/task_runs/count", json=body).json() < task_runs and time.monotonic() < deadline:
            time.sleep(0.05)
