"""Every kind of node honours its dates, across one batch, or fails as the graph is built. All here is made up."""

import re
from dataclasses import replace
from datetime import date

import polars as pl
import pytest
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from tests.support import tables
from transforms.core import outputs
from transforms.core.exact import over_the_day, total
from transforms.graph import Flag, charge, daily, determinant, grain, hold, ledger, rule, step, warning
from transforms.graph.checks import checked_graph
from transforms.graph.evaluation import Evaluation
from transforms.graph.nodes import GraphError
from transforms.rules.products.families import for_each
from transforms.settling.day import settle_days
from transforms.settling.in_memory import inputs_of
from transforms.settling.tariff import graph_in_force

OLD, NEW = date(2029, 12, 31), date(2030, 1, 1)
UNTIL, FROM = {"last_day": str(OLD)}, {"first_day": str(NEW)}


def each_day(header, row):
    return "\n".join([header, *(row.format(day=day) for day in (OLD, NEW))])


def given(**more):
    """On each day, 50 MW for an hour at $20, and 100 MW of mileage at $2."""
    hour = "{day} 10:00,{day} 11:00"
    return tables(
        resources="resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nA,S,N,steam,0,90",
        awards=each_day("resource_id,market,start,end,mw", f"A,IFM,{hour},50"),
        meter=each_day("resource_id,start,end,mwh", f"A,{hour},50"),
        lmps=each_day("node,market,start,end,usd_per_mwh", f"N,IFM,{hour},20\nN,RTD,{hour},20"),
        mileage=each_day("resource_id,start,end,direction,mileage_mw,accuracy", f"A,{hour},up,100,1"),
        reserve_prices=each_day("region,market,product,start,end,usd_per_mw", f"N,FMM,mileage_up,{hour},2"),
        **more,
    )


BUILT_IN = graph_in_force().declarations


def graph_with(*functions, built_in=BUILT_IN):
    return checked_graph([*built_in, *(each for function in functions for each in function.declarations)])


def settled(*functions, built_in=BUILT_IN, **more):
    graph = graph_with(*functions, built_in=built_in)
    return settle_days(inputs_of(given(**more)), only=["statement_lines", "findings"], graph=graph)


def amounts(results, name):
    return dict(results["statement_lines"].filter(charge=name).select("trading_day", "amount_usd").rows())


def messages(results, code):
    return dict(results["findings"].filter(code=code).select("trading_day", "message").rows())


def test_amending_a_product_charge_keeps_its_earlier_days():
    @for_each(["mileage_up"])
    @charge("§11.10.1", name="product_usd", code={"mileage_up": 7251}, only="has_product", **FROM)
    def at_three_dollars(fmm_product_paid_mw: Expr) -> Expr:
        """{product} is paid $3."""
        return over_the_day(fmm_product_paid_mw * -3)

    ended = [
        replace(each, **UNTIL) if each.name == "mileage_up_usd" else each for each in graph_in_force().declarations
    ]
    assert amounts(settled(at_three_dollars, built_in=ended), "mileage_up") == {OLD: -200, NEW: -300}


def test_a_replacement_stands_on_its_own_days_only():
    @determinant(name="ifm_usd_per_mwh", replaces=True, **FROM)
    def flat_price() -> Expr:
        """$30."""
        return pl.lit(30.0)

    assert amounts(settled(flat_price), "day_ahead_energy") == {OLD: -1000, NEW: -1500}


def test_a_daily_determinant_and_a_new_charge_which_is_rounded():
    @daily(**UNTIL)
    def fee_usd_per_mwh() -> Expr:
        """A third of a dollar."""
        return pl.lit(1 / 3)

    @daily(name="fee_usd_per_mwh", **FROM)
    def higher_fee() -> Expr:
        """Two thirds."""
        return pl.lit(2 / 3)

    @charge("Agreement 7", code=9001)
    def fee_usd(ifm_mw: Expr, fee_usd_per_mwh: Expr) -> Expr:
        """The fee on the schedule."""
        return over_the_day(ifm_mw) * fee_usd_per_mwh

    found = amounts(settled(fee_usd_per_mwh, higher_fee, fee_usd), "fee")
    assert {day: str(usd) for day, usd in found.items()} == {OLD: "16.67", NEW: "33.33"}


def test_a_warning_and_a_hold():
    @warning(else_absent=True, **UNTIL)
    def scheduled(ifm_mw: Expr) -> Flag:
        """It is scheduled {when}."""
        return ifm_mw > 0

    @hold(else_absent=True, **FROM)
    def barred(ifm_mw: Expr) -> Flag:
        """It may not run."""
        return ifm_mw > 0

    results = settled(scheduled, barred)
    assert messages(results, "scheduled") == {OLD: "It is scheduled from 10:00 to 11:00."}
    assert (messages(results, "barred"), amounts(results, "day_ahead_energy")) == (
        {NEW: "It may not run."},
        {OLD: -1000},
    )


def test_a_charge_that_cannot_be_worked_out_holds_its_resource():
    @charge("Agreement 7", code=9001, else_absent=True, **FROM)
    def fee_usd(ifm_mw: Expr, fmm_usd_per_mwh: Expr) -> Expr:
        """The schedule at a price that is not given."""
        return over_the_day(ifm_mw * fmm_usd_per_mwh)

    results = settled(fee_usd)
    assert (list(messages(results, "unknown_amount")), amounts(results, "day_ahead_energy")) == ([NEW], {OLD: -1000})


@pytest.mark.parametrize("declare", [step, ledger])
def test_a_step_and_a_ledger(declare):
    @declare(writes=["findings"], **UNTIL)
    def remark(awards: DataFrame) -> Results:
        """The old remark."""
        return outputs.warning(awards, "remark", "old")

    @declare(name="remark", writes=["findings"], **FROM)
    def new_remark(awards: DataFrame) -> Results:
        """The new remark."""
        return outputs.warning(awards, "remark", "new")

    inputs = inputs_of(given())
    supplied = vars(inputs) | ({"history": {}} if declare is ledger else {})
    results = Evaluation(graph_with(remark, new_remark), supplied, ["remark"]).results("remark")
    assert messages(results, "remark") == {OLD: "old", NEW: "new"}


@grain(key=["trading_day", "sc_id", "parcel"], columns=["mwh"], **UNTIL)
def parcels(meter: DataFrame) -> DataFrame:
    """Two parcels of the metered energy."""
    return pl.concat(meter.select("trading_day", "mwh", sc_id=pl.lit("S"), parcel=each) for each in range(2))


@grain(name="parcels", key=["trading_day", "sc_id", "parcel"], columns=["mwh"], **FROM)
def more_parcels(meter: DataFrame) -> DataFrame:
    """Four parcels of the metered energy."""
    return pl.concat(meter.select("trading_day", "mwh", sc_id=pl.lit("S"), parcel=each) for each in range(4))


@grain(key=["trading_day"], groups="parcels")
def parcel_days():
    """The parcels of a day."""


@determinant(per="parcel_days")
def parcelled_mwh(mwh: Expr) -> Expr:
    """The energy of all parcels."""
    return total(mwh)


@determinant(per="parcels", reading=("later_tariff_warning", "1"))
def parcel_usd(mwh: Expr, parcelled_mwh: Expr, tolerance_band_share: Expr) -> Expr:
    """3% of the parcel's energy times the day's."""
    return mwh * parcelled_mwh * tolerance_band_share


@determinant(name="parcel_usd", per="parcels", reading=("later_tariff_warning", "0"))
def flat_parcel_usd() -> Expr:
    """A dollar."""
    return pl.lit(1.0)


@charge("Agreement 8", code=9002, per="parcels")
def parcel_fee_usd(parcel_usd: Expr) -> Expr:
    """The parcels' fees."""
    return total(parcel_usd)


@warning(per="parcels")
def expensive_parcel(parcel: Expr, parcel_usd: Expr) -> Flag:
    """Parcel {parcel} costs {parcel_usd}."""
    return (parcel == 0) & (parcel_usd > 200)


PARCELS = (parcels, more_parcels, parcel_days, parcelled_mwh, parcel_usd, flat_parcel_usd, parcel_fee_usd)


def test_a_declared_grain_with_a_coarser_one_a_charge_and_a_warning():
    results = settled(*PARCELS, expensive_parcel)
    assert amounts(results, "parcel_fee") == {OLD: 2 * 50 * 100 * 3 // 100, NEW: 4 * 50 * 200 * 3 // 100}
    assert messages(results, "expensive_parcel") == {NEW: "Parcel 0 costs $300.00."}


def test_a_switch_among_the_tariff_values_chooses_an_edition():
    results = settled(*PARCELS, tariff_values=f"name,first_day,value\nlater_tariff_warning,{NEW},0")
    assert amounts(results, "parcel_fee") == {OLD: 300, NEW: 4}


def test_a_coordinators_determinant_can_be_overridden():
    stored = given(overrides=f"resource_id,start,end,determinant,value\nS,{NEW} 00:00,{NEW} 01:00,metered_mw,7")
    stored["overrides"] = stored["overrides"].with_columns(determinant=pl.lit("parcel_usd"))
    results = settle_days(inputs_of(stored), graph=graph_with(*PARCELS))
    assert amounts(results, "parcel_fee") == {OLD: 300, NEW: 28}
    assert "sets parcel_usd to 7" in messages(results, "overridden")[NEW]


@rule("§1", part_of=["grid"], **FROM)
def dated_rule():
    """Made up."""


@step(else_absent=True, **FROM)
def dated_look_up() -> dict[int, int]:
    """Made up."""


@charge("§1", code=9003, **FROM)
def erasing_usd():
    """Made up."""


@determinant(first_day="2030-1-1")
def misdated_mw():
    """Made up."""


@determinant(reading=("storage_bid_cost", "limited"))
def one_sided_mw():
    """Made up."""


@determinant()
def crossing_mw(parcel_usd):
    """Made up."""


@determinant(replaces=True)
def metred_mw():
    """Made up."""


@pytest.mark.parametrize(
    ("function", "says"),
    [
        (dated_rule, "would not honour dates"),
        (dated_look_up, "would not honour dates"),
        (erasing_usd, "has no edition for the days before its first"),
        (misdated_mw, "has the date '2030-1-1'"),
        (one_sided_mw, "has no edition for"),
        (crossing_mw, "Crossing grains takes a step"),
        (metred_mw, "replaces nothing: no built-in rule has that name. Did you mean metered_mw?"),
    ],
)
def test_a_mistake_names_its_file_and_line(function, says):
    line = function.__code__.co_firstlineno
    with pytest.raises(GraphError, match=rf"test_amendments.py, line {line}: .*{re.escape(says)}"):
        graph_with(*PARCELS, function)
