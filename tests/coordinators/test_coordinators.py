"""Trades, rights, shared costs and the monthly fee where an input is missing or wrong. All here is made up."""

from datetime import date
from operator import itemgetter

import duckdb
import openpyxl
import polars as pl
import pytest

import makewhole
from flows.run import run
from schemas.errors import MakewholeError
from tests.support import frame, tables, write_inbox
from transforms.settling.tariff import charges_with

HOUR = "2026-07-14 10:00,2026-07-14 11:00"
HALF = "2026-07-14 10:00,2026-07-14 10:30"
DAY = "2026-07-14 00:00,2026-07-15 00:00"
TRADES = "trade_id,sc_id,market,node,start,end,side,mw\n"
CRRS = "crr_id,sc_id,source,sink,first_day,last_day,time_of_use,mw\n"
LMPS = "node,market,start,end,usd_per_mwh,congestion_usd_per_mwh\n"
RATES = "charge_code,start,end,usd_per_mwh,factor,total_usd,total_mwh\n"
BASES = "charge_code,charge,base,period\n"
RIGHT = CRRS + "R,S,A,B,2026-07-01,2026-07-31,on_peak,10"
LOAD = {
    "resources": "resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nL,S,N,load,-500,0",
    "awards": f"resource_id,market,start,end,mw\nL,IFM,{HOUR},-100",
    "meter": f"resource_id,start,end,mwh\nL,{HOUR},-120",
    "lmps": LMPS + f"N,IFM,{HOUR},50,\nN,LAP,{HOUR},50,",
}


def settled(**texts):
    return makewhole.settle({name: frame(text) for name, text in texts.items()})


def lines(results):
    own = results["statement_lines"].filter(pl.col("resource_id").is_null())
    return {code: float(usd) for code, usd in own.select("charge_code", "amount_usd").rows()}


def held(results):
    return sorted(results["held_charges"]["charge_code"])


def said(results, code):
    return results["findings"].filter(code=code)["message"].item()


def errors(results):
    return sorted(results["findings"].filter(severity="error")["code"])


def test_a_gap_in_an_hours_fmm_prices_holds_only_that_charge_of_that_coordinator():
    trades = TRADES + f"1,S,IFM,H,{HOUR},sell,10\n2,S,FMM,H,{HALF},buy,10"
    results = settled(trades=trades, lmps=LMPS + f"H,IFM,{HOUR},40,\nH,FMM,{HALF},40,")
    assert (lines(results), held(results), errors(results)) == ({6301: 400, 4512: 2}, [6371], ["missing_price"])
    assert "S has a trade at H from 10:00 to 10:30" in said(results, "missing_price")


def test_an_override_can_give_the_missing_price():
    overrides = f"resource_id,start,end,determinant,value\nS,{HOUR},trade_ifm_usd_per_mwh,30"
    results = settled(trades=TRADES + f"1,S,IFM,H,{HOUR},buy,10", overrides=overrides)
    assert (lines(results), errors(results)) == ({6301: -300, 4512: 1}, [])


def test_an_override_of_a_trade_on_a_day_without_trades_does_no_harm():
    overrides = f"resource_id,start,end,determinant,value\nS,{HOUR},trade_ifm_usd_per_mwh,30"
    assert lines(settled(**LOAD, overrides=overrides)) == {}


def test_a_gap_in_virtual_prices_is_recorded():
    awards = f"sc_id,node,start,end,direction,mw\nS,H,{HOUR},supply,5"
    results = settled(virtual_awards=awards, lmps=LMPS + f"H,IFM,{HOUR},40,\nH,FMM,{HALF},40,")
    assert (lines(results), held(results), errors(results)) == ({}, [4560, 6013, 6473], ["missing_price"])


def test_a_right_settles_a_day_only_if_both_its_nodes_have_prices():
    assert lines(settled(crrs=RIGHT, lmps=LMPS + f"A,IFM,{DAY},40,1")) == {}
    results = settled(crrs=RIGHT, lmps=LMPS + f"A,IFM,{DAY},40,1\nB,IFM,{DAY},45,4")
    assert lines(results) == {6700: -10 * 16 * 3}
    assert "crr_services_usd_per_mwh" in said(results, "rate_not_given")


@pytest.mark.parametrize(
    ("sink", "code", "says"),
    [
        (f"B,IFM,{DAY},45,", "missing_congestion_price", "at B from 06:00 to 22:00 was stored without its congestion"),
        (f"B,IFM,{HOUR},45,4", "missing_price", "No IFM price at B in 180 intervals between 06:00 and 22:00"),
    ],
)
def test_a_right_without_a_congestion_price_is_held(sink, code, says):
    results = settled(crrs=RIGHT, lmps=LMPS + f"A,IFM,{DAY},40,1\n{sink}")
    assert (lines(results), held(results), errors(results)) == ({}, [6700], [code])
    assert says in said(results, code)


def test_without_a_rate_there_is_no_line_but_the_bases_are_kept():
    results = settled(**LOAD, charge_rates=RATES + f"6194,{HOUR},,0.5,,")
    bases = dict(results["shared_cost_bases"].group_by("base").agg(pl.sum("mwh")).rows())
    assert lines(results) == {}
    assert bases == pytest.approx(
        {"metered_demand": 120, "measured_demand": 120, "reserve_demand": 7.2}
        | {"load_uplift_obligation": 100, "demand_over_schedule": 20}
    )
    assert results["shared_costs"]["quantity_mwh"].sum() == pytest.approx(3.6)


def test_a_held_load_holds_the_shared_costs_that_have_a_rate():
    rates = RATES + f"6477,{HOUR},2,,,\n6194,{HOUR},,0.5,,"
    results = settled(**LOAD | {"meter": f"resource_id,start,end,mwh\nL,{HALF},-60"}, charge_rates=rates)
    assert (lines(results), held(results)) == ({}, [6477])
    assert "The shared costs of S are held, since they rest on L" in said(results, "shared_costs_held")
    assert {"unknown_amount", "rate_gap"}.isdisjoint(results["findings"]["code"])
    assert results["shared_cost_bases"]["mwh"].is_null().all()


def test_what_keeps_a_rate_from_its_line_is_said():
    resources = LOAD["resources"] + "\nQUIET,S,N,load,-5,0"
    results = settled(**LOAD | {"resources": resources}, charge_rates=RATES + f"6477,{HALF},2,,,\n9999,{HOUR},1,,,")
    assert lines(results) == {6477: 120}
    assert "no rate of 6477 from 10:30 to 11:00" in said(results, "rate_gap")
    assert "code 9999" in said(results, "rate_without_base")
    assert results["findings"].filter(code="load_without_data")["resource_id"].to_list() == ["QUIET"]


def test_a_rate_stands_before_the_allocation_for_its_code_and_span():
    """G is paid 50 × (30 - 20) = $500 of IFM uplift. Nobody has a tier 1 obligation, so S bears a quarter in tier 2."""
    market = {
        "resources": LOAD["resources"] + "\nG,T,M,hydro,0,100",
        "awards": LOAD["awards"] + f"\nG,IFM,{HOUR},50",
        "meter": LOAD["meter"] + f"\nG,{HOUR},50",
        "lmps": LOAD["lmps"] + f"\nM,IFM,{HOUR},20,\nM,RTD,{HOUR},20,",
        "energy_bids": f"resource_id,market,start,end,from_mw,to_mw,usd_per_mwh\nG,IFM,{HOUR},0,100,30",
        "demand": f"sc_id,start,end,measured_mwh,day_ahead_mwh\nS,{HOUR},120,0\nU,{HOUR},360,0",
    }

    def of_s(**more):
        results = settled(**market, **more)
        assert "rate_gap" not in results["findings"]["code"]
        return results["statement_lines"].filter(sc_id="S", charge_code=6637)["amount_usd"].item()

    assert of_s() == 125
    assert of_s(charge_rates=RATES + f"6637,{HOUR},2,,,") == 240
    assert of_s(charge_rates=RATES + f"6637,{HALF},2,,,") == 120 + 62.5


def test_a_given_rate_far_outside_its_last_90_days_is_used_with_a_warning():
    days = "2026-07-08 00:00,2026-07-15 00:00"
    rates = RATES + f"6477,2026-07-08 00:00,2026-07-14 00:00,2,,,\n6477,{DAY},200,,,\n6774,{days},3,,,"
    lmps = LMPS + f"N,LAP,{days},50,"
    meter = f"resource_id,start,end,mwh\nL,{days},-700"
    results = settled(resources=LOAD["resources"], meter=meter, lmps=lmps, charge_rates=rates)
    assert results["statement_lines"].filter(trading_day=date(2026, 7, 14), charge_code=6477)["amount_usd"][0] == 20000
    says = "6477 in charge_rates, 200 $/MWh on average, is far outside that of the 90 days before: 2 to 2."
    assert says in said(results, "unusual_given_rate")


def test_a_moved_code_keeps_its_period_and_a_new_one_is_listed():
    bases = BASES + "550,ferc_fee,metered_demand,\n9100,new_fee,measured_demand,month"
    listed = charges_with(tables(charge_bases=bases)["charge_bases"])
    assert [(listed[name].code, listed[name].period) for name in ("ferc_fee", "new_fee", "ifm_loss_surplus")] == [
        (550, "month"),
        (9100, "month"),
        (6947, "day"),
    ]


@pytest.mark.parametrize(
    ("table", "text", "says"),
    [
        ("charge_rates", RATES + f"6194,{HOUR},2,,,", "give that factor"),
        ("charge_rates", RATES + f"6477,{HOUR},,,,", "give usd_per_mwh"),
        ("charge_rates", RATES + f"6477,{HOUR},,,50,", "total_usd needs total_mwh"),
        ("charge_rates", RATES + f"6477,{HOUR},,,50,0", "total_mwh"),
        ("charge_bases", BASES + "6011,energy,metered_demand,", "a rule of its own settles that code"),
        ("charge_bases", BASES + "9100,ferc_fee,metered_demand,", "another code has that name"),
        ("charge_bases", BASES + "9100,New Fee,metered_demand,", "lower case"),
        ("crrs", CRRS + "R,S,A,A,2026-07-01,2026-07-31,on_peak,10", "must not be its source"),
    ],
)
def test_a_bad_row_names_its_file_line_and_fix(tmp_path, table, text, says):
    with pytest.raises(MakewholeError, match=rf"(?s){table}\.csv.*line 2.*{says}"):
        makewhole.read(write_inbox(tmp_path, **{table: text}))


def test_in_a_home_a_right_settles_its_day_and_a_held_charge_is_an_error_until_its_price_comes(tmp_path):
    home, first = tmp_path / "home", LMPS + f"A,IFM,{DAY},40,1\nB,IFM,{DAY},45,"
    assert run(home, [write_inbox(tmp_path / "first", crrs=RIGHT, lmps=first)]).errors
    assert rows(home, "SELECT trading_day, sc_id, charge FROM held_charges") == [
        (date(2026, 7, 14), "S", "crr_payment")
    ]
    assert run(home, [write_inbox(tmp_path / "second", lmps=LMPS + f"B,IFM,{DAY},45,4")]).ok
    assert rows(home, "SELECT * FROM held_charges") == []
    assert rows(home, "SELECT charge, amount_usd FROM statement_lines") == [("crr_payment", -480)]


def test_each_shared_cost_is_explained_by_its_own_rows(tmp_path, command):
    rates = RATES + f"6636,{HOUR},2,,,\n9100,{HOUR},3,,,"
    run(
        tmp_path / "home",
        [write_inbox(tmp_path / "in", **LOAD, charge_rates=rates, charge_bases=BASES + "9100,new_fee,metered_demand,")],
    )
    for code, says, other in ((6636, "100 MWh at 2.00 $/MWh", "3.00"), (9100, "120 MWh at 3.00 $/MWh", "2.00")):
        done = command("explain", "S", "2026-07-14", "--charge", code, "--home", tmp_path / "home")
        assert says in done.out and other not in done.out and "rules have changed" not in done.out + done.err
    assert "charge_rates.csv, line 3" in " ".join(done.out.split())


def test_the_sources_of_trades_and_rights_include_their_prices(tmp_path, command):
    lmps = LMPS + f"A,IFM,{DAY},40,1\nB,IFM,{DAY},45,4\nH,IFM,{DAY},45,4\nELSE,IFM,{DAY},45,4"
    inbox = write_inbox(tmp_path / "in", crrs=RIGHT, lmps=lmps, trades=TRADES + f"1,S,IFM,H,{HOUR},buy,10")
    run(tmp_path / "home", [inbox])
    assert "lmps.csv, lines 2-4" in " ".join(
        command("explain", "S", "2026-07-14", "--home", tmp_path / "home").out.split()
    )


def test_a_coordinator_is_not_told_of_another_ones_warnings(tmp_path, command):
    """Neither trade has a price. Nor has the load, so that the day's allocation is incomplete, which concerns all."""
    trades = TRADES + f"1,S,IFM,H,{HOUR},buy,10\n2,S-2,IFM,J,{HOUR},buy,10"
    demand = f"sc_id,start,end,measured_mwh,day_ahead_mwh\nS,{HOUR},120,100"
    tables = LOAD | {"lmps": LMPS + f"ELSE,IFM,{HOUR},50,", "trades": trades, "demand": demand}
    run(tmp_path / "home", [write_inbox(tmp_path / "in", **tables)])
    for name, own, other in (("S", "H", "J"), ("S-2", "J", "H"), ("L", "H", "J")):
        text = " ".join(command("explain", name, "2026-07-14", "--home", tmp_path / "home").out.split())
        assert f"price at {own}" in text and f"price at {other}" not in text
        assert "allocation_incomplete" in text


def test_a_packet_has_the_hours_of_a_coordinators_line_beside_a_resources(tmp_path, command):
    """The load's 100 MWh cost $50 each, and bear the shared cost at $2."""
    lines = ("S,,6636,210", "S,L,6011,5100")
    statement = "trading_day,hour_ending,sc_id,resource_id,charge_code,amount_usd\n"
    statement += "\n".join(f"2026-07-14,11,{line}" for line in lines)
    inbox = write_inbox(tmp_path / "in", **LOAD, charge_rates=RATES + f"6636,{HOUR},2,,,", iso_statement=statement)
    run(tmp_path / "home", [inbox])
    command("reconcile", "--out", tmp_path / "out.xlsx", "--home", tmp_path / "home")
    names, *hours = openpyxl.load_workbook(tmp_path / "out.xlsx")["Hours"].values
    shown = itemgetter(*map(names.index, ("resource_id", "hour_ending", "our_quantity", "our_usd", "iso_usd")))
    assert {("S", 11, 100, 200, 210), ("L", 11, -100, 5000, 5100)} <= set(map(shown, hours))


def rows(home, sql):
    with duckdb.connect(home / "settlement.duckdb", read_only=True) as db:
        return db.sql(sql).fetchall()
