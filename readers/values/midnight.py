"""Rows that give only an end may have a day's last one at 00:00 of that same date. Their order shows it."""

from collections.abc import Sequence

import polars as pl

from readers.checks.problems import Problems
from readers.sheets.sheet import FILE
from schemas.settings.zones import Zone

_FOLLOWS = "this 00:00 follows later times under the same date"


def by_row_order(
    rows: pl.DataFrame, written: pl.Series, series: Sequence[str], zone: Zone, problems: Problems, ends_the_day: bool
) -> pl.DataFrame:
    """`written` are the cells of the rows' one time. `ends_the_day`: an end of 00:00 is on the next date already."""
    name, clock = written.name, pl.col("clock")
    local = pl.col(name).dt.convert_time_zone(zone.region or "UTC")
    shown = local.dt.replace_time_zone(None) + pl.duration(minutes=0 if zone.region else zone.minutes)
    is_24 = pl.lit(written.str.contains("24:00", literal=True)) if written.dtype == pl.String else pl.lit(False)
    marked = rows.select(time=name, clock=shown, group=pl.struct(FILE, *series).hash())
    marked = marked.with_columns(midnight=(clock.dt.time() == pl.time(0)) & ~is_24)
    if not marked["midnight"].any():
        return rows
    day = clock.dt.date() - pl.duration(days=(pl.col("midnight") & ends_the_day).cast(pl.Int32))
    first, last = _first_and_last(marked.with_columns(day=day))
    if ends_the_day:
        text = "this 00:00 comes before the other times of its trading day, and is still read as the day's last moment."
        problems.warn(name, first, f"{text} If it is the first, give the time with its date.")
    elif name == "start":
        problems.warn(name, last, f"{_FOLLOWS}, and is read as that day's start. If these are ends, head them so.")
    elif last.any():
        moved = last if first.any() else marked["midnight"]
        problems.warn(name, moved, f"{_FOLLOWS}, and so is read as 24:00.")
        next_day = local.dt.offset_by("1d").dt.convert_time_zone("UTC")
        return rows.with_columns(pl.when(moved).then(next_day).otherwise(name).alias(name))
    return rows


def _first_and_last(marked: pl.DataFrame) -> tuple[pl.Series, pl.Series]:
    """The midnights that stand before, and after, the other times of their date, be the oldest or the newest first."""
    row, time, midnight = pl.col("row"), pl.col("time"), pl.col("midnight")
    ordered = marked.with_row_index("row").sort("group", maintain_order=True)
    ordered = ordered.with_columns(run=pl.struct("group", "day").rle_id())
    runs = ordered.filter(~midnight).group_by("run")
    others = runs.agg(
        top=row.min(),
        bottom=row.max(),
        rises=(time.diff() >= pl.duration()).all(),
        falls=(time.diff() <= pl.duration()).all(),
        is_late=pl.col("clock").first().dt.hour() >= 12,
    )
    # One other time shows no direction. Midnight is then on its nearer side, if the rows can be rising.
    rises, falls, is_late = pl.col("rises"), pl.col("falls"), pl.col("is_late")
    above, below = row < pl.col("top"), row > pl.col("bottom")
    placed = ordered.filter(midnight).join(others, on="run")
    first = placed.filter((rises & above) | (falls & ~rises & below))
    last = placed.filter((rises & below & (~falls | is_late)) | (falls & ~rises & above))
    every = pl.int_range(marked.height, dtype=pl.UInt32, eager=True)
    return every.is_in(first["row"].implode()), every.is_in(last["row"].implode())
