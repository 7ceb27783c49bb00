"""The monthly CPM capacity payment (§43A.7.1)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import days_after
from schemas.tables.result_table import Results
from transforms.core.exact import money, shared_out, to_cents, total
from transforms.core.outputs import result, warning
from transforms.graph import Flag, R, charge, determinant, grain, ledger
from transforms.graph.nodes import LINE
from transforms.rules.capacity.days import DAY, MONTH_END, PRORATED
from transforms.rules.capacity.quantities import PRICES, without_noise

KW_PER_MW = 1000
DAYS, RUNS = "cpm_accepted_days", "cpm_runs"
_QUANTITIES = {name: f"cpm_{name}" for name in ("ra_deduction_mw", "overlap_mw", "paid_mw")}
_ALIKE = [
    *("designation_id", "sc_id", "resource_id", "kind", "tac_area", "month_days", "designated_mw", "pmax_mw", "ra_mw"),
    *("offer_usd_per_kw_month", "approved_usd_per_kw_month", *PRICES, *_QUANTITIES),
]


@determinant(per=DAYS)
def cpm_designated_days(rescinded: Flag) -> Expr:
    """The days of the calendar month on which the resource has any designation that is not rescinded."""
    return DAY.filter(~rescinded).n_unique().over("resource_id", MONTH_END)


@determinant("§43A.7.1, §43A.3", R, per=DAYS)
def cpm_month_days(term_first_day: Expr, term_last_day: Expr, term_days: Expr, cpm_designated_days: Expr) -> Expr:
    """The days that earn one month's payment: the calendar month's, for a significant event or exceptional dispatch.

    The other kinds earn a payment for each month of designation. So the two part months of a term of whole months share
    one payment, odd days beyond a month are prorated, and a shorter term earns the month that is the least it can be.
    That month is spread over all the days on which the resource is designated, or the same MW could be paid twice.
    """
    first, last, calendar_days = term_first_day, term_last_day, DAY.dt.days_in_month()
    unbroken = (last - first).dt.total_days() + 1 == term_days
    whole_months = unbroken & (days_after(last, 1).dt.day() == first.dt.day())
    in_part_month = (first.dt.day() > 1) & ((first.dt.month_end() == MONTH_END) | (last.dt.month_end() == MONTH_END))
    short = (1 / calendar_days).sum().over("designation_id").round(6) < 1
    in_its_months = (
        cpm_designated_days.filter(MONTH_END.is_first_distinct()).sum().over("designation_id", "resource_id")
    )
    return (
        pl.when(PRORATED)
        .then(calendar_days)
        .when(whole_months & in_part_month)
        .then(first.dt.days_in_month())
        .when(short)
        .then(pl.min_horizontal(calendar_days, in_its_months))
        .otherwise(calendar_days)
    )


@grain(
    key=["trading_day", "designation_id", "first_day"],
    columns=[*_ALIKE[1:], "last_day", "days"],
    across_days=True,
    shows=_QUANTITIES,
    only="cpm_paid_days",
)
def cpm_runs(cpm_paid_days: DataFrame) -> DataFrame:
    """Each run of a designation's days in a month that have the same MW and price, booked on the month's last day."""
    unbroken = DAY.cast(pl.Int32) - pl.int_range(pl.len())
    return (
        cpm_paid_days.with_columns(without_noise(pl.col("ra_deduction_mw", "overlap_mw")), designated_mw="mw")
        .sort("designation_id", DAY)
        .group_by(*_ALIKE, run=pl.struct(*_ALIKE, month=MONTH_END, unbroken=unbroken).rle_id())
        .agg(first_day=DAY.min(), last_day=DAY.max(), days=pl.len())
        .with_columns(trading_day=pl.col("last_day").dt.month_end())
    )


@determinant("§43A.7.1", per=RUNS)
def cpm_earned_usd(
    paid_mw: Expr, usd_per_kw_month: Expr, availability_factor: Expr, days: Expr, month_days: Expr
) -> Expr:
    """The paid kW at the CPM price and the availability factor, for the run's part of a month."""
    return paid_mw * KW_PER_MW * usd_per_kw_month * availability_factor * days / month_days


@charge("§43A.7", code=7891, per=RUNS, period="month", needs=["cpm_designations"])
def cpm_payment_usd(cpm_earned_usd: Expr) -> Expr:
    """What the resource's CPM designations earn in the month."""
    return -total(cpm_earned_usd)


@determinant(per=RUNS)
def cpm_billed_usd(cpm_payment_usd: Expr, cpm_earned_usd: Expr) -> Expr:
    """The run's part of the resource's CPM payment, in whole cents that add up to it."""
    # Which run gets an odd cent decides who bears it, so an identifier comes last.
    ties = ["first_day", "last_day", "kind", "tac_area", "cpm_earned_usd", "designation_id"]
    return shared_out(-cpm_payment_usd, cpm_earned_usd, LINE, ties)


@ledger(writes=["cpm_payments"], shows={"payment_usd": "cpm_earned_usd"}, only=RUNS)
def cpm_payments_view(cpm_runs: DataFrame, cpm_billed_usd: Expr) -> Results:
    """Each run of like days, with its payment."""
    return result("cpm_payments", cpm_runs.with_columns(billed_usd=money(to_cents(cpm_billed_usd))))


@ledger(writes=["findings"], only="cpm_paid_days")
def cpm_part_months(cpm_paid_days: DataFrame) -> Results:
    """A warning where a designation of a kind that is paid by the month covers only part of a calendar month."""
    parts = (
        cpm_paid_days.filter(~PRORATED)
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
