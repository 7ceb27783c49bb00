"""Spans given as trading_day, hour_ending and interval."""

import re
from collections.abc import Sequence

import polars as pl

from readers.checks.problems import Problems
from readers.sheets.sheet import FILE
from readers.values.distinct import UnreadableError
from readers.values.moments import on_the_clock
from schemas import calendar
from schemas.settings import zones
from schemas.settings.zones import Zone

_COUNT = re.compile(r"(?:h[eb]? ?)?(\d{1,4})(?:\.0*|:00(?::00)?| ?min(?:ute)?s?)?", re.ASCII | re.IGNORECASE)
_DAY, _HOUR, _INTERVAL, _HOURS = pl.col("trading_day"), pl.col("hour_ending"), pl.col("interval"), pl.col("hours")
_MINUTES, _NEXT_DAY = pl.col("interval_minutes"), calendar.days_after(_DAY, 1)
_SKIPPED = {"oasis": 3, "sequential": 24}  # the hour that the short day lacks
_FROM_ONE = "intervals count from 1. If the file's count from 0, add 1 to each, or map them in a layout."
_HOURS_FROM_ONE = "hours ending count from 1. If these are hours beginning, head the column hour_beginning."
_SHORT, _LONG = _HOURS == 23, _HOURS == 25
_SETTING = "Say which with --hour-ending oasis or sequential (the setting reading.hour_ending), or give start and end."


def count(text: str) -> int:
    """An hour or an interval, written as 1, 01 or HE01."""
    if not (found := _COUNT.fullmatch(text)):
        raise UnreadableError("give a whole number, such as 7.")
    return int(found[1])


def with_days(rows: pl.DataFrame, zone: Zone = zones.PACIFIC) -> pl.DataFrame:
    """Add each day's `midnight` and its number of `hours`."""
    midnight, next_midnight = (on_the_clock(day.cast(pl.Datetime("us")), zone) for day in (_DAY, _NEXT_DAY))
    days = rows["trading_day"].unique().drop_nulls().to_frame()
    days = days.with_columns(midnight=midnight, hours=(next_midnight - midnight).dt.total_hours())
    return rows.join(days, on="trading_day", how="left", maintain_order="left")


def with_spans(
    rows: pl.DataFrame, problems: Problems, counting: str | None, key: Sequence[str], quantities: Sequence[str]
) -> pl.DataFrame:
    """Of rows `with_days`."""

    def marks(where: pl.Expr) -> pl.Series:
        return rows.with_columns(marks=where)["marks"]

    if "hour_ending" not in rows:
        return _through_the_day(rows, problems)
    if not counting:
        problems.sheet.keep_apart(_HOURS != 24, rows)
    if (rows["interval"] == 0).any():  # OASIS gives an hourly row the interval 0
        numbered = (_INTERVAL.max() > 0).over(*key, "trading_day", "hour_ending")
        problems.add("interval", marks((_INTERVAL == 0) & numbered), _FROM_ONE)
        rows = rows.with_columns(_INTERVAL.replace(0, None))
    if quantities and rows.select(((_HOURS != 24) | (_HOUR == 25)).any()).item():
        filler, shown = _filler(rows, counting, quantities)
        problems.pass_over(filler)
        counting = counting or shown
        if not counting:
            is_blank = _SHORT & (_HOUR == 3) & pl.all_horizontal(pl.col(quantities).is_null())
            problems.add("hour_ending", marks(is_blank), f"this blank hour may be the skipped one. {_SETTING}")
    problems.add("hour_ending", marks(_HOUR == 0), _HOURS_FROM_ONE)
    problems.add("hour_ending", marks(_HOURS.clip(24) < _HOUR), "hours run from 1 to 24, and to 25 on the long day.")
    counting = counting or _counting(rows)
    if counting is None:
        fix = "on a clock-change day, hours may run as in OASIS (1, 2, 25, 3 or 1, 2, 4) or straight through."
        problems.add("hour_ending", marks((_SHORT | _LONG) & (_HOUR > 2)), f"{fix} {_SETTING}")
    else:
        fix = f"the short day has no such hour when hours are counted the {counting} way. Check the file's hours."
        problems.add("hour_ending", marks(_SHORT & (_SKIPPED[counting] == _HOUR)), fix)

    if "interval_minutes" in rows:
        minutes = pl.when(_INTERVAL.is_null()).then(60).otherwise(_MINUTES)
        problems.add("interval_minutes", marks(minutes != _MINUTES), "the row does not say which interval of the hour.")
        problems.add("interval", marks(_INTERVAL * minutes > 60), "an hour has fewer intervals of this length.")
    else:
        problems.add("interval", marks(_INTERVAL > calendar.INTERVALS_PER_HOUR), "an hour has the intervals 1 to 12.")
        minutes = pl.when(_INTERVAL.is_null()).then(60).otherwise(_interval_minutes(rows, problems))
    return _spanning(rows, (_hours_before(counting) * 60) + (_INTERVAL.fill_null(1) - 1) * minutes, minutes)


def _through_the_day(rows: pl.DataFrame, problems: Problems) -> pl.DataFrame:
    problems.add("interval", rows["interval"].fill_null(0) == 0, _FROM_ONE)
    too_late = rows.select(_INTERVAL * _MINUTES > _HOURS * 60).to_series()
    problems.add("interval", too_late, "the day has fewer intervals of this length.")
    return _spanning(rows, (_INTERVAL - 1) * _MINUTES, _MINUTES)


def _spanning(rows: pl.DataFrame, since_midnight: pl.Expr, minutes: pl.Expr) -> pl.DataFrame:
    start = pl.col("midnight") + pl.duration(minutes=since_midnight)
    return rows.with_columns(start=start, end=start + pl.duration(minutes=minutes))


def _filler(rows: pl.DataFrame, counting: str | None, quantities: Sequence[str]) -> tuple[pl.Series, str | None]:
    """Rows that a fixed grid has, blank or zero, for an hour that the day lacks; and the counting that they show."""
    blank = pl.all_horizontal(pl.col(quantities).is_null())
    nothing = pl.all_horizontal(pl.col(quantities).fill_null(0) == 0)
    third, last = _SHORT & (_HOUR == 3), _SHORT & (_HOUR == 24)
    if not counting and rows.select(third=third.any(), last=last.any()).row(0) == (True, True):
        for says_nothing in (nothing, blank):  # a blank shows more than a zero, so it has the last word
            has_third, has_last = (rows.select((hour & ~says_nothing).any()).item() for hour in (third, last))
            counting = counting if has_third == has_last else "oasis" if has_last else "sequential"
    lacking = (_HOUR == 25) & ~_LONG
    if counting:
        lacking |= _SHORT & (_SKIPPED[counting] == _HOUR)
    return rows.select(lacking & nothing).to_series(), counting


def _counting(rows: pl.DataFrame) -> str | None:
    """What the file shows. A 25 after 24 shows nothing, since OASIS's hours look so once they are sorted."""
    extra_hour_is_third = _LONG & (_HOUR == 25) & ((_HOUR.shift() == 2) | (_HOUR.shift(-1) == 3))
    as_in_oasis, straight = rows.select(
        oasis=((_SHORT & (_HOUR == 24)) | extra_hour_is_third).any(), straight=(_SHORT & (_HOUR == 3)).any()
    ).row(0)
    if as_in_oasis and straight:  # both hours are there, so one is filler, and the values do not show which
        return None
    return "oasis" if as_in_oasis else "sequential" if straight else None


def _hours_before(counting: str | None) -> pl.Expr:
    if counting != "oasis":
        return _HOUR - 1
    in_long_day = pl.when(_HOUR == 25).then(2).when(_HOUR > 2).then(_HOUR).otherwise(_HOUR - 1)
    return pl.when(_LONG).then(in_long_day).when(_SHORT & (_HOUR > 3)).then(_HOUR - 2).otherwise(_HOUR - 1)


def _interval_minutes(rows: pl.DataFrame, problems: Problems) -> pl.Expr:
    """Five minutes, except that the FMM's intervals are quarters unless they run past 4."""
    market = pl.col("market").fill_null("") if "market" in rows else pl.repeat("", pl.len())
    highest = _INTERVAL.max().over(market)
    if problems.sheet.joined:  # each file shows by itself how long its intervals are
        own = _INTERVAL.max().over(FILE, market.alias("#market"))
        problems.sheet.require_alike(pl.format("{} {}", market, (own - 4).sign()), rows)
    several_hours = pl.struct(_DAY, _HOUR).filter(_INTERVAL == 4).n_unique().over(market) > 1
    doubtful = rows.select(~market.is_in(["FMM", "RTD"]) & (highest == 4) & several_hours & _INTERVAL.is_not_null())
    fix = "intervals are of five minutes, but these stop at 4. If they are quarter hours, give interval_minutes."
    problems.add("interval", doubtful.to_series(), fix)
    return pl.when(market == "FMM", highest <= 4).then(15).otherwise(calendar.MINUTES_PER_INTERVAL)
