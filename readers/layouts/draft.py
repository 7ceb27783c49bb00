"""A first layout for a sheet that could not be read, as TOML. Every guess is marked, and a gap is a "?"."""

import json
import re
from pathlib import PurePath

import polars as pl

from readers.columns.matching import match
from readers.layouts import date_order
from readers.layouts.guessing import MOST_WORDS, Guesses, words_in
from readers.layouts.likely import best_guesses, is_clear
from readers.meaning import titles
from readers.meaning.zoning import zones_said
from readers.reading import printable
from readers.sheets.sheet import Sheet, plain_name
from readers.values import dates, numbers
from readers.values.distinct import Distinct
from readers.values.vocabulary import key_of, meanings_for
from schemas.settings.layouts import UNDECIDED
from schemas.settings.units import parts_of, unit_of
from schemas.settings.zones import ways_to_name
from schemas.tables.input_table import InputTable


def draft(sheet: Sheet, table: InputTable | None, file: str, worksheet: str | None) -> str:
    sheet = titles.with_units_in_headings(sheet)
    likely = best_guesses(sheet, table, f"{file} {worksheet or ''}")
    guesses = likely[0]
    name = plain_name(re.sub(r"\d+", "", f"{PurePath(file).stem} {worksheet or ''}")) or guesses.table.name
    lines = [f"[layouts.{_key(name)}]", f"files = {_quoted(re.sub(r'[0-9][-_0-9]{2,}[0-9]', '*', file))}"]
    if table or is_clear(likely):
        lines.append(f"table = {_quoted(guesses.table.name)}{'' if table else '  # a guess'}")
    else:
        offered = " or ".join(each.table.name for each in likely)
        lines.append(f'table = "{UNDECIDED}"  # perhaps {offered}; the lines below are for {guesses.table.name}')
    lines += [f"sheet = {_quoted(worksheet)}"] if worksheet else []
    lines += [f"# header_row = {sheet.header_line}  # only if it is not found"] if (sheet.header_line or 1) > 1 else []
    lines += _date_order(sheet, [file, worksheet or ""])
    return "\n".join(
        [*lines, *_columns(guesses), *_times(guesses, sheet), *_values(guesses, sheet), *_rest(guesses, sheet)]
    )


def _date_order(sheet: Sheet, names: list[str]) -> list[str]:
    """This file may show an order that next month's does not."""
    days = date_order.days_in(sheet)
    if order := date_order.order_of(days, names):
        return [f'date_order = "{order}"']
    return ['# date_order = "mdy"  # or "dmy"; no date in this file shows which'] * bool(days)


def _columns(guesses: Guesses) -> list[str]:
    marks = {name: "  # a guess" * (name in guesses.guessed) for name in guesses.columns}
    lines = [f"columns.{name} = {_quoted(heading)}{marks[name]}" for name, heading in guesses.columns.items()]
    lines += [f"titles.{name} = {_quoted(label)}" for name, label in guesses.titles.items()]
    for name in guesses.missing:
        column = guesses.table.columns.get(name)
        if column and column.dtype == pl.String:
            choices = f"one of {', '.join(column.choices)}; " * (0 < len(column.choices) <= MOST_WORDS)
            lines.append(f'constants.{name} = "{UNDECIDED}"  # {choices}or columns.{name}, if the file has it')
        else:
            lines.append(f'columns.{name} = "{UNDECIDED}"')
    if guesses.points:
        lines.append('points = "from_mw"  # a guess: a price holds from its point up to the next')
    return lines


def _times(guesses: Guesses, sheet: Sheet) -> list[str]:
    lines = []
    if guesses.has_length:
        source = (guesses.sources.get("start") or guesses.sources["end"])[0]
        texts = Distinct(sheet.cells[source]).words
        clocks = pl.Series([each["mdy"][0] for each in map(dates.readings, texts) if "mdy" in each], dtype=pl.Datetime)
        step = clocks.unique().sort().diff().dt.total_minutes().min()
        lines.append(f"interval_minutes = {step if step in (5, 15, 30, 60) else 60!s}  # a guess")
        lines += ["# If its times are the ends of their intervals, write columns.end"] * ("start" in guesses.guessed)
    if guesses.table.has_span:
        lines += _zone(guesses, sheet)
    return lines


def _zone(guesses: Guesses, sheet: Sheet) -> list[str]:
    """Only the zone that the file names is offered."""
    found = match(guesses.table, sheet, {name: each[0] for name, each in guesses.sources.items() if not each[1:]})
    who, zone = next(zones_said(sheet.mapped(**found.sources), found), ("", None))
    if zone is None:
        return ['# zone = "Pacific"  # or "UTC", or "PST" for standard time all year']
    changing, fixed = ways_to_name(zone)
    line = f'# zone = "{changing}"  # or "{fixed}" if the clocks never change; by {printable(who)}'
    return [line] * (zone.daylight is not None)


def _values(guesses: Guesses, sheet: Sheet) -> list[str]:
    lines = []
    for name, sources in guesses.sources.items():
        column = guesses.table.columns.get(name)
        if column and column.choices:
            unknown = [word for word in words_in(sheet, sources[0]) if key_of(word) not in meanings_for(column)]
            choices = ", ".join(column.choices[:MOST_WORDS])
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


def _rest(guesses: Guesses, sheet: Sheet) -> list[str]:
    free = guesses.free(sheet)
    few = {
        name: words
        for name in free
        if 1 < len(words := words_in(sheet, name)) <= 4 and not any(map(numbers.readings, words))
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
