"""The graph's machinery: mistakes, editions, and doing no needless work. The amendments here are made up."""

import re
from dataclasses import replace

import polars as pl
import pytest

from tests.support import ROOT, tables
from transforms.core.exact import above, at_least
from transforms.graph import RECALLED, Flag, determinant
from transforms.graph.checks import checked_graph
from transforms.graph.nodes import GraphError
from transforms.settling.day import settle_days
from transforms.settling.in_memory import inputs_of
from transforms.settling.tariff import graph_in_force

DAYS = ("2029-12-31", "2030-01-01")


def each_day(header, row):
    return "\n".join([header, *(row.format(day=day) for day in DAYS)])


@pytest.fixture(scope="module")
def inputs():
    """An hour at a PMin of 50 MW, metered at 47: within the band of 5 MW. Its shortfall is 1,800 - 50 × 20."""
    hour = "{day} 10:00,{day} 11:00"
    return inputs_of(
        tables(
            resources="resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nA,S,N,steam,50,90",
            min_load_bids=each_day("resource_id,market,trading_day,usd_per_hour", "A,IFM,{day},1800"),
            commitments=each_day("resource_id,market,start,end,committed_by", f"A,IFM,{hour},iso"),
            awards=each_day("resource_id,market,start,end,mw", f"A,IFM,{hour},50"),
            meter=each_day("resource_id,start,end,mwh", f"A,{hour},47"),
            lmps=each_day("node,market,start,end,usd_per_mwh", f"N,IFM,{hour},20\nN,RTD,{hour},20"),
        )
    )


def amended(*functions, **old_dates):
    kept = (replace(each, **old_dates) if each.name == "is_on" else each for each in graph_in_force().declarations)
    return checked_graph([*kept, *(each for function in functions for each in function.declarations)])


def from_the_manual():
    text = (ROOT / "docs/writing-rules.md").read_text(encoding="utf-8").split("## Amending a rule")[1]
    names = {"determinant": determinant, "RECALLED": RECALLED, "Expr": pl.Expr, "Flag": Flag}
    names |= {"above": above, "at_least": at_least, "__name__": __name__}
    exec(re.search(r"(?s)```python\n(.*?)```", text)[1], names)
    return names["is_on_from_2030"]


def test_a_batch_straddles_the_amendment_of_the_manual(inputs):
    graph = amended(from_the_manual(), last_day="2029-12-31")
    daily = settle_days(inputs, only=["bcr_daily"], graph=graph)["bcr_daily"].filter(market="IFM")
    assert daily.sort("trading_day")["uplift_usd"].to_list() == [800, 0]


def test_a_day_that_no_edition_covers_fails_as_the_graph_is_built():
    with pytest.raises(GraphError, match="is_on has no edition for 2030-01-01"):
        amended(last_day="2029-12-31")


@determinant()
def misspelt_mw(meterd_mw):
    """Made up."""


@determinant()
def hen_mw(egg_mw):
    """Made up."""


@determinant()
def egg_mw(hen_mw):
    """Made up."""


@determinant()
def no_unit(metered_mw):
    """Made up."""


@pytest.mark.parametrize(
    ("functions", "says"),
    [
        ([misspelt_mw], "needs meterd_mw, which nothing gives. Did you mean metered_mw?"),
        ([hen_mw, egg_mw], "depends on itself"),
        ([no_unit], "must end in its unit"),
        ([from_the_manual()], "has editions that overlap"),
    ],
)
def test_a_mistake_fails_as_the_graph_is_built(functions, says):
    with pytest.raises(GraphError, match=re.escape(says)):
        amended(*functions)


def test_only_what_is_needed_is_worked_out_and_kept(inputs):
    evaluation = inputs.evaluation(["ifm_cost_usd_per_hour"])
    evaluation.work_out("ifm_cost_usd_per_hour")
    assert "adjustment_factor" in evaluation.done
    assert not {"rt_cost_usd_per_hour", "pump_stops", "paid_reserves"} & set(evaluation.done)
    assert evaluation.value_of("ifm_cost_usd_per_hour").height == 576
    with pytest.raises(pl.exceptions.ColumnNotFoundError):
        evaluation.value_of("adjustment_factor")
    kept = {name for name, value in evaluation.done.items() if value is not None}
    assert {name for name in kept if not evaluation.graph.is_grain(name)} == {"grid"}  # a grain keeps its rows
