"""Costs for, and commitments along, a transition that the unit's matrix does not have (§30.7.8, §30.4.1.1.5)."""

import polars as pl
from polars import DataFrame

from schemas.calendar import clock, start_of
from schemas.tables.result_table import Results
from schemas.tables.spans import HI, LO, cut
from transforms.core.fleet import RESOURCE_DAY, on_days_of
from transforms.core.grid import with_slots
from transforms.core.outputs import warning
from transforms.graph import step
from transforms.rules.costs.checks.faults import warn_of_worst
from transforms.rules.costs.commitment.transition_matrix import PAIR
from transforms.rules.costs.lookups import MARKET, of_registered

_MARKETS = ("IFM", "RUC", "RTM")
_CONFIG, _TO_CONFIG = pl.col("config_id"), pl.col("to_config_id")


@step("§30.7.8", only="configuration_pairs", writes=["findings"])
def unknown_matrix_configurations(transition_matrix: DataFrame, units: DataFrame) -> Results:
    """A warning for each configuration in a unit's transition matrix that is not registered."""
    rows = of_registered(transition_matrix, units)
    named = pl.concat(rows.select(*RESOURCE_DAY, config_id=name) for name in ("from_config_id", "to_config_id"))
    message = "transition_matrix names configuration {config_id}, which is not in configurations for this day."
    unknown = named.join(units, on=named.columns, how="anti")
    return warning(unknown, "unknown_cost_configuration", pl.format(message))


@step("§30.7.8, §30.4.1.1.5", only="configuration_pairs", writes=["findings"])
def infeasible_transition_costs(
    configuration_pairs: DataFrame, transition_bids: DataFrame, registered_costs: DataFrame, units: DataFrame
) -> Results:
    """A warning where a cost is given for an upward transition that the unit's matrix does not have."""
    infeasible = configuration_pairs.filter(pl.col("to_unit") > pl.col("unit"), feasible=False)
    given = {
        "transition_bids": transition_bids.rename({"from_config_id": "config_id"}),
        "registered_costs": on_days_of(registered_costs, units),
    }
    costs = pl.concat(rows.select(*PAIR, table=pl.lit(name)) for name, rows in given.items()).unique()
    message = (
        "{table} has a cost for the transition from {config_id} to {to_config_id}, which is not in transition_matrix "
        "(§30.7.8). It settles as given if the unit makes that move."
    )
    return warn_of_worst(costs.join(infeasible, on=PAIR), "transition_cost_infeasible", message, by=())


@step("§30.7.8", only="configuration_pairs", writes=["findings"])
def infeasible_transitions(
    configuration_pairs: DataFrame, commitments: DataFrame, commitments_history: DataFrame
) -> Results:
    """A warning where commitments move a unit along a transition that its matrix does not have."""
    infeasible = configuration_pairs.filter(feasible=False)
    earlier = commitments_history.join(commitments, on="trading_day", how="anti")
    spans = pl.concat(
        with_slots(rows).select(*RESOURCE_DAY, "market", "committed_by", "config_id", "lo", "hi")
        for rows in (earlier, commitments)
    ).filter(pl.col("committed_by") != "none", pl.col("resource_id").is_in(infeasible["resource_id"].implode()))
    if spans.is_empty():
        return {}
    message = (
        "The {market} commitment moves it from {config_id} to {to_config_id} at {time}, which is not in "
        "transition_matrix (§30.7.8). It settles as given. Check the commitments and the matrix."
    )
    moves = _moves(cut(spans, ["resource_id"])).join(infeasible, on=PAIR)
    return warn_of_worst(moves, "transition_infeasible", message, -LO, by=(), time=clock(start_of(LO)))


def _moves(pieces: DataFrame) -> DataFrame:
    """Each market's plan is its own rows laid over those of the markets before. The first to plan a move has it."""
    pieces = pieces.with_columns(
        place=MARKET.replace_strict(_MARKETS, range(len(_MARKETS))),
        to_config_id=pl.when(pl.col("committed_by") != "iso_off").then(_CONFIG),
    )
    place = pl.col("place")
    continues = (pl.col("resource_id").shift() == pl.col("resource_id")) & (HI.shift() == LO)
    plans = (
        pieces.filter(place <= last)
        .filter(place == place.max().over("resource_id", "lo"))
        .sort("resource_id", "lo")
        .with_columns(config_id=pl.when(continues).then(_TO_CONFIG.shift()), market=pl.lit(market))
        for last, market in enumerate(_MARKETS)
    )
    return pl.concat(plans).filter(_CONFIG != _TO_CONFIG).unique([*PAIR, "lo"], keep="first", maintain_order=True)
