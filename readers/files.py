"""Reading a file: its format is known by its content, and it gives one reading for each table that it holds."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePath, PurePosixPath

import polars as pl

from readers import caiso, limits
from readers.caiso.xml import read_markup
from readers.conflicts import within_file
from readers.containers import archive, workbook
from readers.containers.delimited import read_delimited
from readers.containers.encodings import as_utf8
from readers.containers.typed import read_parquet
from readers.finding import is_no_input
from readers.header import Wanted, header_score
from readers.identify import Taken, by_name, identify, table_called, table_named
from readers.layouts import choosing
from readers.layouts.draft import draft
from readers.own import qualifies_its_values, read_own
from readers.reading import Draft, Problem, Reading, Refusal
from readers.sheet import MEMBER, Sheet
from schemas.input_table import InputTable
from schemas.inputs import INPUT_TABLES
from schemas.layouts import Layout
from schemas.settings import ReadingSettings
from schemas.spans import TooTangledError

_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old Excel file, or one with a password. Save it as .xlsx, without a password.",
    b"\x1f\x8b": "a gzip file. Unpack it, or pack it as ZIP.",
    b"%PDF": "a PDF file. Export the data as CSV or XLSX.",
}
_FOLDERS_THAT_NAME = 2
_ROWS_FOR_A_DRAFT = 5_000


@dataclass(frozen=True)
class _Place:
    """Where content lies, each from the inside out."""

    names: tuple[str, ...]
    folders: tuple[str, ...]
    paths: tuple[PurePath, ...]
    member: str | None = None
    sheet: str | None = None
    depth: int = 0

    def in_archive(self, member: str) -> "_Place":
        path = PurePosixPath(member.replace("\\", "/"))
        folders = (*reversed(path.parts[:-1]), *self.folders)
        paths = (choosing.member_path(self.paths[0], member), *self.paths)
        return _Place((path.stem, *self.names), folders, paths, self._within(member), depth=self.depth + 1)

    def in_sheet(self, title: str) -> "_Place":
        member = self._within(f"sheet {title}")
        return _Place((title, *self.names), self.folders, self.paths, member, title, self.depth + 1)

    def _within(self, label: str) -> str:
        return f"{self.member}/{label}" if self.member else label


@dataclass
class _FileReader:
    settings: ReadingSettings
    table: InputTable | None
    unpacked: archive.Unpacked = field(default_factory=archive.Unpacked)
    refusals: list[Refusal] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    drafts: list[Draft] = field(default_factory=list)
    """Of the sheets that were passed over."""

    def read(self, content: bytes, place: _Place) -> Iterator[Reading]:
        return self._noting_refusal(lambda: self._by_content(content, place), place)

    def _noting_refusal(self, read: Callable[[], Iterable[Reading]], place: _Place) -> Iterator[Reading]:
        """A member that is refused does not stop the others, so that one message can name them all."""
        try:
            yield from read()
        except Refusal as refusal:
            self.refusals.append(refusal.within(member=place.member))

    def _by_content(self, content: bytes, place: _Place) -> Iterator[Reading]:
        if what := next((what for start, what in _NOT_READ.items() if content.startswith(start)), None):
            raise Refusal(f"this is {what}")
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._packed(content, place)
        elif layouts := choosing.for_paths(self.settings.layouts, place.paths):
            for name, layout in layouts.items():
                sheets = partial(self._sheets, content, layout.encoding)
                yield from self._noting_refusal(partial(self._described, sheets, place, name, layout), place)
        else:
            yield from (self._table(sheet, place) for sheet in self._sheets(content, None, Wanted()))

    def _sheets(self, content: bytes, encoding: str | None, wanted: Wanted) -> Iterable[Sheet]:
        if content.startswith(b"PAR1"):
            return [read_parquet(content)]
        text, assumed = as_utf8(content, encoding or self.settings.encoding)
        if not text or text.isspace():
            raise Refusal("it is empty. Export it again, or remove it.")
        return read_markup(text) if re.match(rb"\s*<[?!a-zA-Z]", text) else [read_delimited(text, assumed, wanted)]

    def _packed(self, content: bytes, place: _Place) -> Iterator[Reading]:
        packed = archive.open_archive(content, self.unpacked)
        if workbook.is_workbook(packed):
            yield from self._workbook(list(workbook.read_workbook(content, packed)), place)
            return
        if place.depth >= limits.ARCHIVE_DEPTH:
            raise Refusal(f"archives may be nested {limits.ARCHIVE_DEPTH} deep at most. Unpack it.")
        if {"mimetype", "[Content_Types].xml"} & set(packed.namelist()):
            raise Refusal("this is an office document other than XLSX. Save its data as .xlsx or .csv.")
        for member in sorted(packed.infolist(), key=lambda each: each.filename):
            path = PurePosixPath(member.filename.replace("\\", "/"))
            if not member.filename.endswith("/") and not any(is_no_input(part) for part in path.parts if part != ".."):
                yield from self.read(archive.read_member(packed, member), place.in_archive(member.filename))

    def _workbook(self, worksheets: Sequence[workbook.Worksheet], place: _Place) -> Iterator[Reading]:
        layouts, described = choosing.for_paths(self.settings.layouts, place.paths), set()
        for name, layout in layouts.items():
            own = [each for each in worksheets if _is_described(each, layout)]
            if not own:
                titles = ", ".join(each.title for each in worksheets)
                raise Refusal(f"the layout {name} names the sheet {layout.sheet}, and it has {titles}. Mend either.")
            for each in own:
                described.add(each.title)
                inside = place.in_sheet(each.title)
                yield from self._noting_refusal(partial(self._described, each.sheets, inside, name, layout), inside)
        for each in (each for each in worksheets if each.title not in described and not each.is_of_notes):
            inside = place.in_sheet(each.title)
            yield from self._noting_refusal(partial(self._worksheet, each, inside, bool(layouts)), inside)

    def _worksheet(self, worksheet: workbook.Worksheet, place: _Place, has_layouts: bool) -> Iterator[Reading]:
        """A sheet that is not named after a table may be a summary, and is read only if it plainly holds one."""
        (sheet,) = worksheet.sheets(Wanted())
        is_named = table_named(worksheet.title) is not None
        try:
            if is_named or not has_layouts or _holds_a_table(sheet):
                yield self._table(sheet, place)
                return
        except Refusal as refusal:
            if is_named or has_layouts or header_score(sheet.names) > 1 or _holds_a_table(sheet):
                raise
            self.drafts += refusal.drafts
        why = "no layout describes it" if has_layouts else "it has no table's header"
        self.warnings.append(f"{place.member}: {why}, so it is passed over.")

    def _described(
        self, sheets: Callable[[Wanted], Iterable[Sheet]], place: _Place, name: str, layout: Layout
    ) -> Iterator[Reading]:
        table = table_called(layout.table)
        try:
            for sheet in sheets(choosing.header_of(layout)):
                if not sheet.names:
                    raise Refusal("no header was found. Give its line as header_row in the layout, or 0 for none.")
                yield _placed(read_own(table, sheet, self.settings, layout), place)
        except Refusal as refusal:
            raise refusal.taken_for(str(Taken(table, f"by the layout {name}"))) from None

    def _table(self, sheet: Sheet, place: _Place) -> Reading:
        if not qualifies_its_values(sheet) and (reading := caiso.read_if_known(sheet, self.settings, place.names)):
            return _placed(reading, place)
        taken = None
        try:
            taken = self._which(sheet, place)
            return _placed(read_own(taken.table, sheet, self.settings), place)
        except Refusal as refusal:
            refusal = refusal.taken_for(str(taken)) if taken else refusal
            helps = any("layout" in each.cure or each.line == sheet.header_line for each in refusal.problems)
            if not (helps and sheet.names):
                raise refusal from None
            sample = sheet.with_cells(sheet.cells.head(_ROWS_FOR_A_DRAFT).rechunk())
            raise refusal.with_draft(
                partial(draft, sample, taken and taken.table, place.paths[0].name, place.sheet)
            ) from None

    def _which(self, sheet: Sheet, place: _Place) -> Taken:
        named, asked = by_name(place.names[:1]), self.table and Taken(self.table, "as was asked")
        taken = (named or asked) if place.depth else (asked or named)
        if not sheet.names:
            columns = [name for name, column in taken.table.columns.items() if column.required] if taken else []
            needs = f", such as {','.join(columns)}" if columns else ". If it is no input, take it out of the inbox"
            raise Refusal([Problem(f"no header was found. Begin the file with a row of column names{needs}.", 1)])
        return taken or identify(sheet, place.names, place.folders)


def _holds_a_table(sheet: Sheet) -> bool:
    try:
        return bool(identify(sheet, (), ()))
    except Refusal:
        return False


def _is_described(worksheet: workbook.Worksheet, layout: Layout) -> bool:
    return choosing.fits(worksheet.title, layout.sheet) if layout.sheet else not worksheet.is_of_notes


def _placed(reading: Reading, place: _Place) -> Reading:
    member = pl.lit(place.member, pl.String)
    return Reading(
        reading.table,
        reading.rows.with_columns(member=member),
        tuple(f"{place.member}, {each}" if place.member else each for each in reading.warnings),
        reading.stamp or caiso.stamp_of(place.names),
        None if reading.ignored is None else reading.ignored.with_columns(member.alias(MEMBER)),
    )


def read_file(
    path: Path, settings: ReadingSettings | None = None, table: str | InputTable | None = None
) -> list[Reading]:
    """`table` names the table of a file, or of those of its members and sheets whose names do not."""
    reader = _FileReader(settings or ReadingSettings(), table_called(table) if isinstance(table, str) else table)
    folders = tuple(folder.name for folder in path.absolute().parents[:_FOLDERS_THAT_NAME])
    place = _Place((path.stem,), folders, (path.absolute(),))
    try:
        limits.check_size("it", path.stat().st_size, limits.FILE_BYTES)
        found = list(reader.read(path.read_bytes(), place))
        if reader.refusals:
            raise Refusal.of_all(reader.refusals)
        if not found:
            cure = "Name its sheets or files after their tables, describe them in layouts, or remove it."
            raise Refusal(f"it holds no table. {cure}", drafts=reader.drafts)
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


def read_inputs(path: Path, settings: ReadingSettings) -> list[Reading]:
    """As `read_file`, for a file that is to be settled."""
    readings = read_file(path, settings)
    if other := next((each.table.name for each in readings if each.table.name not in INPUT_TABLES), None):
        raise Refusal(f"it holds {other}, which settles nothing. Give it to `makewhole reconcile`.").within(str(path))
    return readings


def _together(readings: Sequence[Reading], path: Path) -> Reading:
    table, rows = readings[0].table, pl.concat(each.rows for each in readings)
    notes = [warning for each in readings for warning in each.warnings]
    if table.name == "outages":
        rows, idle = caiso.cards_of_a_file(rows)
        notes += idle
    warnings = tuple(f"{path}, {note}" for note in notes)
    ignored = [each.ignored for each in readings]
    rows = within_file(table, rows, [each for each in ignored if each is not None])
    return Reading(table, rows, warnings, max(filter(None, (each.stamp for each in readings)), default=None))
