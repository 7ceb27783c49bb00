"""Asking OASIS: paced, with time-outs and bounded retries. "No data" and "failed" are different answers."""

import ssl
import time
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Literal

import httpx

from readers import limits
from readers.caiso.xml import NO_DATA, OasisError, is_throttling, raise_oasis_error
from readers.containers import archive
from readers.oasis.requests import Request
from readers.reading import Refusal
from schemas.settings.model import OasisSettings

_WORTH_A_RETRY = {1003, 1006, 1007, 1008, 1009, 1010, 1012, 1013, 1015}
_REPLY_BYTES = 256 * limits.MIB
LONGEST_WAIT_SECONDS = 600  # a run holds its home while it waits
CERTIFICATES = (
    "If a proxy of your company inspects HTTPS, set SSL_CERT_FILE to a PEM file that holds its root certificate. "
    "Otherwise check SSL_CERT_FILE, oasis.url and this machine's clock."
)


@dataclass(frozen=True)
class Answer:
    outcome: Literal["data", "no_data", "rejected", "unavailable", "untrusted"]
    """`rejected` is a mistake in the request, and `untrusted` a bad certificate. Only `unavailable` may pass."""
    reply: bytes = b""
    why: str = ""
    wait_seconds: float = 0
    """What Retry-After asks for, before any further request."""

    @property
    def sends_away(self) -> bool:
        return self.wait_seconds > LONGEST_WAIT_SECONDS


class Oasis:
    def __init__(self, settings: OasisSettings, client: httpx.Client) -> None:
        self._settings, self._client = settings, client
        self._last_reply_at = float("-inf")
        self._wait_seconds = 0.0

    def ask(self, request: Request) -> Answer:
        for attempt in range(self._settings.attempts):
            pause = max(self._settings.pause_seconds * (attempt + 1), self._wait_seconds)
            time.sleep(max(0.0, self._last_reply_at + pause - time.monotonic()))
            answer = self._ask_once(request)
            self._last_reply_at, self._wait_seconds = time.monotonic(), answer.wait_seconds
            if answer.outcome != "unavailable" or answer.sends_away:
                break
        return answer

    def _ask_once(self, request: Request) -> Answer:
        patience = self._settings.timeout_seconds
        deadline, reply = time.monotonic() + patience, bytearray()
        url = httpx.URL(request.address(self._settings.url)).copy_merge_params(request.parameters())
        try:
            with self._client.stream("GET", url, timeout=patience, follow_redirects=True) as response:
                for chunk in response.iter_bytes():
                    reply += chunk
                    if time.monotonic() > deadline:  # httpx's own time-out is for each chunk
                        raise httpx.ReadTimeout("")
                    if len(reply) > _REPLY_BYTES:
                        return Answer("rejected", why=f"the reply is over {_REPLY_BYTES // limits.MIB} MiB")
        except httpx.TimeoutException:
            return Answer("unavailable", why=f"no whole reply came within {patience:g} s")
        except httpx.HTTPError as error:
            if _is_of_a_certificate(error):
                return Answer("untrusted", why=f"the certificate of {self._settings.url} is not trusted ({error})")
            return Answer("unavailable", why=f"{self._settings.url} could not be reached ({error})")
        return replace(_judged(response.status_code, bytes(reply)), wait_seconds=_retry_after(response.headers))


def _is_of_a_certificate(error: BaseException | None) -> bool:
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return error is not None


def _retry_after(headers: httpx.Headers) -> float:
    """Seconds, or a time. A time is set against the server's own clock, if it gives that."""
    asked = headers.get("Retry-After", "").strip()
    if asked.replace(".", "", 1).isdecimal():
        return float(asked)
    until, now = _http_time(asked), _http_time(headers.get("Date", "")) or datetime.now(UTC)
    return max((until - now).total_seconds(), 0) if until else 0


def _http_time(text: str) -> datetime | None:
    try:
        time = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return time if time.tzinfo else time.replace(tzinfo=UTC)


def _judged(status: int, reply: bytes) -> Answer:
    if status == httpx.codes.TOO_MANY_REQUESTS or (not reply.startswith(b"PK") and is_throttling(reply)):
        return Answer("unavailable", reply, "OASIS says that requests come too fast")
    if status != httpx.codes.OK:
        return Answer("unavailable" if status >= 500 else "rejected", reply, f"HTTP status {status}")
    try:
        if not reply.startswith(b"PK"):
            raise_oasis_error(reply)
        packed = archive.open_archive(reply, archive.Unpacked())
        for member in packed.infolist():
            raise_oasis_error(archive.read_member(packed, member))
    except OasisError as error:
        why = f"ERR_CODE {error.code}: {error.description}"
        if error.code == NO_DATA:
            return Answer("no_data", reply, why)
        return Answer("unavailable" if error.code in _WORTH_A_RETRY else "rejected", reply, why)
    except Refusal:
        return Answer("unavailable", reply, "the reply is not a whole ZIP file")
    return (
        Answer("data", reply) if packed.infolist() else Answer("unavailable", reply, "the reply is an empty ZIP file")
    )
