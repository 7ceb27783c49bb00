"""Whether the ISO's amount of a monthly code is the whole month's, or its day's."""

from collections.abc import Collection
from datetime import date, timedelta

import polars as pl

from schemas.calendar import days_between, start_of, trading_day_of
from transforms.disputes.statements.rows import LINE


def days_of_month(day: date) -> list[date]:
    first = day.replace(day=1)
    return [each for each in days_between(first, first + timedelta(days=30)) if each.month == day.month]


def is_for_the_month(
    day: date, code: int, rows: pl.DataFrame, lines: pl.DataFrame, quantities: pl.DataFrame, monthly: Collection[int]
) -> bool:
    """Of a code that the ISO gives on just one day of the month. `rows` are that day's; the others are our month's.

    A file of monthly codes alone, dated the month's first or last day, is a monthly statement. Any other may be the
    first of the daily ones, so its amounts, or else its quantities, are taken for what they are nearer to. If we have
    neither, its date decides.
    """
    theirs = rows.filter(charge_code=code)
    beside = rows.filter(pl.col("file").is_in(theirs["file"].implode()))
    is_at_an_end = day in (day.replace(day=1), days_of_month(day)[-1])
    if beside["charge_code"].is_in(list(monthly)).all() and is_at_an_end:
        return True
    quantities = quantities.with_columns(
        trading_day=trading_day_of(start_of(pl.col("slot"))), resource_id=pl.lit(None, pl.String), quantity="mwh"
    )
    for name, ours in (("amount_usd", lines), ("quantity", quantities)):
        value = pl.col(name).cast(pl.Float64)
        sums = (
            ours.filter(charge_code=code)
            .group_by(LINE)
            .agg(month=value.sum(), day=value.filter(pl.col("trading_day") == day).sum())
        )
        given = value.sum().abs() if name == "quantity" else value.sum()  # demand may have either sign
        both = theirs.drop_nulls(name).group_by("issue", *LINE).agg(given).join(sums, on=LINE, nulls_equal=True)
        if both.height:
            return bool(both.select((value - pl.col("month")).abs().sum() < (value - pl.col("day")).abs().sum()).item())
    return is_at_an_end
