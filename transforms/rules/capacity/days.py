"""Designations day by day, each beside its resource's master data and other capacity."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from transforms.core.fleet import ORIGIN, RESOURCE_DAY, on_days_of
from transforms.core.names import suggestion
from transforms.core.outputs import error, merge, warning
from transforms.graph import ledger

DAY, KIND, MW = pl.col("trading_day"), pl.col("kind"), pl.col("mw")
MONTH_END = DAY.dt.month_end()
ACCEPTED = pl.col("status") == "accepted"
PRORATED = KIND.is_in(["significant_event", "exceptional_dispatch"])
# A load's capacity is what it can stop consuming, which the master file writes as a negative PMin.
CAPACITY_MW = pl.max_horizontal("pmax_mw", pl.when(technology="load").then(-pl.col("pmin_mw")))
TERM = ["designation_id", "status"]
DESIGNATION_DAY = ["designation_id", "trading_day"]
OF_DESIGNATION = (
    *("sc_id", "resource_id", "kind", "mw", "inflexible_mw", "pmax_mw", "ra_mw", "offer_usd_per_kw_month"),
    *("term_first_day", "term_last_day", "term_days"),
)
"""The columns of a designated day that its determinants may take."""


@ledger(reads=["cpm_designations", "resources", "capacity"], only="cpm_designations")
def cpm_designation_days(tables: Tables) -> pl.DataFrame:
    """Each day of each CPM designation that is not cancelled, with its resource's limits and other capacity."""
    days = (
        tables["cpm_designations"]
        .filter(pl.col("status") != "cancelled")
        .drop(ORIGIN)
        .rename({"usd_per_kw_month": "offer_usd_per_kw_month"})
        .with_columns(trading_day=pl.date_ranges("first_day", "last_day"))
        .explode("trading_day")
        .with_columns(
            term_first_day=DAY.min().over(TERM), term_last_day=DAY.max().over(TERM), term_days=pl.len().over(TERM)
        )
    )
    days = with_dated(days, tables["resources"].with_columns(CAPACITY_MW), "sc_id", "pmin_mw", "pmax_mw")
    for kind in ("ra", "rmr"):
        days = with_dated(days, tables["capacity"].filter(kind=kind).rename({"mw": f"{kind}_mw"}), f"{kind}_mw")
    return days.with_columns(pl.col("ra_mw", "rmr_mw").fill_null(0.0))


def with_dated(days: pl.DataFrame, dated: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Add columns from the row of a table that is in force for each resource and day."""
    wanted = dated.join(days, on="resource_id", how="semi").select("resource_id", "first_day", "last_day", *names)
    return days.join(on_days_of(wanted, days)[*RESOURCE_DAY, *names], on=RESOURCE_DAY, how="left")


def first_of_each(days: pl.DataFrame) -> pl.DataFrame:
    """The earliest of some days for each designation, so that a finding is made once."""
    return days.filter(DAY.min().over("designation_id", "resource_id") == DAY)


@ledger(writes=["findings"], only="cpm_designation_days")
def cpm_unregistered(cpm_designation_days: pl.DataFrame, resources: pl.DataFrame) -> Results:
    """An error for each designation whose resource is unknown, or has no master data on some of its days."""
    missing = first_of_each(cpm_designation_days.filter(pl.col("sc_id").is_null()))
    is_known = pl.col("resource_id").is_in(resources["resource_id"].implode())
    unknown = missing.filter(~is_known)
    hint = suggestion(unknown["resource_id"], resources["resource_id"])
    no_resource = "Designation {} is for {}, which is not in resources, so it is not settled.{} Mend or cancel it."
    no_days = (
        "Designation {} covers days, from {}, on which {} has no row in resources; those days are not settled. "
        "Widen the resource's first_day and last_day, or mend the designation."
    )
    return merge(
        error(unknown, "cpm_unknown_resource", pl.format(no_resource, "designation_id", "resource_id", hint)),
        error(
            missing.filter(is_known), "cpm_unregistered_days", pl.format(no_days, "designation_id", DAY, "resource_id")
        ),
    )


@ledger(reads=["resources", "capacity", "cpm_approved_prices"], writes=["findings"], only="cpm_accepted_days")
def cpm_unknown_names(cpm_accepted_days: pl.DataFrame, tables: Tables) -> Results:
    """A warning for a misspelt resource, which would lose its approved price, or keep MW that are RA capacity."""
    days, known = cpm_accepted_days, tables["resources"]["resource_id"]
    ra = on_days_of(tables["capacity"].filter(kind="ra"), days)
    findings = []
    for name, rows in (("cpm_approved_prices", tables["cpm_approved_prices"]), ("capacity", ra)):
        unknown = rows.select(name=pl.col("resource_id").unique()).filter(~pl.col("name").is_in(known.implode()))
        # Others' rows do no harm, so only a name near that of a designated resource is reported.
        near = unknown.with_columns(hint=suggestion(unknown["name"], days["resource_id"])).filter(pl.col("hint") != "")
        message = f"{name} names resource {{}}, which is not in resources, so no CPM payment takes account of it.{{}}"
        findings.append(warning(near.sort("name"), "cpm_rows_of_unknown_resource", pl.format(message, "name", "hint")))
    return merge(*findings)
