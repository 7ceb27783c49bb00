"""What start-up and transition costs share: which market prices them, and how they are refused."""

from collections.abc import Mapping

import polars as pl

from schemas.results.recovery import REFUSAL

QUALIFIED = pl.col("refusal").is_null()
# RUC runs on the day-ahead bids and proxy costs.
COST_MARKET = pl.when(pl.col("market") == "RTM").then("market").otherwise(pl.lit("IFM"))


def first_refusal(reasons: Mapping[str, pl.Expr]) -> pl.Expr:
    """The name of the first reason that applies; null if none does."""
    return pl.coalesce(pl.when(applies).then(pl.lit(name, REFUSAL)) for name, applies in reasons.items())
