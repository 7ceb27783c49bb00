"""The monthly CPM capacity payment (§43A.7.1)."""

import polars as pl

from schemas.calendar import days_after
from schemas.tables.result_table import Results
from transforms.core.exact import allocate, money, to_cents, total
from transforms.core.outputs import warning
from transforms.rules.capacity.days import DAY, MONTH_END, PRORATED
from transforms.rules.capacity.rescission import RESCINDED

KW_PER_MW = 1000

_LINE = ["trading_day", "sc_id", "resource_id"]
_RUN = ["designation_id", "first_day"]
# Which run gets an odd cent decides who bears it, so an identifier comes last.
_TIES = ["first_day", "last_day", "kind", "tac_area", "payment_usd", "designation_id"]
_DETERMINANTS = [
    "designation_id",
    "sc_id",
    "resource_id",
    "kind",
    "tac_area",
    "month_days",
    "designated_mw",
    "pmax_mw",
    "ra_mw",
    "ra_deduction_mw",
    "overlap_mw",
    "paid_mw",
    "offer_usd_per_kw_month",
    "cap_usd_per_kw_month",
    "approved_usd_per_kw_month",
    "usd_per_kw_month",
    "price_basis",
    "availability_percent",
    "availability_factor",
]


def with_month_days(days: pl.DataFrame) -> pl.DataFrame:
    """Add the number of days that earn one month's payment.

    Significant event and exceptional dispatch designations are prorated over the calendar month. The others earn a
    payment for each month of designation. [R] So the two part months of a term of whole months share one payment, odd
    days beyond a month are prorated, and a shorter term earns the month that is the least it can be (§43A.3). That
    month is spread over all the days on which the resource is designated, or the same MW could be paid twice.
    """
    first, last, calendar_days = pl.col("term_first_day"), pl.col("term_last_day"), DAY.dt.days_in_month()
    unbroken = (last - first).dt.total_days() + 1 == pl.col("term_days")
    whole_months = unbroken & (days_after(last, 1).dt.day() == first.dt.day())
    in_part_month = (first.dt.day() > 1) & ((first.dt.month_end() == MONTH_END) | (last.dt.month_end() == MONTH_END))
    short = (1 / calendar_days).sum().over("designation_id").round(6) < 1
    month_days = (
        pl.when(PRORATED)
        .then(calendar_days)
        .when(whole_months & in_part_month)
        .then(first.dt.days_in_month())
        .when(short)
        .then(pl.min_horizontal(calendar_days, "resource_days"))
        .otherwise(calendar_days)
    )
    return _with_resource_days(days).with_columns(month_days=month_days)


def _with_resource_days(days: pl.DataFrame) -> pl.DataFrame:
    """The days on which the resource has any designation, in the months that this one touches."""
    term = ["designation_id", "resource_id"]
    months = days.group_by("resource_id", month=MONTH_END).agg(resource_days=DAY.filter(~RESCINDED).n_unique())
    touched = days.select(*term, month=MONTH_END).unique().join(months, on=["resource_id", "month"])
    return days.join(touched.group_by(term).agg(pl.col("resource_days").sum()), on=term)


def payment_usd() -> pl.Expr:
    """kW × price, for the run's part of a month."""
    month_usd = pl.col("paid_mw") * KW_PER_MW * pl.col("usd_per_kw_month") * pl.col("availability_factor")
    return month_usd * pl.col("days") / pl.col("month_days")


def monthly_payments(days: pl.DataFrame) -> pl.DataFrame:
    """One row for each run of like days in a month, with `cents`: its part of the resource's statement line."""
    unbroken = DAY.cast(pl.Int32) - pl.int_range(pl.len())
    runs = (
        days.rename({"mw": "designated_mw"})
        .sort("designation_id", DAY)
        .group_by(*_DETERMINANTS, run=pl.struct(*_DETERMINANTS, month=MONTH_END, unbroken=unbroken).rle_id())
        .agg(first_day=DAY.min(), last_day=DAY.max(), days=pl.len())
        .with_columns(trading_day=pl.col("last_day").dt.month_end(), payment_usd=payment_usd())
    )
    # The line is rounded once and its cents shared out, so that the rows, and their allocations, add up to it.
    usd = pl.col("payment_usd")
    parts = allocate(runs, to_cents(total(usd).over(_LINE)), usd, _LINE, _TIES).select(*_RUN, cents="share_cents")
    cents = pl.col("cents").fill_null(0)
    return runs.join(parts, on=_RUN, how="left").with_columns(cents, billed_usd=money(cents))


def part_month_findings(days: pl.DataFrame) -> Results:
    """Warn where a kind that is paid by the month covers only part of a calendar month."""
    parts = (
        days.filter(~PRORATED)
        .group_by("designation_id", "resource_id", MONTH_END)
        .agg(pl.col("month_days").max(), days=pl.len())
        .filter(pl.col("days") < DAY.dt.days_in_month())
    )
    message = (
        "Designation {} covers only {} days of {}. Its kind is paid by the month (§43A.7.1), "
        "and they are taken to earn {}/{} of a month's payment. Check its days and its kind."
    )
    text = pl.format(message, "designation_id", "days", DAY.dt.strftime("%Y-%m"), "days", "month_days")
    return warning(parts, "cpm_part_month", text)
