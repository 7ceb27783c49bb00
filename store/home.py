"""The home folder: its format, its lock and its catalog."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from schemas.errors import MakewholeError, UsageError
from schemas.settings.local_paths import local_path
from store import disk

if TYPE_CHECKING:
    from store.catalog import Catalog

FORMAT = 2
_OWN = ("lake", "prefect", "lock", "format.json", "settings.toml")


@dataclass(frozen=True)
class Home:
    root: Path

    @classmethod
    def at(cls, folder: Path) -> "Home":
        """A home that may not exist yet."""
        home = cls(local_path(folder).expanduser().resolve())
        if home.root.exists() and not home.root.is_dir():
            raise UsageError(f"{folder} is a file, and a home is a folder. Name another with --home.")
        home._check_format()
        return home

    @classmethod
    def existing(cls, folder: Path) -> "Home":
        home = cls.at(folder)
        if not home._format_file.exists() and not home._catalog_file.exists():
            raise UsageError(
                f"There is no makewhole home at {folder}. Name yours with --home or MAKEWHOLE_HOME, "
                "or make one with `makewhole run INBOX` or `makewhole demo`."
            )
        return home

    @cached_property
    def lake(self) -> Path:
        return self.root / "lake"

    @property
    def database(self) -> Path:
        return self.root / "settlement.duckdb"

    @property
    def oasis(self) -> Path:
        return self.root / "oasis"

    @property
    def prefect(self) -> Path:
        return self.root / "prefect"

    @property
    def pruning(self) -> Path:
        """An empty file, there while the catalog still names files that a prune has deleted."""
        return self.lake / "pruning"

    @property
    def _format_file(self) -> Path:
        return self.root / "format.json"

    @property
    def _catalog_file(self) -> Path:
        return self.lake / "catalog.json"

    def name_of(self, file: Path) -> str:
        """How the catalog names a delivered file. One inside the home keeps its name when the home moves."""
        if (folder := file.parts[:-1]) not in self._folder_names:  # an inbox has many files, and few folders
            path = file.parent.resolve() / "_"
            named = path.relative_to(self.root) if path.is_relative_to(self.root) else path
            self._folder_names[folder] = named.as_posix().removesuffix("_")
        return self._folder_names[folder] + _as_on_disk(file)

    @cached_property
    def _folder_names(self) -> dict[tuple[str, ...], str]:
        return {}

    @cached_property
    def checked(self) -> set[tuple[str, str]]:
        """The path and checksum of each large file that this command has found intact."""
        return set()

    def is_own(self, name: str) -> bool:
        """Whether a file, by its `name_of`, is the home's own and so no input, as when the home lies in the inbox."""
        first = name.partition("/")[0]
        return (
            first in _OWN
            or name.startswith(("oasis/no_data/", "oasis/failed/"))
            or first.startswith(("settlement.duckdb", "settlement_draft.", "format_draft."))
        )

    @contextmanager
    def locked(self, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
        """One writer at a time. The lock dies with its process, and a process that has it may take it again."""
        from filelock import FileLock, Timeout

        self.root.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.root / "lock", is_singleton=True)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            on_wait()
            lock.acquire(poll_interval=0.2)
        try:
            self._create()
            yield
        finally:
            lock.release()

    def catalog(self) -> "Catalog":
        from store import catalog_files

        return catalog_files.read(self.lake)

    def commit(self, catalog: "Catalog") -> None:
        """The one step at which new files become part of the lake."""
        from store import catalog_files

        if self._format() != FORMAT:  # format 1 is a catalog with no base, so only its readers must be kept out
            self._write_format()
        catalog_files.write(self.lake, catalog)

    def _create(self) -> None:
        if self._format_file.exists():
            return
        if not any((self.lake / name).exists() for name in ("catalog.json", "catalog_copy.json", "inputs")):
            disk.write_atomically(self._catalog_file, b"{}")
        self._write_format()

    def _write_format(self) -> None:
        disk.write_atomically(self._format_file, json.dumps({"format": FORMAT}).encode())

    def _format(self) -> int:
        """0 if the home has none yet."""
        try:
            return int(json.loads(self._format_file.read_bytes())["format"])
        except (FileNotFoundError, NotADirectoryError):
            return 0
        except (ValueError, KeyError, TypeError):
            raise MakewholeError(
                f"{self._format_file} is damaged. Restore it from a backup; or, unless a newer makewhole has used this "
                "home, delete it, and the next run writes it again."
            ) from None

    def _check_format(self) -> None:
        if (found := self._format()) > FORMAT:
            raise MakewholeError(
                f"The home at {self.root} has format {found}, and this makewhole reads formats up to {FORMAT}. "
                "Upgrade makewhole. Nothing was changed."
            )


def _as_on_disk(file: Path) -> str:
    """On Windows METER.csv names the file meter.csv, which must not count as a second one."""
    if sys.platform == "win32" and (name := file.resolve().name).casefold() == file.name.casefold():
        return name
    return file.name
