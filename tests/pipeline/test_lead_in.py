"""Meter data from before the first day is looked back to, and not settled. See tests/homes.py for the figures."""

from datetime import date

import pytest

import makewhole
from flows.run import backfill
from schemas.errors import UsageError
from tests.homes import DAYS, MASTER_FILE, METER, SmallHome, daily_tables, each_day
from tests.support import frame

EVE = date(2016, 7, 10)
RUNNING = f"{METER}\nA,2016-07-08 00:00,2016-07-11 00:00,3600"  # three days at 50 MW
PRICED = each_day("node,market,start,end,usd_per_mwh", "N,RTD,{0} 00:00,{0} 24:00,20", days=[EVE])
DISPATCH = f"dispatch_id,resource_id,start,end,mw,reason\nD,A,{EVE} 09:00,{EVE} 10:00,50,other"
NO_FIRST_START = [500, 800, 800]
DAYS_WITH_LINES = "SELECT DISTINCT trading_day FROM statement_lines ORDER BY 1"


@pytest.mark.parametrize(("order", "prices"), [(("market", "eve"), {}), (("eve", "market"), {"lmps": PRICED})])
def test_the_lead_in_takes_the_start_away_and_is_not_settled(tmp_path, command, order, prices):
    home, deliveries = SmallHome(tmp_path), {"market": daily_tables(), "eve": {"meter": RUNNING, **prices}}
    home.deliver(**MASTER_FILE, **deliveries[order[0]])
    summary = home.deliver(**deliveries[order[1]])
    assert (summary.ok, home.uplifts()) == (True, NO_FIRST_START)
    assert [note[:52] for note in summary.notes] == ["3 days from 2016-07-08 to 2016-07-10 are not settled"]
    assert home.sql(DAYS_WITH_LINES) == [(day,) for day in DAYS]
    assert home.sql(f"FROM findings WHERE trading_day <= '{EVE}'") == []
    status = command("status", "--home", home.root)
    assert str(EVE) not in status.out
    assert "2016-07-08 to 2016-07-10 is only looked back to" in status.err


def test_the_note_is_not_repeated_and_awards_make_the_day_one_to_settle(home):
    home.deliver(meter=RUNNING)
    assert home.run().notes == []
    with pytest.raises(UsageError, match="2016-07-10 is not settled: meter data from before"):
        backfill(home.root, EVE, EVE)
    assert EVE in home.deliver(**daily_tables([EVE])).settled


def settled_days(meter, **more):
    """Those with a line, or with a finding that holds the resource."""
    texts = {**MASTER_FILE, **daily_tables(), **more}
    texts["meter"] = each_day(f"{METER},submitted_on", "A,{0} 00:00,{0} 24:00,0,") + f"\n{meter}"
    results = makewhole.settle({name: frame(text) for name, text in texts.items()})
    return {*results["statement_lines"]["trading_day"], *results["findings"]["trading_day"]} - {None, *DAYS}


def on(day, submitted_on=""):
    return f"A,{day} 00:00,{day} 24:00,1200,{submitted_on}"


def test_a_trade_on_another_day_leaves_the_lead_in_alone():
    trade = "trade_id,sc_id,market,node,start,end,side,mw\nT,S,IFM,N,{0} 10:00,{0} 11:00,sell,1"
    assert settled_days(on(EVE), trades=trade.format("2016-07-01")) == {date(2016, 7, 1)}
    assert settled_days(on(EVE), trades=trade.format(EVE)) == {EVE}


def test_in_memory_too_and_across_a_gap(caplog):
    assert settled_days(f"{on(EVE, '2016-07-15')}\n{on('2016-07-06')}") == set()
    assert [message[:58] for message in caplog.messages] == [
        "Note: 2 days from 2016-07-06 to 2016-07-10 are not settled"
    ]


@pytest.mark.parametrize(
    ("meter", "more", "day"),
    [
        (f"{on(EVE)}\n{on(EVE, '2016-12-01')}", {}, EVE),
        (on(EVE), {"min_load_bids": f"resource_id,market,trading_day,usd_per_hour\nA,IFM,{EVE},100"}, EVE),
        (on(EVE), {"exceptional_dispatches": DISPATCH}, EVE),
        (on("2016-06-01"), {}, date(2016, 6, 1)),
        (on("2016-07-14"), {}, date(2016, 7, 14)),
    ],
    ids=["late version", "bid", "dispatch", "long before", "after the first day"],
)
def test_a_day_that_matters_in_its_own_right_is_settled(caplog, meter, more, day):
    assert (settled_days(meter, **more), caplog.messages) == ({day}, [])


def test_a_meter_error_makes_its_day_one_to_settle(home):
    home.deliver(meter=RUNNING, lmps=PRICED)
    errors = f"error_id,resource_id,first_day,last_day,found_by,rerun\nE,A,{EVE},{EVE},sc,true"
    assert home.deliver(meter_errors=errors).settled[0] == EVE
    assert home.sql(f"SELECT sum(amount_usd) FROM statement_lines WHERE trading_day = '{EVE}'") == [(-1200 * 20,)]
