"""What is held for meter data or real-time prices is estimated, and never reaches the statement."""

from tests.support import tables
from transforms.settling import estimates
from transforms.settling.in_memory import settle_together

DAY = "2016-07-11"
HOUR, FIRST_HALF = f"{DAY} 10:00,{DAY} 11:00", f"{DAY} 10:00,{DAY} 10:30"
RESOURCES = "resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nH,SC1,N,hydro,0,100\nL,SC1,N,load,-500,0"
AWARDS, LMPS = "resource_id,market,start,end,mw", "node,market,start,end,usd_per_mwh"
METER = "resource_id,start,end,mwh"
PRICES = f"{LMPS}\nN,IFM,{HOUR},50\nN,FMM,{HOUR},60\nN,RTD,{HOUR},70"


def settled(**given):
    results = settle_together(tables(resources=RESOURCES, **given))
    return [
        {
            (name, code): float(usd)
            for name, code, usd in results[table]["resource_id", "charge_code", "amount_usd"].rows()
        }
        for table in ("estimated_lines", "statement_lines")
    ] + [set(results["estimated_lines"]["assumed"])]


def test_the_dispatch_stands_in_for_just_the_meter_data_that_is_missing():
    awards = f"{AWARDS}\nH,IFM,{HOUR},40\nH,RTD,{HOUR},60"
    estimated, billed, assumed = settled(awards=awards, lmps=PRICES, meter=f"{METER}\nH,{FIRST_HALF},31")
    assert estimated == {("H", 6011): -40 * 50, ("H", 6470): -20 * 70, ("H", 6475): -1 * 70}
    assert billed == {}
    assert assumed == {"the dispatch stands in for missing meter data"}


def test_the_ifm_price_stands_in_for_just_the_prices_that_are_missing():
    lmps = f"{LMPS}\nN,IFM,{HOUR},50\nN,RTD,{FIRST_HALF},70"
    estimated, _, assumed = settled(awards=f"{AWARDS}\nH,IFM,{HOUR},40", lmps=lmps, meter=f"{METER}\nH,{HOUR},42")
    assert estimated == {("H", 6011): -40 * 50, ("H", 6475): -(70 + 50)}
    assert assumed == {"the IFM's price stands in for each missing real-time price"}


def test_a_gap_in_the_hourly_price_of_load_takes_the_ifm_price_and_not_the_rtd_price():
    lmps = f"{PRICES}\nN,LAP,{DAY} 09:00,{DAY} 10:00,90"
    estimated, *_ = settled(awards=f"{AWARDS}\nL,IFM,{HOUR},-300", lmps=lmps, meter=f"{METER}\nL,{HOUR},-310")
    assert estimated == {("L", 6011): 300 * 50, ("L", 6475): 10 * 50}


def test_what_is_also_held_for_something_else_has_no_estimate():
    assert settled(awards=f"{AWARDS}\nH,IFM,{HOUR},40", lmps=f"{LMPS}\nN,RTD,{HOUR},70") == [{}, {}, set()]


def test_shared_costs_rest_on_the_estimate_of_a_held_load_and_others_keep_their_lines():
    estimated, billed, _ = settled(
        awards=f"{AWARDS}\nL,IFM,{HOUR},-300\nH,IFM,{HOUR},40",
        lmps=PRICES,
        meter=f"{METER}\nH,{HOUR},40",
        charge_rates=f"charge_code,start,end,usd_per_mwh\n6477,{HOUR},2",
    )
    assert estimated == {("L", 6011): 300 * 50, (None, 6477): 300 * 2}
    assert billed == {("H", 6011): -40 * 50}


def test_a_trade_that_lacks_a_real_time_price_is_estimated():
    trades = f"trade_id,sc_id,market,node,start,end,side,mw\nT,SC1,FMM,HUB,{HOUR},sell,10"
    estimated, billed, _ = settled(trades=trades, lmps=f"{LMPS}\nHUB,IFM,{HOUR},50\nHUB,FMM,{FIRST_HALF},60")
    assert estimated == {(None, 6371): 10 * 55}
    assert (None, 6371) not in billed


def test_with_nothing_held_nothing_is_settled_twice(monkeypatch):
    monkeypatch.delattr(estimates, "settle_days")
    given = {"awards": f"{AWARDS}\nH,IFM,{HOUR},40", "lmps": PRICES, "meter": f"{METER}\nH,{HOUR},40"}
    assert settled(**given) == [{}, {("H", 6011): -2000}, set()]
