"""Later rows replace earlier ones: interval by interval, curve by whole curve, and an event whole, by its id."""

from collections.abc import Collection, Mapping
from datetime import datetime

import polars as pl

from schemas.tables import curtailments, spans
from schemas.tables.input_table import InputTable
from schemas.tables.repeats import with_details

_DELIVERY = pl.col("delivery")


def latest(
    table: InputTable, rows: pl.DataFrame, stamps: Mapping[int, datetime] | None = None, fetched: Collection[int] = ()
) -> pl.DataFrame:
    """What stands of stored rows from several deliveries. A higher delivery number is later.

    But one that was `fetched` gives way to any other, and one of the `stamps` to one that CAISO stamped later.
    """
    if rows.is_empty() or rows["delivery"].min() == rows["delivery"].max():
        return rows
    if table.by_id:
        rows = rows.filter(_is_latest_of_id(table))
        return curtailments.standing(rows) if table.name == "outages" else rows
    if table.name == "storage_limits":
        return _standing_limits(table, rows)
    key = spans.hash_of(table.key)
    shared = rows.select(_DELIVERY.min().over(key) != _DELIVERY.max().over(key)).to_series()
    if not shared.any():
        return rows
    ranged = spans.with_ranges(table, rows.filter(shared))
    contested = spans.overlapping(ranged, table.key)
    if not contested.any():
        return rows
    pieces = with_details(table, spans.cut(ranged.filter(contested), table.key, table.spread))
    if fetched:
        is_given = ~_DELIVERY.is_in(list(fetched))
        pieces = pieces.filter(is_given | ~is_given.any().over(*table.key, "lo"))
    if stamps:
        seconds = {number: int(stamp.timestamp()) for number, stamp in stamps.items()}
        pieces = pieces.with_columns(stamp=_DELIVERY.replace_strict(seconds, default=None, return_dtype=pl.Int64))
        stamp = pl.col("stamp")
        pieces = pieces.filter(stamp.is_null() | (stamp == stamp.max().over(*table.key, "lo"))).drop("stamp")
    won = pieces.filter(_DELIVERY.max().over(*table.key, "lo") == _DELIVERY)
    return pl.concat([rows.filter(~shared), spans.without_ranges(table, pl.concat([ranged.filter(~contested), won]))])


def _standing_limits(table: InputTable, rows: pl.DataFrame) -> pl.DataFrame:
    """The kinds stand side by side, but `none` replaces them all, and any of them replaces it."""
    is_none, moment = pl.col("kind") == "none", ("resource_id", "lo")
    rival = pl.when(is_none).then(_DELIVERY.max().over(moment)).otherwise(_DELIVERY.filter(is_none).max().over(moment))
    stands = pl.max_horizontal(rival, _DELIVERY.max().over(*moment, "kind")) == _DELIVERY
    return spans.without_ranges(table, spans.cut(spans.with_ranges(table, rows), ["resource_id"]).filter(stands))


def _is_latest_of_id(table: InputTable) -> pl.Expr:
    if "segment" not in table.columns:
        return _DELIVERY.max().over(table.key) == _DELIVERY
    # A row that names a segment replaces only that segment; one that names none replaces the whole card.
    last_whole = _DELIVERY.filter(pl.col("segment").is_null()).max().over(table.key).fill_null(0)
    return (last_whole <= _DELIVERY) & (_DELIVERY.max().over(*table.key, "segment") == _DELIVERY)
