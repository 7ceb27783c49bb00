"""Many small CSV files of one kind, read as one sheet. Reading costs far more for each file than for each row.

The readers are those of a single file. Where one decides something for a whole file, such as its order of dates, it
has the files parted by what each shows (`Sheet.require_alike`). A fault has them read alone, so that it is named.
"""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import polars as pl

from readers import caiso, tables
from readers.checks.conflicts import spoken_of_twice
from readers.columns.header import Wanted
from readers.columns.identify import table_named
from readers.containers import archive
from readers.containers.delimited import read_delimited
from readers.containers.encodings import is_markup
from readers.discovery import is_no_input
from readers.layouts import choosing
from readers.reading import Reading, Refusal
from readers.sheets.joined import LINES_PER_FILE, MOST_FILES, Joined, UnlikeError, file_of
from readers.sheets.place import Place
from readers.sheets.sheet import FILE, LINE, Sheet, plain_name
from schemas.inputs import INPUT_TABLES
from schemas.settings.model import ReadingSettings
from schemas.tables import spans
from schemas.tables.input_table import InputTable

_SMALL_BYTES = 4_000_000  # of a file, unpacked
_MOST_BYTES = 16_000_000  # of a sheet
_MOST_WAITING_BYTES = 4 * _MOST_BYTES
PRINTABLE = bytes(range(32, 127)) + b"\n"
_QUOTED_CELL = re.compile(rb'"(?<![^,\n]")[^"\n]*"(?=[,\n])')

Read = dict[Path, list[Reading]]


class _File(NamedTuple):
    path: Path
    place: Place
    layouts: choosing.Layouts
    header: bytes
    body: bytes

    @property
    def kind(self) -> Hashable:
        """All that says how a file is read, but for its rows."""
        layouts: Hashable = tuple((name, *layout.constants.items()) for name, layout in self.layouts.items())
        folders = tuple(name for name in map(plain_name, self.place.folders) if name in INPUT_TABLES)
        return self.header, layouts or (tuple(map(table_named, self.place.names)), folders)


def read_together(paths: Sequence[Path], settings: ReadingSettings) -> Iterator[Read]:
    """What `read_file` would give, for those of the files that can be read with others."""
    waiting: dict[Hashable, list[_File]] = defaultdict(list)
    sizes: dict[Hashable, int] = defaultdict(int)
    for file in filter(None, (_plain_file(path, settings) for path in (paths if paths[1:] else ()))):
        waiting[kind := file.kind].append(file)
        sizes[kind] += len(file.body)
        is_full = len(waiting[kind]) == MOST_FILES or sizes[kind] >= _MOST_BYTES
        if is_full or sum(sizes.values()) >= _MOST_WAITING_BYTES:
            kind = kind if is_full else max(sizes, key=sizes.__getitem__)
            del sizes[kind]
            yield _read(waiting.pop(kind), settings)
    while waiting:
        yield _read(waiting.popitem()[1], settings)


def _plain_file(path: Path, settings: ReadingSettings) -> _File | None:
    """ASCII with as many commas as its lines should have, by itself or alone in an archive."""
    with suppress(OSError, Refusal):
        content, place = _content(path)
        content = content.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").rstrip(b"\n") + b"\n"
        if content.translate(None, PRINTABLE) or is_markup(content):
            return None
        bare = _QUOTED_CELL.sub(b"", content) if b'"' in content else content
        commas = bare.count(b",", 0, bare.index(b"\n"))
        header, _, body = content.partition(b"\n")
        if body and commas and bare.count(b",") == commas * bare.count(b"\n") and b'"' not in bare:
            layouts = choosing.for_file(settings.layouts, place)
            return None if any(each.records for each in layouts.values()) else _File(path, place, layouts, header, body)
    return None


def _content(path: Path) -> tuple[bytes, Place]:
    content, place = path.read_bytes() if path.stat().st_size <= _SMALL_BYTES else b"", Place.of(path)
    if content.startswith(archive.MARKS):
        packed = archive.open_archive(content, archive.Unpacked())
        for member in packed.infolist() if len(packed.infolist()) == 1 else ():
            name = member.filename
            if member.file_size <= _SMALL_BYTES and not is_no_input(name) and not {"/", "\\"} & set(name):
                return archive.read_member(packed, member), place.in_archive(name)
    return content, place


def _read(files: Sequence[_File], settings: ReadingSettings) -> Read:
    if len(files) < 2:
        return {}
    found: list[dict[int, Reading]] = []
    content = b"".join([files[0].header, b"\n", *(each.body for each in files)])
    for name, layout in files[0].layouts.items() or [("", None)]:
        with suppress(Refusal):
            sheet = read_delimited(content, choosing.header_of(layout) if layout else Wanted())
            if (sheet.header_line, sheet.separator) == (1, ","):
                found.append(dict(_read_alike(_numbered(sheet, files), dict(enumerate(files)), name, settings)))
                continue
        return {}
    read = {each.path: [one[at] for one in found] for at, each in enumerate(files) if all(at in one for one in found)}
    return {path: readings for path, readings in read.items() if len({e.table for e in readings}) == len(readings)}


def _numbered(sheet: Sheet, files: Sequence[_File]) -> Sheet:
    firsts = pl.Series(accumulate((each.body.count(b"\n") for each in files), initial=2), dtype=pl.UInt32)
    lines = sheet.cells[LINE]
    file = firsts.search_sorted(lines, "right") - 1
    own = (lines - firsts.gather(file) + 2 + file * LINES_PER_FILE).cast(pl.UInt32)
    return sheet.with_columns(own.alias(LINE))


def _read_alike(
    sheet: Sheet, files: Mapping[int, _File], layout: str, settings: ReadingSettings
) -> Iterator[tuple[int, Reading]]:
    joined, first = Joined({at: each.place for at, each in files.items()}), next(iter(files.values()))
    sheet, place = replace(sheet, joined=joined), first.place
    try:
        if layout:
            (reading,) = tables.read_described(lambda _: [sheet], place, layout, first.layouts[layout], settings)
        else:
            reading = tables.read_sheet(sheet, place, settings, None)
        if not reading.warnings:
            yield from _of_each_file(reading, files, joined)
    except UnlikeError as unlike:
        for group in (each for each in unlike.groups if each[1:]):
            own = sheet.filter(FILE.is_in(group))
            yield from _read_alike(own, {at: files[at] for at in group}, layout, settings)
    except (Refusal, spans.TooTangledError):
        return


def _of_each_file(reading: Reading, files: Mapping[int, _File], joined: Joined) -> Iterator[tuple[int, Reading]]:
    """Less the files that give no row, or whose rows need more work."""
    table, file = reading.table, file_of("line")
    alone = set(reading.rows.filter(_needs_more_work(table, reading.rows)).select(file).to_series())
    members = pl.Series([files[at].place.member if at in files else None for at in range(MOST_FILES)], dtype=pl.String)

    def parted(rows: pl.DataFrame) -> dict[tuple[int, ...], pl.DataFrame]:
        rows = rows.with_columns(file, member=pl.lit(members).gather(file), line=pl.col("line") % LINES_PER_FILE)
        return rows.partition_by("#file", as_dict=True, include_key=False)

    stored = parted(spans.stored_form(table, reading.rows))
    for (at,), rows in parted(reading.rows).items():
        if at not in alone and (at,) in stored:
            path, place = files[at][:2]
            warnings = tuple(", ".join(filter(None, (str(path), place.member, text))) for text in joined.warnings[at])
            yield at, Reading(table, rows, warnings, caiso.stamp_of(place.names), known_stored=stored[(at,)])


def _needs_more_work(table: InputTable, rows: pl.DataFrame) -> pl.Expr:
    """What `read_file` does to a file's rows at the end: it weighs repeats, and an outage report's segments."""
    if table.rows_add_up:
        return pl.lit(False)
    by_file = rows.with_columns(member=file_of("line").cast(pl.String))
    twice = pl.lit(spoken_of_twice(replace(table, key=(*table.key, "member")), by_file))
    if table.name != "outages":
        return twice
    is_reported = pl.any_horizontal(pl.col("segment", "curtailed_mw").is_not_null())
    return twice | is_reported | pl.col("start").eq_missing(pl.col("end"))
