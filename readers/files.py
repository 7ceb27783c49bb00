"""Reading a file: its format is known by its content, and it gives one reading for each table that it holds."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

import polars as pl

from readers import caiso, limits
from readers.caiso.xml import read_markup
from readers.conflicts import within_file
from readers.containers import archive, workbook
from readers.containers.delimited import read_delimited
from readers.containers.encodings import as_utf8
from readers.containers.typed import read_parquet
from readers.finding import is_no_input
from readers.header import header_score
from readers.identify import identify, table_called, table_named
from readers.reading import Problem, Reading, Refusal
from readers.sheet import Sheet
from readers.standard import standardise
from schemas.input_table import InputTable
from schemas.settings import ReadingSettings
from schemas.spans import TooTangledError

_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old Excel file, or one with a password. Save it as .xlsx, without a password.",
    b"\x1f\x8b": "a gzip file. Unpack it, or pack it as ZIP.",
    b"%PDF": "a PDF file. Export the data as CSV or XLSX.",
}
_FOLDERS_THAT_NAME = 2


@dataclass(frozen=True)
class _Place:
    """Where content lies, each from the inside out."""

    names: tuple[str, ...]
    folders: tuple[str, ...]
    member: str | None = None
    depth: int = 0

    def inside(self, label: str, name: str, folders: Sequence[str] = ()) -> "_Place":
        member = f"{self.member}/{label}" if self.member else label
        return _Place((name, *self.names), (*folders, *self.folders), member, self.depth + 1)


@dataclass
class _FileReader:
    settings: ReadingSettings
    table: InputTable | None
    unpacked: archive.Unpacked = field(default_factory=archive.Unpacked)
    refusals: list[Refusal] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def read(self, content: bytes, place: _Place) -> Iterator[Reading]:
        """A member that is refused does not stop the others, so that one message can name them all."""
        try:
            yield from self._by_content(content, place)
        except Refusal as refusal:
            self.refusals.append(refusal.within(member=place.member))

    def _by_content(self, content: bytes, place: _Place) -> Iterator[Reading]:
        if what := next((what for start, what in _NOT_READ.items() if content.startswith(start)), None):
            raise Refusal(f"this is {what}")
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._packed(content, place)
        elif content.startswith(b"PAR1"):
            yield self._table(read_parquet(content), place)
        else:
            text, assumed = as_utf8(content, self.settings.encoding)
            if not text or text.isspace():
                raise Refusal("it is empty. Export it again, or remove it.")
            is_markup = re.match(rb"\s*<[?!a-zA-Z]", text)
            yield from (
                self._table(each, place)
                for each in (read_markup(text) if is_markup else [read_delimited(text, assumed)])
            )

    def _packed(self, content: bytes, place: _Place) -> Iterator[Reading]:
        packed = archive.open_archive(content, self.unpacked)
        if workbook.is_workbook(packed):
            for title, sheet in workbook.read_workbook(content, packed):
                yield from self._worksheet(title, sheet, place.inside(f"sheet {title}", title))
            return
        if place.depth >= limits.ARCHIVE_DEPTH:
            raise Refusal(f"archives may be nested {limits.ARCHIVE_DEPTH} deep at most. Unpack it.")
        if {"mimetype", "[Content_Types].xml"} & set(packed.namelist()):
            raise Refusal("this is an office document other than XLSX. Save its data as .xlsx or .csv.")
        for member in sorted(packed.infolist(), key=lambda each: each.filename):
            path = PurePosixPath(member.filename.replace("\\", "/"))
            if not member.filename.endswith("/") and not any(is_no_input(part) for part in path.parts if part != ".."):
                inside = place.inside(member.filename, path.stem, path.parts[-2::-1] if len(path.parts) > 1 else ())
                yield from self.read(archive.read_member(packed, member), inside)

    def _worksheet(self, title: str, sheet: Sheet, place: _Place) -> Iterator[Reading]:
        if header_score(sheet.names) < 2 and not table_named(title):
            self.warnings.append(f"{place.member}: it has no table's header, and is passed over.")
            return
        try:
            yield self._table(sheet, place)
        except Refusal as refusal:
            self.refusals.append(refusal.within(member=place.member))

    def _table(self, sheet: Sheet, place: _Place) -> Reading:
        reading = caiso.read_if_known(sheet, self.settings, place.names) or standardise(
            self._which(sheet, place), sheet, self.settings
        )
        return Reading(
            reading.table,
            reading.rows.with_columns(member=pl.lit(place.member, pl.String)),
            tuple(f"{place.member}, {each}" if place.member else each for each in reading.warnings),
            reading.stamp or caiso.stamp_of(place.names),
        )

    def _which(self, sheet: Sheet, place: _Place) -> InputTable:
        named = table_named(place.names[0])
        table = (named or self.table) if place.depth else (self.table or named)
        if not sheet.names:
            columns = [name for name, column in table.columns.items() if column.required] if table else []
            needs = f", such as {','.join(columns)}" if columns else ". If it is no input, take it out of the inbox"
            raise Refusal([Problem(f"no header was found. Begin the file with a row of column names{needs}.", 1)])
        return table or identify(sheet, place.names, place.folders)


def read_file(
    path: Path, settings: ReadingSettings | None = None, table: str | InputTable | None = None
) -> list[Reading]:
    """`table` names the table of a file, or of those of its members and sheets whose names do not."""
    reader = _FileReader(settings or ReadingSettings(), table_called(table) if isinstance(table, str) else table)
    place = _Place((path.stem,), tuple(folder.name for folder in path.absolute().parents[:_FOLDERS_THAT_NAME]))
    try:
        limits.check_size("it", path.stat().st_size, limits.FILE_BYTES)
        found = list(reader.read(path.read_bytes(), place))
        if reader.refusals:
            problems = [problem for refusal in reader.refusals for problem in refusal.problems]
            raise Refusal(problems, sum(refusal.count for refusal in reader.refusals))
        if not found:
            raise Refusal("it holds no table. Name its sheets or files after their tables, or remove it.")
        found[0] = replace(found[0], warnings=(*found[0].warnings, *reader.warnings))
        return [
            _together([each for each in found if each.table is of], path)
            for of in dict.fromkeys(each.table for each in found)
        ]
    except Refusal as refusal:
        raise refusal.within(str(path)) from None
    except TooTangledError as error:
        raise Refusal(str(error)).within(str(path)) from None
    except OSError as error:
        raise Refusal(f"{error.strerror}. Make it readable, or take it away.").within(str(path)) from None


def _together(readings: Sequence[Reading], path: Path) -> Reading:
    table, rows = readings[0].table, pl.concat(each.rows for each in readings)
    notes = [warning for each in readings for warning in each.warnings]
    if table.name == "outages":
        rows, idle = caiso.cards_of_a_file(rows)
        notes += idle
    warnings = tuple(f"{path}, {note}" for note in notes)
    return Reading(
        table, within_file(table, rows), warnings, max(filter(None, (each.stamp for each in readings)), default=None)
    )
