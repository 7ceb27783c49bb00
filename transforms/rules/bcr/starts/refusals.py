"""What commitment costs share: how they are refused, which market prices them, and how they are spread."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.results.recovery import REFUSAL
from transforms.core.grid import Grid

QUALIFIED = pl.col("refusal").is_null()
# RUC runs on the day-ahead bids and proxy costs.
COST_MARKET = pl.when(pl.col("market") == "RTM").then("market").otherwise(pl.lit("IFM"))
# A cost that is earned is spread evenly over its span.
USD_PER_HOUR = pl.when(QUALIFIED).then(pl.col("usd") * INTERVALS_PER_HOUR / (pl.col("hi") - pl.col("lo")))
EARNED_USD, REFUSED_USD = pl.when(QUALIFIED).then("usd").otherwise(0.0), pl.when(QUALIFIED).then(0.0).otherwise("usd")


def first_refusal(**reasons: Expr) -> Expr:
    """The name of the first reason that applies; null if none does."""
    return pl.coalesce(pl.when(applies).then(pl.lit(name, REFUSAL)) for name, applies in reasons.items())


def spread(grid: Grid, costs: DataFrame, market: str) -> Expr:
    """What a market has earned of some costs, in each interval."""
    return grid.lay(costs, "usd_per_hour", market=market).fill_null(0.0) if costs.height else pl.lit(0.0)
