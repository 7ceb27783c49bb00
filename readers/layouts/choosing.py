"""Which layouts describe a file, a member of an archive or a sheet; and where each finds its header."""

import hashlib
import json
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePath

from readers.columns.header import Cells, Wanted, likeness
from readers.containers.workbook import Worksheet
from readers.layouts import patterns
from readers.sheets.place import Place
from readers.sheets.sheet import plain_name
from schemas.settings.layouts import PLACEHOLDER, Layout

Layouts = Mapping[str, Layout]


def for_file(layouts: Layouts, place: Place) -> dict[str, Layout]:
    """What the name gives for a pattern's placeholders is among the constants."""
    found = {}
    for name, layout in layouts.items():
        fits = (_fit(path, pattern) for path in place.paths for pattern in layout.files)
        if (said := next((each for each in fits if each is not None), None)) is not None:
            found[name] = _with_constants(layout, said)
    return {name: _beside(layout, found.values()) for name, layout in found.items()}


def _beside(layout: Layout, of_the_file: Iterable[Layout]) -> Layout:
    """A column that another layout reads is not ignored. Keeping all its values says so, and changes no row."""
    if layout.records:
        return layout
    others = (
        each
        for each in of_the_file
        if (each.sheet, each.header_row) == (layout.sheet, layout.header_row) and not each.records
    )
    read = {heading for each in others for heading in each.columns.values()} - {*layout.columns.values()}
    kept = {heading: ["*"] for heading in sorted(read) if not PLACEHOLDER.search(heading)}
    return layout.model_copy(update={"keep": {**kept, **layout.keep}}) if kept else layout


def for_sheet(layout: Layout, worksheet: Worksheet) -> Layout | None:
    said = patterns.fit(worksheet.title, layout.sheet or "*")
    needs_naming = worksheet.is_of_notes and not plain_name(PLACEHOLDER.sub("", layout.sheet or ""))
    return None if said is None or needs_naming else _with_constants(layout, said)


def digest(path: Path, layouts: Layouts) -> str | None:
    """Changes with what the layouts say about a file and its members; None if they say nothing."""
    if not layouts:
        return None
    places = [Place.of(path)]
    if path.suffix.lower() == ".zip":
        try:
            with zipfile.ZipFile(path) as archive:
                places += map(places[0].in_archive, archive.namelist())
        except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
            pass  # reading it will say what is wrong
    texts = [
        json.dumps([place.member, layout.model_dump(exclude={"files"}, exclude_defaults=True)], sort_keys=True)
        for place in places
        for layout in for_file(layouts, place).values()
    ]
    return hashlib.sha256("".join(sorted(texts)).encode()).hexdigest()[:16] if texts else None


def header_of(layout: Layout) -> Wanted:
    headings = [*layout.columns.values(), *layout.keep, *layout.drop]
    # A heading that is all placeholder fits any cell, and so shows nothing.
    telling = [patterns.of_a_heading(each, layout) for each in headings if plain_name(PLACEHOLDER.sub("", each))]

    def score(row: Cells) -> int:
        cells = [cell.strip()[:200] for cell in row if cell]
        return 10 * sum(any(map(pattern.fullmatch, cells)) for pattern in telling) + likeness(row)

    return Wanted(layout.header_row, score) if telling else Wanted(layout.header_row)


def _fit(path: PurePath, pattern: str) -> dict[str, str] | None:
    """A pattern is that of the file's name, after those of as many of its folders as it names."""
    parts = pattern.replace("\\", "/").strip("/").split("/")
    if not parts[1:]:
        return patterns.fit(path.name, parts[0])
    fits = list(map(patterns.fit, path.parts[-len(parts) :], parts))
    if len(fits) < len(parts) or None in fits:
        return None
    return {name: text for each in fits if each for name, text in each.items()}


def _with_constants(layout: Layout, said: Mapping[str, str]) -> Layout:
    days = {name: text.replace("_", "-") for name, text in said.items() if name.endswith(("_day", "_date", "_on"))}
    return layout.model_copy(update={"constants": {**layout.constants, **said, **days}}) if said else layout
