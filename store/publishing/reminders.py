"""Unexplained dollars by deadline. They are published, so that `status` can show those of today without polars."""

import polars as pl

from schemas.tariff.statements import Deadlines
from schemas.words import how_many
from store.views.disputes import DISPUTE_REMINDERS

BUSINESS_DAYS_AHEAD = 10
_USD = pl.col("explained_usd")
_PARTY = ("resource_id", "sc_id")


def reminders(causes: pl.DataFrame, disputes: pl.DataFrame, deadlines: Deadlines) -> pl.DataFrame:
    """A row for each deadline. Lines that have been disputed already are left out."""
    rows = causes.filter(pl.col("dispute_by").is_not_null(), kind="unexplained")
    if rows.is_empty():
        return DISPUTE_REMINDERS.frame([])
    by_deadline = (
        _not_disputed(rows, disputes)
        .group_by("dispute_by")
        .agg(
            pl.len(),
            first=pl.min("trading_day"),
            last=pl.max("trading_day"),
            usd=_USD.abs().sum(),
            against=_USD.filter(_USD > 0).sum(),
        )
        .with_columns(since=deadlines.days_before(pl.col("dispute_by"), BUSINESS_DAYS_AHEAD))
    )
    return DISPUTE_REMINDERS.frame(
        [
            (
                last_day,
                since,
                usd,
                f"Dispute by {last_day}: ${usd:,.2f} is unexplained, in {how_many(count, 'line')} of {first}"
                f"{f' to {last}' * (last > first)}; ${against:,.2f} of it is against the coordinator. "
                "See difference_causes.",
            )
            for last_day, count, first, last, usd, against, since in by_deadline.sort("dispute_by").rows()
        ]
    )


def _not_disputed(rows: pl.DataFrame, disputes: pl.DataFrame) -> pl.DataFrame:
    rows = rows.with_row_index()
    same = (pl.col(name).eq_missing(pl.col(f"{name}_right")) | pl.col(f"{name}_right").is_null() for name in _PARTY)
    filed = rows.join(disputes.filter(pl.col("status") != "withdrawn"), on=["trading_day", "charge_code"]).filter(*same)
    return rows.join(filed, on="index", how="anti")
