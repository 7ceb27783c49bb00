"""The fee that each coordinator pays for a month (§11.22)."""

from collections.abc import Sequence
from datetime import date, timedelta

import polars as pl
from polars import DataFrame, Expr

from transforms.core.exact import total
from transforms.core.fleet import in_force
from transforms.core.positions import COORDINATOR_DAY
from transforms.graph import SEEN, charge, charged, grain


@grain("§11.22", key=COORDINATOR_DAY, columns=["month_count"])
def coordinator_months(
    days: Sequence[date], units: DataFrame, virtual_awards: DataFrame, trades: DataFrame, crrs: DataFrame
) -> DataFrame:
    """The coordinators that have a registered resource, a virtual award, a trade or a right on a month's last day."""
    ends = [day for day in days if (day + timedelta(days=1)).day == 1]
    if not ends:
        return DataFrame()
    positions = (rows.filter(pl.col("mw") > 0) for rows in (virtual_awards, trades, in_force(crrs, ends)))
    found = pl.concat(rows.select(COORDINATOR_DAY) for rows in (units, *positions))
    return found.filter(pl.col("trading_day").is_in(ends)).unique(maintain_order=True).with_columns(month_count=1.0)


@charge(
    "§11.22",
    SEEN,
    per="coordinator_months",
    code=4575,
    period="month",
    needs=["monthly_coordinator_fee_usd"],
    terms=[charged("month_count", "monthly_coordinator_fee_usd")],
)
def coordinator_fee_usd(month_count: Expr, monthly_coordinator_fee_usd: Expr) -> Expr:
    """Each coordinator pays a fee for the month, which is booked on the month's last day.

    The charge code and the fee of 2026 are seen.
    """
    return total(month_count) * monthly_coordinator_fee_usd
