"""The number type, chosen once: Float64 within an interval, integers for sums and cents.

Polars' Decimal drops digits in every product, so the rules work in floats, whose error is some 1e-16 of a value.
Three things keep that error out of the results:

- comparisons allow a margin far below any real difference, so a tie in decimals is a tie here;
- sums are made in 128-bit fixed point, so that row order and thread count cannot matter;
- rounding to the cent allows for the float error of the sum, so an exact half cent goes away from zero.
"""

from collections.abc import Sequence

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.tables.columns import MONEY

MARGIN = 1e-9  # for MW and prices
_SUM_SCALE = 1e12
_WEIGHT_SCALE = 1e9
_ABSOLUTE_ERROR_USD = 2e-10
_RELATIVE_ERROR = 1e-15

Number = pl.Expr | float


def at_least(value: pl.Expr, bound: Number) -> pl.Expr:
    return value >= bound - MARGIN


def at_most(value: pl.Expr, bound: Number) -> pl.Expr:
    return value <= bound + MARGIN


def above(value: pl.Expr, bound: Number) -> pl.Expr:
    return value > bound + MARGIN


def below(value: pl.Expr, bound: Number) -> pl.Expr:
    return value < bound - MARGIN


def is_zero(value: pl.Expr) -> pl.Expr:
    return value.abs() <= MARGIN


def limited(value: pl.Expr, bottom: Number, top: Number) -> pl.Expr:
    """Like `clip`, and several times faster where both bounds are columns. The value must not be null."""
    return pl.min_horizontal(pl.max_horizontal(value, bottom), top)


def priced(quantity: pl.Expr, price: pl.Expr) -> pl.Expr:
    """Quantity × price. No quantity needs no price; any other without one is null, never zero."""
    return pl.when(is_zero(quantity)).then(0.0).otherwise(quantity * price)


def total(value: pl.Expr) -> pl.Expr:
    """A sum that does not depend on the order of its terms. Like any sum it skips nulls, so look for those first."""
    return (value * _SUM_SCALE).round().cast(pl.Int128).sum().cast(pl.Float64) / _SUM_SCALE


def over_intervals(per_hour: pl.Expr) -> pl.Expr:
    """The total of a rate ($/h or MW) over five-minute intervals."""
    return total(per_hour) / INTERVALS_PER_HOUR


def over_the_day(per_hour: pl.Expr) -> pl.Expr:
    """The same for one resource's day, and null if any interval's is.

    A day's whole parts, and its fractions in fixed point, each sum to an integer that a float holds exactly.
    """
    whole = per_hour.floor()
    fraction = ((per_hour - whole) * _SUM_SCALE + 0.5).floor()
    return pl.when(~per_hour.has_nulls()).then((whole.sum() + fraction.sum() / _SUM_SCALE) / INTERVALS_PER_HOUR)


def running_over_intervals(per_hour: pl.Expr) -> pl.Expr:
    """The same, up to and including each interval."""
    return (per_hour * _SUM_SCALE).round().cast(pl.Int128).cum_sum().cast(pl.Float64) / _SUM_SCALE / INTERVALS_PER_HOUR


def to_cents(usd: pl.Expr, gross_usd: pl.Expr | None = None) -> pl.Expr:
    """Round half away from zero. Give `gross_usd`, the size of the terms, if `usd` is a difference of larger ones."""
    error_usd = _ABSOLUTE_ERROR_USD + _RELATIVE_ERROR * (usd.abs() if gross_usd is None else usd.abs() + gross_usd)
    return (usd.sign() * ((usd.abs() + error_usd) * 100 + 0.5).floor()).cast(pl.Int64)


def to_the_cent(usd: pl.Expr, gross_usd: pl.Expr | None = None) -> pl.Expr:
    return to_cents(usd, gross_usd) / 100


def money(cents: pl.Expr) -> pl.Expr:
    """Whole cents as decimal dollars."""
    return (cents.cast(pl.Decimal(20, 2)) / 100).cast(MONEY)


def cents_of(amount: pl.Expr) -> pl.Expr:
    """Decimal dollars as whole cents."""
    return (amount * 100).cast(pl.Int64)


def allocate(
    shares: pl.DataFrame, cents: pl.Expr, weight: pl.Expr, by: Sequence[str], ties: Sequence[str]
) -> pl.DataFrame:
    """Split each group's cents by weight into `share_cents` that add up: largest remainders first, ties by `ties`.

    Rows without weight are dropped, and so is a group that has none; the caller must account for those cents.
    """
    amount, units = pl.col("_cents").abs().cast(pl.Int128), pl.col("_units")
    exact, all_units = amount * units, units.sum().over(by)
    left_over = amount - pl.col("_floor").sum().over(by)
    extra_cent = (pl.int_range(pl.len()).over(by) < left_over).cast(pl.Int64)
    return (
        shares.with_columns(_cents=cents, _units=(weight * _WEIGHT_SCALE).round().cast(pl.Int128))
        .filter(units > 0)
        .with_columns(_floor=exact // all_units, _remainder=exact % all_units)
        .sort([*by, "_remainder", *ties], descending=[False] * len(by) + [True] + [False] * len(ties))
        .with_columns(share_cents=(pl.col("_floor").cast(pl.Int64) + extra_cent) * pl.col("_cents").sign())
        .drop("_cents", "_units", "_floor", "_remainder")
    )


def shared_out(usd: pl.Expr, weight: pl.Expr, by: Sequence[str | pl.Expr], ties: Sequence[str]) -> pl.Expr:
    """Each row's share of its group's dollars, as `allocate` splits them; zero for a row without weight."""
    groups = [(pl.col(each) if isinstance(each, str) else each).alias(f"by_{at}") for at, each in enumerate(by)]

    def shares_of(fields: pl.Series) -> pl.Series:
        rows = fields.struct.unnest().with_row_index()
        shares = allocate(rows, pl.col("cents"), pl.col("weight"), fields.struct.fields[: len(by)], ["tie"])
        return pl.zeros(rows.height, pl.Int64, eager=True).scatter(shares["index"], shares["share_cents"])

    fields = pl.struct(*groups, cents=to_cents(usd), weight=weight, tie=pl.arg_sort_by(ties).arg_sort())
    return fields.map_batches(shares_of, return_dtype=pl.Int64) / 100
