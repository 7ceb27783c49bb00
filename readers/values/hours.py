"""Spans given as trading_day, hour_ending and interval."""

import re

import polars as pl

from readers.problems import Problems
from readers.values.distinct import Distinct
from schemas import calendar

_COUNT = re.compile(r"(?:he ?)?(\d\d?)(?:\.0*|:00(?::00)?)?", re.ASCII | re.IGNORECASE)
_DAY, _HOUR, _INTERVAL, _HOURS = pl.col("trading_day"), pl.col("hour_ending"), pl.col("interval"), pl.col("hours")
_SHORT, _LONG = _HOURS == 23, _HOURS == 25
_SETTING = "Say which with --hour-ending oasis or sequential (the setting reading.hour_ending), or give start and end."


def counts(name: str, cells: Distinct, problems: Problems) -> pl.Series:
    """Hours or intervals, written as 1, 01 or HE01."""
    found = [text and _COUNT.fullmatch(text) for text in cells.texts]
    values = pl.Series([int(each[1]) if each else None for each in found], dtype=pl.Int64)
    problems.add(name, cells.where(values.is_null() & cells.texts.is_not_null()), "give a whole number, such as 7.")
    return cells.spread(values)


def with_spans(rows: pl.DataFrame, problems: Problems, counting: str | None) -> pl.DataFrame:
    days = rows["trading_day"].unique().drop_nulls().to_frame().with_columns(midnight=calendar.pacific_time(_DAY))
    length = calendar.pacific_time(calendar.days_after(_DAY, 1)) - pl.col("midnight")
    rows = rows.join(
        days.with_columns(hours=length.dt.total_hours()), on="trading_day", how="left", maintain_order="left"
    )
    rows = rows.with_columns(interval=_INTERVAL.replace(0, None) if "interval" in rows else pl.lit(None, pl.Int64))

    def marks(where: pl.Expr) -> pl.Series:
        return rows.select(where).to_series()

    problems.add(
        "hour_ending",
        marks(~_HOUR.is_between(1, _HOURS.clip(24))),
        "hours run from 1 to 24, and to 25 on the long day.",
    )
    problems.add("interval", marks(_INTERVAL > calendar.INTERVALS_PER_HOUR), "an hour has the intervals 1 to 12.")
    counting = counting or _counting(rows)
    if counting is None:
        cure = "on a clock-change day, hours may run as in OASIS (1, 2, 25, 3 or 1, 2, 4) or straight through."
        problems.add_first("hour_ending", marks((_SHORT | _LONG) & (_HOUR > 2)), f"{cure} {_SETTING}")
    else:
        skipped = 3 if counting == "oasis" else 24
        cure = f"the short day has no such hour when hours are counted the {counting} way. Check the file's hours."
        problems.add("hour_ending", marks(_SHORT & (skipped == _HOUR)), cure)

    minutes = pl.when(_INTERVAL.is_null()).then(60).otherwise(_interval_minutes(rows, problems))
    since_midnight = (_hours_before(counting) * 60) + (_INTERVAL.fill_null(1) - 1) * minutes
    start = pl.col("midnight") + pl.duration(minutes=since_midnight)
    return rows.with_columns(start=start, end=start + pl.duration(minutes=minutes))


def _counting(rows: pl.DataFrame) -> str | None:
    """What the file shows. A 25 after 24 shows nothing, since OASIS's hours look so once they are sorted."""
    extra_hour_is_third = _LONG & (_HOUR == 25) & ((_HOUR.shift() == 2) | (_HOUR.shift(-1) == 3))
    as_in_oasis, straight = rows.select(
        oasis=((_SHORT & (_HOUR == 24)) | extra_hour_is_third).any(), straight=(_SHORT & (_HOUR == 3)).any()
    ).row(0)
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
    several_hours = pl.struct(_DAY, _HOUR).filter(_INTERVAL == 4).n_unique().over(market) > 1
    doubtful = rows.select(~market.is_in(["FMM", "RTD"]) & (highest == 4) & several_hours & _INTERVAL.is_not_null())
    cure = "intervals are of five minutes, but these stop at 4. If they are quarter hours, give start and end."
    problems.add_first("interval", doubtful.to_series(), cure)
    return pl.when(market == "FMM", highest <= 4).then(15).otherwise(calendar.MINUTES_PER_INTERVAL)
