"""Trades of energy between coordinators (§11.9)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR
from transforms.core.exact import priced, total
from transforms.core.grid import HOUR
from transforms.core.positions import COORDINATOR_DAY, by_slot, day_total, price_at
from transforms.graph import SEEN, Flag, charge, charged, determinant, grain, hold

_TRADE = [*COORDINATOR_DAY, "trade_id"]
PER = "trade_intervals"


@grain("§11.9", key=[*_TRADE, "slot"], columns=["market", "node", "side", "mw"], only="trades")
def trade_intervals(trades: DataFrame) -> DataFrame:
    """The intervals of a coordinator's side of a trade."""
    return by_slot(trades.filter(pl.col("mw") > 0), "sc_id", "trade_id", "market", "node", "side", "mw")


@determinant("§11.9", per=PER)
def day_ahead_sold_mw(market: Expr, side: Expr, mw: Expr) -> Expr:
    """What the coordinator sells in a day-ahead trade; negative if it buys."""
    return pl.when(market != "IFM").then(0.0).when(side == "sell").then(mw).otherwise(-mw)


@determinant("§11.9", per=PER)
def real_time_sold_mw(market: Expr, side: Expr, mw: Expr) -> Expr:
    """What the coordinator sells in a real-time trade; negative if it buys."""
    return pl.when(market != "FMM").then(0.0).when(side == "sell").then(mw).otherwise(-mw)


@determinant("§11.9", per=PER)
def trade_ifm_usd_per_mwh(trade_intervals: DataFrame, lmps: DataFrame) -> Expr:
    """The IFM price at the trade's node."""
    return price_at(trade_intervals, lmps, "IFM")


@determinant("§11.9", per=PER)
def trade_fmm_usd_per_mwh(trade_intervals: DataFrame, lmps: DataFrame) -> Expr:
    """The simple mean of the hour's four FMM prices at the trade's node; empty if one is missing."""
    first = HOUR * INTERVALS_PER_HOUR
    slots = pl.int_ranges(first, first + INTERVALS_PER_HOUR, dtype=pl.Int32)
    hours = trade_intervals.select("trading_day", "node", HOUR, slot=slots).unique(["node", "hour"]).explode("slot")
    price = pl.col("price")
    means = (
        hours.with_columns(price=price_at(hours, lmps, "FMM"))
        .group_by("node", "hour")
        .agg(price=pl.when(~price.has_nulls()).then(total(price) / INTERVALS_PER_HOUR))
    )
    return pl.lit(trade_intervals.select("node", HOUR).join(means, ["node", "hour"], maintain_order="left")["price"])


@charge(
    "§11.9", SEEN, per=PER, code=6301, needs=["trades"], terms=[charged("day_ahead_sold_mw", "trade_ifm_usd_per_mwh")]
)
def day_ahead_trade_usd(day_ahead_sold_mw: Expr, trade_ifm_usd_per_mwh: Expr) -> Expr:
    """The seller in a day-ahead trade is charged the IFM price at its node, and the buyer is paid it.

    The charge code is seen, and so is who pays.
    """
    return day_total(priced(day_ahead_sold_mw, trade_ifm_usd_per_mwh))


@charge(
    "§11.9", SEEN, per=PER, code=6371, needs=["trades"], terms=[charged("real_time_sold_mw", "trade_fmm_usd_per_mwh")]
)
def real_time_trade_usd(real_time_sold_mw: Expr, trade_fmm_usd_per_mwh: Expr) -> Expr:
    """The seller in a real-time trade is charged the hour's mean FMM price at its node, and the buyer is paid it.

    The charge code is seen, with its formula.
    """
    return day_total(priced(real_time_sold_mw, trade_fmm_usd_per_mwh))


@hold("§11.9", per=PER, code="missing_price")
def day_ahead_trade_price_gap(day_ahead_sold_mw: Expr, trade_ifm_usd_per_mwh: Expr) -> Flag:
    """No IFM price at {node} {when}, where {sc_id} has a trade, so its day_ahead_trade is held. Add the price to lmps,
    or fetch it."""
    return priced(day_ahead_sold_mw, trade_ifm_usd_per_mwh).is_null()


@hold("§11.9", per=PER, code="missing_price")
def real_time_trade_price_gap(real_time_sold_mw: Expr, trade_fmm_usd_per_mwh: Expr) -> Flag:
    """{sc_id} has a trade at {node} {when}, which lacks one of its hour's four FMM prices, so its real_time_trade is
    held. Add the price to lmps, or fetch it."""
    return priced(real_time_sold_mw, trade_fmm_usd_per_mwh).is_null()


@grain("§11.22", key=[*_TRADE, "hour"], columns=["trade_count"], only=PER)
def trade_hours(trade_intervals: DataFrame) -> DataFrame:
    """The hours of a coordinator's side of a trade. Each counts as one trade."""
    return trade_intervals.select(*_TRADE, HOUR, trade_count=1.0).unique(maintain_order=True)


@charge(
    "§11.22", SEEN, per="trade_hours", code=4512, needs=["trades"], terms=[charged("trade_count", "fee_per_trade_usd")]
)
def trade_fee_usd(trade_count: Expr, fee_per_trade_usd: Expr) -> Expr:
    """Each hour of a trade bears a fee, on either side.

    The charge code and the built-in fee are seen.
    """
    return total(trade_count) * fee_per_trade_usd
