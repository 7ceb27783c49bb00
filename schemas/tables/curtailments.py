"""Rows of CAISO's outage report. Each day's report repeats a card's segments, and concurrent cards add up."""

import polars as pl

from schemas.tables import spans
from schemas.tables.columns import TIME
from schemas.tables.spans import HI, LO, OPEN

REPORTED = "report "  # begins the names of the segments that come from the report
MW_DIGITS = 6  # a difference of decimals is not exact in binary
_SUM = "sum "  # begins the names of the segments that are worked out here
_CARD, _UNIT = ("outage_id", "resource_id"), ("resource_id", "config_id")
_START, _END, _LOST_MW, _RANK = pl.col("start"), pl.col("end"), pl.col("curtailed_mw"), pl.col("rank")
IS_REPORTED = pl.col("segment").str.starts_with(REPORTED).fill_null(False)
IS_SUM = pl.col("segment").str.starts_with(_SUM).fill_null(False) & pl.col("reason").eq("CONCURRENT_CURTAILMENTS")
HAS_LENGTH = _END.ne_missing(_START)


def standing(rows: pl.DataFrame) -> pl.DataFrame:
    """Outage rows, less what a newer report says otherwise, and with the sums of what remains."""
    reported = rows.filter(IS_REPORTED)
    if reported.height:
        newest = _last_of_each_start(reported.with_columns(rank=_rank(rows)))
        rows = pl.concat([rows.filter(~IS_REPORTED), _until_superseded(newest).select(rows.columns)])
    return with_sums(rows)


def with_sums(rows: pl.DataFrame) -> pl.DataFrame:
    """Add a row for each span in which several cards curtail a unit: PMax less their sum, and at least 0 [R].

    The cards stay as they were given, since the lowest pmax_mw is the one in force. Earlier sums are made afresh.
    """
    if not rows["curtailed_mw"].count():
        return rows.filter(~IS_SUM)
    rows = rows.filter(~IS_SUM)
    pieces = _contested(rows.filter(_LOST_MW > 0, status="active"), _UNIT)
    # One card has one level at a time, so its own segments do not add up.
    pieces = pieces.sort(_LOST_MW, maintain_order=True).unique([*_CARD, "config_id", "lo"], keep="last")
    left_mw = (pl.col("pmax_mw") + _LOST_MW).min() - _LOST_MW.sum()
    sums = (
        pieces.sort("start", "outage_id")
        .group_by(*_UNIT, "lo", "hi")
        .agg(pl.exclude("pmax_mw").last(), pmax_mw=left_mw.round(MW_DIGITS).clip(lower_bound=0), cards=pl.len())
        .filter(pl.col("cards") > 1)
        .sort(*_UNIT, "lo")
        .with_columns(start=_time(LO), end=_time(HI))
    )
    of_one_card = ("pmin_mw", "curtailed_mw", "submitted_at", "reported_on")
    sums = sums.with_columns(
        *(pl.lit(None, rows.schema[name]).alias(name) for name in of_one_card),
        reason=pl.lit("CONCURRENT_CURTAILMENTS"),
        # A name that says all, so that two files never seem to disagree about a sum.
        segment=_SUM + pl.concat_str(*_UNIT, "lo", "hi", "pmax_mw", separator=" ", ignore_nulls=True),
    )
    return pl.concat([rows, sums.select(rows.columns)])


def _rank(rows: pl.DataFrame) -> pl.Expr:
    """Higher is newer: by the report's trade date whenever it came, or by delivery if a card has an undated row."""
    day = pl.col("reported_on")
    dated = pl.when(day.is_not_null().all().over(_CARD)).then(day)
    delivery = pl.col("delivery") if "delivery" in rows else pl.lit(0)
    return pl.struct(dated=dated, delivery=delivery, day=day).rank("dense")


def _last_of_each_start(rows: pl.DataFrame) -> pl.DataFrame:
    """Within one report, a row of no length does not replace one that has a length."""
    ordered = rows.with_row_index("place").sort(_RANK, HAS_LENGTH, "place")
    return ordered.unique([*_CARD, "start"], keep="last").sort("place")


def _until_superseded(rows: pl.DataFrame) -> pl.DataFrame:
    """A segment ends where one of a newer report begins; an open one, also where the card's next begins."""
    pieces, together = _contested(rows, _CARD), (*_CARD, "lo")
    beaten = _RANK.lt(_RANK.max().over(together)) | (_END.is_null() & _START.lt(_START.max().over(*together, "rank")))
    ends = pieces.filter(beaten).group_by("place").agg(until=_time(LO.min()))
    rows = rows.join(ends, on="place", how="left", maintain_order="left")
    return rows.filter(pl.col("until").ne_missing(_START)).with_columns(end=pl.coalesce("until", "end"))


def _contested(rows: pl.DataFrame, key: tuple[str, ...]) -> pl.DataFrame:
    """The rows of each key that has overlaps, cut at each other's bounds."""
    ranged = rows.with_columns(lo=_START.dt.epoch("s"), hi=_END.dt.epoch("s").fill_null(OPEN)).filter(LO < HI)
    return spans.cut(ranged.filter(spans.overlapping(ranged, key)), key)


def _time(seconds: pl.Expr) -> pl.Expr:
    return (pl.when(seconds < OPEN).then(seconds) * 1_000_000).cast(TIME)
