"""What stands of the files that hold one day of an input table, told as the exceptions: rows replaced, and rows cut."""

from collections.abc import Callable, Sequence
from datetime import date

import polars as pl

from schemas.tables.columns import TIME
from schemas.tables.input_table import InputTable
from store.home import Home
from store.lake.inputs import read_sources, standing
from store.lake.sources import Source

Choice = Callable[[pl.DataFrame], pl.DataFrame]
"""Keeps those of the standing rows, or their pieces, that a rule settles with."""
InForce = Callable[[date, pl.DataFrame], pl.DataFrame]
"""What stands of a day's delivered rows, for a table whose files replace each other in a way of their own."""

_ROW = ["delivery", "file_row"]


def exceptions(
    home: Home,
    table: InputTable,
    sources: Sequence[Source],
    choose: Choice | None = None,
    in_force: InForce | None = None,
) -> tuple[set[int], pl.DataFrame]:
    """The deliveries of which anything stands, and their rows that do not stand whole.

    A row that is cut comes once for each piece that is left. One that is replaced has no `start`.
    """
    delivered = read_sources(home, sources)
    file_rows = (pl.int_range(each.part.rows, dtype=pl.UInt32, eager=True) for each in sources)
    delivered = delivered.with_columns(file_row=pl.concat(file_rows))
    day = sources[0].part.day
    kept = in_force(day, delivered) if in_force and day else standing(home, table, sources, delivered)
    kept = choose(kept) if choose else kept
    numbers = set(kept["delivery"].unique())
    if kept is delivered:
        return numbers, _spans(table, kept.clear())
    before, after = _spans(table, delivered.filter(pl.col("delivery").is_in(numbers))), _spans(table, kept)
    length = pl.col("end") - pl.col("start")
    if before.height == after.height and before.select(length.sum()).equals(after.select(length.sum())):
        return numbers, after.clear()
    left = after.group_by(_ROW).agg(left=length.sum())
    changed = before.join(left, on=_ROW, how="left").filter(length.ne_missing(pl.col("left")))
    return numbers, changed.select(_ROW).join(after, on=_ROW, how="left")


def _spans(table: InputTable, rows: pl.DataFrame) -> pl.DataFrame:
    """A daily row is never cut, so any span will do for it."""
    if table.has_span:
        return rows.select(*_ROW, "start", "end")
    return rows.select(_ROW).with_columns(start=pl.lit(0).cast(TIME), end=pl.lit(1).cast(TIME))
