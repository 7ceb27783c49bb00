"""Bids settle as given, so uplift that rests on one far above both DEB and LMP may mean that mitigation was missed."""

import polars as pl

from schemas.result_table import Results
from transforms import outputs
from transforms.energy.terms import IFM_MW, RTD_MW
from transforms.exact import above
from transforms.grid import Grid
from transforms.pricing import Pricing, default_bid

# Our own measure of "far above", not the tariff's: both must be passed.
FAR_ABOVE_MULTIPLE = 2
FAR_ABOVE_USD_PER_MWH = 50


def high_bid_warnings(grid: Grid, intervals: pl.DataFrame, daily: pl.DataFrame, pricing: Pricing) -> Results:
    warnings = []
    for market, bid_market, level_mw in (("ifm", "IFM", IFM_MW), ("rt", "RTM", RTD_MW)):
        paid = daily.filter(pl.col("uplift_cents") > 0, market=market.upper())["resource_day"]
        mw = pl.col(f"{market}_bid_mw")
        prices = intervals.select(
            "resource_day",
            "slot",
            mw=mw,
            bid=pl.col(f"{market}_energy_cost") / mw,
            lmp=pl.col(f"{market}_energy_revenue") / mw,
            middle_mw=level_mw - mw / 2,
            curve=default_bid(f"{market}_unit"),
        )
        suspects = prices.filter(
            above(pl.col("mw"), 0), _far_above("lmp"), pl.col("resource_day").is_in(paid.implode())
        )
        suspects = suspects.with_columns(
            deb=pricing.default_bids[bid_market].price_at(pl.col("curve"), pl.col("middle_mw"))
        )
        message = (
            f"Its {bid_market} bid {{when}} is more than {FAR_ABOVE_MULTIPLE} times both its default energy bid and "
            "the LMP, and it is paid uplift. Check that energy_bids holds the bid after mitigation."
        )
        warnings.append(grid.warn(suspects, _far_above("deb"), "bid_far_above_default", message))
    return outputs.merge(*warnings)


def _far_above(reference: str) -> pl.Expr:
    bid, price = pl.col("bid"), pl.col(reference)
    return (bid > price * FAR_ABOVE_MULTIPLE) & (bid > price + FAR_ABOVE_USD_PER_MWH)
