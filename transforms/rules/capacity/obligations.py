"""A resource's capacity obligations on a day, which decide what part of it is eligible for some payments."""

import polars as pl

from schemas.tables.input_table import Tables
from transforms.core.exact import total
from transforms.core.fleet import RESOURCE_DAY, on_days_of
from transforms.rules.capacity.days import ACCEPTED, KIND, MW
from transforms.rules.capacity.rescission import designations_in_force


def with_obligations(rows: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """Add ra_mw, rmr_mw, accepted cpm_mw, declined_mw and whether it `offered` into a solicitation, for each day."""
    if tables["capacity"].is_empty() and tables["cpm_designations"].is_empty():
        return rows.with_columns(ra_mw=0.0, rmr_mw=0.0, offered=False, cpm_mw=0.0, declined_mw=0.0)
    flexible = KIND == "flexible"
    capacity = on_days_of(tables["capacity"], rows).group_by(RESOURCE_DAY)
    designations = designations_in_force(tables, rows).group_by(RESOURCE_DAY)
    contracted = capacity.agg(ra_mw=_mw(KIND == "ra"), rmr_mw=_mw(KIND == "rmr"), offered=_mw(KIND == "csp_offer") > 0)
    other_mw = _mw(ACCEPTED & ~flexible)
    below_flexible_mw = pl.min_horizontal(pl.col("inflexible_mw").filter(ACCEPTED).max().fill_null(0.0), other_mw)
    designated = designations.agg(
        # MW that are both flexible and of another kind are the same MW, except those too low to be flexible (§43A.7.2).
        cpm_mw=pl.max_horizontal(below_flexible_mw + _mw(ACCEPTED & flexible), other_mw),
        declined_mw=_mw((pl.col("status") == "declined") & (KIND == "exceptional_dispatch")),  # §39.10.3
    )
    for obligations in (contracted, designated):
        rows = rows.join(obligations, on=RESOURCE_DAY, how="left", maintain_order="left")
    return rows.with_columns(
        pl.col("ra_mw", "rmr_mw", "cpm_mw", "declined_mw").fill_null(0.0), pl.col("offered").fill_null(False)
    )


def _mw(where: pl.Expr) -> pl.Expr:
    return total(MW.filter(where))
