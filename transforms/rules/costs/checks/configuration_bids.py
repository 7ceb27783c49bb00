"""What the energy bids of a multi-stage unit's configurations must cover together (§30.5.1(j), (l), (p)).

Only hours that have a bid are checked, since the bids of the others may simply not have been delivered.
"""

import polars as pl

from schemas.inputs import INPUT_TABLES
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tables.spans import covered_days
from transforms.core.exact import above, below
from transforms.core.fleet import RESOURCE_DAY, UNIT_DAY
from transforms.core.outputs import figure, merge
from transforms.graph import R, rule
from transforms.rules.costs.checks.faults import Fault, faults_in
from transforms.rules.costs.checks.self_schedules import AT_HOUR, EARLIEST, MARKET_HOUR, hours_of
from transforms.rules.costs.lookups import MARKET, on_days_of

_FROM_MW, _TO_MW, _SELF_MW = pl.col("from_mw"), pl.col("to_mw"), pl.col("self_schedule_mw")
_BIDS = pl.format("The {} energy bids for the hour from {}", MARKET, AT_HOUR)


def configuration_bid_findings(
    tables: Tables, units: pl.DataFrame, committed: pl.DataFrame, scheduled: pl.DataFrame, pairs: pl.DataFrame
) -> Results:
    segments = hours_of(tables["energy_bids"], units)
    if segments.is_empty():
        return {}
    own = committed.filter(committed_by="self")
    floors = [scheduled.select(*MARKET_HOUR, _SELF_MW), own.select(*MARKET_HOUR, self_schedule_mw="pmin_mw")]
    curves = (
        segments.group_by(*MARKET_HOUR, "config_id")
        .agg(_FROM_MW.min(), _TO_MW.max())
        .join(units.select(*UNIT_DAY, "plant_pmin_mw", "plant_pmax_mw"), on=UNIT_DAY, nulls_equal=True)
        .join(pl.concat(floors).group_by(MARKET_HOUR).max(), on=MARKET_HOUR, how="left")
    )
    return merge(
        bids_short_of_ra(curves, tables, units), _out_of_reach(curves, own, pairs), gaps_between_bids(curves, units)
    )


@rule("§30.5.1(j)", R, part_of=["bid_findings"])
def bids_short_of_ra(curves: pl.DataFrame, tables: Tables, units: pl.DataFrame) -> Results:
    """One configuration must be offered up to the RA capacity "as feasible", so a day with an outage is not checked."""
    first_day, last_day = covered_days(INPUT_TABLES["outages"])
    cards = tables["outages"].filter(status="active").select("resource_id", first_day=first_day, last_day=last_day)
    ra = on_days_of(tables["capacity"].filter(kind="ra"), units).select(*RESOURCE_DAY, "mw")
    hours = (
        curves.join(ra.join(on_days_of(cards, units), on=RESOURCE_DAY, how="anti"), on=RESOURCE_DAY)
        .group_by(MARKET_HOUR)
        .agg(to_mw=pl.max_horizontal(_TO_MW, _SELF_MW).max(), ra_mw=pl.min_horizontal("mw", "plant_pmax_mw").max())
    )
    message = pl.format(
        "{} reach {} MW, but one configuration must be offered up to its RA capacity of {} MW (§30.5.1(j)). CAISO "
        "generates a bid for the rest (§30.7.3.5), which generated_bids shows; add it to energy_bids.",
        *(_BIDS, figure(_TO_MW), figure(pl.col("ra_mw"))),
    )
    return faults_in(hours, [Fault("configuration_bids_below_ra", below(_TO_MW, pl.col("ra_mw")), message, EARLIEST)])


def _out_of_reach(curves: pl.DataFrame, own: pl.DataFrame, pairs: pl.DataFrame) -> Results:
    """From a self-scheduled configuration, feasible moves through those that are bid must lead to each of them."""
    key = [*MARKET_HOUR, "config_id"]
    reached = own.select(key).unique().join(pairs, on=RESOURCE_DAY, how="semi")
    left = curves.select(key).drop_nulls().join(reached, on=MARKET_HOUR, how="semi").join(reached, on=key, how="anti")
    moves = pairs.filter("feasible")
    while not (reached.is_empty() or left.is_empty()):
        onward = reached.join(moves, on=UNIT_DAY).select(*MARKET_HOUR, config_id="to_config_id")
        reached, left = left.join(onward, on=key, how="semi"), left.join(onward, on=key, how="anti")
    message = pl.format(
        "{} include {}, to which no moves in transition_matrix lead from the self-scheduled configuration through "
        "those that are bid (§30.5.1(l)). They settle as given.",
        *(_BIDS, "config_id"),
    )
    return faults_in(left, [Fault("configuration_bid_out_of_reach", pl.lit(True), message, EARLIEST)])


@rule("§30.5.1(p)", R, part_of=["bid_findings"])
def gaps_between_bids(curves: pl.DataFrame, units: pl.DataFrame) -> Results:
    """The bids of a unit's configurations must leave no gap. MW that lie in no configuration's range are none."""
    covered_mw = pl.max_horizontal(_TO_MW.cum_max().shift().over(MARKET_HOUR), _SELF_MW, "plant_pmin_mw")
    low_mw, high_mw = pl.col("low_mw"), pl.col("high_mw")
    gaps = (
        curves.sort(_FROM_MW)
        .with_columns(low_mw=covered_mw)
        .filter(above(_FROM_MW, low_mw))
        .join(units.drop_nulls("config_id").select(*RESOURCE_DAY, "pmin_mw", "pmax_mw"), on=RESOURCE_DAY)
        .with_columns(low_mw=pl.max_horizontal(low_mw, "pmin_mw"), high_mw=pl.min_horizontal(_FROM_MW, "pmax_mw"))
        .filter(above(high_mw, low_mw))
        .sort(low_mw, -high_mw)
        .unique(MARKET_HOUR, keep="first")
    )
    message = pl.format(
        "{} leave out {} to {} MW, but together must cover all from PMin or the self-schedule to their top "
        "(§30.5.1(p)). CAISO generates a bid for the gap (§30.7.3.5), which generated_bids shows; add it to "
        "energy_bids.",
        *(_BIDS, figure(low_mw), figure(high_mw)),
    )
    return faults_in(gaps, [Fault("configuration_bids_gap", pl.lit(True), message, EARLIEST)])
