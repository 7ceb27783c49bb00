"""A first layout for a sheet that could not be read, as TOML. Every guess is marked, and a gap is a "?"."""

import json
import re
from collections import defaultdict
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from pathlib import PurePath

import polars as pl

from readers.identify import TAKE_MONEY_AWAY
from readers.matching import match, missing_from
from readers.meaning import titles
from readers.sheet import Sheet, plain_name
from readers.values import dates, numbers
from readers.values.distinct import Distinct
from readers.values.vocabulary import key_of, meanings_for
from schemas.columns import TIME, Column
from schemas.input_table import InputTable
from schemas.inputs.readable import READABLE_TABLES
from schemas.layouts import UNDECIDED
from schemas.units import parts_of, unit_of

_MOST_WORDS = 20
_ALIKE_FROM = 0.6
_HOURLY = ("he", "h", "hr", "hour", "hourending", "")
_WORDS_FOR = {"usd": "price cost amount", "mw": "quantity qty level", "mwh": "energy net", "id": "name no"}
_WORDS_FOR |= {"resource": "plant asset gen unit", "pmin": "min", "pmax": "max", "technology": "tech type"}
_WORDS_FOR |= {"sc": "coordinator", "avg": "heat rate", "down": "cooling off", "end": "stop ending"}


@dataclass
class _Guesses:
    table: InputTable
    columns: dict[str, str] = field(default_factory=dict)
    """Headings as a layout has them."""
    sources: dict[str, list[str]] = field(default_factory=dict)
    guessed: set[str] = field(default_factory=set)
    points: bool = False
    has_length: bool = False

    def add(self, name: str, heading: str, sources: list[str], guessed: bool = True) -> None:
        self.columns[name], self.sources[name] = heading, sources
        self.guessed |= {name} if guessed else set()

    @property
    def missing(self) -> list[str]:
        spread = re.findall(r"\{(\w+)\}", " ".join(self.columns.values()))
        implied = [*["to_mw"] * self.points, *["interval_minutes"] * self.has_length]
        return missing_from(self.table, [*self.columns, *spread, *implied])

    def free(self, sheet: Sheet) -> list[str]:
        return [name for name in sheet.names if all(name not in sources for sources in self.sources.values())]


def draft(sheet: Sheet, table: InputTable | None, file: str, worksheet: str | None) -> str:
    sheet = titles.with_units_in_headings(sheet)
    words = set(plain_name(f"{file} {worksheet or ''}").split("_"))
    harmless = (each for each in READABLE_TABLES.values() if each.name not in TAKE_MONEY_AWAY)
    guesses = max((_guessed(each, sheet) for each in ([table] if table else harmless)), key=lambda g: _fit(g, words))
    name = plain_name(re.sub(r"\d+", "", f"{PurePath(file).stem} {worksheet or ''}")) or guesses.table.name
    lines = [f"[layouts.{_key(name)}]", f"files = {_quoted(re.sub(r'[0-9][-_0-9]{2,}[0-9]', '*', file))}"]
    lines.append(f"table = {_quoted(guesses.table.name)}{'' if table else '  # a guess'}")
    lines += [f"sheet = {_quoted(worksheet)}"] if worksheet else []
    lines += [f"# header_row = {sheet.header_line}  # only if it is not found"] if (sheet.header_line or 1) > 1 else []
    return "\n".join(
        [*lines, *_columns(guesses), *_times(guesses, sheet), *_values(guesses, sheet), *_rest(guesses, sheet)]
    )


def _fit(guesses: _Guesses, words: set[str]) -> float:
    """A table is likelier if the file's name has a word of the table's."""
    named = {word.removesuffix("s") for word in words} & {
        word.removesuffix("s") for word in guesses.table.name.split("_")
    }
    own = [
        name
        for name in guesses.columns
        if name in guesses.table.columns and name not in ("start", "end", "trading_day")
    ]
    has_time = any(name in guesses.columns for name in ("start", "end", "trading_day"))
    spread = sum("{" in heading for heading in guesses.columns.values())
    return (
        2 * len(own)
        + 2 * has_time
        - len(guesses.guessed) / 2
        - 1.5 * len(guesses.missing)
        + 3 * len(named)
        + 2 * spread
    )


def _guessed(table: InputTable, sheet: Sheet) -> _Guesses:
    guesses, found = _Guesses(table), match(table, sheet)
    families = _families(sheet)
    numbered = {source for sources in families.values() for source in sources}
    for name, source in found.sources.items():
        if source not in numbered:
            guesses.add(name, sheet.labels[source], [source], guessed=name in found.rivals)
    for heading, sources in families.items():
        _add_family(guesses, heading, sources)
    _add_by_values(guesses, sheet)
    _add_products(guesses, sheet)
    for name in guesses.missing:
        if name not in table.columns or name not in guesses.missing:
            continue
        fitting = [source for source in guesses.free(sheet) if _could_be(table.columns[name], sheet.cells[source])]
        best = max(fitting, key=lambda source: _likeness(name, source), default=None)
        is_alone = len(fitting) == 1 and table.columns[name].dtype != pl.String
        if best and (is_alone or _likeness(name, best) >= _ALIKE_FROM):
            guesses.add(name, sheet.labels[best], [best])
    guesses.has_length = table.has_span and len({"start", "end"} & set(guesses.missing)) == 1
    return guesses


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


def _add_family(guesses: _Guesses, heading: str, sources: list[str]) -> None:
    table, stem = guesses.table, key_of(heading.replace("{n}", " "))
    wanted = [name for name, each in table.columns.items() if each.dtype.is_float() and name not in guesses.columns]
    if not wanted:
        return
    if table.has_span and (stem in _HOURLY or len(sources) >= 23):
        guesses.add(wanted[0], heading.replace("{n}", "{hour_ending}"), sources)
    elif table.step:
        words = plain_name(heading.replace("{n}", " "))
        name = max(wanted, key=lambda each: _likeness(each, words))
        if _likeness(name, words) >= _ALIKE_FROM:
            guesses.add(name, heading, sources)
            guesses.points = "from_mw" in guesses.columns and "to_mw" not in guesses.columns


def _add_by_values(guesses: _Guesses, sheet: Sheet) -> None:
    for name, column in guesses.table.columns.items():
        known = meanings_for(column).keys() if name not in guesses.columns and column.choices else set[str]()
        source = next(
            (each for each in guesses.free(sheet) if known & set(map(key_of, _words(sheet.cells[each])))), None
        )
        if source and name != "status":
            guesses.add(name, sheet.labels[source], [source])
    if "trading_day" in guesses.missing and guesses.table.has_span:
        day = next((each for each in guesses.free(sheet) if all(map(dates.readings, _words(sheet.cells[each])))), None)
        if day:
            guesses.add("trading_day", sheet.labels[day], [day])


def _add_products(guesses: _Guesses, sheet: Sheet) -> None:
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


def _words(cells: pl.Series) -> list[str]:
    return Distinct.of(cells).texts.drop_nulls().unique().sort().head(_MOST_WORDS).to_list()


def _could_be(column: Column, cells: pl.Series) -> bool:
    words = _words(cells)
    if column.dtype.is_numeric():
        return bool(words) and all(map(numbers.readings, words))
    if column.dtype.is_temporal():
        has_clock = any(":" in word for word in words)
        return bool(words) and all(map(dates.readings, words)) and (has_clock or column.dtype != TIME)
    return not all(map(dates.readings, words))


def _likeness(name: str, source: str) -> float:
    ours, theirs = name.split("_"), source.split("_")
    akin = {each for word in ours[:1] + ours[-1:] for each in (word, *_WORDS_FOR.get(word, "").split())}
    if name.startswith("usd_per"):
        akin -= {"mw", "mwh", "energy", "net", "quantity", "qty", "level"}
    first = {ours[0], *_WORDS_FOR.get(ours[0], "").split()}
    shared = 0.6 * bool(akin & set(theirs)) + 0.3 * bool(first & set(theirs))
    return max(shared, SequenceMatcher(None, name, source[:100]).ratio() - 0.1)


def _columns(guesses: _Guesses) -> list[str]:
    marks = {name: "  # a guess" * (name in guesses.guessed) for name in guesses.columns}
    lines = [f"columns.{name} = {_quoted(heading)}{marks[name]}" for name, heading in guesses.columns.items()]
    for name in guesses.missing:
        column = guesses.table.columns.get(name)
        if column and column.dtype == pl.String:
            choices = f"one of {', '.join(column.choices)}; " * (0 < len(column.choices) <= _MOST_WORDS)
            lines.append(f'constants.{name} = "{UNDECIDED}"  # {choices}or columns.{name}, if the file has it')
        else:
            lines.append(f'columns.{name} = "{UNDECIDED}"')
    if guesses.points:
        lines.append('points = "from_mw"  # a guess: a price holds from its point up to the next')
    return lines


def _times(guesses: _Guesses, sheet: Sheet) -> list[str]:
    lines = []
    if guesses.has_length:
        source = (guesses.sources.get("start") or guesses.sources["end"])[0]
        texts = Distinct.of(sheet.cells[source]).texts.drop_nulls()
        clocks = pl.Series([each["mdy"][0] for each in map(dates.readings, texts) if "mdy" in each], dtype=pl.Datetime)
        step = clocks.unique().sort().diff().dt.total_minutes().min()
        lines.append(f"interval_minutes = {step if step in (5, 15, 30, 60) else 60!s}  # a guess")
        lines += ["# If its times are the ends of their intervals, write columns.end"] * ("start" in guesses.guessed)
    if guesses.table.has_span:
        lines.append('# zone = "Pacific"  # or "UTC", or "PST" for standard time all year')
    return lines


def _values(guesses: _Guesses, sheet: Sheet) -> list[str]:
    lines = []
    for name, sources in guesses.sources.items():
        column = guesses.table.columns.get(name)
        if column and column.choices:
            unknown = [word for word in _words(sheet.cells[sources[0]]) if key_of(word) not in meanings_for(column)]
            choices = ", ".join(column.choices[:_MOST_WORDS])
            lines += [f"# {name} is one of {choices}"] * bool(unknown)
            lines += [f'values.{name}.{_key(word)} = "{UNDECIDED}"' for word in unknown]
        elif column and parts_of(name)[1]:
            said = next((each.text for each in titles.units_in(sheet) if each.unit.size != 1), None)
            unit, own = unit_of(said or ""), parts_of(name)[1]
            lines += (
                [f"units.{name} = {_quoted(said)}  # a guess"]
                if said and unit and own and unit.kind == own.kind
                else []
            )
    return lines


def _rest(guesses: _Guesses, sheet: Sheet) -> list[str]:
    free = guesses.free(sheet)
    few = {
        name: words
        for name in free
        if 1 < len(words := _words(sheet.cells[name])) <= 4 and not any(map(numbers.readings, words))
    }
    lines = [
        f"# keep.{_key(sheet.labels[name])} = {_quoted(words)}  # to read only some rows" for name, words in few.items()
    ]
    return (
        [*lines, f"# ignore = {_quoted([sheet.labels[name] for name in free])}  # if they change nothing"]
        if free
        else lines
    )


def _key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else _quoted(text)


def _quoted(value: str | list[str]) -> str:
    return json.dumps(value, ensure_ascii=False)
