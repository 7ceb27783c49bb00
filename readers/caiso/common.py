"""What the readers of CAISO's formats share: picking columns by name, and typing them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import polars as pl

from readers.checks.problems import Problems
from readers.reading import Problem, Reading, Refusal, printable
from readers.sheets.sheet import LINE, Sheet
from readers.values.columns import Clock, typed
from schemas.inputs import INPUT_TABLES
from schemas.settings.model import ReadingSettings
from schemas.tables.columns import Column

# OASIS's names for a span, then those of gridstatus; and whether a time without an offset is GMT or Pacific.
_SPANS = (
    ("intervalstarttime_gmt", "intervalendtime_gmt", True),
    ("interval_start_utc", "interval_end_utc", True),
    ("interval_start", "interval_end", False),
    ("interval_start_local", "interval_end_local", False),
)
STARTS = tuple(start for start, _, _ in _SPANS)
_MOST_NAMED = 8
_KNOWN = re.compile(
    r"(opr|interval|node|anc|location|fuel_region|ghg|msmt|regulation|marginal|market|xml)_\w+|node|tie|location"
    r"|region|market|product|group|grp_type|pos|pnode_resmrid|lmp(_type)?|mw|prc|value|price|mcp|energy|congestion|loss"
    r"|ghg|\w+_reserves|res_id|uom|resource_name|data_item|oasis_report"
    r"|index|\w*(time|date|file)\w*|\w+_(at|on)"  # where and when a row came, and not what it is about
)


def picked(sheet: Sheet, report: str, **wanted: str | Sequence[str]) -> Sheet:
    """Columns under our names. Where CAISO has used several names, the first that the file has."""
    choices = {name: [each] if isinstance(each, str) else each for name, each in wanted.items()}
    sources = {name: next(filter(sheet.has, each), "") for name, each in choices.items()}
    if missing := [choices[name][0].upper() for name, source in sources.items() if not source]:
        fix = f"this looks like CAISO's {report}, but lacks {', '.join(missing)}. Use the file as CAISO serves it."
        raise Refusal([Problem(fix, sheet.header_line)])
    if doubled := [sheet.labels[source] for source in sources.values() if source in sheet.repeated]:
        raise Refusal([Problem("two columns have this name. Remove one.", sheet.header_line, doubled[0])])
    return sheet.mapped(**sources)


def word(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.String).str.strip_chars().str.to_uppercase()


def typed_sheet(
    sheet: Sheet, columns: Sequence[Column], settings: ReadingSettings, clock: Clock
) -> tuple[Sheet, list[str]]:
    """The sheet with typed cells, to be reshaped into a table; and warnings."""
    problems = Problems(sheet)
    cells = typed(sheet, {column.name: column for column in columns}, problems, settings, clock)
    problems.refuse_if_any()
    return replace(sheet, cells=cells, separator=None, encoding_assumed=False), problems.warnings


def span_of(sheet: Sheet) -> tuple[dict[str, str], bool]:
    """The sources of start and end, and whether they are in GMT."""
    start, end, in_gmt = next((span for span in _SPANS if sheet.has(span[0])), _SPANS[0])
    return {"start": start, "end": end}, in_gmt


def only(sheet: Sheet, name: str, wanted: Callable[[pl.Expr], pl.Expr], why: str) -> tuple[Sheet, list[str]]:
    """The rows whose word in a column is wanted or empty, and a warning that names the other words."""
    distinct = sheet.cells.select(pl.col(name).unique()).filter(~wanted(word(name)), word(name) != "")
    if distinct.is_empty():
        return sheet, []
    is_other = pl.col(name).is_in(distinct[name].implode()).fill_null(False)
    lines, words = sheet.cells.filter(is_other)[LINE], sorted(set(distinct.select(word(name).str.head(40))[name]))
    said = ", ".join(words[:_MOST_NAMED]) + ", ..." * (len(words) > _MOST_NAMED)
    label = sheet.labels.get(name, name)
    warning = f"line {lines[0]}: {len(lines):,} rows are passed over for their {label}, {why}: {printable(said)}."
    return sheet.filter(~is_other), [warning]


def unknown_columns(sheet: Sheet) -> pl.DataFrame | None:
    """One that we do not know may be what tells the rows apart."""
    return sheet.set_aside([name for name in sheet.labels if sheet.has(name) and not _KNOWN.fullmatch(name)])


def nothing(table: str, *warnings: str) -> Reading:
    """A file that is passed over, with the reason."""
    schema = INPUT_TABLES[table].empty().select(*INPUT_TABLES[table].columns, "member", "line")
    return Reading(INPUT_TABLES[table], schema, warnings)
