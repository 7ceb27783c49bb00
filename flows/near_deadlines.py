"""Unexplained dollars that must be disputed soon or not at all."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

import polars as pl

from flows.summary import counted
from schemas.calendar import PACIFIC
from store import comparisons
from store.catalog import Catalog
from store.dispute_views import DIFFERENCE_CAUSES
from store.home import Home
from store.inputs import InputLake

BUSINESS_DAYS_AHEAD = 10
_USD = pl.col("explained_usd")
_PARTY = ("resource_id", "sc_id")


def near_deadlines(home: Home, catalog: Catalog, lake: InputLake, today: date | None = None) -> list[str]:
    """A sentence for each deadline. Lines that have been disputed already are left out."""
    today = today or datetime.now(ZoneInfo(PACIFIC)).date()
    rows = comparisons.read(home, catalog, DIFFERENCE_CAUSES).filter(pl.col("dispute_by") >= today, kind="unexplained")
    if rows.is_empty():
        return []
    soon = rows.filter(pl.col("dispute_by") <= comparisons.deadlines(lake).days_ahead(today, BUSINESS_DAYS_AHEAD))
    by_deadline = (
        _not_disputed(soon, lake.whole("disputes"))
        .group_by("dispute_by")
        .agg(
            pl.len(),
            first=pl.min("trading_day"),
            last=pl.max("trading_day"),
            usd=_USD.abs().sum(),
            against=_USD.filter(_USD > 0).sum(),
        )
    )
    return [
        f"Dispute by {last_day}: ${usd:,.2f} is unexplained, in {counted(count, 'line')} of {first}"
        f"{f' to {last}' * (last > first)}; ${against:,.2f} of it is against the coordinator. See difference_causes."
        for last_day, count, first, last, usd, against in by_deadline.sort("dispute_by").rows()
    ]


def _not_disputed(rows: pl.DataFrame, disputes: pl.DataFrame) -> pl.DataFrame:
    rows = rows.with_row_index()
    same = (pl.col(name).eq_missing(pl.col(f"{name}_right")) | pl.col(f"{name}_right").is_null() for name in _PARTY)
    filed = rows.join(disputes.filter(pl.col("status") != "withdrawn"), on=["trading_day", "charge_code"]).filter(*same)
    return rows.join(filed, on="index", how="anti")
