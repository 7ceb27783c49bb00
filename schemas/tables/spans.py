"""Rows as half-open integer ranges `[lo, hi)`: finding overlaps, cutting at them, and cutting at midnight.

The unit of a range depends on the table's timing: slots, seconds or days.
"""

from collections.abc import Sequence
from datetime import timedelta
from functools import cache

import polars as pl

from schemas import calendar
from schemas.errors import MakewholeError
from schemas.tables.columns import TIME
from schemas.tables.input_table import InputTable, Timing

LO, HI = pl.col("lo"), pl.col("hi")
OPEN = 2**40  # stands for the missing end, and negated for the missing start, of an open range
BEGINS_TOO_EARLY = HI.shift() > LO
_GROUP = pl.col("group")
_BEGINS_A_RUN = _GROUP.ne_missing(_GROUP.shift())
_IS_IN_RUNS = _GROUP.filter(_BEGINS_A_RUN).is_unique().all()
_FIRST_DAY = calendar.trading_day_of(pl.col("start").min())
_LAST_DAY = calendar.trading_day_of(pl.col("end").max() - pl.duration(microseconds=1))


class TooTangledError(MakewholeError):
    """Cutting n spans that all overlap makes n² pieces."""


def with_ranges(table: InputTable, rows: pl.DataFrame) -> pl.DataFrame:
    """Add `lo` and `hi`, and write out the rows that an empty key cell stands for."""
    for name, each in table.empty_means_each.items():
        listed = pl.when(pl.col(name).is_null()).then(pl.lit(list(each))).otherwise(pl.concat_list(name))
        rows = rows.with_columns(listed.alias(name)).explode(name)
    return rows.with_columns(_range(table.timing))


@cache
def _range(timing: Timing) -> list[pl.Expr]:
    match timing:
        case Timing.INTERVALS:
            lo, hi = calendar.slot_of(pl.col("start")), calendar.slot_of(pl.col("end"))
        case Timing.MINUTES:
            lo, hi = pl.col("start").dt.epoch("s"), pl.col("end").dt.epoch("s")
        case Timing.DAY:
            lo, hi = pl.col("trading_day").cast(pl.Int32), pl.col("trading_day").cast(pl.Int32) + 1
        case Timing.DAYS:
            lo, hi = pl.col("first_day").cast(pl.Int32), pl.col("last_day").cast(pl.Int32) + 1
        case Timing.ALWAYS:
            lo = hi = pl.lit(None)
    return [lo.cast(pl.Int64).fill_null(-OPEN).alias("lo"), hi.cast(pl.Int64).fill_null(OPEN).alias("hi")]


def without_ranges(table: InputTable, rows: pl.DataFrame) -> pl.DataFrame:
    """Write `lo` and `hi` back into the table's own time columns."""
    lo, hi = pl.when(LO > -OPEN).then(LO), pl.when(HI < OPEN).then(HI)
    match table.timing:
        case Timing.INTERVALS:
            rows = rows.with_columns(start=calendar.start_of(lo), end=calendar.start_of(hi))
        case Timing.MINUTES:
            rows = rows.with_columns(start=(lo * 1_000_000).cast(TIME), end=(hi * 1_000_000).cast(TIME))
        case Timing.DAYS:
            rows = rows.with_columns(first_day=lo.cast(pl.Date), last_day=(hi - 1).cast(pl.Date))
    return rows.drop("lo", "hi")


def hash_of(key: Sequence[str]) -> pl.Expr:
    """One number for the rows of each key, which may have no column."""
    return pl.struct(key).hash() if key else pl.repeat(0, pl.len())


def overlapping(
    rows: pl.DataFrame, key: Sequence[str], clash: pl.Expr = BEGINS_TOO_EARLY, then_by: Sequence[str] = ()
) -> pl.Series:
    """Mark the rows of every key in which one has a `clash` with the one before, in order of `lo` and `then_by`.

    Keys are compared by hash. A collision can only mark a key too many, which `cut` then leaves as it is.
    """
    ranges, clash = rows.select(*{"lo", *then_by, *clash.meta.root_names()}, group=hash_of(key)), ~_BEGINS_A_RUN & clash
    # Most files list each key's rows together and in order, which shows that they are clean without a sort.
    if ranges.select(_IS_IN_RUNS & ~clash.any()).item():
        return pl.repeat(False, rows.height, eager=True)
    return ranges["group"].is_in(ranges.sort("group", "lo", *then_by).filter(clash)["group"].implode())


def cut(rows: pl.DataFrame, key: Sequence[str], spread: Sequence[str] = ()) -> pl.DataFrame:
    """Cut rows at each other's bounds, so that any two ranges of a key are either the same or apart."""
    group = pl.struct(key).rank("dense") if key else pl.repeat(0, pl.len())
    rows = rows.with_columns(group=group)
    bounds = pl.concat([rows.select("group", bound=LO), rows.select("group", bound=HI)]).unique()
    bounds = bounds.sort("group", "bound").with_row_index("at")
    for side in ("lo", "hi"):
        place = bounds.rename({"bound": side, "at": f"{side}_at"})
        rows = rows.join(place, on=["group", side], maintain_order="left")
    if rows.select((pl.col("hi_at") - pl.col("lo_at")).cast(pl.Int64).sum()).item() > _most_pieces(rows.height):
        raise TooTangledError("too many spans overlap each other. Give each interval once.")
    pieces = rows.with_columns(at=pl.int_ranges("lo_at", "hi_at")).explode("at")
    bound = pl.lit(bounds["bound"])
    pieces = _narrow(pieces, bound.gather(pl.col("at")), bound.gather(pl.col("at") + 1), spread)
    return pieces.drop("group", "lo_at", "hi_at", "at")


def split_at_midnight(table: InputTable, rows: pl.DataFrame) -> pl.DataFrame:
    """Cut the spans of an interval table so that each lies in one day, and add that `trading_day`."""
    if rows.is_empty():
        return rows.with_columns(trading_day=pl.lit(None, pl.Date))
    first_day, last_day = rows.select(_FIRST_DAY, _LAST_DAY).row(0)
    if first_day == last_day and not table.empty_means_each:
        return rows.with_columns(trading_day=first_day)
    # Looking a few midnights up is much faster than converting every row to Pacific time.
    days = pl.select(day=pl.date_range(first_day, last_day + timedelta(days=1)))
    midnights = pl.lit(days.select(calendar.slot_of(calendar.pacific_time(pl.col("day"))).cast(pl.Int64)).to_series())
    rows = with_ranges(table, rows).with_columns(
        at=midnights.search_sorted(LO, side="right") - 1, after=midnights.search_sorted(HI, side="left")
    )
    at = pl.col("at")
    if rows.select((pl.col("after") - at > 1).any()).item():
        rows = rows.with_columns(at=pl.int_ranges(at, "after")).explode("at")
        lo, hi = pl.max_horizontal(LO, midnights.gather(at)), pl.min_horizontal(HI, midnights.gather(at + 1))
        rows = without_ranges(table, _narrow(rows, lo, hi, table.spread))
    return rows.with_columns(trading_day=pl.lit(days["day"]).gather(at)).drop("at", "after", "lo", "hi", strict=False)


def stored_form(table: InputTable, rows: pl.DataFrame, delivery: int = 0) -> pl.DataFrame:
    """Validated rows as the lake keeps them and the transforms read them."""
    if table.timing is Timing.INTERVALS:
        rows = split_at_midnight(table, rows)
    elif table.empty_means_each:
        rows = with_ranges(table, rows)
    return rows.with_columns(delivery=pl.lit(delivery, pl.UInt32))[table.stored_dtypes.names()]


def covered_days(table: InputTable) -> tuple[pl.Expr, pl.Expr]:
    """The first and last trading day that a stored row speaks of; null where that is open."""
    if table.timing is Timing.MINUTES:
        last_moment = pl.max_horizontal("start", pl.col("end") - pl.duration(microseconds=1))
        last_day = pl.when(pl.col("end").is_not_null()).then(calendar.trading_day_of(last_moment))
        return calendar.trading_day_of(pl.col("start")), last_day
    if table.timing is Timing.DAYS:
        return pl.col("first_day"), pl.col("last_day")
    if table.timing is Timing.ALWAYS:
        return pl.lit(None, pl.Date), pl.lit(None, pl.Date)
    return pl.col("trading_day"), pl.col("trading_day")


def _most_pieces(rows: int) -> int:
    return 2_000_000 + 50 * rows


def _narrow(rows: pl.DataFrame, lo: pl.Expr, hi: pl.Expr, spread: Sequence[str]) -> pl.DataFrame:
    whole = hi - lo == HI - LO
    prorated = (pl.when(whole).then(name).otherwise(pl.col(name) * (hi - lo) / (HI - LO)) for name in spread)
    return rows.with_columns(*prorated, lo=lo, hi=hi)
