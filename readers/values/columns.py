"""Typing a whole sheet, each column by its declaration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from readers.checks.problems import Problems
from readers.sheets.sheet import LINE, Sheet
from readers.values import dates, hours, moments, numbers, repeated_hour, words
from readers.values.distinct import Distinct
from readers.values.moments import Moments, Zones
from schemas.settings import zones
from schemas.settings.model import ReadingSettings
from schemas.tables.columns import TIME, Column

_TWICE = "Pacific clocks show this time twice that day"
_SETTING = "Add its offset (-07:00 for the first, -08:00 for the second), or use --repeated-hour first or second"
_COUNTS = ("hour_ending", "hour_beginning", "interval", "interval_minutes")


@dataclass(frozen=True)
class Clock:
    """How times without an offset are read."""

    series: Sequence[str] = ()
    """The columns that tell one series of spans from another."""
    in_gmt: bool = False
    takes_first: bool = False
    """A time that occurs twice is the first, with a warning."""
    zones: Mapping[str, Zones] = field(default_factory=dict)
    """By column, where the file or its layout says."""

    def zones_of(self, name: str) -> Zones:
        return self.zones.get(name) or [(zones.UTC if self.in_gmt else zones.PACIFIC, None)]


def typed(
    sheet: Sheet, columns: Mapping[str, Column], problems: Problems, settings: ReadingSettings, clock: Clock
) -> pl.DataFrame:
    """The columns and `LINE`, row for row. A cell that cannot be read is null, and is among the problems."""
    rows, times = typed_cells(sheet, columns, problems, settings, clock)
    return in_the_right_hour(rows, {name: each.twice for name, each in times.items()}, problems, settings, clock)


def typed_cells(
    sheet: Sheet, columns: Mapping[str, Column], problems: Problems, settings: ReadingSettings, clock: Clock
) -> tuple[pl.DataFrame, dict[str, Moments]]:
    """A time that occurs twice is still at its first occurrence."""
    given = {name: column for name, column in columns.items() if sheet.has(name)}
    of_numbers = {
        name: sheet.cells[name] for name, each in given.items() if each.dtype.is_numeric() and name not in _COUNTS
    }
    values = numbers.numbers(of_numbers, problems, sheet.separator, settings.decimal_mark) if of_numbers else {}
    distinct = {name: Distinct(sheet.cells[name]) for name in given if name not in values}
    of_times = {name: cells for name, cells in distinct.items() if given[name].dtype.is_temporal()}
    written = dates.written_times(of_times, problems, settings.date_order, sheet.days_from_1904)
    times = {}
    for name, column in given.items():
        if name in of_numbers:
            values[name] = _whole(name, values[name], problems) if column.dtype.is_integer() else values[name]
        elif column.dtype == TIME:
            times[name] = moments.moments(column, distinct[name], written[name], problems, clock.zones_of(name))
            values[name] = times[name].first
        elif column.dtype == pl.Date:
            values[name] = moments.days(column, distinct[name], written[name], problems)
        else:
            values[name] = _word(column, distinct[name], problems, sheet)
        if column.required and values[name].has_nulls():
            problems.add(
                name, values[name].is_null(), "it is empty. Fill it in; or remove the row, if it is a total or a note."
            )
        if column.default is not None and values[name].has_nulls():
            values[name] = values[name].fill_null(column.default)
    absent = {name: pl.lit(column.default, column.dtype) for name, column in columns.items() if name not in given}
    rows = pl.DataFrame({**values, LINE: sheet.cells[LINE]}).with_columns(**absent)
    return rows, times


def _word(column: Column, cells: Distinct, problems: Problems, sheet: Sheet) -> pl.Series:
    if column.name in _COUNTS:
        return cells.read(column.name, problems, hours.count, pl.Int64)
    if column.dtype == pl.Boolean:
        return cells.read(column.name, problems, words.truth, pl.Boolean)
    if column.choices:
        return words.keywords(column, cells, problems)
    return words.identifiers(column.name, cells, problems, sheet.encoding_assumed)


def _whole(name: str, values: pl.Series, problems: Problems) -> pl.Series:
    whole = values.cast(pl.Int64, strict=False)
    problems.add(name, values.is_not_null() & whole.ne_missing(values), "give a whole number.")
    return whole


def in_the_right_hour(
    rows: pl.DataFrame, twice: Mapping[str, pl.Series], problems: Problems, settings: ReadingSettings, clock: Clock
) -> pl.DataFrame:
    if not any(map(pl.Series.any, twice.values())):
        return rows
    rows = rows.with_columns(
        pl.lit(marks if len(marks) > 1 else marks[0]).alias(f"{name}_twice") for name, marks in twice.items()
    )
    problems.sheet.keep_apart(pl.any_horizontal(f"{name}_twice" for name in twice), rows)
    has_span = "start" in twice and "end" in twice
    if has_span and not clock.takes_first:
        rows = repeated_hour.by_row_order(rows, clock.series)
    elif len(twice) == 1 and "interval_minutes" in rows:
        rows = repeated_hour.by_occurrence(rows, next(iter(twice)), clock.series)
    an_hour_later = pl.duration(hours=1)
    for name in twice:
        doubtful = rows[f"{name}_twice"]
        if settings.repeated_hour == "second":
            rows = rows.with_columns(pl.when(doubtful).then(pl.col(name) + an_hour_later).otherwise(name).alias(name))
        elif not settings.repeated_hour and clock.takes_first:
            problems.warn(name, doubtful, f"{_TWICE}, and the first is taken. {_SETTING} to be exact.")
        elif not settings.repeated_hour:
            problems.add(
                name,
                doubtful,
                f"{_TWICE}, and the rows do not show which is meant. {_SETTING} (the setting reading.repeated_hour).",
            )
    if has_span:
        too_early = pl.col("end_twice") & (pl.col("end") < pl.col("start")) & (settings.repeated_hour != "second")
        rows = rows.with_columns(end=pl.when(too_early).then(pl.col("end") + an_hour_later).otherwise("end"))
    return rows.drop(f"{name}_twice" for name in twice)
