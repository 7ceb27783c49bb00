"""The home's inbox: which of its files no run has read, and putting files into it."""

import os
import re
import shutil
import time
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from flows.ingesting.intake import Seen, files_of
from readers import limits
from readers.discovery import is_no_input
from readers.reading import Refusal
from schemas.errors import UsageError
from schemas.settings.model import Settings, load_settings
from schemas.settings.rule_files import path_of
from store.home import Home

SET_ASIDE = ".set-aside"
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".parquet", ".xml", ".zip", ".gz")
_UNFIT = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*]|^(con|prn|aux|nul|com\d|lpt\d) *\.', re.IGNORECASE)
_LONGEST_NAME_BYTES = 200


def inbox_of(home: Home, settings: Settings | None = None) -> Path:
    return home.root / Path((settings or load_settings(home.root)).nightly.inbox).expanduser()


def waiting_files(home: Home) -> list[Path]:
    """Those that are new, were touched since a run read them, or were refused."""
    if not (inbox := inbox_of(home)).is_dir():
        return []
    read = {each.path: each for each in home.catalog().deliveries} if home.lake.exists() else {}
    known = ((file, read.get(name)) for name, file in files_of(home, [inbox]).items())
    return [file for file, delivery in known if not (delivery and Seen.now(file).is_as(delivery))]


def receive(home: Home, files: Sequence[tuple[str, IO[bytes]]], *, replace: bool = False) -> None:
    """All of them or none. No run sees half a file."""
    settings = load_settings(home.root)
    inbox, names = inbox_of(home, settings), [name for name, _ in files]
    rules = {path_of(each, home.root) for each in settings.rules}
    for name, content in files:
        try:
            _refuse_unfit(name)
            limits.check_size("it", content.seek(0, os.SEEK_END), limits.FILE_BYTES)
            if home.is_own(home.name_of(inbox / name)) or (inbox / name).resolve() in rules or (inbox / name).is_dir():
                raise Refusal("the home uses that name for something else. Rename it.")
            if names.count(name) > 1 or (os.path.lexists(inbox / name) and not replace):
                raise Refusal("the inbox would have two files of that name. Rename it, or choose to replace the other.")
        except Refusal as refusal:
            raise UsageError(f"{refusal.within(name)}\nNo file was put in the inbox.") from None
    if inbox.resolve().is_relative_to(home.root):  # elsewhere it may be a share that is not mounted
        inbox.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".arriving-", dir=inbox) as hidden:
        for name, content in files:
            content.seek(0)
            with Path(hidden, name).open("wb") as file:
                shutil.copyfileobj(content, file)
        for name in names:
            if os.path.lexists(inbox / name):
                _move_aside(inbox, inbox / name)
            Path(hidden, name).replace(inbox / name)


def _refuse_unfit(name: str) -> None:
    if _UNFIT.search(name) or len(name.encode(errors="replace")) > _LONGEST_NAME_BYTES:
        raise Refusal("that is no plain file name. Rename it, without folders or special characters.")
    if is_no_input(name) or not name.lower().endswith(_SUFFIXES):
        raise Refusal(f"a run would not read it. Give files that are not hidden and end in {', '.join(_SUFFIXES)}.")


def set_aside(home: Home, names: Sequence[str]) -> None:
    """Take files that are waiting out of the next run's way. They are named from the inbox down."""
    inbox = inbox_of(home)
    waiting = {file.relative_to(inbox).as_posix(): file for file in waiting_files(home)}
    if not names:
        raise UsageError("No file is ticked. Go back, and tick at least one.")
    for name in (name for name in names if name not in waiting):
        raise UsageError(f"{name} is not waiting in the inbox. If a run has read it, use `makewhole withdraw`.")
    for name in dict.fromkeys(names):
        _move_aside(inbox, waiting[name])


def _move_aside(inbox: Path, file: Path) -> None:
    """It may be the only copy, so it is never deleted."""
    (inbox / SET_ASIDE).mkdir(exist_ok=True)
    file.replace(inbox / SET_ASIDE / f"{time.time_ns()}_{file.name}")
