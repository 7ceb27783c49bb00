"""Designations day by day, each beside its resource's master data and other capacity."""

import polars as pl

from schemas.errors import did_you_mean
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from transforms.core.fleet import ORIGIN, RESOURCE_DAY, in_force
from transforms.core.names import suggestion
from transforms.core.outputs import error, merge, warning

DAY, KIND, MW = pl.col("trading_day"), pl.col("kind"), pl.col("mw")
MONTH_END = DAY.dt.month_end()
ACCEPTED = pl.col("status") == "accepted"
PRORATED = KIND.is_in(["significant_event", "exceptional_dispatch"])
TERM = ["designation_id", "status"]
DESIGNATION_DAY = ["designation_id", "trading_day"]


def designated_days(tables: Tables) -> pl.DataFrame:
    """One row for each day of each designation that stands. `sc_id` is null where the resource is not registered."""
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
    days = with_dated(days, _master_data(tables), "sc_id", "pmin_mw", "pmax_mw")
    for kind in ("ra", "rmr"):
        days = with_dated(days, tables["capacity"].filter(kind=kind).rename({"mw": f"{kind}_mw"}), f"{kind}_mw")
    return days.with_columns(pl.col("ra_mw", "rmr_mw").fill_null(0.0))


def with_dated(days: pl.DataFrame, dated: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Add columns from the row of a table that is in force for each resource and day."""
    wanted = dated.join(days, on="resource_id", how="semi").select("resource_id", "first_day", "last_day", *names)
    daily = in_force(wanted, days["trading_day"].unique().to_list())
    return days.join(daily.select(*RESOURCE_DAY, *names), on=RESOURCE_DAY, how="left")


def first_of_each(days: pl.DataFrame, *also: pl.Expr) -> pl.DataFrame:
    """The earliest of some days for each designation, so that a finding is made once."""
    return days.filter(DAY.min().over("designation_id", "resource_id", *also) == DAY)


def unregistered(days: pl.DataFrame, tables: Tables) -> Results:
    """An error for each designation whose resource is unknown, or has no master data on some of its days."""
    missing = first_of_each(days.filter(pl.col("sc_id").is_null()))
    known = tables["resources"]["resource_id"].unique().sort().to_list()
    is_known = pl.col("resource_id").is_in(known)
    unknown = missing.filter(~is_known)
    hints = {name: did_you_mean(name, known) for name in unknown["resource_id"].unique()}
    hint = pl.col("resource_id").replace(hints)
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


def unknown_names(days: pl.DataFrame, tables: Tables) -> Results:
    """A misspelt resource would lose its approved price, or keep MW that are RA capacity."""
    known = tables["resources"]["resource_id"]
    ra = in_force(tables["capacity"].filter(kind="ra"), days["trading_day"].unique().to_list())
    findings = []
    for name, rows in (("cpm_approved_prices", tables["cpm_approved_prices"]), ("capacity", ra)):
        unknown = rows.select(name=pl.col("resource_id").unique()).filter(~pl.col("name").is_in(known.implode()))
        # Others' rows do no harm, so only a name near that of a designated resource is reported.
        near = unknown.with_columns(hint=suggestion(unknown["name"], days["resource_id"])).filter(pl.col("hint") != "")
        message = f"{name} names resource {{}}, which is not in resources, so no CPM payment takes account of it.{{}}"
        findings.append(warning(near.sort("name"), "cpm_rows_of_unknown_resource", pl.format(message, "name", "hint")))
    return merge(*findings)


def _master_data(tables: Tables) -> pl.DataFrame:
    """A load's capacity is what it can stop consuming, which the master file writes as a negative PMin."""
    shed_mw = pl.when(pl.col("technology") == "load").then(-pl.col("pmin_mw"))
    return tables["resources"].with_columns(pmax_mw=pl.max_horizontal("pmax_mw", shed_mw))
