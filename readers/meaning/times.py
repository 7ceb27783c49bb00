"""Typed rows with a start and an end, however the file says when."""

import re

import polars as pl

from readers.checks.problems import Problems
from readers.columns.headings import Sureness
from readers.columns.matching import Match
from readers.meaning import daylight, titles
from readers.meaning.zoning import Zoning, zoning_of
from readers.reading import Problem, Refusal
from readers.sheets.sheet import LESS, Sheet
from readers.values import clock_times, hours, midnight
from readers.values.columns import Clock, in_the_right_hour, typed_cells
from readers.values.moments import SKIPPED, Moments
from schemas.settings.layouts import TIME_ZONE, UNIT, Layout
from schemas.settings.model import ReadingSettings
from schemas.settings.zones import PACIFIC
from schemas.tables.columns import TIME, Column, plain_column
from schemas.tables.input_table import InputTable

_OF_A_SPAN = {
    "trading_day": plain_column("trading_day", pl.Date()),
    **{name: plain_column(name, pl.Int64()) for name in ("hour_ending", "hour_beginning", "interval_minutes")},
}
_INTERVAL = plain_column("interval", pl.Int64(), optional=True)
_START, _END, _HOUR, _AN_HOUR = pl.col("start"), pl.col("end"), pl.col("hour_ending"), pl.duration(hours=1)
_LENGTH = pl.duration(minutes=pl.col("interval_minutes"))
_SAY_THE_ZONE = "Give the zone in a layout."


def typed_rows(
    table: InputTable, cells: Sheet, found: Match, problems: Problems, settings: ReadingSettings, layout: Layout | None
) -> pl.DataFrame:
    by_time = [name for name in ("start", "end") if table.has_span and cells.has(name)]
    by_hour = table.has_span and not by_time
    names = [name for name, column in table.columns.items() if column.dtype == TIME and cells.has(name)]
    if cells.has(daylight.FLAG):
        cells.keep_apart()
    for name in filter(cells.has, (TIME_ZONE, UNIT)):
        cells.require_alike(pl.col(name))
    zonings = zoning_of([*names, *["trading_day"] * by_hour], cells, found, problems, layout)
    if table.has_span and cells.has("trading_day"):
        _refuse_trading_day_elsewhere(cells, found, zonings["trading_day" if by_hour else by_time[0]])
    ends_the_day = _midnight_ends_the_day(cells, found, by_time)
    if by_time:
        cells = _with_whole_times(cells, found, by_time, problems, settings, ends_the_day)
    zones = {name: zoning.prevailing for name, zoning in zonings.items()}
    clock = Clock((*table.key, *table.step), takes_first=table.name == "outages", zones=zones)
    rows, times = typed_cells(cells, _columns(table, cells, layout), problems, settings, clock)
    twice = {name: each.twice for name, each in times.items()}
    quantities = [name for name, column in table.columns.items() if column.dtype.is_float() and cells.has(name)]
    if by_time:
        _pass_over_the_skipped_hour(rows, by_time[0], quantities, problems)
        if daylight.is_said(cells, zonings[by_time[0]]):
            rows, twice = _in_the_hour_said(rows, times, by_time, cells, zonings[by_time[0]], problems)
    rows = in_the_right_hour(rows, twice, problems, settings, clock)
    if by_hour:
        return _by_hour(table, rows, cells, found, zonings["trading_day"], problems, settings, quantities)
    if by_time and cells.has("interval_minutes"):
        zone = zones[by_time[0]][0][0]
        rows = midnight.by_row_order(rows, cells.cells[by_time[0]], table.key, zone, problems, ends_the_day)
        return (
            rows.with_columns(end=_START + _LENGTH) if "start" in by_time else rows.with_columns(start=_END - _LENGTH)
        )
    return rows


def _columns(table: InputTable, cells: Sheet, layout: Layout | None) -> dict[str, Column]:
    columns = dict(table.columns)
    if table.has_span:
        columns |= {name: each for name, each in _OF_A_SPAN.items() if cells.has(name)} | {"interval": _INTERVAL}
    columns |= {LESS + name: plain_column(LESS + name, pl.Float64()) for name in (layout.subtract if layout else ())}
    if layout and layout.points:  # one end of a curve has no price, and its other bound may be left out
        other = "to_mw" if layout.points == "from_mw" else "from_mw"
        prices = (name for name, each in columns.items() if each.dtype.is_float() and not name.endswith("_mw"))
        columns |= {name: plain_column(name, pl.Float64(), optional=True) for name in (other, *prices)}
    return columns


def _refuse_trading_day_elsewhere(cells: Sheet, found: Match, zoning: Zoning) -> None:
    """A plain date may be of any zone, but a trading day is Pacific."""
    fit = found.fits["trading_day"]
    is_pacific = all(zone == PACIFIC for zone, _ in zoning.prevailing)
    if zoning.source and not is_pacific and ((fit.sureness < Sureness.LOOSE and not fit.zone) or zoning.prevailing[1:]):
        fix = f"a trading day is Pacific, but {zoning.source} names another zone. {_SAY_THE_ZONE}"
        raise Refusal([Problem(fix, cells.header_line, cells.labels["trading_day"])])


def _midnight_ends_the_day(cells: Sheet, found: Match, names: list[str]) -> bool:
    """Whether an end of 00:00, beside the row's only date, is that day's last moment wherever the row stands."""
    if "end" not in names or cells.has("end_date") or not clock_times.has_clock_times(cells.cells["end"]):
        return False
    return "start" in names or (cells.has("trading_day") and found.fits["trading_day"].sureness < Sureness.LOOSE)


def _with_whole_times(
    cells: Sheet, found: Match, names: list[str], problems: Problems, settings: ReadingSettings, ends_the_day: bool
) -> Sheet:
    if any(clock_times.has_clock_times(cells.cells[name]) for name in names):
        return clock_times.with_dates(cells, problems, settings.date_order, ends_the_day)
    if re.search("date|day|dt", found.sources.get("end", "")):
        is_a_date = ~cells.cells["end"].cast(pl.String).str.contains(r":|\.\d*[1-9]\d*$|[aApP][mM]$")
        cells.require_alike(is_a_date)
        if is_a_date.head(100).all() and is_a_date.all():
            problems.warn("end", is_a_date, "the span ends as this day begins. To include the day, end it at 24:00.")
    return cells


def _pass_over_the_skipped_hour(rows: pl.DataFrame, name: str, quantities: list[str], problems: Problems) -> None:
    skipped = problems.rows_with(name, SKIPPED)
    if skipped is not None and quantities:
        problems.pass_over(skipped & rows.select(pl.all_horizontal(pl.col(quantities).fill_null(0) == 0)).to_series())


def _in_the_hour_said(
    rows: pl.DataFrame, times: dict[str, Moments], names: list[str], cells: Sheet, zoning: Zoning, problems: Problems
) -> tuple[pl.DataFrame, dict[str, pl.Series]]:
    """A label or flag is that of the row's first time. The end follows from the start."""
    name, twice = names[0], {name: each.twice for name, each in times.items()}
    second = daylight.second_time(name, rows[name], twice[name], times[name].naive(), cells, zoning, problems)
    if second is None:
        return rows, twice
    is_said, moves = second.is_not_null(), twice[name] & second.fill_null(False)
    rows = rows.with_columns(pl.when(moves).then(pl.col(name) + _AN_HOUR).otherwise(name).alias(name))
    if names[1:]:
        ends_at_two = pl.lit(twice["start"] & ~second & ~twice["end"]) & (
            _START.dt.truncate("1h") + 2 * _AN_HOUR == _END
        )
        too_early = pl.lit(is_said & twice["end"]) & (_END <= _START)
        end = pl.when(ends_at_two).then(_END - _AN_HOUR).when(too_early).then(_END + _AN_HOUR).otherwise(_END)
        rows = rows.with_columns(end=end)
    return rows, twice | {each: twice[each] & ~is_said for each in names}


def _by_hour(
    table: InputTable,
    rows: pl.DataFrame,
    cells: Sheet,
    found: Match,
    zoning: Zoning,
    problems: Problems,
    settings: ReadingSettings,
    quantities: list[str],
) -> pl.DataFrame:
    if cells.has("hour_beginning"):
        rows = rows.with_columns(hour_ending=pl.col("hour_beginning") + 1)
    elif cells.has("hour_ending") and found.fits["hour_ending"].sureness == Sureness.LOOSE:
        if line := titles.hour_beginning_at(cells):
            raise Refusal([Problem("the title speaks of hours beginning. If so, head them hour_beginning.", line)])
        cells.require_alike(_HOUR >= 24, rows)
        if rows.height and not (rows["hour_ending"] >= 24).any():
            label = cells.labels["hour_ending"]
            problems.warnings.append(f"column {label} is read as the hour ending. If not, head it hour_beginning.")
    rows, counting = hours.with_days(rows, zoning.prevailing[0][0]), settings.hour_ending
    if "hour_ending" in rows and daylight.is_said(cells, zoning):
        is_long = pl.col("hours") == 25
        cells.keep_apart(pl.col("hours") != 24, rows)
        marks = rows.select(start=pl.col("midnight") + _AN_HOUR * (_HOUR - 1), twice=is_long & _HOUR.is_in([2, 3, 25]))
        everywhere = pl.Series([True])
        second = daylight.second_time(
            "trading_day", marks["start"], marks["twice"], everywhere, cells, zoning, problems
        )
        repeats = is_long & (_HOUR == 2) & pl.lit(False if second is None else second.fill_null(False))
        if rows.select(repeats.any()).item():  # so hours go by the clock, as OASIS's do
            rows, counting = rows.with_columns(hour_ending=pl.when(repeats).then(25).otherwise(_HOUR)), "oasis"
    return hours.with_spans(rows, problems, counting, table.key, quantities)


def compare_with_trading_day(
    sheet: Sheet, found: Match, rows: pl.DataFrame, problems: Problems, settings: ReadingSettings
) -> None:
    """Times that lie outside the row's own trading day or hour are as a rule in UTC, and do not say so."""
    if "trading_day" not in found.beside or "start" not in found.sources:
        return
    beside = sheet.mapped(**found.beside)
    days, _ = typed_cells(
        beside, {name: _OF_A_SPAN[name] for name in found.beside}, Problems(beside), settings, Clock()
    )
    days = hours.with_days(days).with_columns(rows["start"], rows["end"])
    first, last = pl.col("midnight"), pl.col("midnight") + _AN_HOUR * pl.col("hours")
    if "hour_ending" in found.beside:
        is_plain = (pl.col("hours") == 24) & _HOUR.is_between(1, 24)
        last = pl.when(is_plain).then(first + _AN_HOUR * _HOUR).otherwise(last)
        first = pl.when(is_plain).then(last - _AN_HOUR).otherwise(first)
    labels = " and ".join(beside.labels.values())
    fix = f"this is not within the row's {labels}. In a layout, give the zone of the times, or ignore {labels}."
    outside = days.select((last <= _START) | (first >= _END)).to_series()
    problems.add("start", problems.in_sound_rows(outside), fix)
