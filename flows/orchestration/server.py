"""Starting and stopping a Prefect server on loopback. Its output goes to a log in the home, not to the terminal."""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx

from schemas.errors import MakewholeError

_START_SECONDS = 600  # the first start builds Prefect's database, which is slow on a busy machine
_QUICK_TO_RECORD = {
    # Prefect takes int() of this one, and at 0 its loop never sleeps.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_FLUSH_INTERVAL": "0.5",
}


def answers(api_url: str, **options: object) -> bool:
    try:
        return httpx.get(f"{api_url.rstrip('/')}/health", timeout=5, **options).is_success  # type: ignore[arg-type]
    except (httpx.HTTPError, httpx.InvalidURL):
        return False


class Server:
    """A temporary server, or with a port a lasting one that has the UI and the scheduler."""

    def __init__(self, folder: Path, port: int | None = None) -> None:
        self._log, self._built = folder / "server.log", folder / "database_built"
        self.port = _free_port(port)
        self.api_url = f"http://127.0.0.1:{self.port}/api"
        folder.mkdir(parents=True, exist_ok=True)
        if not self._built.exists():  # a first start that was cut short leaves a database that Prefect cannot open
            for remnant in folder.glob("prefect.db*"):
                remnant.unlink()
        settings = {"PREFECT_API_URL": self.api_url} if port else {"PREFECT_UI_ENABLED": "0"}
        # Prefect would copy its UI into its own package, where a service's user may not write.
        defaults = {**_QUICK_TO_RECORD, "PREFECT_UI_STATIC_DIRECTORY": str(folder / "ui")}
        command = [sys.executable, "-P", "-m", "flows.orchestration.server_process", str(self.port)]
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                command if port else [*command, "--temporary"],
                env={**defaults, **os.environ, **settings},
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl-C must leave it time to record the interruption
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same on Windows
            )

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while not (_is_listening(self.port) and answers(self.api_url, trust_env=False)):
            if not self.is_running() or time.monotonic() > deadline:
                raise MakewholeError(
                    f"Prefect's server did not start; see {self._log}. If the disk is full, free some space. Otherwise "
                    f"delete {self._log.parent}, which holds only Prefect's run history, and run the command again."
                )
            time.sleep(0.05)
        self._built.touch()

    def is_running(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        self._process.terminate()
        try:
            self._process.wait(timeout=10)
        except subprocess.TimeoutExpired:
            self._process.kill()
        self._process.communicate()


def _free_port(wanted: int | None) -> int:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name == "posix")
        try:
            probe.bind(("127.0.0.1", wanted or 0))
        except OSError as error:
            raise MakewholeError(
                f"Port {wanted} cannot be used ({error.strerror}). Name another with --port."
            ) from None
        return int(probe.getsockname()[1])


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
