"""The home folder: its format, its lock and its catalog."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from schemas.errors import MakewholeError, UsageError
from store import disk

if TYPE_CHECKING:
    from store.catalog import Catalog

FORMAT = 1
_OWN = ("lake", "prefect", "lock", "format.json", "settings.toml")


@dataclass(frozen=True)
class Home:
    root: Path

    @classmethod
    def at(cls, folder: Path) -> "Home":
        """A home that may not exist yet."""
        home = cls(folder.expanduser().resolve())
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

    @property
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
    def _format_file(self) -> Path:
        return self.root / "format.json"

    @property
    def _catalog_file(self) -> Path:
        return self.lake / "catalog.json"

    @property
    def _spare_catalog_file(self) -> Path:
        return self.lake / "catalog_copy.json"

    def name_of(self, file: Path) -> str:
        """How the catalog names a delivered file. One inside the home keeps its name when the home moves."""
        path = file.parent.resolve() / file.name
        return (path.relative_to(self.root) if path.is_relative_to(self.root) else path).as_posix()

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
        from store.catalog import Catalog

        try:
            return Catalog.model_validate_json(self._catalog_file.read_bytes())
        except (FileNotFoundError, ValueError):
            raise MakewholeError(
                f"{self._catalog_file} is missing or damaged. Copy {self._spare_catalog_file.name}, which lies beside "
                "it, over it, or restore the home from a backup. Then run makewhole again."
            ) from None

    def commit(self, catalog: "Catalog") -> None:
        """The one step at which new files become part of the lake."""
        content = catalog.model_dump_json(exclude_defaults=True).encode()
        disk.write_atomically(self._catalog_file, content)
        disk.write_atomically(self._spare_catalog_file, content)

    def _create(self) -> None:
        if self._format_file.exists():
            return
        if not self._catalog_file.exists() and not (self.lake / "inputs").exists():
            disk.write_atomically(self._catalog_file, b"{}")
        disk.write_atomically(self._format_file, json.dumps({"format": FORMAT}).encode())

    def _check_format(self) -> None:
        try:
            found = int(json.loads(self._format_file.read_bytes())["format"])
        except (FileNotFoundError, NotADirectoryError):
            return
        except (ValueError, KeyError, TypeError):
            raise MakewholeError(f"{self._format_file} is damaged. Restore it from a backup.") from None
        if found > FORMAT:
            raise MakewholeError(
                f"The home at {self.root} has format {found}, and this makewhole reads formats up to {FORMAT}. "
                "Upgrade makewhole. Nothing was changed."
            )
