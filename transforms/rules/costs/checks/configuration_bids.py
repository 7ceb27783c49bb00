"""What the energy bids of a multi-stage unit's configurations must cover together (§30.5.1(j), (l), (p)).

Only hours that have a bid are checked, since the bids of the others may simply not have been delivered.
"""

import polars as pl
from polars import DataFrame

from schemas.inputs import INPUT_TABLES
from schemas.tables.result_table import Results
from schemas.tables.spans import covered_days
from transforms.core.curves import FROM_MW, TO_MW
from transforms.core.exact import above, below
from transforms.core.fleet import RESOURCE_DAY, UNIT_DAY, on_days_of
from transforms.core.hours import MARKET_HOUR
from transforms.graph import R, step
from transforms.rules.costs.checks.faults import EARLIEST, warn_of_worst
from transforms.rules.costs.checks.self_schedules import hours_of

_SELF_MW = pl.col("self_schedule_mw")
_BIDS = "The {market} energy bids for the hour from {hour_time}"


@step(only="configurations")
def configuration_curves(
    energy_bids: DataFrame, units: DataFrame, committed_hours: DataFrame, self_scheduled_hours: DataFrame
) -> DataFrame:
    """The MW that a multi-stage unit bids in each configuration, hour and market, beside its self-schedule."""
    own = committed_hours.filter(committed_by="self").select(*MARKET_HOUR, self_schedule_mw="pmin_mw")
    floors = pl.concat([self_scheduled_hours[own.columns], own]).group_by(MARKET_HOUR).max()
    return (
        hours_of(energy_bids, units)
        .group_by(*MARKET_HOUR, "config_id")
        .agg(FROM_MW.min(), TO_MW.max())
        .join(units[*UNIT_DAY, "plant_pmin_mw", "plant_pmax_mw"], on=UNIT_DAY, nulls_equal=True)
        .join(floors, on=MARKET_HOUR, how="left")
    )


@step("§30.5.1(j)", R, only="configuration_curves", writes=["findings"])
def bids_short_of_ra(
    configuration_curves: DataFrame, capacity: DataFrame, outages: DataFrame, units: DataFrame
) -> Results:
    """One configuration must be offered up to the RA capacity "as feasible", so a day with an outage is not checked."""
    first_day, last_day = covered_days(INPUT_TABLES["outages"])
    cards = outages.filter(status="active").select("resource_id", first_day=first_day, last_day=last_day)
    ra = on_days_of(capacity.filter(kind="ra"), units).select(*RESOURCE_DAY, "mw")
    hours = (
        configuration_curves.join(ra.join(on_days_of(cards, units), on=RESOURCE_DAY, how="anti"), on=RESOURCE_DAY)
        .group_by(MARKET_HOUR)
        .agg(to_mw=pl.max_horizontal(TO_MW, _SELF_MW).max(), ra_mw=pl.min_horizontal("mw", "plant_pmax_mw").max())
    )
    message = (
        _BIDS + " reach {to_mw} MW, but one configuration must be offered up to its RA capacity of {ra_mw} MW "
        "(§30.5.1(j)). CAISO generates a bid for the rest (§30.7.3.5), which generated_bids shows; add it to "
        "energy_bids."
    )
    return warn_of_worst(hours.filter(below(TO_MW, pl.col("ra_mw"))), "configuration_bids_below_ra", message, EARLIEST)


@step("§30.5.1(l)", only="configuration_pairs", writes=["findings"])
def bids_out_of_reach(
    configuration_curves: DataFrame, committed_hours: DataFrame, configuration_pairs: DataFrame
) -> Results:
    """From a self-scheduled configuration, feasible moves through those that are bid must lead to each of them."""
    key = [*MARKET_HOUR, "config_id"]
    reached = committed_hours.filter(committed_by="self")[key].join(configuration_pairs, on=RESOURCE_DAY, how="semi")
    left = configuration_curves[key].drop_nulls().join(reached, on=MARKET_HOUR, how="semi")
    left, moves = left.join(reached, on=key, how="anti"), configuration_pairs.filter("feasible")
    while not (reached.is_empty() or left.is_empty()):
        onward = reached.join(moves, on=UNIT_DAY).select(*MARKET_HOUR, config_id="to_config_id")
        reached, left = left.join(onward, on=key, how="semi"), left.join(onward, on=key, how="anti")
    message = (
        _BIDS + " include {config_id}, to which no moves in transition_matrix lead from the self-scheduled "
        "configuration through those that are bid (§30.5.1(l)). They settle as given."
    )
    return warn_of_worst(left, "configuration_bid_out_of_reach", message, EARLIEST)


@step("§30.5.1(p)", R, only="configuration_curves", writes=["findings"])
def gaps_between_bids(configuration_curves: DataFrame, units: DataFrame) -> Results:
    """The bids of a unit's configurations must leave no gap. MW that lie in no configuration's range are none."""
    covered_mw = pl.max_horizontal(TO_MW.cum_max().shift().over(MARKET_HOUR), _SELF_MW, "plant_pmin_mw")
    low_mw, high_mw = pl.col("low_mw"), pl.col("high_mw")
    gaps = (
        configuration_curves.sort(FROM_MW)
        .with_columns(low_mw=covered_mw)
        .filter(above(FROM_MW, low_mw))
        .join(units.drop_nulls("config_id").select(*RESOURCE_DAY, "pmin_mw", "pmax_mw"), on=RESOURCE_DAY)
        .with_columns(low_mw=pl.max_horizontal(low_mw, "pmin_mw"), high_mw=pl.min_horizontal(FROM_MW, "pmax_mw"))
        .filter(above(high_mw, low_mw))
        .sort(low_mw, -high_mw)
        .unique(MARKET_HOUR, keep="first")
    )
    message = (
        _BIDS + " leave out {low_mw} to {high_mw} MW, but together must cover all from PMin or the self-schedule to "
        "their top (§30.5.1(p)). CAISO generates a bid for the gap (§30.7.3.5), which generated_bids shows; add it to "
        "energy_bids."
    )
    return warn_of_worst(gaps, "configuration_bids_gap", message, EARLIEST)
