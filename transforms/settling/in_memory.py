"""Settling tables that are all in memory: every day at once, then the ledgers."""

import logging
from collections.abc import Mapping, Sequence
from datetime import date

import polars as pl

from schemas.errors import UsageError
from schemas.inputs import INPUT_TABLES
from schemas.results import RESULT_TABLES
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results, ResultTable
from transforms.core import outputs
from transforms.graph.evaluation import Evaluation
from transforms.settling.day import Inputs, settle_days
from transforms.settling.days_to_settle import days_of_rights, days_with_data, lead_in, lead_in_note
from transforms.settling.estimates import with_estimates
from transforms.settling.ledgers import FEEDS, ledger_evaluation, settle_ledgers
from transforms.settling.look_back import look_back
from transforms.settling.tariff import graph_in_force


def settle_together(tables: Tables) -> Results:
    """Every published table, in order, from every input table in stored form."""
    inputs = inputs_of(tables)
    own = with_estimates(inputs, settle_days(inputs)) if inputs else {}
    results = outputs.merge(own, settle_ledgers(tables, _history(own), inputs.days if inputs else []))
    return {name: _in_order(table, results.get(name)) for name, table in RESULT_TABLES.items() if table.published}


def _in_order(table: ResultTable, rows: pl.DataFrame | None) -> pl.DataFrame:
    if rows is None or rows.is_empty():
        return table.empty()
    return (rows.cast({pl.Enum: pl.String}) if table.detail else rows).sort(
        "trading_day", *table.order, maintain_order=True
    )


def evaluation_for(tables: Tables, names: Sequence[str]) -> Evaluation:
    """For some determinants of one grain: of the days, or of the ledgers."""
    inputs, graph = inputs_of(tables), graph_in_force()
    if graph.spans_days(graph.nodes[names[0]].first):
        history = _history(settle_days(inputs, only=FEEDS) if inputs else {})
        return ledger_evaluation(tables, history, inputs.days if inputs else [], names)
    if inputs is None:
        raise UsageError("There is no day to settle. Give awards, commitments or meter.")
    return inputs.evaluation(names)


def _history(own: Results) -> Tables:
    return {name: own.get(name, RESULT_TABLES[name].empty()) for name in FEEDS}


def _days_to_settle(tables: Tables, days_of: Mapping[str, set[date]]) -> set[date]:
    left_out = lead_in(days_of, tables, lambda day: tables["meter"].filter(trading_day=day))
    if left_out:  # nothing is wrong, so it is no finding; this level is the lowest that Python shows unasked
        logging.getLogger("makewhole").warning("Note: %s", lead_in_note(left_out))
    days = days_with_data(days_of)
    days |= days_of_rights(tables["crrs"], days_of["lmps"] - days, lambda day: tables["lmps"].filter(trading_day=day))
    return days.difference(left_out)


def inputs_of(tables: Tables) -> Inputs | None:
    """None if there is no day to settle."""
    by_day = (name for name, table in INPUT_TABLES.items() if table.partitioned)
    days_of = {name: set(tables[name]["trading_day"].unique()) if tables[name].height else set() for name in by_day}
    days = _days_to_settle(tables, days_of)
    if not days:
        return None
    wider = (name for name in days_of if days_of[name] - days)
    own = {name: tables[name].filter(pl.col("trading_day").is_in(sorted(days))) for name in wider}
    inputs = Inputs.of({**tables, **own}, sorted(days))
    history = {f"{name}_history": back.only_needed(tables[name]) for name, back in look_back(inputs).items()}
    return inputs.with_tables({**history, "redelivered_meter": tables["meter"].clear()})
