"""Connecting a command to Prefect: the user's server, else the one that `serve` runs, else a temporary one."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module

import httpx

from flows.orchestration.finding import configured_api_url, served_api_url
from flows.orchestration.server import Server
from flows.running.engine import Progress
from schemas.errors import MakewholeError
from store.home import Home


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
                f"The Prefect server at {api_url} does not answer ({error}). Start it; or, to do without it, "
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
def prefect_session(home: Home, progress: Progress) -> Iterator[bool]:
    """For one command, after `has_server`. Gives whether the server is a temporary one."""
    with ExitStack() as stack:
        configured, server = configured_api_url(home), None
        api_url = configured or served_api_url(home)
        if api_url is None:
            progress.begin("Starting Prefect's temporary server (10 to 30 s; `makewhole serve` keeps one running)")
            server = Server(home.prefect)
            stack.callback(server.stop)
            api_url = server.api_url
        else:
            progress.begin("Connecting to Prefect")
        import_module("flows.orchestration.definitions")  # while the server starts
        if server:
            server.wait_until_ready()
        stack.enter_context(using(api_url, is_own=not configured))
        if server:
            from flows.orchestration.dead_runs import close_dead_runs

            close_dead_runs(home, on_own_server=True)
        yield server is not None
