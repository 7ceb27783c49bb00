"""Which moves between a multi-stage unit's configurations are feasible (§30.7.8)."""

import polars as pl

from transforms.core.fleet import RESOURCE_DAY, UNIT_DAY, on_days_of
from transforms.graph import R, step
from transforms.rules.costs.lookups import UNIT

PAIR = [*UNIT_DAY, "to_config_id"]
_UPWARD, _LISTED = pl.col("to_unit") > UNIT, pl.col("listed")


@step("§30.7.8", R, only="configurations")
def configuration_pairs(transition_matrix: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """Each move between two configurations, with `feasible`, for the resources that have a matrix on the day.

    A matrix that lists no downward move is taken to speak only of the upward ones, which alone have a cost.
    """
    matrix = on_days_of(transition_matrix, units).select(
        *RESOURCE_DAY, "to_config_id", config_id="from_config_id", listed=True
    )
    own = units.select(*UNIT_DAY, "unit").drop_nulls("config_id").join(matrix, on=RESOURCE_DAY, how="semi")
    lists_downward = (_LISTED & ~_UPWARD).any().over(RESOURCE_DAY)
    return (
        own.join(own.rename({"config_id": "to_config_id", "unit": "to_unit"}), on=RESOURCE_DAY)
        .filter(pl.col("to_unit") != UNIT)
        .join(matrix, on=PAIR, how="left")
        .with_columns(_LISTED.fill_null(False))
        .select(*PAIR, "unit", "to_unit", feasible=_LISTED | (~_UPWARD & ~lists_downward))
    )
