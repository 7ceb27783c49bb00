"""The later methods' one penalty for a coordinator's day, however many of its meters were wrong (§37.11)."""

import polars as pl
from polars import Expr

from transforms.core.exact import above, shared_out, to_cents, to_the_cent, total
from transforms.graph import SEEN, Flag, R, U, Word, determinant
from transforms.rules.penalties.enforcement import ERROR_DAYS, ON_APPEAL, is_liable
from transforms.rules.penalties.meter.penalties import LESSER_OF, PER_DAY, lesser_penalty, per_day_penalty

_DAY = ("trading_day", "sc_id")
_SHARES = "shares_day_penalty"


@determinant("§37.11", SEEN, per=ERROR_DAYS, reading=("meter_penalty_per_coordinator", "1"), else_absent=True)
def coordinator_penalty(meter_penalty_method: Word) -> Flag:
    """By the two later methods, a coordinator's day draws one meter penalty, however many of its meters were wrong."""
    return meter_penalty_method != "percentage"


@determinant("§37.11", per=ERROR_DAYS)
def shares_day_penalty(coordinator_penalty: Flag, meter_penalty_outcome: Word) -> Flag:
    """The meter error counts toward the one penalty of its coordinator's day."""
    return coordinator_penalty & is_liable(meter_penalty_outcome)


@determinant("§37.11", per=ERROR_DAYS, only=_SHARES, adds_up=False)
def day_errors_value_usd(value_usd: Expr, shares_day_penalty: Flag) -> Expr:
    """The value of the meter errors of the coordinator's day. An error that is not appealed counts none that is."""
    return of_day(total(value_usd), shares_day_penalty)


@determinant("§37.11", U, reading=PER_DAY, else_absent=True, per=ERROR_DAYS, only=_SHARES, adds_up=False)
def day_penalty_usd(meter_penalty_usd_per_day: Expr, late_data_penalty_usd: Expr, shares_day_penalty: Flag) -> Expr:
    """The coordinator's day draws $1,000, or its highest penalty for late meter data if that is more."""
    return per_day_penalty(meter_penalty_usd_per_day, of_day(late_data_penalty_usd.max(), shares_day_penalty))


@determinant("§37.11", U, name="day_penalty_usd", reading=LESSER_OF, else_absent=True, per=ERROR_DAYS, only=_SHARES)
def lesser_day_penalty(
    day_errors_value_usd: Expr,
    meter_penalty_sc_share: Expr,
    meter_penalty_usd_per_day: Expr,
    late_data_penalty_usd: Expr,
    shares_day_penalty: Flag,
) -> Expr:
    """The coordinator's day draws the lower of $1,000 and 30% of its meter errors' value, or that for late data."""
    late_usd = of_day(late_data_penalty_usd.max(), shares_day_penalty)
    return lesser_penalty(day_errors_value_usd, meter_penalty_sc_share, meter_penalty_usd_per_day, late_usd)


@determinant("§37.11", per=ERROR_DAYS, only=_SHARES, adds_up=False)
def billed_day_penalty_usd(day_penalty_usd: Expr, gross_usd: Expr, shares_day_penalty: Flag) -> Expr:
    """The meter penalty of the coordinator's day, to the cent."""
    return to_the_cent(day_penalty_usd, of_day(total(gross_usd), shares_day_penalty))


@determinant("§37.8.10", R, per=ERROR_DAYS, only=_SHARES, adds_up=False)
def unappealed_penalty_usd(billed_day_penalty_usd: Expr, shares_day_penalty: Flag) -> Expr:
    """An appeal tolls only what the day would not draw without the meter errors that are appealed."""
    due_anyway_usd = pl.when(shares_day_penalty & ~ON_APPEAL).then(billed_day_penalty_usd).max().over(_DAY)
    return pl.when(ON_APPEAL).then(due_anyway_usd)


@determinant("§37.11", R, per=ERROR_DAYS, only=_SHARES)
def coordinator_penalty_part_usd(
    billed_day_penalty_usd: Expr, unappealed_penalty_usd: Expr, value_usd: Expr, shares_day_penalty: Flag
) -> Expr:
    """The meter errors of a coordinator's day share its penalty by their value, or equally if none has any."""
    sharers: list[str | Expr] = [*_DAY, shares_day_penalty, ON_APPEAL]
    weight = pl.when(above(total(value_usd).over(sharers), 0)).then(value_usd).otherwise(1.0)
    cents = to_cents(billed_day_penalty_usd) - to_cents(unappealed_penalty_usd).fill_null(0)
    return shared_out(cents / 100, weight, sharers, ["resource_id", "error_id"])


def of_day(aggregate: Expr, shares: Expr) -> Expr:
    """Over the errors that share a coordinator's day; for one that is not appealed, as if the appeals were won."""
    return pl.when(ON_APPEAL).then(aggregate.over(*_DAY, shares)).otherwise(aggregate.over(*_DAY, shares, ON_APPEAL))
