"""Reading a file: its format is known by its content, and it gives one reading for each table that it holds."""

import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePosixPath

import polars as pl

from readers import caiso, limits, tables
from readers.batches import read_in_batches
from readers.caiso.xml import read_markup
from readers.checks.conflicts import within_file
from readers.columns.header import Wanted
from readers.columns.identify import table_called, table_named
from readers.containers import archive, oversize, parquet, workbook
from readers.containers.delimited import read_delimited
from readers.containers.encodings import as_utf8, is_markup
from readers.discovery import is_no_input
from readers.layouts import choosing
from readers.layouts.xml_draft import draft_of_xml
from readers.layouts.xml_records import sheet_by_layout
from readers.reading import Reading, Refusal
from readers.sheets.place import Place
from readers.sheets.sheet import Sheet
from schemas.settings.layouts import Layout
from schemas.settings.model import ReadingSettings
from schemas.tables.input_table import InputTable
from schemas.tables.spans import TooTangledError

_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old Excel file, or one with a password. Save it as .xlsx, without a password.",
    b"\x1f\x8b": "a gzip file. Unpack it, or pack it as ZIP.",
    b"%PDF": "a PDF file. Export the data as CSV or XLSX.",
}
_NOT_XML = "its layout has records, and this is not XML. Narrow the layout's files."
_OTHER_XML = (
    "this XML holds no OASIS prices and no MarketAwards. Describe it in a layout with records, "
    "which `makewhole check` drafts."
)


@dataclass
class _FileReader:
    settings: ReadingSettings
    table: InputTable | None
    unpacked: archive.Unpacked = field(default_factory=archive.Unpacked)
    refusals: list[Refusal] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    passed_over: list[Refusal] = field(default_factory=list)
    """Why those sheets were not read. It matters if no other was."""

    def read(self, content: bytes, place: Place) -> Iterator[Reading]:
        return self._noting_refusal(lambda: self._by_content(content, place), place)

    def _noting_refusal(self, read: Callable[[], Iterable[Reading]], place: Place) -> Iterator[Reading]:
        """A member that is refused does not stop the others, so that one message can name them all."""
        try:
            yield from read()
        except Refusal as refusal:
            self.refusals.append(refusal.within(member=place.member))

    def _by_content(self, content: bytes, place: Place) -> Iterator[Reading]:
        if what := next((what for start, what in _NOT_READ.items() if content.startswith(start)), None):
            raise Refusal(f"this is {what}")
        if content.startswith(archive.MARKS):
            yield from self._packed(content, place)
        elif layouts := choosing.for_file(self.settings.layouts, place):
            for name, layout in layouts.items():
                sheets = partial(self._sheets, content, place, layout)
                yield from self._described(sheets, place, name, layout)
        else:
            for sheet in self._sheets(content, place, None, Wanted()):
                yield tables.read_sheet(sheet, place, self.settings, self.table)

    def _sheets(self, content: bytes, place: Place, layout: Layout | None, wanted: Wanted) -> Iterable[Sheet]:
        if content.startswith(parquet.MARK) and not (layout and layout.records):
            return [parquet.read_parquet(content)]
        text, assumed = as_utf8(content, (layout and layout.encoding) or self.settings.encoding)
        if not text or text.isspace():
            raise Refusal("it is empty. Export it again, or remove it.")
        if layout and layout.records:
            if not is_markup(text):
                raise Refusal(_NOT_XML)
            return [replace(sheet_by_layout(text, layout.records, layout), encoding_assumed=assumed)]
        if not is_markup(text):
            return [replace(read_delimited(text, wanted), encoding_assumed=assumed)]
        if sheets := read_markup(text):
            return sheets
        raise Refusal(_OTHER_XML).with_draft(partial(draft_of_xml, text, place.paths[0].name))

    def _packed(self, content: bytes, place: Place) -> Iterator[Reading]:
        packed = archive.open_archive(content, self.unpacked)
        if workbook.is_workbook(packed):
            yield from self._workbook(workbook.read_workbook(content, packed), place)
            return
        if place.depth >= limits.ARCHIVE_DEPTH:
            raise Refusal(f"archives may be nested {limits.ARCHIVE_DEPTH} deep at most. Unpack it.")
        if {"mimetype", "[Content_Types].xml"} & set(packed.namelist()):
            raise Refusal("this is an office document other than XLSX. Save its data as .xlsx or .csv.")
        for member in sorted(packed.infolist(), key=lambda each: each.filename):
            path = PurePosixPath(member.filename.replace("\\", "/"))
            if not member.filename.endswith("/") and not any(is_no_input(part) for part in path.parts if part != ".."):
                inside = place.in_archive(member.filename)
                yield from self._noting_refusal(partial(self._member, packed, member, inside), inside)

    def _member(self, packed: zipfile.ZipFile, member: zipfile.ZipInfo, place: Place) -> Iterator[Reading]:
        with archive.refusing_damage("ZIP or XLSX file"), packed.open(member) as file:
            oversize.refuse_if_past_a_limit(file, member.file_size)
        return self._by_content(archive.read_member(packed, member), place)

    def _workbook(self, worksheets: Sequence[workbook.Worksheet], place: Place) -> Iterator[Reading]:
        layouts, described = choosing.for_file(self.settings.layouts, place), set()
        for name, layout in layouts.items():
            if layout.records:
                raise Refusal(_NOT_XML)
            fitting = [(each, own) for each in worksheets if (own := choosing.for_sheet(layout, each))]
            if not fitting:
                titles = ", ".join(each.title for each in worksheets)
                raise Refusal(f"the layout {name} names the sheet {layout.sheet}, and it has {titles}. Mend either.")
            for each, own in (pair for pair in fitting if not pair[0].grid.is_hidden or pair[0].title == layout.sheet):
                described.add(each.title)
                yield from self._described(each.sheets, place.in_sheet(each.title), name, own)
        for each in (each for each in worksheets if each.title not in described and not each.is_of_notes):
            inside = place.in_sheet(each.title)
            yield from self._noting_refusal(partial(self._worksheet, each, inside, bool(layouts)), inside)

    def _worksheet(self, worksheet: workbook.Worksheet, place: Place, has_layouts: bool) -> Iterator[Reading]:
        """A sheet that is not named after a table may be a summary, and need not be read."""
        if worksheet.grid.is_hidden:
            text = "it is hidden, and so is passed over. To have it read, unhide it."
            self.passed_over.append(Refusal(text).within(member=place.member))
            self.warnings.append(f"{place.member}: {text}")
            return
        (sheet,) = worksheet.sheets(Wanted())
        is_named = table_named(worksheet.title) is not None
        if has_layouts and not is_named and not tables.shows_a_table(sheet):
            self.warnings.append(f"{place.member}: no layout describes it, so it is passed over.")
            return
        try:
            reading = tables.read_sheet(sheet, place, self.settings, self.table)
        except Refusal as refusal:
            if is_named or tables.is_meant_as_a_table(sheet) or not tables.is_of_the_header(refusal, sheet):
                sheet.refuse_uncalculated()  # the likely cause
                raise
            self.passed_over += [refusal.within(member=place.member)] if sheet.names else []
            self.warnings.append(f"{place.member}: it has no table's header, and is passed over.")
        else:
            sheet.refuse_uncalculated(but=() if reading.ignored is None else reading.ignored.columns)
            yield reading

    def _described(
        self, sheets: Callable[[Wanted], Iterable[Sheet]], place: Place, name: str, layout: Layout
    ) -> Iterator[Reading]:
        return self._noting_refusal(partial(tables.read_described, sheets, place, name, layout, self.settings), place)


def read_file(
    path: Path, settings: ReadingSettings | None = None, table: str | InputTable | None = None
) -> list[Reading]:
    """`table` names the table of a file, or of those of its members and sheets whose names do not."""
    reader = _FileReader(settings or ReadingSettings(), table_called(table) if isinstance(table, str) else table)
    try:
        limits.check_size("it", size := path.stat().st_size, limits.FILE_BYTES)
        with path.open("rb") as file:
            oversize.refuse_if_past_a_limit(file, size)
        in_batches = None if table else read_in_batches(path, reader.settings)
        found = [in_batches] if in_batches else list(reader.read(path.read_bytes(), Place.of(path)))
        if reader.refusals or (reader.passed_over and not found):
            raise Refusal.of_all([*reader.refusals, *([] if found else reader.passed_over)])
        if not found:
            raise Refusal("it holds no table. Name its sheets or files after their tables, or remove it.")
        found[0] = replace(found[0], warnings=(*found[0].warnings, *reader.warnings))
        held = dict.fromkeys(each.table for each in found)
        return [_together([each for each in found if each.table is of], path) for of in held]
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
    try:
        once = within_file(table, rows, [each.ignored for each in readings])
    except Refusal as refusal:
        member = refusal.problems[0].member
        own = next((each for each in readings if each.rows.height and each.rows["member"][0] == member), readings[0])
        refusal = refusal.with_draft(own.draft) if own.draft and "layout" in str(refusal) else refusal
        raise (refusal.taken_for(own.taken) if own.taken else refusal) from None
    stamp = max(filter(None, (each.stamp for each in readings)), default=None)
    stored = readings[0].known_stored if once is rows and len(readings) == 1 else None
    return Reading(table, once, warnings, stamp, known_stored=stored)
