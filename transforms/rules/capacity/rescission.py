"""A designation for a risk of retirement gives way to a resource adequacy contract (§43A.3.7)."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.rescissions import rescinded_stretches
from schemas.tables.result_table import Results
from transforms.core.fleet import on_days_of
from transforms.core.outputs import warning
from transforms.graph import R, grain, ledger, rule
from transforms.rules.capacity.days import ACCEPTED, DAY, DESIGNATION_DAY, MONTH_END, OF_DESIGNATION

RESCINDED = pl.col("rescinded")
PAYABLE = ~RESCINDED & pl.col("sc_id").is_not_null()


@grain(
    key=DESIGNATION_DAY,
    columns=[*OF_DESIGNATION, "rescinded"],
    across_days=True,
    reads=["cpm_designations", "capacity"],
    only="cpm_designation_days",
)
def cpm_accepted_days(cpm_designation_days: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """Each day of each accepted CPM designation, and whether it is rescinded."""
    return with_rescinded(cpm_designation_days.filter(ACCEPTED), tables)


@rule("§43A.3.7", R, part_of=["cpm_accepted_days", "doubtful_hours", "obligations", "adder_candidates"])
def with_rescinded(designated_days: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """A designation for a risk of retirement is rescinded for a month in which the resource has an RA contract.

    Any RA capacity on any day rescinds all its MW for that calendar month.
    """
    designations = tables["cpm_designations"]
    if "retirement" not in designations["kind"]:
        return designated_days.with_columns(rescinded=False)
    rescinded = on_days_of(rescinded_stretches(designations, tables["capacity"]), designated_days)[DESIGNATION_DAY]
    return designated_days.with_columns(rescinded=pl.struct(DESIGNATION_DAY).is_in(rescinded.to_struct().implode()))


def designations_in_force(tables: Tables, days: pl.DataFrame) -> pl.DataFrame:
    """The rows of cpm_designations, once for each trading_day of `days` on which they hold and are not rescinded."""
    return with_rescinded(on_days_of(tables["cpm_designations"], days), tables).filter(~RESCINDED).drop("rescinded")


@ledger(writes=["findings"], only="cpm_accepted_days")
def cpm_rescissions(cpm_accepted_days: pl.DataFrame) -> Results:
    """A warning for each month in which a designation is rescinded."""
    months = cpm_accepted_days.filter(RESCINDED).select("designation_id", "resource_id", MONTH_END).unique()
    message = (
        "Designation {} is for a risk of retirement, and the resource has RA capacity in {}. It is rescinded for that "
        "month, and not paid (§43A.3.7). If there was no such contract, correct the row in capacity."
    )
    return warning(months, "cpm_rescinded", pl.format(message, "designation_id", DAY.dt.strftime("%Y-%m")))
