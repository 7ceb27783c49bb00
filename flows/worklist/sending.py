"""Sending a digest through Apprise. An address may hold a password, so it is only ever named by its number."""

import os
import re
import threading
from collections.abc import Sequence
from urllib.parse import quote

from pydantic import SecretStr

from flows.worklist import message
from flows.worklist.digest import DUE, FAILURE, Digest, Reader
from store.home import Home

WAIT_SECONDS = 60.0
_VARIABLE = re.compile(r"\$\{(\w+)\}|^\$(\w+)$")


class _NotSentError(Exception):
    pass


def send(home: Home, digest: Digest, addresses: Sequence[SecretStr]) -> tuple[int, list[str]]:
    """Send each address what is new to it. Returns how many were sent, and what went wrong."""
    sent, problems = 0, []
    for number, address in enumerate((each.get_secret_value() for each in addresses), 1):
        reader, which = Reader.of(home, address), f"address {number} of nightly.notify"
        try:
            try:
                if (new := reader.new_in(digest)).news:
                    _send_in_time(_filled_in(address), new)
                    sent += 1
            except _NotSentError as error:
                problems.append(f"The digest was not sent to {which}: {error}. Its news is kept for the next one.")
                reader.was_not_told(digest)
            else:
                reader.was_told(digest)
        except OSError as error:
            problems.append(f"What was sent to {which} could not be recorded: {error.strerror}.")
    return sent, problems


def _filled_in(address: str) -> str:
    def value(found: re.Match[str]) -> str:
        if not (text := os.environ.get(name := found[1] or found[2], "").strip()):
            raise _NotSentError(f"the environment variable {name} is not set")
        return quote(text, safe="") if address[found.end() :].startswith("@") else text

    return _VARIABLE.sub(value, address)


def _send_in_time(address: str, digest: Digest) -> None:
    """Apprise's own time limit leaves a thread that the process must wait for at its end. This one is a daemon."""
    outcomes: list[str | None] = []
    thread = threading.Thread(target=lambda: outcomes.append(_attempt(address, digest)), daemon=True)
    thread.start()
    thread.join(WAIT_SECONDS)
    if problem := (outcomes[0] if outcomes else f"it did not answer within {WAIT_SECONDS:g} s"):
        raise _NotSentError(problem)


def _attempt(address: str, digest: Digest) -> str | None:
    """What went wrong, in our own words: Apprise's logs and errors may quote the address."""
    import apprise
    from apprise.logger import quiet_logs

    is_urgent = any(each.topic in (FAILURE, DUE) for each in digest.news)
    try:
        with quiet_logs():
            sender = apprise.Apprise(
                asset=apprise.AppriseAsset(app_id="makewhole", async_mode=False, service_timeout=0)
            )
            if not sender.add([address]):
                return "it is not an address that Apprise can read"
            is_mail = sender[0].protocol == "mailto"
            is_sent = sender.notify(
                message.as_html(digest) if is_mail else message.as_text(digest).partition("\n\n")[2],
                message.title(digest),
                apprise.NotifyType.WARNING if is_urgent else apprise.NotifyType.INFO,
                "html" if is_mail else "text",
            )
    except Exception as error:
        return f"Apprise failed with {type(error).__name__}"
    return None if is_sent else f"the server ({sender[0].service_name}) refused it, or could not be reached in time"
