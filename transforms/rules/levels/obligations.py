"""The capacity that a resource is committed to, which decides what part of it is eligible for some payments."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.input_table import Tables
from transforms.core.grid import Grid
from transforms.graph import Flag, daily, step
from transforms.rules.capacity.obligations import with_obligations


@step("§39.10.3", reads=["capacity", "cpm_designations"])
def obligations(grid: Grid, tables: Tables) -> DataFrame:
    """Each resource's RA, RMR and CPM capacity, its declined designations, and its offers."""
    return with_obligations(grid.resource_days.select("trading_day", "resource_id"), tables)


@daily("§39.10.3")
def committed_mw(obligations: DataFrame) -> Expr:
    """RA, RMR and accepted CPM capacity; only MW above it are eligible for supplemental revenues."""
    return pl.lit(obligations["ra_mw"] + obligations["rmr_mw"] + obligations["cpm_mw"])


@daily("§39.10.3")
def declined_mw(obligations: DataFrame) -> Expr:
    """The MW of the declined exceptional dispatch designations that cover the day."""
    return pl.lit(obligations["declined_mw"])


@daily("§39.10.3")
def offered(obligations: DataFrame) -> Flag:
    """The resource has an offer in a competitive solicitation."""
    return pl.lit(obligations["offered"])


@daily("§11.8.3.1")
def ra_and_cpm_mw(obligations: DataFrame) -> Expr:
    """RA and accepted CPM capacity."""
    return pl.lit(obligations["ra_mw"] + obligations["cpm_mw"])
