"""The monthly CPM capacity payment (§43A.7.1)."""

import polars as pl

from schemas.result_table import Results
from transforms.capacity.days import DAY, MONTH_END, PRORATED
from transforms.exact import allocate, money, to_cents, total
from transforms.outputs import warning

KW_PER_MW = 1000

_LINE = ["trading_day", "sc_id", "resource_id"]
_RUN = ["designation_id", "first_day"]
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

    Only significant event and exceptional dispatch designations are prorated over the calendar month. The others earn a
    whole payment over the days that they have in it; but a first and a last part month that together are no more than
    a month share one payment [R], or a month from the 15th would be paid twice.
    """
    first, last = pl.col("term_first_day"), pl.col("term_last_day")
    unbroken = (last - first).dt.total_days() + 1 == pl.col("term_days")
    completes_the_first = unbroken & (last.dt.day() < first.dt.day()) & (last.dt.month_end() == MONTH_END)
    month = pl.when(completes_the_first).then(first.dt.month_end()).otherwise(MONTH_END)
    designated = pl.len().over("designation_id", month)
    return days.with_columns(month_days=pl.when(PRORATED).then(DAY.dt.days_in_month()).otherwise(designated))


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
    parts = allocate(runs, to_cents(total(usd).over(_LINE)), usd, _LINE, _RUN).select(*_RUN, cents="share_cents")
    cents = pl.col("cents").fill_null(0)
    return runs.join(parts, on=_RUN, how="left").with_columns(cents, billed_usd=money(cents))


def part_month_findings(days: pl.DataFrame) -> Results:
    """Warn where a kind that is not prorated covers only part of a calendar month."""
    parts = (
        days.filter(~PRORATED)
        .group_by("designation_id", "resource_id", MONTH_END)
        .agg(pl.col("month_days").max(), days=pl.len())
        .filter(pl.col("days") < DAY.dt.days_in_month())
    )
    message = (
        "Designation {} covers only {} days of {}. Its kind is not prorated over the calendar month (§43A.7.1), "
        "so they earn {}/{} of a month's payment. Check its days and its kind."
    )
    text = pl.format(message, "designation_id", "days", DAY.dt.strftime("%Y-%m"), "days", "month_days")
    return warning(parts, "cpm_part_month", text)
