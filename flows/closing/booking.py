"""What a close books, and in which order months may be closed. Months are given by their first days."""

from collections.abc import Collection, Sequence
from datetime import date, timedelta

import polars as pl

from schemas.errors import MakewholeError

_LINE = ["trading_month", "sc_id", "resource_id", "charge_code", "basis"]
_USD, _TRADING_MONTH = pl.col("amount_usd"), pl.col("trading_month")


def to_book(accrued: pl.DataFrame, booked: pl.DataFrame, month: date, since: date = date.min) -> pl.DataFrame:
    """The accruals of the trading months from `since` to `month`, less all that earlier closes have `booked`."""
    due = accrued.filter(_TRADING_MONTH.is_between(since, month)).select(*_LINE, _USD)
    changes = pl.concat([due, booked.select(*_LINE, -_USD)]).group_by(_LINE).agg(_USD.sum()).filter(_USD != 0)
    return changes.sort(_LINE).with_columns(month=pl.lit(month)).select(booked.columns).cast(booked.schema)


def refuse_out_of_order(month: date, closed: Sequence[date], accrued: Collection[date], *, is_first: bool) -> None:
    """`accrued` are the months that have accruals. The first close is of one of those, and each other of the next."""
    name = f"{month:%Y-%m}"
    if closed:
        following = (closed[-1] + timedelta(days=31)).replace(day=1)
        if month < following:
            reopenings = ", then ".join(f"`makewhole close {each:%Y-%m} --reopen`" for each in reversed(closed))
            raise MakewholeError(
                f"{name} cannot be closed, as the books began later, with {closed[0]:%Y-%m}. To begin them earlier, "
                f"first reopen each month: {reopenings}."
            )
        if month > following:
            raise MakewholeError(
                f"{name} cannot be closed before {following:%Y-%m}. Close that first: "
                f"`makewhole close {following:%Y-%m}`."
            )
        if is_first:
            raise MakewholeError(f"The books began with {closed[0]:%Y-%m}. Close {name} without --first.")
    elif month not in accrued:
        some = f" The home has some from {min(accrued):%Y-%m} to {max(accrued):%Y-%m}." if accrued else ""
        raise MakewholeError(f"{name} has no amounts.{some} Deliver its data with `makewhole run`.")
    elif month > min(accrued) and not is_first:
        raise MakewholeError(
            f"{name} cannot be closed before {min(accrued):%Y-%m}, which has amounts. Close that first: "
            f"`makewhole close {min(accrued):%Y-%m}`. If no month before {name} is ever to be booked, add --first."
        )
