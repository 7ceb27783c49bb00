"""What the pages share: reading an address, opening the home, and the words for codes."""

import io
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date
from functools import lru_cache
from pathlib import Path
from urllib.parse import quote, urlencode

from flask import Response, current_app, request, send_file

from flows.running.home_rules import rules_of_last_run
from makewhole.published import Published, published
from schemas.errors import MakewholeError, UsageError
from store.code_version import changed_rules_note
from store.home import Home
from transforms.settling.tariff import charges

SIGNS = (
    "Dollars have the statement's signs: negative is paid to the coordinator. "
    "A difference is the ISO's amount less ours, so a positive one is against the coordinator."
)
_INITIALS = frozenset(
    ("ifm", "fmm", "rt", "rtd", "rtm", "ruc", "cpm", "crr", "gmc", "bcr", "da", "as", "ra", "iso", "ferc")
)
_PATIENCE_SECONDS = 10


def folder() -> Path:
    return Path(current_app.config["HOME"])


def home() -> Home:
    try:
        return Home.existing(folder())
    except UsageError:
        raise MakewholeError(
            f"Nothing is settled in {folder()} yet. Drop your files on the page Files, or run `makewhole demo`. "
            "If your data is elsewhere, start again with `makewhole ui --home DIR`."
        ) from None


@contextmanager
def opened() -> Iterator[Published]:
    """The published results, for one request. It takes no lock, so a run never waits for it."""
    with published(home().root) as views, rules_of_last_run(views.catalog):
        if not (views.has("worklist") and views.has("closes")):
            raise MakewholeError("An earlier release published these results. `makewhole run` publishes them afresh.")
        yield views


class _BusyError(MakewholeError):
    pass


@contextmanager
def locked_soon() -> Iterator[None]:
    """A colleague's decision is waited for, and a whole run is not."""

    def busy() -> None:
        raise _BusyError("A run is writing to this home, so nothing was changed. Go back, and try again after it.")

    give_up = time.monotonic() + _PATIENCE_SECONDS
    with ExitStack() as stack:
        while True:
            try:
                stack.enter_context(home().locked(busy))
                break
            except _BusyError:
                if time.monotonic() > give_up:
                    raise
                time.sleep(0.1)
        yield


def published_stamp() -> int:
    """When the results were last published, in milliseconds."""
    with suppress(OSError):
        return Home(folder()).database.stat().st_mtime_ns // 10**6
    return 0


def cautions(views: Published, first_day: date, last_day: date) -> list[str]:
    """Why the amounts of some days may not be the last word."""
    catalog = views.catalog
    found = [changed_rules_note(views.home, catalog)]
    if stale := catalog.outdated_days(first_day, last_day):
        found.append(
            f"Inputs of {stale[0]} have changed since these amounts were settled. A run brings them up to date."
        )
    found += [f"Refused, and so in no amount: {each.message}" for each in list(catalog.refused.values())[:3]]
    return list(dict.fromkeys(filter(None, found)))


def text_of(name: str) -> str | None:
    return request.values.get(name, "").strip() or None


def day_of(name: str) -> date | None:
    try:
        return date.fromisoformat(text) if (text := text_of(name)) else None
    except ValueError:
        raise UsageError(f"{text} is not a day. Write it as YYYY-MM-DD, such as 2026-07-12.") from None


def month_of(name: str) -> date | None:
    try:
        return date.fromisoformat(f"{text}-01") if (text := text_of(name)) else None
    except ValueError:
        raise UsageError(f"{text} is not a month. Write it as YYYY-MM, such as 2026-07.") from None


def code_of(name: str) -> int | None:
    if (text := text_of(name)) and not (text.isdecimal() and len(text) <= 6):
        raise UsageError(f"{text} is not a charge code. Give its number, such as 6011.")
    return int(text) if text else None


def with_arguments(**changed: object) -> str:
    """This page's address, with some arguments changed, or left out if None."""
    kept = {name: text for name, text in request.args.items() if name != "token" and "." not in name}
    return "?" + urlencode({name: value for name, value in (kept | changed).items() if value not in (None, "")})


def line_address(day: date, sc_id: str | None, resource_id: str | None, code: int) -> str:
    """Relative, and without `url_for`, which is too slow for a market's lines."""
    return f"line?day={day}&code={code}&sc={quote(sc_id or '', '')}&resource={quote(resource_id or '', '')}"


@lru_cache(maxsize=1024)
def in_plain(name: str) -> str:
    """ifm_energy as IFM energy."""
    text = " ".join(word.upper() if word in _INITIALS else word for word in name.split("_"))
    return text[:1].upper() + text[1:]


class CodeNames:
    """Each charge code with its name, by the rules in force and the lines that the home has."""

    def __init__(self, views: Published) -> None:
        self._names: dict[int, list[str]] = defaultdict(list)
        billed = views.table("SELECT DISTINCT charge_code, charge FROM statement_lines ORDER BY ALL")[1]
        seen = {code for code, _ in billed}
        for code, name in (*billed, *((each.code, each.name) for each in charges().values() if each.code not in seen)):
            self._names[code].append(in_plain(name))

    def __call__(self, code: int) -> str:
        return f"{code} {' + '.join(self._names.get(code) or ['(not settled here)'])}"


def code_parts(text: str) -> list[str]:
    """Messages put commands in backticks. Every second part is one."""
    return text.split("`") if text.count("`") % 2 == 0 else [text]


def download(content: bytes, name: str) -> Response:
    safe = "".join(each if each.isalnum() or each in "-." else "_" for each in name)
    return send_file(io.BytesIO(content), as_attachment=True, download_name=safe)
