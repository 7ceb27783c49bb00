"""A column under a heading that we do not know may still plainly hold zones, units or products. It is then refused."""

from collections.abc import Iterator, Sequence

import polars as pl

from readers.columns.matching import Match
from readers.reading import Problem, Refusal
from readers.sheets.sheet import Sheet
from readers.values import dates
from readers.values.distinct import Distinct
from readers.values.vocabulary import key_of, meanings_for
from schemas.settings.layouts import TIME_ZONE, UNIT
from schemas.settings.units import conversion, unit_of
from schemas.settings.zones import PACIFIC, zone_of
from schemas.tables.input_table import InputTable

_MOST_WORDS = 12
_SAMPLE = 100_003  # rows
_PLACES = ("central", "mountain", "eastern")


def refuse_those_with_a_meaning(table: InputTable, sheet: Sheet, found: Match, unused: Sequence[str]) -> None:
    problems = []
    for source in unused:
        if sheet.cells[source].dtype != pl.String:
            continue
        cells = Distinct(sheet.cells[source].gather_every(sheet.cells.height // _SAMPLE + 1))
        words = Distinct(cells.values.head(10 * _MOST_WORDS)).words
        if 0 < len(words) <= _MOST_WORDS and (name := next(_could_be(table, sheet, found, words), None)):
            fix = f"its values look like those of {name}. Rename it so; or in a layout, map it or list it under ignore."
            problems.append(Problem(fix, sheet.header_line, sheet.labels[source], words[0]))
    if problems:
        raise Refusal(problems)


def _could_be(table: InputTable, sheet: Sheet, found: Match, words: list[str]) -> Iterator[str]:
    """The absent columns that these could be the values of, and would then change something."""
    if _has_bare_times(sheet, found) and all(len(word) > 2 and word[0].isalpha() for word in words):
        zones = [zone_of(word) if word.lower() not in _PLACES else None for word in words]
        if all(zones) and any(zone and zone.prevailing != PACIFIC for zone in zones):
            yield TIME_ZONE
    units = [unit for word in words if (unit := unit_of(word))]
    if UNIT not in found.sources and len(units) == len(words):
        conversions = (conversion(unit, name, False) for unit in units for name in found.sources.keys() & table.columns)
        if any(each and each.changes for each in conversions):
            yield UNIT
    for name, column in table.columns.items():
        if column.choices and column.default and name not in found.sources:
            meant = {meanings_for(column).get(key_of(word)) for word in words}
            if None not in meant and meant != {column.default}:
                yield name


def _has_bare_times(sheet: Sheet, found: Match) -> bool:
    name = next((name for name in ("start", "end") if name in found.sources), None)
    if name is None or TIME_ZONE in found.sources or found.fits[name].zone:
        return False
    texts = sheet.cells[found.sources[name]].head(1).cast(pl.String).drop_nulls()
    return not any(offset is not None for text in texts for _, offset in dates.readings(text).values())
