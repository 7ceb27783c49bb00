"""What a coordinator holds at a node, and no resource: its intervals, and their prices."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.exact import over_intervals, to_the_cent
from transforms.core.grid import NODE_DAY, with_slots

COORDINATOR_DAY = ["trading_day", "sc_id"]


def by_slot(spans: DataFrame, *kept: str | Expr, **named: str | Expr) -> DataFrame:
    """Each span's day and some columns, once for each five-minute `slot` that it covers."""
    slots = pl.int_ranges("lo", "hi", dtype=pl.Int32)
    return with_slots(spans).select("trading_day", *kept, slot=slots, **named).explode("slot")


def price_at(rows: DataFrame, lmps: DataFrame, market: str, node: str = "node", part: str = "usd_per_mwh") -> Expr:
    """A market's price at each row's node and slot; null where there is none."""
    prices = by_slot(lmps.filter(pl.col("node").is_in(rows[node].unique().implode()), market=market), "node", part)
    places = rows.select("trading_day", "slot", node=node)
    return pl.lit(places.join(prices, on=[*NODE_DAY, "slot"], how="left", maintain_order="left")[part])


def day_total(usd_per_hour: Expr) -> Expr:
    """The total over a line's intervals, to the cent; null if any interval's is."""
    usd = to_the_cent(over_intervals(usd_per_hour), over_intervals(usd_per_hour.abs()))
    return pl.when(~usd_per_hour.has_nulls()).then(usd)


def is_priced(lmps: DataFrame, market: str, node: str = "node") -> Expr:
    """Whether each row's node has a price of a market at some time of the row's day."""
    priced = lmps.filter(market=market).select(NODE_DAY).unique()
    return pl.struct("trading_day", node=node).is_in(priced.to_struct().implode())
