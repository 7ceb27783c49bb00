"""Which of a sheet's columns is which of a table's."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from difflib import SequenceMatcher

import polars as pl

from readers.columns import headings
from readers.columns.headings import HOURLY, Fit, Sureness
from readers.reading import Problem, Refusal
from readers.sheets.sheet import Sheet
from readers.values import numbers
from readers.values.clock_times import has_clock_times
from readers.values.distinct import Distinct
from schemas.settings import units, zones
from schemas.settings.layout_checks import names_for
from schemas.settings.layouts import OF_A_SPAN, TIME_ZONE, UNIT
from schemas.tables.input_table import InputTable

_MISSPELT_FROM = 0.8  # how alike two names must be
_MOST_NAMED = 8
_HOURS = ("hour_ending", "hour_beginning")
_KNOWN_BY_VALUE = {UNIT: (units.unit_of, ("unit", "units")), TIME_ZONE: (zones.zone_of, ("zone", "offset"))}


@dataclass(frozen=True)
class Match:
    sources: dict[str, str]
    """For each column that is read, the sheet's name for it."""
    fits: dict[str, Fit]
    beside: dict[str, str] = field(default_factory=dict)
    """A trading day and hour that the start and end make needless."""
    rivals: dict[str, list[str]] = field(default_factory=dict)
    """Quantities that several headings could be."""


def match(
    table: InputTable,
    sheet: Sheet,
    given: Mapping[str, str] | None = None,
    ignored: Collection[str] = (),
    loosest: Sureness = Sureness.LOOSE,
) -> Match:
    """`given` and `ignored` are what a layout has decided. The surest heading wins, and then the first."""
    sources = dict(given or {})
    fits = {name: headings.said_by(sheet.labels[source], name, table) for name, source in sources.items()}
    free = [source for source in sheet.labels if sheet.has(source) and source not in (*sources.values(), *ignored)]
    free = [source for source in free if headings.is_a_heading(sheet.labels[source])]
    found = [
        (name, source, fit)
        for name in names_for(table)
        for source in free
        if (fit := headings.fit(sheet.labels[source], name, table))
        and fit.sureness <= loosest
        and _may_be(name, source, fit, table, sheet)
    ]
    rivals: dict[str, list[str]] = {}
    for name, source, fit in sorted(found, key=lambda each: (each[2].sureness, each[2].zone != zones.UTC)):
        if name not in sources and source not in sources.values():
            sources[name], fits[name] = source, fit
        elif name in sources and source not in sources.values() and _is_a_rival(name, fit, fits[name], table):
            rivals.setdefault(name, [sources[name]]).append(source)
    beside = _one_way_to_a_span(sheet, sources, fits, given or {}) if table.has_span else {}
    return Match(sources, fits, beside, rivals)


def _may_be(name: str, source: str, fit: Fit, table: InputTable, sheet: Sheet) -> bool:
    if name == UNIT and not any(units.parts_of(each)[1] for each in table.columns):
        return name in table.columns
    if name in _KNOWN_BY_VALUE and name not in table.columns:
        parse, vague = _KNOWN_BY_VALUE[name]  # a Unit is as often a generator, and a Zone a place
        return source not in vague or any(map(parse, sheet.cells[source].head(100).cast(pl.String).drop_nulls()))
    is_quantity = name in table.columns and table.columns[name].dtype.is_float()
    if is_quantity and fit.sureness > Sureness.OWN and _holds_no_number(sheet.cells[source]):
        return False  # a Meter may be its name
    is_needed = name not in table.columns or table.columns[name].required or name == "end"
    return fit.sureness < Sureness.LOOSE or is_needed or name in ("first_day", "last_day")


def _holds_no_number(cells: pl.Series) -> bool:
    texts = Distinct(cells.head(100)).words
    return len(texts) > 0 and not any(numbers.readings(text.partition(" ")[0]) for text in texts)


def _is_a_rival(name: str, fit: Fit, chosen: Fit, table: InputTable) -> bool:
    is_quantity = name in table.columns and table.columns[name].dtype.is_float()
    return is_quantity and fit.sureness == chosen.sureness != Sureness.OWN


def _one_way_to_a_span(
    sheet: Sheet, sources: dict[str, str], fits: dict[str, Fit], given: Mapping[str, str]
) -> dict[str, str]:
    """Keep the columns of one way to say when: times, with their dates if they lack them; or a day and its hours."""
    for name in ("start", "end"):
        if name not in sources and f"{name}_date" in sources:
            sources[name], fits[name] = sources.pop(f"{name}_date"), fits[f"{name}_date"]
    times = [name for name in ("start", "end") if name in sources]
    hour = next((name for name in _HOURS if name in sources), None)
    by_layout = any(name in given for name in _HOURS) and not any(name in given for name in times)
    has_both = len(times) == 2 and not by_layout
    by_time = has_both or (times and not by_layout and (not hour or "interval_minutes" in sources))
    if by_time:
        dates = ("start_date", "end_date", "trading_day")
        lack_dates = any(has_clock_times(sheet.cells[sources[name]]) for name in times)
        used = [*times, *(dates if lack_dates else ()), *["interval_minutes"] * (len(times) == 1)]
        used = [name for name in used if name != "trading_day" or "start_date" not in sources]
    else:
        used = ["trading_day", hour or "", "interval", "interval_minutes"]
    needless = [name for name in ("start", "end", *OF_A_SPAN) if name in sources and name not in (*used, "dst_flag")]
    dropped = {name: sources.pop(name) for name in needless}
    return {name: dropped[name] for name in HOURLY[:2] if name in dropped and fits[name].sureness < Sureness.LOOSE}


def missing_from(table: InputTable, sources: Collection[str]) -> list[str]:
    required = [name for name, column in table.columns.items() if column.required]
    has_length = "interval_minutes" in sources
    if any(name in sources for name in _HOURS) or (has_length and "interval" in sources):
        required = [*(name for name in required if name not in ("start", "end")), "trading_day"]
    elif has_length and ("start" in sources or "end" in sources):
        required = [name for name in required if name not in ("start", "end")]
    return [name for name in dict.fromkeys(required) if name not in sources]


def unused(sheet: Sheet, found: Match) -> list[str]:
    return [name for name in sheet.labels if sheet.has(name) and name not in found.sources.values()]


def absent_from(table: InputTable, sources: Collection[str]) -> list[str]:
    """The columns that the sheet could still have."""
    by_hour = any(name in sources for name in _HOURS)
    names = [name for name in table.columns if not by_hour or name not in ("start", "end")]
    names += HOURLY if by_hour else HOURLY[:2] if "start" in missing_from(table, sources) else ()
    return [name for name in names if name not in sources]


def refuse_misfit(
    table: InputTable, sheet: Sheet, found: Match, suspects: Iterable[str], doubled: Iterable[str]
) -> None:
    """A missing or doubled column is refused, and so is one of `suspects` that looks misspelt."""
    absent = absent_from(table, found.sources)
    meant = {name: near for name in suspects if name not in found.beside.values() and (near := _meant(name, absent))}
    problems = [(sheet.labels[name], _misspelt(near, table)) for name, near in meant.items()]
    problems += [
        (sheet.labels[name], "two columns have this name. Remove one.")
        for name in doubled
        if name in found.sources.values()
    ]
    for name, rivals in found.rivals.items():
        others = " and ".join(sheet.labels[each] for each in rivals[1:])
        fix = f"both this and {others} could be {name}. Rename the right one, or say which in a layout."
        problems.append((sheet.labels[rivals[0]], fix))
    if unexplained := [name for name in missing_from(table, found.sources) if name not in meant.values()]:
        problems.append(("", _missing(table, unexplained, found, [sheet.labels[n] for n in unused(sheet, found)])))
    if problems:
        raise Refusal([Problem(fix, sheet.header_line, label or None) for label, fix in problems])


def _meant(name: str, absent: Collection[str]) -> str | None:
    def likeness(column: str) -> float:
        lacks_its_ending = column.startswith(f"{name}_") and not column.endswith("_id")
        return 1.0 if lacks_its_ending else SequenceMatcher(None, name[:100], column).ratio()

    nearest = max(absent, key=likeness, default=None)
    return nearest if nearest and likeness(nearest) >= _MISSPELT_FROM else None


def _misspelt(meant: str, table: InputTable) -> str:
    fix = "If it is something else, give it a less similar name, or list it under ignore in a layout."
    return f"{table.name} has no such column. Did you mean {meant}? {fix}"


def _missing(table: InputTable, names: list[str], found: Match, extra: list[str]) -> str:
    them = "them" if len(names) > 1 else "it"
    text = f"{table.name} needs the column{'s' * (len(names) > 1)} {', '.join(names)}."
    text += f" Add {them} to the file, or supply {them} in a layout."
    if "start" in names and "end" in names:
        text += " In place of start and end, trading_day and hour_ending will do."
    elif table.has_span and {"start", "end"} & set(names) and {"start", "end"} & found.sources.keys():
        text += " With interval_minutes, one of start and end will do."
    more = f" and {len(extra) - _MOST_NAMED} more" if len(extra) > _MOST_NAMED else ""
    return f"{text} Not recognised: {', '.join(extra[:_MOST_NAMED])}{more}." if extra else text
