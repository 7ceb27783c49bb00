"""Guessing a table's columns from a sheet's headings and values. Nothing is read by these guesses."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import lru_cache

import polars as pl

from readers.columns.headings import fit
from readers.columns.matching import match, missing_from
from readers.sheets.sheet import Sheet, plain_name
from readers.values import dates, numbers
from readers.values.clock_times import has_clock_times
from readers.values.distinct import Distinct
from readers.values.vocabulary import key_of, meanings_for
from schemas.inputs import INPUT_TABLES
from schemas.settings.layouts import TIME_ZONE
from schemas.settings.units import conversion, unit_of
from schemas.settings.zones import zone_of
from schemas.tables.columns import TIME, Column
from schemas.tables.input_table import InputTable

MOST_WORDS = 20
_MOST_COLUMNS = 60  # that are tried one by one
_ALIKE_FROM = 0.6
# A heading such as sc_id means that, and is no other column.
_VAGUE = ("name", "value", "price", "quantity", "kind")
_OWN_NAMES = {name for table in INPUT_TABLES.values() for name in table.columns if name not in _VAGUE}
HOUR_HEADINGS = ("he", "h", "hr", "hour", "hourending", "")
_DAYS = ("first_day", "last_day")
# Words that hint at a word of a column's name, or of a table's.
_HINTS = {
    "usd": "price cost amount",
    "mw": "quantity qty level",
    "mwh": "energy net reading delivered kwh",
    "id": "name no code",
    "resource": "plant asset gen unit meter site",
    "pmin": "min low",
    "pmax": "max high",
    "technology": "tech type",
    "sc": "coordinator",
    "avg": "heat",
    "down": "cooling off",
    "end": "stop ending",
    "reason": "type code",
    "committed": "commit type",
    "awards": "sched schedule schedules dispatch results",
    "operating": "heat",
    "resources": "units generators",
    "ups": "startup startups",
    "commitments": "commit",
    "lmps": "price prices",
    "node": "zone hub lap location",
    "region": "node zone",
    "first": "start from begin",
    "last": "end to through",
    "capacity": "ra",
    "exceptional": "ed",
    "statement": "settlement invoice",
}


@dataclass
class Guesses:
    table: InputTable
    columns: dict[str, str] = field(default_factory=dict)
    """Headings as a layout has them."""
    sources: dict[str, list[str]] = field(default_factory=dict)
    guessed: set[str] = field(default_factory=set)
    points: bool = False
    has_length: bool = False
    titles: dict[str, str] = field(default_factory=dict)
    evidence: float = 0
    """What the values say for the table, or against it."""
    score: float = 0

    def add(self, name: str, heading: str, sources: list[str], guessed: bool = True) -> None:
        self.columns[name], self.sources[name] = heading, sources
        self.guessed |= {name} if guessed else set()

    @property
    def missing(self) -> list[str]:
        spread = re.findall(r"\{(\w+)\}", " ".join(self.columns.values()))
        implied = [*["to_mw"] * self.points, *["interval_minutes"] * self.has_length]
        return missing_from(self.table, [*self.columns, *spread, *implied, *self.titles])

    def free(self, sheet: Sheet) -> list[str]:
        return [name for name in sheet.names if all(name not in sources for sources in self.sources.values())]


def akin_to(word: str) -> set[str]:
    return {word, *_HINTS.get(word, "").split()}


def guess_columns(table: InputTable, sheet: Sheet) -> Guesses:
    guesses, found = Guesses(table), match(table, sheet)
    families = _families(sheet)
    numbered = {source for sources in families.values() for source in sources}
    for name, source in found.sources.items():
        if name == "trading_day" and table.has_span and _is_the_only_time(sheet, source, found.sources):
            guesses.add("start", sheet.labels[source], [source])
        elif source not in numbered and not (name == TIME_ZONE and not any(map(zone_of, words_in(sheet, source)))):
            guesses.add(name, sheet.labels[source], [source], guessed=name in found.rivals)
    for heading, sources in families.items():
        _add_family(guesses, heading, sources)
    _add_by_values(guesses, sheet)
    _add_products(guesses, sheet)
    _add_from_titles(guesses, sheet)
    _add_by_likeness(guesses, sheet)
    guesses.points = "from_mw" in guesses.columns and "to_mw" in guesses.missing
    guesses.has_length = table.has_span and len({"start", "end"} & set(guesses.missing)) == 1
    return guesses


def _is_the_only_time(sheet: Sheet, source: str, found: Collection[str]) -> bool:
    return not {"start", "end", "hour_ending", "hour_beginning"} & set(found) and varies_by_hour(sheet, source)


def varies_by_hour(sheet: Sheet, source: str) -> bool:
    clocks = (clock for word in words_in(sheet, source) for clock, _ in dates.readings(word).values() if ":" in word)
    return len({clock.time() for clock in clocks}) > 1


def _add_by_likeness(guesses: Guesses, sheet: Sheet) -> None:
    """The likest pairs first. An optional column needs its unit in the heading; a needed one may take the rest."""
    columns, needed = guesses.table.columns, guesses.missing
    pairs = [
        (likeness_of(name, source) + 0.5 * has_unit, name, source)
        for name in columns
        for source in guesses.free(sheet)[:_MOST_COLUMNS]
        if name not in guesses.columns
        and (has_unit := _has_its_unit(name, sheet.labels[source])) is not None
        and (name in needed or has_unit or (name in _DAYS and _begins_alike(name, source)))
        and (source not in _OWN_NAMES or has_unit or _begins_alike(name, source))
        and not (source.endswith("_id") and columns[name].dtype.is_numeric())
        and _could_be(columns[name], words_in(sheet, source))
    ]
    for likeness, name, source in sorted(pairs, key=lambda pair: (pair[1] not in needed, -pair[0])):
        free = guesses.free(sheet)
        is_alone = [each for _, own, each in pairs if own == name and each in free] == [source]
        is_left = is_alone and name in needed and name != "to_mw" and columns[name].dtype != pl.String
        if name not in guesses.columns and source in free and (likeness >= _ALIKE_FROM or is_left):
            guesses.add(name, sheet.labels[source], [source])


def _begins_alike(name: str, source: str) -> bool:
    return bool(akin_to(name.split("_")[0]) & set(source.split("_")))


def _has_its_unit(name: str, label: str) -> bool | None:
    """None if the heading names a unit that the column cannot have."""
    bracketed = re.search(r"[(\[](.+)[)\]]", label)
    unit = unit_of(bracketed[1] if bracketed else label.partition(" ")[2].rpartition(" ")[2])
    return False if unit is None else True if conversion(unit, name, has_span=False) else None


def _add_from_titles(guesses: Guesses, sheet: Sheet) -> None:
    labels = [cell.partition(":")[0] for cells in sheet.titles.values() for cell in cells if ":" in cell]
    for name in guesses.missing:
        if label := next((label for label in labels if fit(label, name, guesses.table)), None):
            guesses.titles[name] = label


def _families(sheet: Sheet) -> dict[str, list[str]]:
    """Headings that differ only in a number, such as HE1 to HE24."""
    families = defaultdict(list)
    for name in sheet.names:
        label = sheet.labels[name]
        if name in sheet.repeated or name.rpartition("_")[0] in sheet.repeated:
            families[re.sub(r" \(\d+\)$", "", label) + "{n}"].append(name)
        elif not label.startswith("no. ") and re.search(r"\d", label):
            families[re.sub(r"\d+", "{n}", label, count=1)].append(name)
    return {heading: names for heading, names in families.items() if len(names) > 1}


def _add_family(guesses: Guesses, heading: str, sources: list[str]) -> None:
    table, stem = guesses.table, key_of(heading.replace("{n}", " "))
    wanted = [name for name, each in table.columns.items() if each.dtype.is_float() and name not in guesses.columns]
    if not wanted:
        return
    if table.has_span and (stem in HOUR_HEADINGS or len(sources) >= 23):
        guesses.add(wanted[0], heading.replace("{n}", "{hour_ending}"), sources)
        guesses.evidence += wanted[0] in ("mw", "mwh")  # the likeliest things to be listed by hour
    elif table.step:
        words = plain_name(heading.replace("{n}", " "))
        name = max(wanted, key=lambda each: likeness_of(each, words))
        if likeness_of(name, words) >= _ALIKE_FROM:
            guesses.add(name, heading, sources)


def _add_by_values(guesses: Guesses, sheet: Sheet) -> None:
    for name, column in guesses.table.columns.items():
        known = meanings_for(column).keys() if name not in guesses.columns and column.choices else set[str]()
        source = next((each for each in guesses.free(sheet) if known & set(map(key_of, words_in(sheet, each)))), None)
        if source and name != "status":
            guesses.add(name, sheet.labels[source], [source])
    if "trading_day" in guesses.missing and guesses.table.has_span:
        day = next((each for each in guesses.free(sheet) if all(map(dates.readings, words_in(sheet, each)))), None)
        if day:
            guesses.add("trading_day", sheet.labels[day], [day])


def _add_products(guesses: Guesses, sheet: Sheet) -> None:
    """A column for each product, as in Reg Up MW and Spin MW."""
    columns = guesses.table.columns
    name = next((name for name, each in columns.items() if each.dtype.is_float() and each.required), None)
    if "product" not in columns or "product" in guesses.columns or name is None:
        return
    known, endings = meanings_for(columns["product"]), defaultdict(list)
    for source in sheet.names:
        label = sheet.labels[source]
        cuts = [at for at in range(len(label) + 1) if not label[at : at + 1].isalpha() and key_of(label[:at]) in known]
        if cuts:
            endings[label[len(label[: max(cuts)].rstrip(" (_-")) :]].append(source)
    for ending, sources in endings.items():
        if len(sources) > 1:
            guesses.add(name, "{product}" + ending, sources)


@lru_cache(maxsize=1_000)
def words_in(sheet: Sheet, name: str) -> list[str]:
    """Some of a column's values. Every table asks for them."""
    return Distinct(sheet.cells[name]).words[:MOST_WORDS]


def _could_be(column: Column, words: list[str]) -> bool:
    if column.dtype.is_numeric():
        return bool(words) and all(map(numbers.readings, words))
    if column.dtype.is_temporal():
        has_clock = any(":" in word for word in words)
        if column.dtype == TIME and has_clock and has_clock_times(pl.Series(words)):
            return True
        return bool(words) and all(map(dates.readings, words)) and (has_clock or column.dtype != TIME)
    return not all(map(dates.readings, words))


def likeness_of(name: str, source: str) -> float:
    ours, theirs = name.split("_"), source.split("_")
    akin = {each for word in ours[:1] + ours[-1:] for each in akin_to(word)}
    if name.startswith("usd_per"):
        akin -= {"mw", "mwh", "energy", "net", "quantity", "qty", "level"}
    shared = 0.6 * bool(akin & set(theirs)) + 0.3 * _begins_alike(name, source)
    return max(shared, SequenceMatcher(None, name, source[:100]).ratio() - 0.1)
