"""What commitment costs share: how they are refused, which market prices them, and how they are spread."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.results.recovery import REFUSAL
from transforms.core.grid import Grid

QUALIFIED = pl.col("refusal").is_null()
# RUC runs on the day-ahead bids and proxy costs.
COST_MARKET = pl.when(pl.col("market") == "RTM").then("market").otherwise(pl.lit("IFM"))


def first_refusal(**reasons: Expr) -> Expr:
    """The name of the first reason that applies; null if none does."""
    return pl.coalesce(pl.when(applies).then(pl.lit(name, REFUSAL)) for name, applies in reasons.items())


def spread(grid: Grid, costs: DataFrame, market: str) -> Expr:
    """Each `usd` that a market has earned, evenly over its span, in $/h."""
    rate = pl.col("usd") * INTERVALS_PER_HOUR / (pl.col("hi") - pl.col("lo"))
    return grid.lay(costs.filter(QUALIFIED, market=market).with_columns(rate=rate), "rate").fill_null(0.0)
