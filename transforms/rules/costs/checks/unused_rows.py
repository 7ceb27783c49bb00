"""Rows that no unit takes up. Another cost then settles in their place, so they must not pass in silence."""

from collections.abc import Iterator

import polars as pl

from schemas.inputs import INPUT_TABLES
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tables.spans import covered_days
from transforms.core.fleet import RESOURCE_DAY, UNIT_DAY, on_days_of
from transforms.core.names import suggestion
from transforms.core.outputs import merge, warning
from transforms.graph import step
from transforms.rules.costs.commitment.bids import of_costs
from transforms.rules.costs.lookups import of_registered

_COMMITMENT_COSTS = ("min_load_bids", "start_up_bids", "registered_costs")
_CURVES = (
    *("operating_points", "start_ups", "negotiated_bids", "deb_curves", "iso_default_energy_bids"),
    *("ramp_rates", "ramp_rate_bids"),
)
_BY_RESOURCE = (
    *_COMMITMENT_COSTS,
    *_CURVES,
    *("energy_bids", "transition_bids", "reserve_bids", "pump_bids", "deb_options", "mitigation_history", "capacity"),
    *("no_pay", "instructed_energy", "forecasts", "shut_down_flags", "storage_limits", "outages", "transition_matrix"),
)
_RESOURCE, _CONFIG = pl.col("resource_id"), pl.col("config_id")


@step("§30.4.1.1.3", reads=[*_BY_RESOURCE, "resources"], writes=["findings"])
def unused_row_findings(tables: Tables, units: pl.DataFrame) -> Results:
    """A warning for rows that name no known resource or configuration, or a multi-stage unit as a whole."""
    return merge(
        *_unknown_resources(tables, units),
        _unknown_configurations(tables, units),
        _without_configuration(tables, units),
        _unknown_transitions(tables, units),
        _adders_of_the_plant(units),
    )


def _of_the_users_own(name: str, rows: pl.DataFrame) -> pl.DataFrame:
    """Public bids, whose identifiers are numbers, and the outage report, which has segments, name other resources."""
    if name == "outages":
        first_day, last_day = covered_days(INPUT_TABLES[name])
        return rows.filter(pl.col("segment").is_null(), status="active").with_columns(
            first_day=first_day, last_day=last_day
        )
    return rows.filter(~_RESOURCE.str.contains(r"^\d+$")) if name == "energy_bids" else rows


def _unknown_resources(tables: Tables, units: pl.DataFrame) -> Iterator[Results]:
    """One warning for each day and table, however many names it has."""
    known, given = tables["resources"]["resource_id"], [name for name in _BY_RESOURCE if tables[name].height]
    if not given or pl.concat(tables[name]["resource_id"] for name in given).is_in(known.implode()).all():
        return
    others = pl.when(pl.col("others") > 0).then(pl.format(" It names {others} more like it.")).fill_null("")
    for name in given:
        if (unknown := tables[name].filter(~_RESOURCE.is_in(known.implode()))).height:
            by_day = on_days_of(_of_the_users_own(name, unknown), units).group_by("trading_day")
            days = by_day.agg(first=_RESOURCE.min(), others=_RESOURCE.n_unique() - 1)
            message = name + " names resource {first}, which is not in resources, so those rows are not used.{}{}"
            yield warning(
                days, "rows_of_unknown_resource", pl.format(message, suggestion(days["first"], known), others)
            )


def _unknown_configurations(tables: Tables, units: pl.DataFrame) -> Results:
    mentions = [
        of_registered(tables[name].drop_nulls("config_id"), units).select(*UNIT_DAY, table=pl.lit(name)).unique()
        for name in (*_COMMITMENT_COSTS, *_CURVES, "energy_bids")
        if tables[name]["config_id"].count()
    ]
    if not mentions:
        return {}
    message = pl.format(
        "{table} names configuration {config_id}, which is not in configurations for this day, so those rows are not "
        "used."
    )
    return warning(pl.concat(mentions).join(units, on=UNIT_DAY, how="anti"), "unknown_cost_configuration", message)


def _without_configuration(tables: Tables, units: pl.DataFrame) -> Results:
    """A multi-stage unit's commitment costs are those of its configurations (§30.4.1.1.3, §30.5.2.2)."""
    if not units["multi_stage"].any():
        return {}
    multi_stage = units.filter("multi_stage")
    mentions = [
        of_registered(tables[name].filter(_CONFIG.is_null()), multi_stage).select(*RESOURCE_DAY, table=pl.lit(name))
        for name in _COMMITMENT_COSTS
        if tables[name]["config_id"].has_nulls()
    ]
    message = pl.format("It is a multi-stage unit, so its rows of {table} that have no config_id are not used.")
    return warning(pl.concat(mentions), "cost_without_configuration", message) if mentions else {}


def _adders_of_the_plant(units: pl.DataFrame) -> Results:
    """Major maintenance is a part of each configuration's cost (§30.4.1.1.3), so the plant's adder reaches none."""
    if not units["multi_stage"].any():
        return {}
    findings = []
    for name in ("maintenance_usd_per_start", "maintenance_usd_per_hour"):
        unused = _CONFIG.is_null() & (pl.col(name) > 0) & (pl.col(name).count().over(RESOURCE_DAY) == 1)
        message = f"It is a multi-stage unit, so its {name} in resources is not used. Give it in configurations."
        findings.append(warning(units.filter("multi_stage", unused), "cost_without_configuration", message))
    return merge(*findings)


def _unknown_transitions(tables: Tables, units: pl.DataFrame) -> Results:
    pair = [*UNIT_DAY, "to_config_id"]
    given = [tables["transition_bids"].rename({"from_config_id": "config_id"}), tables["registered_costs"]]
    mentions = [
        of_registered(rows.drop_nulls("to_config_id"), units).select(pair) for rows in given if not rows.is_empty()
    ]
    if not mentions:
        return {}
    transitions = pl.concat(mentions)
    message = pl.format(
        "A cost is given for the transition from {config_id} to {to_config_id}, which is not from a lower to a higher "
        "configuration of this resource, so it is not used (§30.4.1.1.5)."
    )
    return warning(transitions.join(of_costs(transitions, units), on=pair, how="anti"), "unknown_transition", message)
