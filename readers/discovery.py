"""Which files under a folder are inputs."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from schemas.errors import UsageError, did_you_mean
from schemas.settings.local_paths import local_path

_UNFINISHED = (".tmp", ".part", ".partial", ".crdownload", ".filepart", ".swp")
_DOCUMENTS = (".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".jpeg", ".py", ".ipynb", ".sql", ".sh", ".toml", ".log")
_SYSTEM = ("thumbs.db", "desktop.ini", "__macosx", "__pycache__")


def is_no_input(name: str) -> bool:
    """Hidden, unfinished and lock files, and documents. Anything else is read or refused, never passed over."""
    name = name.lower()
    return name.startswith((".", "~$", "readme")) or name.endswith(("~", *_UNFINISHED, *_DOCUMENTS)) or name in _SYSTEM


def find_files(paths: Sequence[Path]) -> list[Path]:
    """A file that is named outright is always taken."""
    files = [file for path in existing(paths) for file in (_under(path, set()) if path.is_dir() else [path])]
    for name in (str(file) for file in files):
        if (shown := name.encode(errors="replace").decode()) != name:  # the catalog could not hold it
            raise UsageError(f"{shown} has a letter in its name that is not UTF-8, shown here as ?. Rename it.")
    return files


def existing(paths: Sequence[Path]) -> list[Path]:
    for path in (found := [local_path(each) for each in paths]):
        if not path.exists():
            near = did_you_mean(path.name, os.listdir(path.parent)) if path.parent.is_dir() else ""  # noqa: PTH208
            raise UsageError(f"{path} does not exist.{near}")
        if not (path.is_dir() or path.is_file()):
            raise UsageError(f"{path} is neither a file nor a folder. Save its content as a file.")
    return found


def _under(folder: Path, seen: set[Path]) -> Iterator[Path]:
    seen.add(folder.resolve())
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        if is_no_input(entry.name):
            continue
        path = folder / entry.name
        if (not entry.is_symlink() and entry.is_file()) or path.is_file():
            yield path
        elif path.is_dir() and path.resolve() not in seen and not _is_a_home(path):
            yield from _under(path, seen)
        elif not path.exists():
            raise UsageError(f"{path} is a link to nothing. Mend it or remove it.")


def _is_a_home(folder: Path) -> bool:
    return (folder / "format.json").exists() and (folder / "lake").is_dir()
