"""What the rows above a header say about the zone and the units, and a row of units below it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import polars as pl

from readers.sheets.sheet import FILE, LINE, Sheet
from schemas.inputs import INPUT_TABLES
from schemas.settings.units import Unit, unit_of
from schemas.settings.zones import Zone, zone_of
from schemas.tables.input_table import InputTable

_ZONE = re.compile(
    r"(?P<after_a_time>\d:\d\d(?:[:.]\d+)*(?: ?[ap]m)? ?\(?)?(?<![a-z])(?P<zone>"
    r"(?:utc|gmt)(?: ?[-+−] ?\d\d?(?::?\d\d)?)?|zulu|coordinated universal|greenwich mean"
    r"|(?:america|us|etc|europe|asia)/\w+|pst ?/ ?pdt|pdt ?/ ?pst|[pmce][sdp]?t"
    r"|(?:pacific|mountain|central|eastern)(?: (?:standard|daylight|prevailing))?)(?![a-z])",
    re.IGNORECASE,
)
# CT is also a turbine and Mountain a place, so these need a word about time next to them.
_ALWAYS_A_ZONE = re.compile(r"utc|gmt|.+/|p[sdp]t|[mce][dp]t|[mc]st|.+ ", re.IGNORECASE)
_BEFORE = re.compile(r"\b(times?|time ?stamps?|(time ?)?zone|tz|hours?|ending)\W*((are|is|in|shown|given)\W+)*$", re.I)
_AFTER = re.compile(r"\W*time\b", re.IGNORECASE)
_ALL_YEAR = re.compile(r"all year|year.round|(no|not|without)\b.{0,20}\b(dst|daylight)", re.IGNORECASE)
_UNIT = re.compile(r"(?<![\w$¢/])(thousands of dollars|[a-z$¢][\w$]*(?:-hours?)?(?: ?(?:/|per ) ?[\w-]+)?)", re.I)
_STATES_A_UNIT = re.compile(r"(\bin|\bunits?|\buom|measure|values?|\(|\[|^)[\s:=]*$", re.IGNORECASE)
_A_FIGURE = re.compile(r"\d ?$")


class SaidZone(NamedTuple):
    zone: Zone
    text: str
    line: int
    of_one_time: bool
    """It follows a time, such as that of the export, and may say nothing of the others."""


class SaidUnit(NamedTuple):
    unit: Unit
    text: str
    line: int
    stated: bool
    """As in "values in kWh", and not merely mentioned."""


def zones_in(sheet: Sheet) -> Iterator[SaidZone]:
    for line, title in _titles(sheet):
        for found in _ZONE.finditer(title):
            text, (start, end) = found["zone"], found.span("zone")
            is_about_time = _BEFORE.search(title[:start]) or _AFTER.match(title[end:]) or title == text.upper()
            is_bracketed = title[start - 1 : end + 1] == "(EST)"
            if (zone := zone_of(text)) and (_ALWAYS_A_ZONE.match(text) or is_about_time or is_bracketed):
                zone = zone.fixed if _ALL_YEAR.search(title) else zone
                yield SaidZone(zone, text, line, bool(found["after_a_time"]))


def units_in(sheet: Sheet) -> Iterator[SaidUnit]:
    for line, title in _titles(sheet):
        for found in _UNIT.finditer(title):
            before, unit = title[: found.start()], unit_of(found[1])
            is_a_word = found[1].lower().startswith("in") or (unit and unit.kind[0] in ("minute", "month", "start"))
            if unit and not is_a_word and not _A_FIGURE.search(before):
                stated = _STATES_A_UNIT.search(before) and (before or found.end() == len(title))
                yield SaidUnit(unit, found[1], line, bool(stated))


def hour_beginning_at(sheet: Sheet) -> int | None:
    return next((line for line, title in _titles(sheet) if re.search("(?i)hours?.(beginning|starting)", title)), None)


def with_units_in_headings(sheet: Sheet) -> Sheet:
    """A first row that holds only units and zones is the rest of the header."""
    if sheet.cells.is_empty():
        return sheet
    if sheet.joined:
        firsts = sheet.cells.filter(FILE.is_first_distinct())
        sheet.keep_apart(pl.Series([_units_of(row) is not None for row in firsts.iter_rows(named=True)]), firsts)
    if (said := _units_of(sheet.cells.row(0, named=True))) is None:
        return sheet
    # A heading that has its unit already keeps it, and the row counts as a title, so that a conflict shows.
    plain = {name: text for name, text in said.items() if not any(map(unit_of, name.split("_")))}
    labels = {name: f"{label} ({plain[name]})" if name in plain else label for name, label in sheet.labels.items()}
    rest = tuple(f"({text})" for name, text in said.items() if name not in plain)
    titles = {**sheet.titles, sheet.cells[LINE][0]: rest}
    return replace(sheet, cells=sheet.cells.filter(pl.int_range(pl.len()) > 0), labels=labels, titles=titles)


def _units_of(row: Mapping[str, object]) -> dict[str, str] | None:
    """None if the row holds anything else."""
    cells = {name: cell for name, cell in row.items() if name != LINE and cell is not None}
    said = {name: text for name, cell in cells.items() if (text := str(cell).strip("()[]-– "))}
    return said if all(unit_of(text) or (zone_of(text) and text[0].isalpha()) for text in said.values()) else None


def _titles(sheet: Sheet) -> Iterator[tuple[int, str]]:
    for line, cells in sheet.titles.items():
        if cells and not any(cell.startswith(_help_texts()) for cell in cells):
            yield line, " ".join(cells)[:1_000]


@cache
def _help_texts() -> tuple[str, ...]:
    """Our own workbook has these above its headers."""

    def of(table: InputTable) -> list[str]:
        return [table.description, *(f"{column.description}." for column in table.columns.values())]

    return tuple({text for table in INPUT_TABLES.values() for text in of(table)})
