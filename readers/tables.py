"""From one sheet to its table's rows: by a layout, as one of CAISO's formats, or by its name and headings."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import polars as pl

from readers import caiso, limits
from readers.columns.header import Wanted, header_score
from readers.columns.identify import Taken, by_name, identify, table_called
from readers.layouts import choosing
from readers.layouts.date_order import with_order_of_name
from readers.layouts.draft import draft
from readers.layouts.likely import likely_tables
from readers.reading import Draft, Problem, Reading, Refusal
from readers.sheets.place import Place
from readers.sheets.sheet import MEMBER, Sheet
from readers.sheets.users_table import qualifies_its_values, read_own
from schemas.settings.layouts import Layout
from schemas.settings.model import ReadingSettings
from schemas.tables.input_table import InputTable

_ROWS_FOR_A_DRAFT = 5_000


def read_described(
    sheets: Callable[[Wanted], Iterable[Sheet]], place: Place, name: str, layout: Layout, settings: ReadingSettings
) -> Iterator[Reading]:
    """The layout says where the header is, so the sheets are made only here."""
    taken = Taken(table_called(layout.table), f"by the layout {name}")
    try:
        for sheet in sheets(choosing.header_of(layout)):
            if not sheet.names:
                raise Refusal("no header was found. Give its line as header_row in the layout, or 0 for none.")
            sheet.refuse_uncalculated()
            own = with_order_of_name(settings, sheet, place)
            yield _placed(read_own(taken.table, sheet, own, layout), sheet, place, taken)
    except Refusal as refusal:
        raise refusal.taken_for(str(taken)) from None


def read_sheet(sheet: Sheet, place: Place, settings: ReadingSettings, asked: InputTable | None) -> Reading:
    settings = with_order_of_name(settings, sheet, place)
    if not qualifies_its_values(sheet) and (reading := caiso.read_if_known(sheet, settings, place.names)):
        return _placed(reading, sheet, place)
    taken = None
    try:
        taken = _which(sheet, place, asked)
        reading = _placed(read_own(taken.table, sheet, settings), sheet, place, taken)
        return reading if reading.ignored is None else replace(reading, draft=_draft_for(sheet, place, taken))
    except Refusal as refusal:
        refusal = refusal.taken_for(str(taken)) if taken else refusal
        if sheet.names and (is_of_the_header(refusal, sheet) or any("layout" in p.fix for p in refusal.problems)):
            refusal = refusal.with_draft(_draft_for(sheet, place, taken))
        raise refusal from None


def _draft_for(sheet: Sheet, place: Place, taken: Taken | None) -> Draft:
    return partial(draft, _sample(sheet), taken.table if taken else None, place.paths[0].name, place.sheet)


def _sample(sheet: Sheet) -> Sheet:
    return sheet.with_cells(sheet.cells.head(_ROWS_FOR_A_DRAFT).rechunk())


def is_of_the_header(refusal: Refusal, sheet: Sheet) -> bool:
    return not sheet.names or any(problem.line == sheet.header_line for problem in refusal.problems)


def shows_a_table(sheet: Sheet) -> bool:
    """By its header alone."""
    try:
        return bool(identify(sheet, (), ()))
    except Refusal:
        return False


def is_meant_as_a_table(sheet: Sheet) -> bool:
    return header_score(sheet.names) > 1 or shows_a_table(sheet)


def _which(sheet: Sheet, place: Place, table: InputTable | None) -> Taken:
    named, asked = by_name(place.names[:1]), table and Taken(table, "as was asked")
    taken = (named or asked) if place.depth else (asked or named)
    if not sheet.names:
        columns = [name for name, column in taken.table.columns.items() if column.required] if taken else []
        needs = f", such as {','.join(columns)}" if columns else ". If it is no input, take it out of the inbox"
        text = f"no header was found, within the limit of {limits.TITLE_ROWS} rows above it."
        raise Refusal([Problem(f"{text} Begin the file with a row of column names{needs}.", 1)])
    return taken or identify(
        sheet, place.names, place.folders, lambda: likely_tables(_sample(sheet), " ".join(place.names))
    )


def _placed(reading: Reading, sheet: Sheet, place: Place, taken: Taken | None = None) -> Reading:
    member = pl.lit(place.member, pl.String)
    return Reading(
        reading.table,
        reading.rows.with_columns(member=member),
        tuple(f"{place.member}, {each}" if place.member else each for each in (*sheet.warnings, *reading.warnings)),
        reading.stamp or caiso.stamp_of(place.names),
        None if reading.ignored is None else reading.ignored.with_columns(member.alias(MEMBER)),
        str(taken) if taken else None,
    )
