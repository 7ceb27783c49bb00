"""Operating points that the rules cannot use as they stand."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.fleet import UNIT_DAY
from transforms.graph import rule
from transforms.rules.costs.checks.faults import OF_CONFIGURATION, Fault, faults_in
from transforms.rules.costs.default_bids.variable_cost import AVERAGE_OF_ITS_FUEL
from transforms.rules.costs.lookups import IS_GAS_FIRED, of_units


@rule("§39.7.1.1.1", part_of=["bid_findings"])
def operating_point_findings(tables: Tables, units: pl.DataFrame, values: TariffValues) -> Results:
    """A unit has at most eleven operating points, each with the average heat rate or cost that its fuel needs."""
    if tables["operating_points"].is_empty():
        return {}
    points, unusable, most = pl.col("points"), pl.col("unusable"), values.whole("max_operating_points")
    curves = (
        of_units(tables["operating_points"], units, "fuel_region")
        .with_columns(unusable=AVERAGE_OF_ITS_FUEL.is_null())
        .group_by("unit")
        .agg(pl.col(*UNIT_DAY, "fuel_region").first(), unusable.sum(), points=pl.len())
    )
    needed = pl.when(IS_GAS_FIRED).then(pl.lit("avg_btu_per_kwh, as it has a fuel_region"))
    left_out = pl.format(
        "{} of the {} operating points{} are left out of its costs: each needs {}.",
        *(unusable, points, OF_CONFIGURATION, needed.otherwise(pl.lit("avg_usd_per_mwh, as it has no fuel_region"))),
    )
    too_many = pl.format(
        "There are {} operating points{}, and the most is {} (§39.7.1.1.1). All are used.",
        points,
        OF_CONFIGURATION,
        most,
    )
    faults = [
        Fault("operating_points_unusable", unusable > 0, left_out),
        Fault("operating_points_too_many", points > most, too_many),
    ]
    return faults_in(curves, faults, ())
