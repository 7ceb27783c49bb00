"""Who may use the workbench. Loopback alone keeps out neither other users nor a web page in the user's own browser."""

import hashlib
import hmac
from dataclasses import dataclass
from urllib.parse import urlsplit

from flask import Flask, Response, make_response, render_template, request
from werkzeug.exceptions import Forbidden

_LOOPBACK = ("127.0.0.1", "localhost")
_ONLY_DOWNLOAD = ("spreadsheet", "worklist.packet")
"""They are posted to, as what they are given is too long for an address."""
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Access:
    token: str
    read_only: bool = False
    public_url: str = ""
    """Where a proxy serves it."""

    @property
    def cookie(self) -> str:
        """A browser sends a host's cookies to all its ports, so two workbenches must not share a name."""
        return "makewhole-" + hashlib.sha256(self.token.encode()).hexdigest()[:8]

    def is_token(self, given: str | None) -> bool:
        return hmac.compare_digest((given or "").encode(errors="replace"), self.token.encode())


def guard(app: Flask, access: Access) -> None:
    public = urlsplit(access.public_url)

    @app.before_request
    def admit() -> Response | None:
        host = request.headers.get("Host", "").lower()
        name, _, port = host.rpartition(":")
        if (name if port.isdecimal() else host) not in (*_LOOPBACK, public.hostname):  # a tunnel may change the port
            return _refusal("The workbench does not answer under this host name. Behind a proxy, use --public-url.")
        if _is_foreign(f"http://{host}", f"{public.scheme}://{public.netloc}".lower()):
            return _refusal("The workbench answers only its own pages.")
        header = request.headers.get("Authorization", "").rpartition(" ")[2]
        if not any(map(access.is_token, (request.args.get("token"), request.cookies.get(access.cookie), header))):
            return make_response(render_template("token.html"), 403)
        if access.read_only and request.method not in ("GET", "HEAD") and request.endpoint not in _ONLY_DOWNLOAD:
            raise Forbidden("This workbench is read-only. Nothing was changed.")
        return None

    @app.after_request
    def close(response: Response) -> Response:
        response.headers.update(_HEADERS)
        response.headers.setdefault("Cache-Control", "private, no-cache")
        if response.status_code != 403 and access.is_token(request.args.get("token")):
            is_secure = public.scheme == "https" and request.host.partition(":")[0] == public.hostname
            response.set_cookie(access.cookie, access.token, httponly=True, samesite="Lax", secure=is_secure)
        return response


def _is_foreign(*own_origins: str) -> bool:
    """Another site may link to a page, as a colleague's mail does, and no more."""
    headers = request.headers
    is_a_link = request.method == "GET" and headers.get("Sec-Fetch-Dest") == "document"
    if headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin") and not is_a_link:
        return True
    return "Origin" in headers and headers["Origin"].lower() not in own_origins


def _refusal(why: str) -> Response:
    return Response(why, 403, mimetype="text/plain")
