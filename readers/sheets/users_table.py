"""A user's own table: under our headings or the usual ones, or as a layout describes it."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from readers.checks import split_numbers
from readers.checks.problems import Problems
from readers.columns import matching
from readers.layouts import reshaping, rows_of_layout
from readers.layouts.reshaping import Described
from readers.meaning import leftovers, quantities, statement_rows, times, titles
from readers.reading import Problem, Reading, Refusal
from readers.sheets.sheet import LINE, Sheet, is_blank
from readers.sheets.standard import validated
from readers.values import numbers
from readers.values.distinct import Distinct
from schemas.inputs import INPUT_TABLES
from schemas.settings.layouts import TIME_ZONE, UNIT, Ambiguities, Layout
from schemas.settings.model import ReadingSettings
from schemas.settings.zones import PACIFIC
from schemas.tables.input_table import InputTable, Timing


def read_own(table: InputTable, sheet: Sheet, settings: ReadingSettings, layout: Layout | None = None) -> Reading:
    sheet = titles.with_units_in_headings(sheet)
    described = reshaping.described(table, sheet, layout) if layout else Described(sheet)
    sheet, settings = described.sheet, _with_choices_of(layout, settings)
    found = matching.match(table, sheet, described.sources, sheet.names if sheet.has_paths else described.ignored)
    if table.name in statement_rows.TABLES:
        described = _with_rows_that_count(described, found, layout)
        sheet = described.sheet
    left = [name for name in matching.unused(sheet, found) if name not in described.ignored and not sheet.has_paths]
    left = [] if layout and reshaping.ALL_OTHERS in layout.ignore else left
    unused = [name for name in left if name not in described.picking]
    matching.refuse_misfit(
        table, sheet, found, unused, doubled=[n for n in sheet.repeated if n not in described.sources.values()]
    )

    leftovers.refuse_those_with_a_meaning(table, sheet, found, unused)
    _require_same_leftovers(table, described, found, unused)
    cells = sheet.mapped(**found.sources, **described.subtracted)
    problems = Problems(cells)
    split_numbers.find(table, sheet, found.sources, unused, problems)
    _refuse_merged_amounts(table, cells)
    cells = reshaping.translated(cells, layout) if layout else cells
    rows = times.typed_rows(table, cells, found, problems, settings, layout)
    if table.timing is Timing.INTERVALS:  # an event may be listed under the day of its report
        times.compare_with_trading_day(sheet, found, rows, problems, settings)
    rows = rows_of_layout.netted(rows, layout) if layout else rows
    rows = quantities.in_our_units(table, rows, cells, found, problems, layout)
    if table.mixes_numbers_and_words and cells.has("value"):
        rows = _with_plain_values(rows, cells, problems, settings)
    if layout:
        rows = rows_of_layout.finished(table, rows, described, problems, layout)
    reading = validated(table, rows, problems, by_hour=not cells.has("start") and not cells.has("end"))

    unused = [name for name in unused if not is_blank(sheet.cells[name])]
    naming = (
        sheet.warn_each_file(sheet.cells.select(LINE), lambda _: _naming(table, sheet, found, unused)) if unused else []
    )
    warnings = (*described.warnings, *naming, *reading.warnings)
    return replace(reading, warnings=warnings, ignored=None if layout and layout.add_up else sheet.set_aside(left))


def qualifies_its_values(sheet: Sheet) -> bool:
    """A price file with gridstatus's headings is the user's own if it also names a zone or unit, as those never do."""
    if not sheet.has("interval_start") or sheet.has("interval_start_utc"):
        return False
    beside = matching.match(INPUT_TABLES["lmps"], sheet).sources.keys() & {TIME_ZONE, UNIT, "dst_flag"}
    in_titles = [said.zone != PACIFIC for said in titles.zones_in(sheet) if not said.of_one_time]
    return bool(beside) or any(in_titles) or any(said.unit.size != 1 for said in titles.units_in(sheet))


def _with_rows_that_count(described: Described, found: matching.Match, layout: Layout | None) -> Described:
    """What a layout's `keep` names in so many words is kept."""
    kept = reshaping.kept_by_name(described.sheet, layout) if layout else ()
    sheet, warnings, telling = statement_rows.that_count(described.sheet, found.sources, kept)
    return replace(
        described, sheet=sheet, warnings=(*described.warnings, *warnings), picking=described.picking | telling
    )


def _require_same_leftovers(table: InputTable, described: Described, found: matching.Match, unused: list[str]) -> None:
    """What a column holds can decide whether it is read, refused or named in a warning."""
    sheet = described.sheet
    if sheet.joined and (spare := [n for n in matching.unused(sheet, found) if n not in described.ignored]):
        pieces = sheet.of_each_file()
        if any(name not in described.picking for name in spare):
            matches = {
                at: matching.match(table, own, described.sources, described.ignored) for at, own in pieces.items()
            }
            sheet.joined.require_same(lambda at: tuple(matches[at].sources.items()))
        sheet.joined.require_same(lambda at: tuple(is_blank(pieces[at].cells[name]) for name in unused))
        for own in pieces.values():
            leftovers.refuse_those_with_a_meaning(table, own, found, unused)


def _with_choices_of(layout: Layout | None, settings: ReadingSettings) -> ReadingSettings:
    choices = layout.model_dump(include=set(Ambiguities.model_fields), exclude_none=True) if layout else {}
    return settings.model_copy(update=choices)


def _refuse_merged_amounts(table: InputTable, cells: Sheet) -> None:
    """A level or a price holds in each of its merged cells. An amount may as well be their total."""
    for name, reference in cells.merged.items():
        if name in table.spread or (table.rows_add_up and name == "amount_usd"):
            fix = f"the cells {reference} are merged, so this may be each one's amount or their total. Unmerge them."
            raise Refusal([Problem(fix, column=cells.labels[name])])


def _with_plain_values(rows: pl.DataFrame, sheet: Sheet, problems: Problems, settings: ReadingSettings) -> pl.DataFrame:
    """A column that holds both numbers and words."""
    cells = Distinct(sheet.cells["value"])
    is_no_value = cells.where([text != trimmed for text, trimmed in zip(cells.texts, cells.trimmed, strict=True)])
    problems.add("value", is_no_value, "this is no value. Give one; only an empty cell takes an override back.")
    is_word = rows["value"].str.contains("^[A-Za-z_ ]+$").fill_null(False)
    given = {"value": rows["value"].set(is_word, None)}
    values = numbers.numbers(given, problems, sheet.separator, settings.decimal_mark)["value"]
    word = pl.col("value").str.to_lowercase().str.replace_all(" ", "_")
    return rows.with_columns(value=pl.when(is_word).then(word).otherwise(values.cast(pl.String).str.strip_suffix(".0")))


def _naming(table: InputTable, sheet: Sheet, found: matching.Match, unused: Sequence[str]) -> str:
    labels = ", ".join(sheet.labels[name] for name in unused)
    text = f"columns {labels} are ignored." if unused[1:] else f"column {labels} is ignored."
    absent = matching.absent_from(table, found.sources)
    akin = {name: each for name in unused for each in absent if name.split("_")[0] == each.split("_")[0]}
    return text + "".join(f" If {sheet.labels[name]} is {each}, rename it." for name, each in akin.items())
