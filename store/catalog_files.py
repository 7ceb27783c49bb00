"""The catalog on disk. A commit writes what has changed lately, and not all of history.

`catalog.json` names a *base*, and holds only the runs, deliveries and days that differ from it. When those have grown
many, a commit writes a new base. A young home has none, and nor has one of format 1. Each file has a copy beside it.
"""

import gc
import hashlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path

from store import disk
from store.catalog import Catalog, Delivery, Run

HEADS = ("catalog.json", "catalog_copy.json")
SMALL_BYTES = 200_000
_BASE_TO_CHANGES = 16  # a new base is written when the changes are neither small nor under this part of the old one
_SEAL = b',"seal":"'
_BRACKETS = {"runs": b"[]", "deliveries": b"[]", "days": b"{}"}

Key = tuple[str, int | date]
"""An entry: a list of the catalog and a place in it, or `days` and a day."""


@dataclass
class Base:
    """The base that a catalog was read with, and the entries that differed from it when last compared."""

    lake: Path
    content: bytes = b""
    name: str = ""
    days: frozenset[date] = frozenset()
    differing: set[Key] = field(default_factory=set)
    is_written: bool = False
    """Both of its files are known to be sound."""

    @cached_property
    def lines(self) -> frozenset[bytes]:
        """Each entry has a line of its own."""
        return frozenset(self.content.split(b"\n"))


class _Head(Catalog):
    base: str | None = None
    removed_days: tuple[date, ...] = ()


def read(lake: Path) -> Catalog | None:
    """A copy stands in for a damaged file. It lags only after a kill in mid-commit, which then never happened."""
    for name in (HEADS[0], *HEADS):  # twice, since a writer may have replaced the base under a reader
        if (head := _head(lake / name)) and (catalog := _joined(lake, head)):
            catalog.from_copy |= name != HEADS[0]
            return catalog
    return None


def damaged(lake: Path) -> list[Path]:
    heads = {lake / name: _head(lake / name) for name in HEADS}
    bases = {head.base for head in heads.values() if head and head.base}
    unsound = (path for name in bases for path in _files_of(lake, name) if not _base_at(path, name))
    return [*(path for path, head in heads.items() if head is None), *unsound]


def write(lake: Path, catalog: Catalog, days: Collection[date] | None, deliveries: bool) -> None:
    """Looks for changes only in `days`, if those are given, and in the deliveries only if asked."""
    base = catalog.base_read_with
    if not isinstance(base, Base) or base.lake != lake:
        base, days, deliveries = Base(lake), None, True
    keys = base.differing | _keys(catalog, days, deliveries)
    changes = {key: line for key, line in _lines(catalog, keys).items() if line not in base.lines}
    base.differing = set(changes)
    if sum(map(len, changes.values())) > max(SMALL_BYTES, len(base.content) // _BASE_TO_CHANGES):
        content = b"{" + _members(_lines(catalog, _keys(catalog, None, True))) + b"}"
        base, changes = Base(lake, content, _name_of(content), frozenset(catalog.days)), {}
    if base.content and not base.is_written:
        for path in _files_of(lake, base.name):
            if not path.exists() or path.read_bytes() != base.content:
                disk.write_atomically(path, base.content, draft=disk.draft_of(lake / HEADS[0]))
        base.is_written = True
    rest = {name: value for name, value in catalog if name not in _BRACKETS}
    head = _Head(**rest, base=base.name or None, removed_days=tuple(sorted(base.days - {*catalog.days})))
    members = (_members(changes), head.model_dump_json(exclude_defaults=True).encode()[1:-1])
    content = _sealed(b"{" + b",".join(filter(None, members)) + b"}")
    for name in HEADS:
        disk.write_atomically(lake / name, content)
    catalog.base_read_with = base
    for path in {*lake.glob("catalog_base-*.json")} - {*_files_of(lake, base.name)}:
        with suppress(disk.InUseError):  # the next commit tries again
            disk.delete(path)


def _keys(catalog: Catalog, days: Collection[date] | None, deliveries: bool) -> set[Key]:
    return {
        *(("runs", at) for at in range(len(catalog.runs))),
        *(("deliveries", at) for at in range(len(catalog.deliveries) * deliveries)),
        *(("days", day) for day in (catalog.days if days is None else days)),
    }


def _lines(catalog: Catalog, keys: Collection[Key]) -> dict[Key, bytes]:
    lines = {}
    for kind, at in sorted(keys):
        if kind != "days" or at in catalog.days:
            entry = getattr(catalog, kind)[at]
            line = entry.__pydantic_serializer__.to_json(entry, exclude_defaults=True)
            lines[kind, at] = f'"{at}":'.encode() + line if kind == "days" else line
    return lines


def _members(lines: Mapping[Key, bytes]) -> bytes:
    def member(kind: str, brackets: bytes) -> bytes:
        entries = b"\n,\n".join(line for (of, _), line in lines.items() if of == kind)
        return b'"%s":%s\n%s\n%s' % (kind.encode(), brackets[:1], entries, brackets[1:])

    return b",".join(member(*each) for each in _BRACKETS.items())


def _joined(lake: Path, head: _Head) -> Catalog | None:
    """None if both files of the head's base are damaged."""
    catalog = Catalog(**{name: getattr(head, name) for name in Catalog.model_fields})
    if head.base is None:
        return catalog
    first, copy = _files_of(lake, head.base)
    if not (content := _base_at(first, head.base)):
        if not (content := _base_at(copy, head.base)):
            return None
        catalog.from_copy = True
    with _no_collection():
        old = Catalog.model_validate_json(content)
        gc.freeze()  # it has no cycles, and would be searched again each time that it survived
    runs: dict[int, Run] = {each.run_id: each for each in (*old.runs, *head.runs)}
    deliveries: dict[int, Delivery] = {each.number: each for each in (*old.deliveries, *head.deliveries)}
    catalog.runs, catalog.deliveries = list(runs.values()), list(deliveries.values())
    catalog.days = {day: state for day, state in (old.days | head.days).items() if day not in head.removed_days}
    differing: set[Key] = {
        *(("deliveries", each.number - 1) for each in head.deliveries),
        *(("days", day) for day in head.days),
    }
    catalog.base_read_with = Base(lake, content, head.base, frozenset(old.days), differing)
    return catalog


def _head(path: Path) -> _Head | None:
    """None if it is missing or damaged. An earlier release wrote it with no seal."""
    with suppress(FileNotFoundError, ValueError), _no_collection():
        content = path.read_bytes()
        body, seal, _ = content.rpartition(_SEAL)
        return None if seal and _sealed(body + b"}") != content else _Head.model_validate_json(content)
    return None


def _name_of(base: bytes) -> str:
    return hashlib.sha256(base).hexdigest()[:24]


def _files_of(lake: Path, base: str) -> tuple[Path, Path]:
    return lake / f"catalog_base-{base}.json", lake / f"catalog_base-{base}_copy.json"


def _base_at(path: Path, name: str) -> bytes | None:
    with suppress(FileNotFoundError):
        content = path.read_bytes()
        return content if _name_of(content) == name else None
    return None


def _sealed(content: bytes) -> bytes:
    """A JSON object with its own hash as a last member, since one changed digit would still parse."""
    return content[:-1] + _SEAL + hashlib.sha256(content).hexdigest().encode() + b'"}'


@contextmanager
def _no_collection() -> Iterator[None]:
    """Searching a growing catalog for garbage takes longer than reading it."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
