"""What a file of your own rules imports. docs/your-rules.md goes from an empty file to a reconciled line."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core import exact
from transforms.core.exact import above, at_least, at_most, below, is_zero, priced, total
from transforms.core.grid import SLOT
from transforms.graph import Day, Flag, Word, charge, charged, daily, determinant, grain, hold, paid, step, warning
from transforms.settling.user_rules.inputs import column, dated_value, input_table

__all__ = [  # noqa: RUF022  (by subject)
    "DataFrame", "Day", "Expr", "Flag", "Word",
    "charge", "charged", "daily", "determinant", "grain", "hold", "paid", "step", "warning",
    "column", "dated_value", "input_table",
    "above", "at_least", "at_most", "below", "is_zero", "priced", "total",
    "highest", "highest_in", "lowest", "over_the_day",
]  # fmt: skip


def over_the_day(per_hour: Expr | float) -> Expr:
    """The total of a rate ($/h or MW) over a resource's day. It is unknown if any interval's is."""
    return exact.over_the_day(SLOT * 0.0 + per_hour)  # a constant or a daily value counts in each interval too


def highest(*values: Expr | float) -> Expr:
    """The highest of some values. It is unknown if any is, where polars would pass over that one."""
    each = [value if isinstance(value, Expr) else pl.lit(value) for value in values]
    return pl.when(pl.all_horizontal(value.is_not_null() for value in each)).then(pl.max_horizontal(each))


def lowest(*values: Expr | float) -> Expr:
    """The lowest of some values. It is unknown if any is."""
    return -highest(*(-value for value in values))


def highest_in(minutes: int, value: Expr) -> Expr:
    """The highest value in the same quarter of an hour (15) or hour (60). It is unknown if any there is."""
    if minutes not in (15, 60):
        raise ValueError("highest_in takes 15 or 60 minutes")
    return pl.when(~value.has_nulls()).then(value.max()).over("resource_day", SLOT // (minutes // 5))
