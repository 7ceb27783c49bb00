"""Which layouts describe a file, a member of an archive or a sheet; and where each finds its header."""

import hashlib
import json
import zipfile
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from pathlib import Path, PurePath, PurePosixPath

from readers.header import Cells, Wanted, likeness
from readers.layouts.reshaping import pattern_of
from readers.sheet import plain_name
from schemas.layouts import PLACEHOLDER, Layout

Layouts = Mapping[str, Layout]


def fits(name: str, pattern: str) -> bool:
    """`*` is any text and `?` any letter. Case does not matter, and brackets are just brackets."""
    return fnmatchcase(name.strip().casefold(), pattern.strip().casefold().replace("[", "[[]"))


def for_paths(layouts: Layouts, paths: Iterable[PurePath]) -> dict[str, Layout]:
    """A pattern is that of the file's name, after those of as many of its folders as it names."""

    def describes(pattern: str, path: PurePath) -> bool:
        parts = pattern.replace("\\", "/").strip("/").split("/")
        return len(parts) <= len(path.parts) and all(map(fits, path.parts[-len(parts) :], parts))

    pairs = ((name, each, path) for path in paths for name, each in layouts.items())
    return {name: each for name, each, path in pairs if any(describes(pattern, path) for pattern in each.files)}


def member_path(archive: PurePath, member: str) -> PurePath:
    return archive / PurePosixPath(member.replace("\\", "/").lstrip("/"))


def digest(path: Path, layouts: Layouts) -> str | None:
    """Changes with what the layouts say about a file and its members; None if they say nothing."""
    if not layouts:
        return None
    paths: list[PurePath] = [path.absolute()]
    if path.suffix.lower() == ".zip":
        try:
            with zipfile.ZipFile(path) as archive:
                paths += [member_path(paths[0], name) for name in archive.namelist()]
        except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
            pass  # reading it will say what is wrong
    said = (each.model_dump(exclude={"files"}, exclude_defaults=True) for each in for_paths(layouts, paths).values())
    texts = sorted(json.dumps(each, sort_keys=True) for each in said)
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:16] if texts else None


def header_of(layout: Layout) -> Wanted:
    headings = [*layout.columns.values(), *layout.keep, *layout.drop]
    # A pattern that is all placeholder fits any cell, and so shows nothing.
    patterns = [pattern_of(each, layout) for each in headings if plain_name(PLACEHOLDER.sub("", each))]

    def score(row: Cells) -> int:
        cells = [cell.strip() for cell in row if cell]
        return 10 * sum(any(map(pattern.fullmatch, cells)) for pattern in patterns) + likeness(row)

    return Wanted(layout.header_row, score) if patterns else Wanted(layout.header_row)
