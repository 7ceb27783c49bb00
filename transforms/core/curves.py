"""Staircase price curves: the area under them, and slices of MW over which each has one price."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from transforms.core.exact import MARGIN, above
from transforms.core.grid import begins_run_of

FROM_MW, TO_MW = pl.col("from_mw"), pl.col("to_mw")
_START, _END, _LO, _HI, _WIDTH = (pl.col(name) for name in ("start", "end", "lo", "hi", "width"))
_IS_FIRST = pl.int_range(pl.len()) == 0  # a first row that is all empty looks like the nothing before it
_RANGE = {"lo": pl.min_horizontal(_START, _END), "hi": pl.max_horizontal(_START, _END)}
# `clip` is several times slower. A curve with no such segment has null bounds, and so no width.
_OVERLAP = pl.max_horizontal(pl.when(TO_MW > _HI).then(_HI).otherwise(TO_MW) - pl.max_horizontal(FROM_MW, _LO), 0.0)
_WITH_SEGMENT = (
    pl.col("usd_per_hour") + pl.when(_WIDTH > MARGIN).then(_WIDTH * pl.col("usd_per_mwh")).otherwise(0.0),
    pl.col("covered_mw") + _WIDTH,
)
_UNSIGNED = pl.when(above(_HI, _LO)).then(pl.col("usd_per_hour", "covered_mw")).otherwise(0.0)


@dataclass(frozen=True)
class Curves:
    """Numbered curves. `steps[k]` holds the k-th segment of every curve, so a look-up is a gather and not a join."""

    steps: tuple[pl.DataFrame, ...]

    @classmethod
    def of(cls, segments: pl.DataFrame, count: int) -> "Curves":
        """From rows of curve, from_mw, to_mw and usd_per_mwh, sorted by curve and MW."""
        edges = segments["curve"].search_sorted(pl.int_range(count + 1, dtype=pl.UInt32, eager=True))
        first, counts = edges[:-1], edges[1:] - edges[:-1]
        values = segments["from_mw", "to_mw", "usd_per_mwh"]
        places = (
            pl.when(counts > step).then(first + step).alias(str(step))
            for step in range(max(counts.unique(), default=0))
        )
        return cls(tuple(values[place] for place in pl.select(places)))

    def area(self, rows: pl.DataFrame, curve: pl.Expr, start: pl.Expr, end: pl.Expr) -> pl.DataFrame:
        """Each row's `mw` from one level to another, their `usd_per_hour` and `covered_mw`; negative if they fall.

        The area is null where a segment that it needs has no price. Neighbours that are alike are worked out once.
        """
        levels = rows.with_columns(curve=curve, start=start, end=end)["curve", "start", "end"]
        begins = levels.select(begins_run_of(*levels.columns) | _IS_FIRST).to_series()
        ranges = levels.filter(begins).lazy().with_columns(**_RANGE, usd_per_hour=0.0, covered_mw=0.0)
        for step in self.steps:
            ranges = ranges.with_columns(self._segment(step, pl.col("curve"))).with_columns(width=_OVERLAP)
            ranges = ranges.with_columns(_WITH_SEGMENT)
        areas = ranges.select(_UNSIGNED * (_END - _START).sign(), mw=_END - _START).collect(engine="in-memory")
        return areas[begins.cum_sum() - 1]

    def price_at(self, curve: pl.Expr, mw: pl.Expr) -> pl.Expr:
        segments = (self._segment(step, curve) for step in self.steps)
        prices = (pl.when(mw.is_between(lo, hi, closed="left")).then(price) for lo, hi, price in segments)
        return pl.coalesce(*prices, pl.lit(None, pl.Float64))

    def covers(self, curve: pl.Expr, mw: pl.Expr) -> pl.Expr:
        segments = (self._segment(step, curve) for step in self.steps)
        inside = (mw.is_between(lo, hi, closed="left").fill_null(False) for lo, hi, _ in segments)
        return pl.any_horizontal(*inside, pl.lit(False))

    def bounds(self, curve: pl.Expr) -> list[pl.Expr]:
        return [bound for step in self.steps for bound in self._segment(step, curve)[:2]]

    @staticmethod
    def _segment(step: pl.DataFrame, curve: pl.Expr) -> list[pl.Expr]:
        return [pl.lit(column).gather(curve) for column in step]


def slices(
    ranges: pl.DataFrame, curves: Mapping[str, tuple[Curves, pl.Expr]], cuts: Sequence[pl.Expr] = ()
) -> pl.DataFrame:
    """Cut each row's MW from `start` to `end` wherever a curve changes price, and at `cuts`.

    Each slice gets its `signed_mw`, its `middle_mw` and, under each curve's name, that curve's price or null.
    """
    bounds = [FROM_MW, TO_MW, *cuts, *(bound for each, curve in curves.values() for bound in each.bounds(curve))]
    bound = pl.col("bound")
    points = (
        ranges.with_columns(from_mw=pl.min_horizontal("start", "end"), to_mw=pl.max_horizontal("start", "end"))
        .filter(above(TO_MW, FROM_MW))
        .with_row_index("range")
        .with_columns(bound=pl.concat_list(bounds))
        .explode("bound")
        .filter(bound.is_between(FROM_MW, TO_MW))
        .sort("range", "bound")
    )
    next_bound = pl.when(pl.col("range") == pl.col("range").shift(-1)).then(bound.shift(-1))
    return (
        points.with_columns(slice_mw=next_bound - bound, middle_mw=(next_bound + bound) / 2)
        .filter(pl.col("slice_mw") > MARGIN)
        .with_columns(signed_mw=pl.col("slice_mw") * (_END - _START).sign())
        .with_columns(each.price_at(curve, pl.col("middle_mw")).alias(name) for name, (each, curve) in curves.items())
        .drop("range", "bound")
    )
