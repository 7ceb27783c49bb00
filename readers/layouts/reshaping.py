"""What a layout does to a sheet's cells: it picks rows and columns, adds constants and translates values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from readers.columns.matching import match
from readers.layouts import patterns, spreading
from readers.layouts.spreading import OURS
from readers.reading import Refusal
from readers.sheets.sheet import FILE, LESS, Sheet, plain_name, squeezed
from readers.values.distinct import Distinct
from readers.values.vocabulary import key_of
from schemas.settings.layouts import PLACEHOLDER, Layout
from schemas.tables.input_table import InputTable

NEGATED, REPEAT = "#negated", "#repeat"
ALL_OTHERS = "*"


@dataclass(frozen=True)
class Described:
    sheet: Sheet
    sources: dict[str, str] = field(default_factory=dict)
    """For each column that the layout decides, the sheet's name for it."""
    ignored: frozenset[str] = frozenset()
    """These are never read, whatever their headings."""
    picking: frozenset[str] = frozenset()
    """These pick rows. They need no warning, but may still be read, or tell repeats apart."""
    warnings: tuple[str, ...] = ()
    subtracted: dict[str, str] = field(default_factory=dict)
    """Under `LESS` and a column's name, the sheet's name for what is taken off it."""


def described(table: InputTable, sheet: Sheet, layout: Layout) -> Described:
    plain = {name: heading for name, heading in layout.columns.items() if not PLACEHOLDER.search(heading)}
    columns = _columns(
        sheet, [*plain.values(), *layout.keep, *layout.drop, *layout.negate_where, *layout.subtract.values()]
    )
    sources = {name: columns[heading] for name, heading in plain.items()}
    picking = frozenset(columns[heading] for heading in (*layout.keep, *layout.drop, *layout.negate_where))
    ignored = frozenset(name for name, label in sheet.labels.items() if _is_ignored(label, layout.ignore))
    subtracted = {LESS + name: columns[heading] for name, heading in layout.subtract.items()}
    ignored |= {*subtracted.values()}
    constants = {**layout.constants, **{name: _in_titles(sheet, label) for name, label in layout.titles.items()}}

    def among(wanted: Mapping[str, Sequence[str]]) -> list[pl.Expr]:
        return [pl.lit(_among(sheet.cells[columns[heading]], words)) for heading, words in wanted.items()]

    cells = sheet.cells.with_columns(pl.all_horizontal(True, *among(layout.negate_where)).alias(NEGATED))
    cells = cells.filter(*among(layout.keep), ~pl.any_horizontal(False, *among(layout.drop)))
    warnings = ("the layout's keep and drop leave no row.",) if cells.is_empty() and sheet.cells.height else ()
    if layout.add_up:
        cells = cells.with_columns(~pl.struct(FILE, *sheet.names).is_first_distinct().alias(REPEAT))
    sheet = sheet.with_cells(cells)
    if len(plain) < len(layout.columns):
        decided = {*layout.columns, *constants, *PLACEHOLDER.findall(" ".join(layout.columns.values()))}
        usual = [source for name, source in match(table, sheet, sources).sources.items() if name not in decided]
        sheet, spread = spreading.gathered(table, sheet, layout, {*sources.values(), *usual, *ignored, *picking})
        sources |= spread

    if layout.interval_minutes and "interval_minutes" not in sources:
        constants["interval_minutes"] = str(layout.interval_minutes)
    if layout.points and (other := "to_mw" if layout.points == "from_mw" else "from_mw") not in sources:
        constants.setdefault(other, "")
    cells = sheet.cells.with_columns(_constant(table, *each).alias(OURS + each[0]) for each in constants.items())
    labels = {**sheet.labels, **{OURS + name: f"{name} (given by the layout)" for name in constants}}
    sources |= {name: OURS + name for name in constants}
    return Described(replace(sheet, cells=cells, labels=labels), sources, ignored, picking, warnings, subtracted)


def kept_by_name(sheet: Sheet, layout: Layout) -> list[str]:
    """The columns for which `keep` lists values."""
    return list(_columns(sheet, [heading for heading, words in layout.keep.items() if words != ["*"]]).values())


def translated(cells: Sheet, layout: Layout) -> Sheet:
    """A value that the layout does not list stays as it is. `""` stands for an empty cell, on either side."""
    columns = []
    for name in filter(cells.has, layout.values):
        given = Distinct(cells.cells[name])
        meanings = {patterns.tidy(word).casefold(): meant for word, meant in layout.values[name].items()}
        texts = [meanings.get(patterns.tidy(text or "").casefold(), text) for text in given.trimmed]
        values = given.spread(texts, pl.String)
        columns.append((values.fill_null(meanings[""]) if "" in meanings else values).alias(name))
    return cells.with_columns(columns)


def _columns(sheet: Sheet, headings: Sequence[str]) -> dict[str, str]:
    """The sheet's name for each heading."""

    def column(heading: str) -> str | None:
        wanted = "usd" if heading.strip() == "$" else plain_name(heading)
        exact = [name for name in sheet.names if sheet.labels[name] == heading.strip()]
        near = [name for name in (wanted, *sheet.names) if sheet.has(name) and squeezed(name) == squeezed(wanted)]
        return next(iter(exact + near), None)

    found = {heading: column(heading) for heading in headings}
    if absent := [spreading.absent(sheet, heading) for heading, name in found.items() if name is None]:
        raise Refusal(absent)
    return {heading: name for heading, name in found.items() if name}


def _is_ignored(label: str, listed: Sequence[str]) -> bool:
    named = [each for each in listed if each != ALL_OTHERS]
    return patterns.fits_any(label, named) or any(key_of(label) == key_of(each) for each in named if "*" not in each)


def _among(cells: pl.Series, words: Sequence[str]) -> pl.Series:
    given = Distinct(cells)
    marks = given.spread([patterns.fits_any(text or "", words) for text in given.trimmed], pl.Boolean)
    return marks.fill_null(patterns.fits_any("", words))


def _in_titles(sheet: Sheet, label: str) -> str:
    """What follows a label above the header, in its cell or the next."""
    labelled = re.compile(
        rf"(?<!\w){re.escape(patterns.tidy(label).rstrip(':'))}\s*(?:[:=]\s*|\s|$)(.*)", re.IGNORECASE
    )
    for cells in sheet.titles.values():
        for cell, following in zip(cells, (*cells[1:], ""), strict=True):
            if (found := labelled.search(patterns.tidy(cell))) and (text := found[1] or following):
                return text
    raise Refusal(f"no title above the header gives {label}, which the layout names. Mend either.")


def _constant(table: InputTable, name: str, text: str) -> pl.Expr:
    """A number is typed here, since the file's decimal mark does not hold for it."""
    if name in table.columns and table.columns[name].dtype.is_float() and re.fullmatch(r"(-?\d+(\.\d+)?)?", text):
        return pl.lit(float(text) if text else None, pl.Float64)
    return pl.lit(text, pl.String)
