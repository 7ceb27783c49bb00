"""From December 2024 a battery's real-time bid counts only as far as a price or its default energy bid bears it out."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.curves import Curves, slices
from transforms.core.exact import is_zero
from transforms.core.grid import Grid
from transforms.graph import RECALLED, Flag, determinant, step, warning
from transforms.rules.bcr.energy.replaced_bids import replaced_cost
from transforms.rules.levels.bids import Bids

_BID, _DEB, _START, _END = (pl.col(name) for name in ("bid", "deb", "start", "end"))


@determinant("§11.8.4.1.5", RECALLED, first_day="2024-12-01", else_absent=True, reading=("storage_bid_cost", "limited"))
def storage_bid_limited(is_battery: Flag, fmm_optimal_mw: Expr, rtd_optimal_mw: Expr) -> Flag:
    """A battery's real-time bid counts only as far as its IFM price, default energy bid or real-time price.

    That a battery's real-time bid cost changed in December 2024 is seen; the formula is recalled.
    """
    return is_battery & ~(is_zero(fmm_optimal_mw) & is_zero(rtd_optimal_mw))


@determinant("§11.8.4.1.5", name="storage_bid_limited", first_day="2024-12-01", reading=("storage_bid_cost", "as_bid"))
def storage_bid_stands() -> Flag:
    """A battery's real-time energy is costed at its bid, as in the 2016 text."""
    return pl.lit(False)


@step("§11.8.4.1.5", RECALLED)
def storage_slices(replaced_pieces: DataFrame, rtm_bids: Bids, rtm_default_bids: Curves) -> DataFrame:
    """A battery's bid counts up to the highest of IFM price, default bid and real-time price; downward, the lowest.

    The IFM price drops out where there is no schedule, and so does a default energy bid that it lacks.
    """
    curves = {"bid": (rtm_bids.curves, pl.col("bid_curve")), "deb": (rtm_default_bids, pl.col("default_curve"))}
    prices = ("ifm_lmp", _DEB, "lmp")
    limited = (
        pl.when(_END > _START)
        .then(pl.min_horizontal(_BID, pl.max_horizontal(prices)))
        .otherwise(pl.max_horizontal(_BID, pl.min_horizontal(prices)))
    )
    return slices(replaced_pieces.filter("limited"), curves).with_columns(bid=pl.when(_BID.is_not_null()).then(limited))


@determinant("§11.8.4.1.5", only="storage_bid_limited")
def rt_storage_bid_usd_per_hour(grid: Grid, storage_slices: DataFrame, rtm_default_bids: Curves) -> Expr:
    """A battery's optimal energy at its limited bid, which gives way under persistent deviation as any bid does."""
    middle_mw, half_mw = pl.col("middle_mw"), pl.col("signed_mw") / 2
    pieces = storage_slices.with_columns(
        start=middle_mw - half_mw, end=middle_mw + half_mw, bid_curve=pl.int_range(pl.len(), dtype=pl.UInt32)
    )
    whole_axis = pieces.select(from_mw=pl.lit(float("-inf")), to_mw=pl.lit(float("inf")), usd_per_mwh=_BID)
    return replaced_cost(grid, pieces, Curves((whole_axis,)), rtm_default_bids)


@warning("§11.8.4.1.5", only="storage_bid_limited")
def missing_storage_default_bid(grid: Grid, storage_slices: DataFrame) -> Flag:
    """It has no RTM default energy bid for its energy {when}, so prices alone limit its bid, and its real-time uplift
    may be too low. Add CAISO's to iso_default_energy_bids, or give storage_mwh and round_trip_efficiency in
    resources and the whole day's IFM prices in lmps."""
    return grid.among(storage_slices.filter(_BID.is_not_null(), _DEB.is_null()))
