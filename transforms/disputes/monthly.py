"""Whether the ISO's amount of a monthly code is the whole month's, or its day's."""

from collections.abc import Collection
from datetime import date, timedelta

import polars as pl

from schemas.calendar import days_between
from transforms.disputes.statements import LINE


def days_of_month(day: date) -> list[date]:
    first = day.replace(day=1)
    return [each for each in days_between(first, first + timedelta(days=30)) if each.month == day.month]


def is_for_the_month(day: date, code: int, rows: pl.DataFrame, ours: pl.DataFrame, monthly: Collection[int]) -> bool:
    """Of a code that the ISO gives on just one day of the month. `rows` are that day's, and `ours` the month's lines.

    A file of monthly codes alone, dated the month's first or last day, is a monthly statement. Any other may be the
    first of the daily ones, so its amounts are taken for what they are nearer to.
    """
    theirs = rows.filter(charge_code=code)
    beside = rows.filter(pl.col("file").is_in(theirs["file"].implode()))
    if beside["charge_code"].is_in(list(monthly)).all() and day in (day.replace(day=1), days_of_month(day)[-1]):
        return True
    usd = pl.col("amount_usd").cast(pl.Float64)
    sums = (
        ours.filter(charge_code=code)
        .group_by(LINE)
        .agg(month=usd.sum(), day=usd.filter(pl.col("trading_day") == day).sum())
    )
    both = theirs.group_by("issue", *LINE).agg(usd.sum()).join(sums, on=LINE, nulls_equal=True)
    return bool(both.select((usd - pl.col("month")).abs().sum() < (usd - pl.col("day")).abs().sum()).item())
