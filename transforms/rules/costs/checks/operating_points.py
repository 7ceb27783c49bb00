"""Operating points that the rules cannot use as they stand."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from transforms.core.fleet import UNIT_DAY
from transforms.core.outputs import merge
from transforms.graph import step
from transforms.rules.costs.checks.faults import warn_of_worst
from transforms.rules.costs.lookups import IS_GAS_FIRED

_NEEDED = (
    pl.when(IS_GAS_FIRED)
    .then(pl.lit("avg_btu_per_kwh, as it has a fuel_region"))
    .otherwise(pl.lit("avg_usd_per_mwh, as it has no fuel_region"))
)


@step("§39.7.1.1.1", only="operating_points", writes=["findings"])
def operating_point_findings(unit_points: DataFrame, max_operating_points: Expr) -> Results:
    """A unit has at most eleven operating points, each with the average heat rate or cost that its fuel needs."""
    curves = unit_points.group_by(*UNIT_DAY, "fuel_region").agg(
        unusable=pl.col("average").null_count(), points=pl.len()
    )
    incomplete, long = curves.filter(pl.col("unusable") > 0), curves.filter(pl.col("points") > max_operating_points)
    left_out = (
        "{unusable} of the {points} operating points{of_configuration} are left out of its costs: each needs {needed}."
    )
    too_many = (
        "There are {points} operating points{of_configuration}, and the most is {most} (§39.7.1.1.1). All are used."
    )
    return merge(
        warn_of_worst(incomplete, "operating_points_unusable", left_out, by=(), needed=_NEEDED),
        warn_of_worst(long, "operating_points_too_many", too_many, by=(), most=max_operating_points),
    )
