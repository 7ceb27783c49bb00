"""Serving the nightly and backfill deployments, on the user's server or on one of our own."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from typing import TYPE_CHECKING, cast

from flows.orchestration.finding import configured_api_url, served_url_file
from flows.orchestration.server import Server
from flows.orchestration.session import using
from schemas.errors import MakewholeError
from schemas.settings.model import Settings
from store.home import Home

if TYPE_CHECKING:
    from prefect.deployments.runner import RunnerDeployment

_TIDY_EVERY_SECONDS = 10


def deployments(home: Home, settings: Settings) -> list["RunnerDeployment"]:
    """`deployments/prefect.yaml` says the same for a work pool."""
    from prefect.schedules import Cron
    from prefect.types.entrypoint import EntrypointType

    from flows.orchestration.definitions import backfill, nightly
    from schemas.calendar import PACIFIC

    hour, minute = map(int, settings.nightly.time.split(":"))
    return [
        cast(
            "RunnerDeployment",
            flow.to_deployment(
                settings.prefect.deployment,
                schedule=schedule,
                parameters={"home": str(home.root)},
                entrypoint_type=EntrypointType.MODULE_PATH,
            ),
        )
        for flow, schedule in ((nightly, Cron(f"{minute} {hour} * * *", timezone=PACIFIC)), (backfill, None))
    ]


def serve(home: Home, settings: Settings, port: int, on_ready: Callable[[str], None]) -> None:
    """Until interrupted. `on_ready` is given the address of the UI."""
    os.chdir(home.root)  # runs import from their working folder, where the user may have a `flows` of their own
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack:
        api_url, server = configured_api_url(home), None
        if api_url is None:
            server = Server(home.prefect, port)
            stack.callback(server.stop)
            server.wait_until_ready()
            api_url = server.api_url
            served_url_file(home).write_text(api_url, encoding="utf-8")
            stack.callback(served_url_file(home).unlink, missing_ok=True)
            threading.Thread(target=_stop_without, args=(server, stopping := threading.Event()), daemon=True).start()
            stack.callback(stopping.set)
        stack.enter_context(using(api_url, is_own=server is not None))

        import prefect

        from flows.orchestration.dead_runs import close_dead_runs

        close_dead_runs(home, on_own_server=server is not None)
        stack.enter_context(_again_and_again(lambda: close_dead_runs(home)))
        served = deployments(home, settings)
        for deployment in served:
            deployment.apply()
        on_ready(api_url.removesuffix("/api"))
        prefect.serve(*served, print_starting_message=False, limit=1, query_seconds=3, pause_on_shutdown=False)
        if server and not server.is_running():
            raise MakewholeError(f"Prefect's server has stopped; see {home.prefect / 'server.log'}. Run serve again.")


@contextmanager
def _again_and_again(tidy: Callable[[], None]) -> Iterator[None]:
    stopping = threading.Event()

    def repeat() -> None:
        while not stopping.wait(_TIDY_EVERY_SECONDS):
            tidy()

    threading.Thread(target=copy_context().run, args=(repeat,), daemon=True).start()  # with Prefect's settings
    try:
        yield
    finally:
        stopping.set()


def _stop_without(server: Server, stopping: threading.Event) -> None:
    """Ending lets systemd start both again. Going on would miss every night in silence."""
    while server.is_running():
        time.sleep(1)
    if not stopping.is_set():
        signal.raise_signal(signal.SIGINT)
