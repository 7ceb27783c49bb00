"""A file changed in place withdraws what its earlier content said about the days that it now covers."""

from collections.abc import Mapping, Sequence
from datetime import date

import polars as pl

from schemas import calendar
from schemas.inputs import INPUT_TABLES
from schemas.tables import spans
from schemas.tables.input_table import InputTable, Timing
from schemas.tables.spans import HI, LO, OPEN

Ranges = Sequence[tuple[int, int]]

# A table without a time of its own speaks of the day in one of these columns; if it has none, of all days.
_DATED_BY = ("published_on", "traded_on", "month", "approved_on", "trading_day")
EPOCH = date(1970, 1, 1)


def covers(stored: Mapping[str, pl.DataFrame]) -> dict[str, list[tuple[int, int]]]:
    """The days that a file speaks of, by table. Under "", those of all its tables that are stored by day."""
    ranges = {name: _days_covered(INPUT_TABLES[name], rows) for name, rows in stored.items()}
    daily = (name for name in ranges if INPUT_TABLES[name].partitioned and not INPUT_TABLES[name].compared)
    by_day = [each for name in daily for each in ranges[name]]
    return {name: _merged(found) for name, found in {**ranges, "": by_day}.items() if found}


def withdrawn_days(table: InputTable, covered: Mapping[str, Ranges]) -> Ranges:
    """Daily data that has gone from a workbook or archive goes for the days of its other tables; master data stays."""
    is_daily = table.partitioned or table.timing is Timing.MINUTES
    return covered.get(table.name) or (covered.get("", ()) if is_daily else ())


def includes(ranges: Ranges, day: date) -> bool:
    return any(lo <= (day - EPOCH).days < hi for lo, hi in ranges)


def without_days(table: InputTable, rows: pl.DataFrame, days: Ranges) -> pl.DataFrame:
    """Rows of a table that is not stored by day, less what they say about some days."""
    if not days:
        return rows
    gaps = pl.DataFrame({"gap_lo": [-OPEN, *(hi for _, hi in days)], "gap_hi": [*(lo for lo, _ in days), OPEN]}).filter(
        pl.col("gap_lo") < pl.col("gap_hi")
    )
    gap_lo, gap_hi = pl.col("gap_lo"), pl.col("gap_hi")
    # A designation or a meter error cut into pieces would be another designation or error.
    if table.timing in (Timing.ALWAYS, Timing.DAY) or (table.timing is Timing.DAYS and table.by_id):
        inside = rows.hstack(_day_ranges(table, rows)).join(gaps, how="cross").filter(gap_lo <= LO, gap_hi >= HI)
        return inside.select(rows.columns)
    if table.timing is Timing.MINUTES:
        gaps = gaps.with_columns(_midnight_seconds(gap_lo), _midnight_seconds(gap_hi))
    pieces = spans.with_ranges(table, rows).join(gaps, how="cross").filter(gap_lo < HI, gap_hi > LO)
    pieces = pieces.with_columns(lo=pl.max_horizontal(LO, gap_lo), hi=pl.min_horizontal(HI, gap_hi))
    return spans.without_ranges(table, pieces).select(rows.columns)


def earlier_versions(meter: pl.DataFrame, later: pl.DataFrame) -> pl.DataFrame:
    """Meter values of one day that stay, because the file now holds a later submission."""
    submitted_on = pl.col("submitted_on").fill_null(date.min)
    newest = later.group_by("resource_id").agg(newest=submitted_on.max())
    # For a resource that the file no longer names, the whole of the new content must be later.
    otherwise = pl.lit(later.select(submitted_on.min()).item(), pl.Date)
    paired = meter.join(newest, on="resource_id", how="left", maintain_order="left")
    return paired.filter(submitted_on < pl.col("newest").fill_null(otherwise)).drop("newest")


def _days_covered(table: InputTable, rows: pl.DataFrame) -> Ranges:
    if table.partitioned or table.timing is Timing.DAY:
        days = rows["trading_day"].cast(pl.Int32)
        return [(day, day + 1) for day in (days.head(1) if days.min() == days.max() else days.unique()).to_list()]
    return _day_ranges(table, rows).unique().rows()


def _day_ranges(table: InputTable, rows: pl.DataFrame) -> pl.DataFrame:
    first, last = spans.covered_days(table)
    if table.timing is Timing.ALWAYS and "year" in table.key:
        first, last = pl.date("year", 1, 1), pl.date("year", 12, 31)
    elif table.timing is Timing.ALWAYS:
        first = last = next((pl.col(name) for name in _DATED_BY if name in table.columns), first)
    lo, hi = first.cast(pl.Int32).cast(pl.Int64), last.cast(pl.Int32).cast(pl.Int64) + 1
    return rows.with_columns(lo=lo.fill_null(-OPEN), hi=hi.fill_null(OPEN)).select("lo", "hi")


def _midnight_seconds(day: pl.Expr) -> pl.Expr:
    bounded = pl.when(day.abs() < OPEN).then(day).cast(pl.Int32).cast(pl.Date)
    return calendar.pacific_time(bounded).dt.epoch("s").fill_null(day).alias(day.meta.output_name())


def _merged(ranges: Ranges) -> list[tuple[int, int]]:
    merged: list[tuple[int, int]] = []
    for lo, hi in sorted(ranges):
        if merged and lo <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(hi, merged[-1][1]))
        else:
            merged.append((lo, hi))
    return merged


def union(several: Sequence[Ranges]) -> Ranges:
    return _merged([each for ranges in several for each in ranges])
