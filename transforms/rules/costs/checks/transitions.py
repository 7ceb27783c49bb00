"""Costs for, and commitments along, a transition that the unit's matrix does not have (§30.7.8, §30.4.1.1.5)."""

import polars as pl

from schemas.calendar import clock, start_of
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tables.spans import HI, LO, cut
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import with_slots
from transforms.core.outputs import merge, warning
from transforms.rules.costs.checks.faults import Fault, faults_in
from transforms.rules.costs.commitment.transition_matrix import PAIR
from transforms.rules.costs.lookups import MARKET, on_days_of

_MARKETS = ("IFM", "RUC", "RTM")
_CONFIG, _TO_CONFIG = pl.col("config_id"), pl.col("to_config_id")


def transition_findings(tables: Tables, units: pl.DataFrame, pairs: pl.DataFrame) -> Results:
    if pairs.is_empty():
        return {}
    infeasible = pairs.filter(~pl.col("feasible"))
    return merge(
        _unknown_configurations(tables["transition_matrix"], units),
        _costed(tables, units, infeasible.filter(pl.col("to_unit") > pl.col("unit"))),
        _committed(tables, infeasible),
    )


def _unknown_configurations(matrix: pl.DataFrame, units: pl.DataFrame) -> Results:
    rows = on_days_of(matrix, units).join(units, on=RESOURCE_DAY, how="semi")
    named = pl.concat(rows.select(*RESOURCE_DAY, config_id=name) for name in ("from_config_id", "to_config_id"))
    message = "transition_matrix names configuration {}, which is not in configurations for this day."
    unknown = named.join(units, on=named.columns, how="anti")
    return warning(unknown, "unknown_cost_configuration", pl.format(message, _CONFIG))


def _costed(tables: Tables, units: pl.DataFrame, infeasible: pl.DataFrame) -> Results:
    given = {
        "transition_bids": tables["transition_bids"].rename({"from_config_id": "config_id"}),
        "registered_costs": on_days_of(tables["registered_costs"], units),
    }
    costs = pl.concat(rows.select(*PAIR, table=pl.lit(name)) for name, rows in given.items()).unique()
    message = pl.format(
        "{} has a cost for the transition from {} to {}, which is not in transition_matrix (§30.7.8). It settles as "
        "given if the unit makes that move.",
        *("table", _CONFIG, _TO_CONFIG),
    )
    return faults_in(costs.join(infeasible, on=PAIR), [Fault("transition_cost_infeasible", pl.lit(True), message)], ())


def _committed(tables: Tables, infeasible: pl.DataFrame) -> Results:
    commitments = tables["commitments"]
    earlier = tables["commitments_history"].join(commitments, on="trading_day", how="anti")
    spans = pl.concat(
        with_slots(rows).select(*RESOURCE_DAY, "market", "committed_by", "config_id", "lo", "hi")
        for rows in (earlier, commitments)
    ).filter(pl.col("committed_by") != "none", pl.col("resource_id").is_in(infeasible["resource_id"].implode()))
    if spans.is_empty():
        return {}
    message = pl.format(
        "The {} commitment moves it from {} to {} at {}, which is not in transition_matrix (§30.7.8). It settles as "
        "given. Check the commitments and the matrix.",
        *(MARKET, _CONFIG, _TO_CONFIG, clock(start_of(LO))),
    )
    moves = _moves(cut(spans, ["resource_id"])).join(infeasible, on=PAIR)
    return faults_in(moves, [Fault("transition_infeasible", pl.lit(True), message, -LO)], ())


def _moves(pieces: pl.DataFrame) -> pl.DataFrame:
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
