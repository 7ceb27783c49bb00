"""Working out only what a rival reading moves gives what working out everything gives."""

import weakref

import polars as pl

from schemas.tariff.values import RIVAL_READINGS, TariffValues
from tests.support import ROOT, tables
from transforms.core import outputs
from transforms.graph.reevaluation import Reevaluation
from transforms.settling.day import Inputs
from transforms.settling.in_memory import inputs_of
from transforms.settling.tariff import graph_in_force

WRITERS = graph_in_force().writers()
HOUR = "2016-07-12 10:00,2016-07-12 11:00"
SCENARIOS = ("later/batteries", "later/corrections-and-readings", "later/drop-as-bid", "recovery/rival-readings")


def results(evaluation):
    merged = outputs.merge(*map(evaluation.results, WRITERS))
    return {name: sorted(rows.rows(), key=str) for name, rows in merged.items()}


def test_the_results_are_the_same_under_each_reading_that_the_scenarios_choose():
    tried = set()
    for scenario in SCENARIOS:
        files = (ROOT / "tests" / "scenarios" / scenario / "inbox").iterdir()
        chosen = inputs_of(tables(**{file.stem: file.read_text("utf-8") for file in files}))
        given, expected = chosen.tables["tariff_values"], results(chosen.evaluation(WRITERS))
        for name in {*given["name"]} & RIVAL_READINGS.keys():
            without = Inputs.of({**chosen.tables, "tariff_values": given.filter(pl.col("name") != name)}, chosen.days)
            before = without.evaluation(WRITERS, keep=True)
            assert results(before) != expected == results(Reevaluation(before, TariffValues(given))), name
            tried.add(name)
    assert tried == RIVAL_READINGS.keys()


def test_the_results_are_the_same_with_more_overrides():
    files = (ROOT / "tests" / "scenarios" / SCENARIOS[0] / "inbox").iterdir()
    inputs = inputs_of(tables(**{file.stem: file.read_text("utf-8") for file in files}))
    before = inputs.evaluation(WRITERS, keep=True)
    unchanged, spans = results(before), inputs.tables["meter"].select("trading_day", "resource_id", "start", "end")
    for name in ("metered_mw", "rtd_usd_per_mwh", "ifm_mw"):
        rows = spans.with_columns(determinant=pl.lit(name), value=pl.lit("7"))
        changed = inputs.with_tables({"overrides": pl.concat([inputs.tables["overrides"], rows], how="diagonal")})
        assert unchanged != results(changed.evaluation(WRITERS)) == results(Reevaluation(before, overrides=rows)), name


def test_an_evaluation_lets_go_of_its_frames_when_it_is_dropped():
    """Or a run's memory would grow with each batch, until Python next looked for garbage."""
    files = (ROOT / "tests" / "scenarios" / SCENARIOS[0] / "inbox").iterdir()
    evaluation = inputs_of(tables(**{file.stem: file.read_text("utf-8") for file in files})).evaluation(WRITERS)
    results(evaluation)
    dropped = weakref.ref(evaluation)
    del evaluation
    assert dropped() is None


def test_an_override_can_bring_in_a_charge_that_was_passed_over():
    """Nobody sold spinning reserve, and no other line moves. 10 MW at $4 for an hour are paid $40."""
    inputs = inputs_of(
        tables(
            resources="resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nA,S,N,steam,0,100",
            meter=f"resource_id,start,end,mwh\nA,{HOUR},0",
        )
    )
    before = inputs.evaluation(WRITERS, keep=True)
    assert not results(before)["statement_lines"]
    given = f"A,{HOUR},ifm_spinning_paid_mw,10\nA,{HOUR},ifm_spinning_usd_per_mw,4"
    rows = tables(overrides=f"resource_id,start,end,determinant,value\n{given}")["overrides"]
    lines = Reevaluation(before, overrides=rows).results("lines_of_the_day")["statement_lines"]
    assert lines.select("charge", "amount_usd").rows() == [("day_ahead_spinning", -40)]
