"""The catalog on disk. A commit writes what has changed lately, and not all of history.

`catalog.json` names a *base*, and holds only the runs, deliveries and days that differ from it. When those have grown
many, a commit writes a new base. A young home has none, and nor has one of format 1. Each file has a copy beside it.
"""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import zip_longest
from pathlib import Path

from msgspec import Raw, Struct, json
from msgspec.structs import asdict, replace

from schemas.errors import MakewholeError
from store import disk
from store.catalog import Catalog

HEADS = ("catalog.json", "catalog_copy.json")
SMALL_BYTES = 200_000
_BASE_TO_CHANGES = 16  # a new base is written when the changes are neither small nor under this part of the old one
_SEAL = b',"seal":"'


class _Entries(Struct):
    """As a base has them, unparsed."""

    runs: list[Raw] = []
    deliveries: list[Raw] = []
    days: dict[date, Raw] = {}


@dataclass
class Base:
    """The base that a catalog was read with."""

    lake: Path
    content: bytes = b""
    name: str | None = None
    is_written: bool = False
    """Both of its files are known to be sound."""

    @cached_property
    def entries(self) -> _Entries:
        return json.decode(self.content or b"{}", type=_Entries)


class _Head(Catalog):
    base: str | None = None
    removed_days: tuple[date, ...] = ()


def read(lake: Path) -> Catalog:
    """A copy stands in for a damaged file. It lags only after a kill in mid-commit, which then never happened."""
    for name in (HEADS[0], *HEADS):  # twice, since a writer may have replaced the base under a reader
        if (head := _head(lake / name)) and (catalog := _joined(lake, head)):
            catalog.from_copy |= name != HEADS[0]
            return catalog
    lost = damaged(lake)
    first, copy = lost[-2:] if lost[1:] else (lake / name for name in HEADS)
    raise MakewholeError(
        f"{first} is missing or damaged, and so is {copy.name} beside it. Restore lake/ from a backup, or run the "
        "original files into a new home."
    )


def damaged(lake: Path) -> list[Path]:
    heads = {lake / name: _head(lake / name) for name in HEADS}
    bases = {head.base for head in heads.values() if head and head.base}
    unsound = (path for name in bases for path in _files_of(lake, name) if not _base_at(path, name))
    return [*(path for path, head in heads.items() if head is None), *unsound]


def write(lake: Path, catalog: Catalog) -> None:
    base = catalog.base_read_with
    if not isinstance(base, Base) or base.lake != lake:
        base = Base(lake)
    changes = _entries_not_in(base.entries, catalog)
    if len(_readable(changes)) > max(SMALL_BYTES, len(base.content) // _BASE_TO_CHANGES):
        content = json.encode(_entries_not_in(_Entries(), catalog))
        base, changes = Base(lake, content, _name_of(content)), Catalog()
    files = _files_of(lake, base.name) if base.name else ()
    for path in () if base.is_written else files:
        if not path.exists() or path.read_bytes() != base.content:
            disk.write_atomically(path, base.content, draft=disk.draft_of(lake / HEADS[0]))
    base.is_written = True
    own = replace(catalog, runs=changes.runs, deliveries=changes.deliveries, days=changes.days)
    own.from_copy, own.base_read_with = False, None
    removed_days = tuple(sorted(base.entries.days.keys() - catalog.days.keys()))
    content = _sealed(_readable(_Head(**asdict(own), base=base.name, removed_days=removed_days)))
    for name in HEADS:
        disk.write_atomically(lake / name, content)
    catalog.base_read_with = base
    for path in {*lake.glob("catalog_base-*.json")} - {*files}:
        with suppress(disk.InUseError):  # the next commit tries again
            disk.delete(path)


def _entries_not_in(base: _Entries, catalog: Catalog) -> Catalog:
    """Runs and deliveries are never removed, and keep their places."""

    def differs(entry: object, old: Raw | None) -> bool:
        return Raw(json.encode(entry)) != old

    return Catalog(
        runs=[each for each, old in zip_longest(catalog.runs, base.runs) if differs(each, old)],
        deliveries=[each for each, old in zip_longest(catalog.deliveries, base.deliveries) if differs(each, old)],
        days={day: state for day, state in catalog.days.items() if differs(state, base.days.get(day))},
    )


def _readable(catalog: Catalog) -> bytes:
    """Only reading checks the types, and a catalog that cannot be read must never be written."""
    content = json.encode(catalog)
    json.decode(content, type=Catalog)
    return content


def _joined(lake: Path, head: _Head) -> Catalog | None:
    """None if both files of the head's base are damaged."""
    catalog = Catalog(**{name: getattr(head, name) for name in Catalog.__struct_fields__})
    if head.base is None:
        return catalog
    first, copy = _files_of(lake, head.base)
    if not (content := _base_at(first, head.base)):
        if not (content := _base_at(copy, head.base)):
            return None
        catalog.from_copy = True
    old = json.decode(content, type=Catalog)
    catalog.runs = list({each.run_id: each for each in (*old.runs, *head.runs)}.values())
    catalog.deliveries = list({each.number: each for each in (*old.deliveries, *head.deliveries)}.values())
    catalog.days = {day: state for day, state in (old.days | head.days).items() if day not in head.removed_days}
    catalog.base_read_with = Base(lake, content, head.base)
    return catalog


def _head(path: Path) -> _Head | None:
    """None if it is missing or damaged. An earlier release wrote it with no seal."""
    with suppress(FileNotFoundError, ValueError):
        content = path.read_bytes()
        body, seal, _ = content.rpartition(_SEAL)
        return None if seal and _sealed(body + b"}") != content else json.decode(content, type=_Head)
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
