"""Clock times whose date stands in another column."""

import re

import polars as pl

from readers.checks.problems import Problems
from readers.sheets.sheet import Sheet
from readers.values import dates, moments
from readers.values.distinct import Distinct
from schemas.tables.columns import plain_column

_CLOCK = r"(?i)^(\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]\.?m\.?)?|\d\d? ?[ap]\.?m\.?|\d{4}) ?([a-z]{1,3}|[-+][\d:]+)?$"
_MIDNIGHT = r"(?i)^(00?:00(:00(\.0+)?)?( ?[a-z]{1,3}| ?[-+][\d:]+)?|12(:00(:00)?)? ?a\.?m.*)$"
_SAMPLE = 1_000
_NO_DATE = "this time lacks its date. Add a column trading_day, or write it as 2016-07-12 14:05."


def has_clock_times(cells: pl.Series) -> bool:
    sample = set(cells.head(_SAMPLE).to_list()) if cells.dtype == pl.String else ()
    return any(map(re.compile(_CLOCK).match, map(str.strip, filter(None, sample))))


def with_dates(sheet: Sheet, problems: Problems, date_order: str | None, ends_the_day: bool) -> Sheet:
    """`start` and `end` with their dates. `ends_the_day`: an end of 00:00 on the row's only date is its last moment."""
    for name in filter(sheet.has, ("start", "end")):
        sheet.require_alike(pl.col(name).str.strip_chars().str.contains(_CLOCK))
    names = [name for name in ("start_date", "end_date", "trading_day") if sheet.has(name)]
    given = {name: Distinct(sheet.cells[name]) for name in names}
    written = dates.written_times(given, problems, date_order, sheet.days_from_1904)
    days = {name: moments.days(plain_column(name, pl.Date()), given[name], written[name], problems) for name in names}
    joined = {}
    for name in (name for name in ("start", "end") if sheet.has(name) and has_clock_times(sheet.cells[name])):
        cells = Distinct(sheet.cells[name])
        texts = pl.Series(cells.texts, dtype=pl.String)
        is_clock = cells.spread(texts.str.contains(_CLOCK))
        source = next((each for each in (f"{name}_date", "trading_day", "start_date") if each in days), None)
        if source is None:
            problems.add(name, is_clock, _NO_DATE)
            continue
        problems.add(source, is_clock & days[source].is_null(), "it is empty. Fill it in.")
        clocks = texts.str.replace(r"^(\d\d)(\d\d)\b", "$1:$2")
        parts = pl.DataFrame({"day": days[source], "clock": cells.spread(clocks), "cell": sheet.cells[name]})
        day = pl.col("day")
        if name == "end" and ends_the_day:
            day += pl.duration(days=pl.lit(cells.spread(clocks.str.contains(_MIDNIGHT))).cast(pl.Int32))
        joined[name] = parts.select(
            pl.when(is_clock).then(pl.format("{} {}", day, "clock")).otherwise("cell")
        ).to_series()
    problems.refuse_if_any()
    return sheet.with_cells(sheet.cells.with_columns(**joined).drop(names))
