"""Cost data that the rules cannot use as it stands, and that would otherwise be passed over in silence."""

import polars as pl

from schemas.input_table import Tables
from schemas.result_table import Results
from schemas.tariff import TariffValues
from transforms.costs.checks.faults import OF_CONFIGURATION, Fault, faults_in
from transforms.costs.commitment_bids import of_costs
from transforms.costs.lookups import IS_GAS_FIRED, of_units, on_days_of
from transforms.costs.variable_cost import AVERAGE_OF_ITS_FUEL
from transforms.fleet import RESOURCE_DAY, UNIT_DAY
from transforms.outputs import merge, warning

_BY_CONFIGURATION = (
    *("operating_points", "start_ups", "negotiated_bids", "deb_curves", "registered_costs", "ramp_rates"),
    *("min_load_bids", "start_up_bids", "ramp_rate_bids"),
)


def master_data_findings(tables: Tables, units: pl.DataFrame, values: TariffValues) -> Results:
    return merge(
        _operating_points(tables, units, values),
        _unknown_configurations(tables, units),
        _unknown_transitions(tables, units),
    )


def _operating_points(tables: Tables, units: pl.DataFrame, values: TariffValues) -> Results:
    """§39.7.1.1.1.1(a) and §39.7.1.1.1.2."""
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


def _daily(rows: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """Rows of the resources that are registered on their day."""
    daily = rows if "trading_day" in rows else on_days_of(rows, units)
    return daily.join(units, on=RESOURCE_DAY, how="semi")


def _unknown_configurations(tables: Tables, units: pl.DataFrame) -> Results:
    mentions = [
        _daily(tables[name].drop_nulls("config_id"), units).select(*UNIT_DAY, table=pl.lit(name))
        for name in _BY_CONFIGURATION
        if tables[name]["config_id"].count()
    ]
    if not mentions:
        return {}
    message = pl.format(
        "{} names configuration {}, which is not in configurations for this day, so those rows are not used.",
        *("table", "config_id"),
    )
    return warning(pl.concat(mentions).join(units, on=UNIT_DAY, how="anti"), "unknown_cost_configuration", message)


def _unknown_transitions(tables: Tables, units: pl.DataFrame) -> Results:
    pair = [*UNIT_DAY, "to_config_id"]
    given = [tables["transition_bids"].rename({"from_config_id": "config_id"}), tables["registered_costs"]]
    mentions = [_daily(rows.drop_nulls("to_config_id"), units).select(pair) for rows in given if not rows.is_empty()]
    if not mentions:
        return {}
    transitions = pl.concat(mentions)
    message = pl.format(
        "A cost is given for the transition from {} to {}, which is not from a lower to a higher configuration of "
        "this resource, so it is not used (§30.4.1.1.5).",
        *("config_id", "to_config_id"),
    )
    return warning(transitions.join(of_costs(transitions, units), on=pair, how="anti"), "unknown_transition", message)
