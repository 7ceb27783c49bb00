"""Pricing generated energy at proxy cost: the variable cost of §39.7.1.1, without its ten percent."""

import polars as pl

from transforms.core.curves import FROM_MW, TO_MW
from transforms.core.exact import above, below
from transforms.graph import R, rule
from transforms.rules.costs.lookups import UNIT_MARKET, named, with_plant_curves


def at_proxy_cost(segments: pl.DataFrame, cost_segments: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """The segments, cut where the cost changes. MW that the operating points do not reach have no price."""
    curves = cost_segments.select("unit", "market", "usd_per_mwh", low=FROM_MW, high=TO_MW)
    costs = named(with_plant_curves(curves, units), units).select(*UNIT_MARKET, "low", "high", "usd_per_mwh")
    wanted = segments.select(UNIT_MARKET).unique().join(costs, on=UNIT_MARKET, how="left", nulls_equal=True)
    ends = wanted.group_by(UNIT_MARKET).agg(
        low=pl.col("low").min().fill_null(0.0), high=pl.col("high").max().fill_null(0.0)
    )
    beyond = [ends.with_columns(low=-float("inf"), high="low"), ends.with_columns(low="high", high=float("inf"))]
    return (
        segments.drop("usd_per_mwh")
        .join(pl.concat([costs, *beyond], how="diagonal"), on=UNIT_MARKET, nulls_equal=True)
        .with_columns(from_mw=pl.max_horizontal(FROM_MW, "low"), to_mw=pl.min_horizontal(TO_MW, "high"))
        .filter(above(TO_MW, FROM_MW))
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
