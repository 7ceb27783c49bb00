"""Which of a resource's FERC-approved prices applies to each designated day (§43A.4.1.1.1)."""

import polars as pl

from schemas.calendar import days_after
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.outputs import warning
from transforms.graph import R, ledger
from transforms.rules.capacity.days import DAY, DESIGNATION_DAY, first_of_each
from transforms.rules.capacity.rescission import PAYABLE

MONTHS_PER_YEAR = 12

_APPROVED_ON, _FILED_ON, _BEGAN = pl.col("approved_on"), pl.col("filed_on"), pl.col("term_first_day")
_LAST_YEAR, _DUE_ON = pl.col("last_year"), pl.col("due_on")
_FILED_IN_TIME = _FILED_ON <= _DUE_ON


@ledger("§43A.4.1.1.1", R, reads=["cpm_ferc_price_years", "cpm_ferc_filing_days"])
def cpm_orders(
    cpm_accepted_days: pl.DataFrame, cpm_approved_prices: pl.DataFrame, values: TariffValues
) -> pl.DataFrame:
    """Each designated day beside each of FERC's orders that had not lapsed when the designation began.

    The 30 days are for the owner's first filing. Once one was made in time, a later order supersedes it whenever
    that was filed. If the first order has no filing day, it is taken as timely.
    """
    first_is_undated = _FILED_ON.sort_by(_APPROVED_ON).first().is_null()
    return (
        cpm_accepted_days.filter(PAYABLE)
        .select(*DESIGNATION_DAY, "resource_id", _BEGAN)
        .join(cpm_approved_prices, on="resource_id")
        .with_columns(
            last_year=_APPROVED_ON.dt.year() + values.whole("cpm_ferc_price_years", _APPROVED_ON),
            due_on=days_after(_BEGAN, values.whole("cpm_ferc_filing_days", _BEGAN)),
        )
        .filter(_BEGAN.dt.year() <= _LAST_YEAR)
        .with_columns(justified=(_FILED_IN_TIME.any() | first_is_undated).over(DESIGNATION_DAY))
    )


@ledger("§43A.4.1.1.1", R)
def approved_prices(cpm_orders: pl.DataFrame) -> pl.DataFrame:
    """A designated day's FERC-approved price is a twelfth of the yearly one in the latest order in effect.

    With no order in effect it is that of the next, if that was filed in time.
    """
    in_effect = (_APPROVED_ON <= DAY) & (DAY.dt.year() <= _LAST_YEAR)
    pending = (_APPROVED_ON > DAY) & _FILED_IN_TIME
    return (
        cpm_orders.filter("justified", in_effect | pending)
        .sort(~in_effect, (DAY - _APPROVED_ON).abs())
        .group_by(DESIGNATION_DAY)
        .agg(approved_usd_per_kw_month=pl.col("usd_per_kw_year").first() / MONTHS_PER_YEAR)
    )


@ledger(writes=["findings"], only="cpm_accepted_days")
def cpm_late_filings(cpm_orders: pl.DataFrame) -> Results:
    """A warning where an order of FERC's falls within a designation's term and is not used."""
    refused = cpm_orders.filter(~pl.col("justified"), _APPROVED_ON <= DAY)
    message = pl.format(
        "Designation {designation_id} does not get the price that FERC approved on {approved_on}: the owner had made "
        "no cost filing by {due_on} (§43A.4.1.1.1). If it had, add that filing's order to cpm_approved_prices."
    )
    return warning(first_of_each(refused), "cpm_filing_late", message)
