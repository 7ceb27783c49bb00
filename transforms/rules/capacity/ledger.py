"""The capacity ledger: every designation checked, paid and allocated, over all history (§43A)."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.outputs import lines, merge, result
from transforms.graph import ledger
from transforms.rules.capacity.allocation import allocated_costs
from transforms.rules.capacity.approved_prices import late_filings
from transforms.rules.capacity.checks import checked_designations
from transforms.rules.capacity.days import ACCEPTED, designated_days, unknown_names, unregistered
from transforms.rules.capacity.payments import monthly_payments, part_month_findings, with_month_days
from transforms.rules.capacity.prices import price_findings, with_prices
from transforms.rules.capacity.quantities import with_paid_mw
from transforms.rules.capacity.rescission import RESCINDED, rescission_findings, with_rescinded

_READS = (
    *("cpm_designations", "cpm_approved_prices", "cpm_availability", "cpm_deficiencies", "cpm_load_shares"),
    *("resources", "capacity", "demand", "exceptional_dispatches"),
)


@ledger(
    "§43A",
    reads=_READS,
    writes=["cpm_designations", "cpm_payments", "cpm_allocations", "cpm_credits", "statement_lines", "findings"],
)
def capacity_ledger(tables: Tables, values: TariffValues) -> Results:
    """Designations with their checks, monthly payments, allocations, credits, statement lines and findings."""
    if (tables["cpm_designations"]["status"] == "cancelled").all():
        return {}
    days = designated_days(tables)
    # A month is counted before unregistered or rescinded days are dropped, so that no others are paid in their place.
    accepted = with_month_days(with_rescinded(days.filter(ACCEPTED), tables))
    priced = with_prices(accepted.filter(~RESCINDED).drop_nulls("sc_id"), tables, values)
    paid = with_paid_mw(priced.drop_nulls("usd_per_kw_month"))
    payments = monthly_payments(paid)
    return merge(
        checked_designations(days, paid, tables, values),
        result("cpm_payments", payments),
        lines(payments, "cpm_payment", -pl.col("cents")),
        allocated_costs(paid, payments, tables),
        unregistered(days, tables),
        unknown_names(accepted, tables),
        rescission_findings(accepted),
        price_findings(priced),
        late_filings(priced, tables, values),
        part_month_findings(paid),
    )
