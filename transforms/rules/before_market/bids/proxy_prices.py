"""Pricing generated energy at proxy cost: the variable cost of §39.7.1.1, without its ten percent."""

import polars as pl

from transforms.core.exact import above, below
from transforms.core.fleet import UNIT_DAY
from transforms.graph import R, rule
from transforms.rules.costs.default_bids.options import with_plant_curves
from transforms.rules.costs.lookups import named

_CURVE = [*UNIT_DAY, "market"]
_FROM_MW, _TO_MW = pl.col("from_mw"), pl.col("to_mw")


def at_proxy_cost(segments: pl.DataFrame, cost_segments: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """The segments, cut where the cost changes. MW that the operating points do not reach have no price."""
    curves = cost_segments.select(
        "unit", "market", "usd_per_mwh", low=_FROM_MW, high=_TO_MW, method=pl.lit("generated")
    )
    costs = named(with_plant_curves(curves, units), units).select(*_CURVE, "low", "high", "usd_per_mwh")
    wanted = segments.select(_CURVE).unique().join(costs, on=_CURVE, how="left", nulls_equal=True)
    ends = wanted.group_by(_CURVE).agg(low=pl.col("low").min().fill_null(0.0), high=pl.col("high").max().fill_null(0.0))
    beyond = [ends.with_columns(low=-float("inf"), high="low"), ends.with_columns(low="high", high=float("inf"))]
    return (
        segments.drop("usd_per_mwh")
        .join(pl.concat([costs, *beyond], how="diagonal"), on=_CURVE, nulls_equal=True)
        .with_columns(from_mw=pl.max_horizontal(_FROM_MW, "low"), to_mw=pl.min_horizontal(_TO_MW, "high"))
        .filter(above(_TO_MW, _FROM_MW))
        .select(segments.columns)
    )


@rule("§30.5.2.1", R, part_of=["generated_bids"])
def never_falling(segments: pl.DataFrame, alike: pl.DataFrame) -> pl.DataFrame:
    """Generated energy costs no less than the segment below it, and no more than a bid above it.

    A supply curve must not fall, so the proxy cost gives way to the prices that were bid.
    """
    price, curve, is_bid = pl.col("usd_per_mwh"), ["at", "config_id"], pl.col("basis").is_null()
    bids = alike.select("at", "segments").explode("segments").drop_nulls().unnest("segments")
    ceiling = pl.when(is_bid).then(price).backward_fill().over(curve)
    floor = price.cum_max().over(curve)
    return (
        pl.concat([segments, bids], how="diagonal")
        .sort("from_mw", "to_mw")
        .with_columns(_repriced(above(price, ceiling), ceiling, "next_segment"))
        .with_columns(_repriced(below(price, floor) & ~is_bid, floor, "last_segment"))
        .filter(~is_bid)
    )


def _repriced(where: pl.Expr, price: pl.Expr, basis: str) -> list[pl.Expr]:
    changes = {"usd_per_mwh": price, "basis": pl.lit(basis)}
    return [pl.when(where).then(new).otherwise(name).alias(name) for name, new in changes.items()]
