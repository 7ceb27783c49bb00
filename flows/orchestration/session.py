"""Connecting a command to Prefect: the user's server, else the one that `serve` runs, else a temporary one."""

import gc
import importlib
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx

from flows.engine import Progress
from flows.orchestration.server import Server, answers
from schemas.errors import MakewholeError
from schemas.settings import load_settings
from store.home import Home

_QUIET = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
_LOOPBACK = "127.0.0.1"


def served_url_file(home: Home) -> Path:
    return home.prefect / "served_at"


def configured_api_url(home: Home) -> str | None:
    """Prefect reads its environment when it is imported, so this must come before any import of it."""
    profiles = _set_environment(home)
    if api_url := load_settings(home.root).prefect.api_url or os.environ.get("PREFECT_API_URL"):
        return api_url
    if not _may_name_a_server(profiles, Path("prefect.toml"), Path(".env"), Path("pyproject.toml")):
        return None  # a server can then start without waiting for the import

    from prefect.settings import get_current_settings

    return get_current_settings().api.url


def _set_environment(home: Home) -> Path:
    """Returns the user's file of Prefect profiles, which stays in use."""
    theirs = Path(os.environ.get("PREFECT_HOME", "~/.prefect")).expanduser() / "profiles.toml"
    defaults = {**_QUIET, "PREFECT_HOME": str(home.prefect)}
    for name, value in (defaults | ({"PREFECT_PROFILES_PATH": str(theirs)} if theirs.exists() else {})).items():
        os.environ.setdefault(name, value)
    for name in ("NO_PROXY", "no_proxy"):
        os.environ[name] = ",".join(filter(None, (os.environ.get(name) or os.environ.get(name.swapcase()), _LOOPBACK)))
    home.prefect.mkdir(parents=True, exist_ok=True)
    return Path(os.environ.get("PREFECT_PROFILES_PATH", theirs)).expanduser()


def _may_name_a_server(*files: Path) -> bool:
    return any(b"url" in file.read_bytes().lower() for file in files if file.is_file() and os.access(file, os.R_OK))


@contextmanager
def using(api_url: str, *, is_own: bool) -> Iterator[None]:
    """The password of the home's own server is ours too, so one setting does for both. No other server is sent it."""
    from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, get_current_settings, temporary_settings

    password = get_current_settings().server.api.auth_string if is_own else None
    login = password.get_secret_value() if password else PREFECT_API_AUTH_STRING.value()
    with temporary_settings({PREFECT_API_URL: api_url, PREFECT_API_AUTH_STRING: login}):
        _require_answer(api_url)
        yield


def _require_answer(api_url: str) -> None:
    from prefect.client.orchestration import get_client
    from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    with temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}), get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise MakewholeError(
                f"The Prefect server at {api_url} does not answer ({error}). Start it; or, to use a temporary server, "
                "unset PREFECT_API_URL in your environment or Prefect profile, and prefect.api_url in settings.toml."
            )
        try:
            client.hello()  # the health check needs no password
        except httpx.HTTPStatusError as error:
            if error.response.status_code == httpx.codes.UNAUTHORIZED:
                raise MakewholeError(
                    f"The Prefect server at {api_url} wants a password, and ours is missing or wrong. "
                    "Set PREFECT_API_AUTH_STRING to the server's USER:PASSWORD."
                ) from None


@contextmanager
def prefect_session(home: Home, progress: Progress) -> Iterator[None]:
    """For one command, which shows its own progress in place of Prefect's log."""
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    with ExitStack() as stack:
        configured, server = configured_api_url(home), None
        api_url = configured or _served_api_url(home)
        if api_url is None:
            progress.begin("Starting Prefect's temporary server (10 to 30 s; `makewhole serve` keeps one running)")
            server = Server(home.prefect)
            stack.callback(server.stop)
            api_url = server.api_url
        else:
            progress.begin("Connecting to Prefect")
        _import_flows()
        if server:
            server.wait_until_ready()
        stack.enter_context(using(api_url, is_own=not configured))
        if server:
            from flows.orchestration.dead_runs import close_dead_runs

            close_dead_runs(home, on_own_server=True)
        yield


def _import_flows() -> None:
    """Imports make many lasting objects, and searching those for garbage again and again is slow."""
    gc.disable()
    importlib.import_module("flows.orchestration.definitions")
    gc.freeze()
    gc.enable()


def _served_api_url(home: Home) -> str | None:
    with suppress(OSError, ValueError):
        api_url = served_url_file(home).read_text(encoding="utf-8")
        return api_url if answers(api_url) else None
    return None
