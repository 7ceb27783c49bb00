"""Finding the files of a home that are missing or damaged, and saying what fixes each. This imports nothing slow."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from schemas.errors import MakewholeError
from schemas.settings.local_paths import for_shell
from store import disk
from store.catalog import Blob, Catalog, Part
from store.home import Home

CLOSES = "closes"
_CHECKSUM_DIGITS = 24


class DamagedFileError(MakewholeError):
    def __init__(self, message: str, path: str = "") -> None:
        super().__init__(message)
        self.path = path


def checksum(content: bytes | memoryview) -> str:
    return hashlib.sha256(content).hexdigest()[:_CHECKSUM_DIGITS]


def checksum_of(path: Path) -> str | None:
    """None if the file cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:_CHECKSUM_DIGITS]
    except OSError:
        return None


def is_intact(home: Home, blob: Blob) -> bool:
    return checksum_of(home.lake / blob.path) == blob.checksum


def among(home: Home, catalog: Catalog, files: Iterable[Blob], *, thoroughly: bool = False) -> list[Blob]:
    """Unless `thoroughly`, a file is read only if it was touched since the last check, or was damaged then."""
    known, lake = set(catalog.damaged), f"{home.lake}{os.sep}"

    def is_sound(blob: Blob) -> bool:
        is_relative = blob.path.startswith(("inputs/", "results/"))  # and a Path costs more than the check
        path = lake + blob.path if is_relative else str(home.lake / blob.path)
        try:
            stat = os.stat(path)  # noqa: PTH116
        except OSError:
            return False
        in_doubt = thoroughly or blob.path in known or disk.changed_ns(path, stat) >= catalog.checked_ns
        return stat.st_size == blob.size and (not in_doubt or is_intact(home, blob))

    found = [blob for blob in {blob.path: blob for blob in files}.values() if not is_sound(blob)]
    if home.pruning.exists():  # a prune has deleted these, and could not record it yet
        in_use = catalog.paths_in_use()
        return [b for b in found if isinstance(b, Part) or b.path in in_use or (home.lake / b.path).exists()]
    return found


def told(home: Home, catalog: Catalog, files: Iterable[Blob]) -> list[str]:
    """For each file, what is wrong and its fix."""
    in_use = catalog.paths_in_use()
    return [f"{what_is_wrong(home.lake / blob.path)}. {_fix(home, catalog, blob, in_use)}" for blob in files]


def what_is_wrong(path: Path) -> str:
    return f"{path} is {'damaged' if path.exists() else 'missing'}"


def _fix(home: Home, catalog: Catalog, blob: Blob, in_use: set[str]) -> str:
    if isinstance(blob, Part):
        return _fix_of_input(home, catalog, blob)
    if blob == catalog.undated.get("iso_amounts"):
        return (
            "It holds the ISO's amounts. Restore it from a backup; or give it up with `makewhole prune --damaged`, "
            "and reconcile those statements again."
        )
    if (path := Path(blob.path)).parent.name == CLOSES:
        month = path.stem.partition("-")[2][:7]
        return (
            f"It holds the close of {month}. `makewhole run --repair` writes it again from its copy in that folder. If "
            f"both are lost, restore either from a backup, or give it up with `makewhole close {month} --reopen`."
        )
    if blob.path not in in_use:
        return (
            "It is of an old version, which cannot be made again. Restore it from a backup, or give it up with "
            "`makewhole prune --damaged`."
        )
    day = Path(blob.path).parent.name.partition("=")[2]
    by_backfill = f" or `makewhole backfill {day}`" if day else ""
    return f"`makewhole run --repair`{by_backfill} makes it again from the stored inputs."


def _fix_of_input(home: Home, catalog: Catalog, part: Part) -> str:
    delivery = next((each for each in catalog.deliveries if part in each.parts), None)
    if delivery is None:  # it was written a moment ago
        return "Check the disk, and run the same command again."
    is_newest = all(each.path != delivery.path for each in catalog.deliveries[delivery.number :])
    again = f"store it again with `makewhole run --repair {for_shell(home.root / delivery.path)}`, "
    return (
        f"It holds rows of {delivery.path}{'' if is_newest else ', as that file was before it changed'}. Restore it "
        f"from a backup, {again * is_newest}or give the delivery up with `makewhole withdraw {delivery.number}`."
    )
