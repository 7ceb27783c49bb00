"""The home folder: its format, its lock and its catalog."""

import hashlib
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
_SEAL = b',"seal":"'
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
    def pruning(self) -> Path:
        """An empty file, there while the catalog still names files that a prune has deleted."""
        return self.lake / "pruning"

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
        """The copy stands in for a damaged one. It lags only after a kill in mid-commit, which then never happened."""
        if catalog := _read_catalog(self._catalog_file):
            return catalog
        if catalog := _read_catalog(self._spare_catalog_file):
            catalog.from_copy = True
            return catalog
        raise MakewholeError(
            f"{self._catalog_file} is missing or damaged, and so is {self._spare_catalog_file.name} beside it. Restore "
            "lake/ from a backup, or run the original files into a new home."
        )

    def damaged_catalogs(self) -> list[Path]:
        return [path for path in (self._catalog_file, self._spare_catalog_file) if not _read_catalog(path)]

    def commit(self, catalog: "Catalog") -> None:
        """The one step at which new files become part of the lake."""
        content = _sealed(catalog.model_dump_json(exclude_defaults=True).encode())
        disk.write_atomically(self._catalog_file, content)
        disk.write_atomically(self._spare_catalog_file, content)

    def _create(self) -> None:
        if self._format_file.exists():
            return
        if not any(path.exists() for path in (self._catalog_file, self._spare_catalog_file, self.lake / "inputs")):
            disk.write_atomically(self._catalog_file, b"{}")
        disk.write_atomically(self._format_file, json.dumps({"format": FORMAT}).encode())

    def _check_format(self) -> None:
        try:
            found = int(json.loads(self._format_file.read_bytes())["format"])
        except (FileNotFoundError, NotADirectoryError):
            return
        except (ValueError, KeyError, TypeError):
            raise MakewholeError(
                f"{self._format_file} is damaged. Restore it from a backup; or, unless a newer makewhole has used this "
                "home, delete it, and the next run writes it again."
            ) from None
        if found > FORMAT:
            raise MakewholeError(
                f"The home at {self.root} has format {found}, and this makewhole reads formats up to {FORMAT}. "
                "Upgrade makewhole. Nothing was changed."
            )


def _sealed(content: bytes) -> bytes:
    """A JSON object with its own hash as a last member, since one changed digit would still parse."""
    if content == b"{}":
        return content
    return content[:-1] + _SEAL + hashlib.sha256(content).hexdigest().encode() + b'"}'


def _read_catalog(path: Path) -> "Catalog | None":
    """None if it is missing or damaged. An earlier release wrote it with no seal."""
    from store.catalog import Catalog

    try:
        content = path.read_bytes()
        body, seal, _ = content.rpartition(_SEAL)
        return None if seal and _sealed(body + b"}") != content else Catalog.model_validate_json(content)
    except (FileNotFoundError, ValueError):
        return None
