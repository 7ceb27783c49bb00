"""Staircase price curves: the area under them, and slices of MW over which each has one price."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from transforms.core.exact import MARGIN, above

FROM_MW, TO_MW = pl.col("from_mw"), pl.col("to_mw")


@dataclass(frozen=True)
class Curves:
    """Numbered curves. `steps[k]` holds the k-th segment of every curve, so a look-up is a gather and not a join."""

    steps: tuple[pl.DataFrame, ...]

    @classmethod
    def of(cls, segments: pl.DataFrame, count: int) -> "Curves":
        """From rows of curve, from_mw, to_mw and usd_per_mwh, sorted by curve and MW."""
        position = pl.int_range(pl.len(), dtype=pl.UInt32)
        first_of_curve = pl.when(pl.col("curve").ne_missing(pl.col("curve").shift())).then(position).forward_fill()
        places = segments.select("curve", position=position, step=position - first_of_curve)
        values = segments.select("from_mw", "to_mw", "usd_per_mwh")
        by_step = sorted(places.partition_by("step", as_dict=True).items())
        nowhere = pl.repeat(None, count, dtype=pl.UInt32, eager=True)
        sources = (nowhere.clone().scatter(step["curve"], step["position"]) for _, step in by_step)
        return cls(tuple(values.select(pl.all().gather(source)) for source in sources))

    def area(self, rows: pl.DataFrame, curve: pl.Expr, from_mw: pl.Expr, to_mw: pl.Expr) -> pl.DataFrame:
        """For each row, `usd_per_hour` under its curve between two levels and the `covered_mw`; zero unless they rise.

        The area is null where a segment that it needs has no price.
        """
        ranges = rows.select(curve=curve, lo=from_mw, hi=to_mw).with_row_index("at")
        ranges = ranges.filter(above(pl.col("hi"), pl.col("lo")), pl.col("curve").is_not_null())
        zeros = pl.zeros(rows.height, eager=True)
        if ranges.is_empty() or not self.steps:
            return pl.DataFrame({"usd_per_hour": zeros, "covered_mw": zeros})
        ranges = ranges.with_columns(usd_per_hour=0.0, covered_mw=0.0)
        lo, hi, width = pl.col("lo"), pl.col("hi"), pl.col("width")
        for step in self.steps:
            segment_from, segment_to, price = self._segment(step, pl.col("curve"))
            overlap = (segment_to.clip(upper_bound=hi) - segment_from.clip(lo)).clip(0.0).fill_null(0.0)
            ranges = ranges.with_columns(width=overlap).with_columns(
                pl.col("usd_per_hour") + pl.when(width > MARGIN).then(width * price).otherwise(0.0),
                pl.col("covered_mw") + width,
            )
        names = ("usd_per_hour", "covered_mw")
        return pl.DataFrame({name: zeros.clone().scatter(ranges["at"], ranges[name]) for name in names})

    def signed_area(self, rows: pl.DataFrame, curve: pl.Expr, start: pl.Expr, end: pl.Expr) -> pl.DataFrame:
        """The `mw` from one level to another, their `usd_per_hour` and their `covered_mw`; negative if they fall."""
        levels = rows.with_columns(curve=curve, start=start, end=end)
        area = self.area(levels, pl.col("curve"), pl.min_horizontal("start", "end"), pl.max_horizontal("start", "end"))
        mw = levels["end"] - levels["start"]
        return area.select(pl.all() * mw.sign(), mw=mw)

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
        .with_columns(signed_mw=pl.col("slice_mw") * (pl.col("end") - pl.col("start")).sign())
        .with_columns(each.price_at(curve, pl.col("middle_mw")).alias(name) for name, (each, curve) in curves.items())
        .drop("range", "bound")
    )
