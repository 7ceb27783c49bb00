"""Who may use the server that we start. Loopback alone does not keep out a web page in the user's own browser."""

from collections.abc import Collection
from urllib.parse import urlsplit

from prefect.settings import get_current_settings
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

_LOOPBACK_NAMES = ("127.0.0.1", "localhost")
_REFUSAL = "This server answers only its own pages. To allow another origin, set PREFECT_SERVER_CORS_ALLOWED_ORIGINS."


def allowed_origins(port: int) -> list[str]:
    """The server's own, that of a proxy through which the UI is told to call it, and any that the user has named."""
    settings = get_current_settings()
    api, called_at = settings.server.api, urlsplit(settings.server.ui.api_url or "")
    named = api.cors_allowed_origins.split(",") if "cors_allowed_origins" in api.model_fields_set else []
    proxied = [f"{called_at.scheme}://{called_at.netloc}"] if called_at.netloc and settings.server.ui.enabled else []
    own = [f"http://{name}:{port}" for name in _LOOPBACK_NAMES]
    return list(dict.fromkeys(origin.strip() for origin in (*own, *proxied, *named)))


def only_from(origins: Collection[str], app: ASGIApp) -> ASGIApp:
    """CORS only hides replies: it stops neither a plain POST, nor a WebSocket, nor a name rebound to loopback."""
    hosts = {_host_name(urlsplit(origin).netloc) for origin in origins}

    def is_allowed(headers: Headers) -> bool:
        return ("origin" not in headers or headers["origin"] in origins) and _host_name(
            headers.get("host", "")
        ) in hosts

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or is_allowed(Headers(scope=scope)):
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await WebSocketClose()(scope, receive, send)
        else:
            await PlainTextResponse(_REFUSAL, status_code=403)(scope, receive, send)

    return app if "*" in origins else guarded


def _host_name(host: str) -> str:
    """Without the port, which a tunnel may change."""
    name, _, port = host.rpartition(":")
    return (name if port.isdecimal() else host).lower()
