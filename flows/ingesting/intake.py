"""Which of the files given to a run are new, and reading each into parts that are not yet committed."""

import hashlib
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import TypeVar

import polars as pl

from flows.ingesting.arrival import Made
from readers.discovery import find_files
from readers.files import read_file
from readers.layouts.choosing import digest
from readers.reading import Reading, Refusal
from readers.together import read_together
from schemas.settings.model import ReadingSettings
from store import disk
from store.catalog import Delivery
from store.home import Home
from store.lake import in_place
from store.lake.inputs import write_parts

T = TypeVar("T")
_MOST_AT_ONCE = 4
FILES_AT_A_TIME = 1_000
GROUP_BYTES = 200_000_000
_SMALL_BYTES = 100_000_000
_STATE = attrgetter("size", "modified_ns", "changed_ns")
_COPYING = "it is still being written. Run again when the copy has finished."


@dataclass(frozen=True)
class Seen:
    """A file at one moment. The change time catches a new content that was given the old modification time."""

    path: Path
    size: int
    modified_ns: int
    changed_ns: int

    @classmethod
    def now(cls, path: Path) -> "Seen":
        stat = path.stat()
        return cls(path, stat.st_size, stat.st_mtime_ns, disk.changed_ns(path, stat))

    def is_as(self, delivery: Delivery) -> bool:
        return _STATE(self) == _STATE(delivery)

    def sha256(self) -> str:
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def refuse_if_changed(self) -> None:
        if Seen.now(self.path) != self:
            raise Refusal(_COPYING).within(str(self.path))


@dataclass(frozen=True)
class Staged:
    made: Made
    delivery: Delivery
    layouts: str | None
    """The digest of those that it was read by."""


def files_of(home: Home, paths: Sequence[Path]) -> dict[str, Path]:
    """The files under the paths, by the names that the catalog gives them, less the home's own."""
    named = {home.name_of(path): path for path in find_files(paths)}
    return {name: path for name, path in named.items() if not home.is_own(name)}


def wait_until_quiet(files: Sequence[Seen], quiet_seconds: float) -> None:
    """Give a file that was written a moment ago the time to show that it is still being copied."""
    youngest = min((time.time() - seen.changed_ns / 1e9 for seen in files), default=quiet_seconds)
    time.sleep(min(max(quiet_seconds - youngest, 0), quiet_seconds))


def side_by_side(work: Callable[[Seen], T], files: Sequence[Seen], *, streams: bool = False) -> Iterator[T | Refusal]:
    """Each file's result or refusal, in order. A large file has the memory to itself, unless the work `streams`."""

    def attempt(seen: Seen) -> T | Refusal:
        try:
            return work(seen)
        except Refusal as refusal:
            return refusal

    with ThreadPoolExecutor(min(pl.thread_pool_size(), _MOST_AT_ONCE)) as pool:
        for is_small, alike in groupby(files, lambda seen: streams or seen.size <= _SMALL_BYTES):
            yield from (pool.map if is_small else map)(attempt, alike)


def moved_here(home: Home, seen: Seen, sha256: str, current: Sequence[Delivery]) -> Delivery | None:
    """The delivery that this very file was, before it was moved."""
    same = (each for each in current if (each.sha256, each.modified_ns) == (sha256, seen.modified_ns))
    return next((each for each in same if not os.path.lexists(home.root / each.path)), None)


@dataclass(frozen=True)
class Staging:
    """A file on its way into the lake, at its `place` among those that the run stores."""

    home: Home
    seen: Seen
    sha256: str
    run_id: int
    place: int

    def read(self, settings: ReadingSettings, known: Sequence[Reading] | None) -> Staged:
        """`known` is what it holds, if it was read together with others."""
        try:
            readings = known or read_file(self.seen.path, settings)
        finally:
            self.seen.refuse_if_changed()
        return self.stored(readings, settings)

    def stored(self, readings: Sequence[Reading], settings: ReadingSettings) -> Staged:
        delivery = self.delivery(stored_tables(readings))
        delivery.warnings = [warning for reading in readings for warning in reading.warnings]
        return Staged(Made.of(self.seen.path, readings), delivery, digest(self.seen.path, settings.layouts))

    def delivery(self, tables: Mapping[str, pl.DataFrame]) -> Delivery:
        """Its parts are written. It has no number yet."""
        return Delivery(
            number=0,
            run_id=self.run_id,
            path=self.home.name_of(self.seen.path),
            sha256=self.sha256,
            size=self.seen.size,
            modified_ns=self.seen.modified_ns,
            changed_ns=self.seen.changed_ns,
            arrived_at=datetime.now(UTC),
            parts=write_parts(self.home, f"run{self.run_id}-{self.place}", tables),
            covers=in_place.covers(tables),
        )


def read_files(files: Sequence[Staging], settings: ReadingSettings) -> list[Staged | Refusal]:
    """Read and check a group of files, and store their rows. Nothing is committed."""
    of = {each.seen.path: each for each in files}
    staged: dict[Path, Staged | Refusal] = {}

    def stage(found: Mapping[Path, Sequence[Reading] | None]) -> None:
        seen = [of[path].seen for path in found]
        done = side_by_side(lambda each: of[each.path].read(settings, found[each.path]), seen)
        staged.update(zip(found, done, strict=True))

    for found in read_together(list(of), settings):
        stage(found)
    stage({path: None for path in of if path not in staged})
    return [staged[path] for path in of]


def stored_tables(readings: Sequence[Reading]) -> dict[str, pl.DataFrame]:
    names = dict.fromkeys(reading.table.name for reading in readings if not reading.rows.is_empty())
    return {name: pl.concat(r.stored for r in readings if r.table.name == name) for name in names}
