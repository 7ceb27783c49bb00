"""Listening on loopback."""

import logging
import os
import re
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from waitress import create_server, wasyncore

from makewhole.workbench.app import create_app
from makewhole.workbench.guards import Access
from readers import limits
from schemas.errors import MakewholeError, UsageError

TOKEN_VARIABLE = "MAKEWHOLE_UI_TOKEN"
_USUAL_PORT = 8400
_THREADS = 8


@contextmanager
def serving(folder: Path, port: int | None, read_only: bool = False, public_url: str = "") -> Iterator[list[str]]:
    """Serves in the background. It gives its addresses with the token: the one on loopback, and any public one."""
    access = Access(_token(), read_only, _checked(public_url))
    app, prefix = create_app(folder, access), urlsplit(access.public_url).path
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # that a request had to wait is no news
    sockets: dict[int, object] = {}
    for attempt in (_USUAL_PORT, 0) if port is None else (port,):
        try:
            server = create_server(
                app,
                sockets,
                host="127.0.0.1",
                port=attempt,
                threads=_THREADS,
                url_prefix=prefix,
                max_request_body_size=limits.FILE_BYTES + limits.MIB,
                asyncore_use_poll=True,
            )
            break
        except OSError as error:
            wasyncore.close_all(sockets)
            if attempt != _USUAL_PORT or port:
                raise MakewholeError(f"Port {attempt}: {error.strerror}. Choose another.") from None
    threading.Thread(target=server.run, daemon=True).start()
    try:
        places = (f"http://127.0.0.1:{server.effective_port}{prefix}", access.public_url)
        yield [f"{place}/?token={access.token}" for place in places if place]
    finally:
        app.config["JOBS"].stop()
        server.task_dispatcher.shutdown()
        server.trigger.pull_trigger(lambda: wasyncore.close_all(sockets))


def _token() -> str:
    token = os.environ.get(TOKEN_VARIABLE) or secrets.token_urlsafe(32)
    if not re.fullmatch(r"[\w-]{20,}", token, re.ASCII):
        raise UsageError(f"{TOKEN_VARIABLE} needs at least 20 letters, digits, - or _. Without it, one is made up.")
    return token


def _checked(url: str) -> str:
    if url and not re.fullmatch(r"https?://[\w.-]+(:\d+)?(/[\w./-]*)?", url, re.ASCII):
        raise UsageError(f"{url} is no address for the workbench. Give one such as https://settlements.example.com.")
    return url.rstrip("/")
