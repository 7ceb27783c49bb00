"""From awards without prices, through `fetch`, to `explain` and `diff`. All is made up."""

from datetime import date

from flows.fetch import fetch
from flows.fetching import wanted_prices
from store.home import Home
from store.lake.inputs import InputLake
from tests.homes import SmallHome
from tests.pipeline import test_oasis
from tests.pipeline.test_oasis import GMT, oasis  # noqa: F401
from tests.support import zipped

DAY = date(2026, 11, 1)
HOUR = "2026-11-01T01:00-08:00,2026-11-01T02:00-08:00"  # the long day's third
IN_GMT = "2026-11-01T09:00:00-00:00,2026-11-01T10:00:00-00:00"
SERVICES = f"{GMT},ANC_TYPE,ANC_REGION,MARKET_RUN_ID,MW\n{IN_GMT},SR,AS_CAISO"
REPLIES = {
    "PRC_AS": f"{SERVICES},DAM,3",
    "PRC_INTVL_AS": f"{SERVICES},RTM,7",
    "DAM_CAP_PRC_GRP": f"{GMT},NODE,PRODUCT,MARGINAL_CLEARING_PRICE\n{IN_GMT},N,IRU,2",
}


def reply(query):
    text = REPLIES.get(query.get("queryname") or query["groupid"])
    if not text:
        rows = (f"{IN_GMT},{node},{query['market_run_id']},LMP,20" for node in query["node"].split(","))
        text = "\n".join([f"{GMT},NODE,MARKET_RUN_ID,LMP_TYPE,MW", *rows])
    return 200, zipped({"reply.csv": text})


def test_their_prices_are_fetched_and_their_charges_explained(oasis, tmp_path, monkeypatch, command):  # noqa: F811
    monkeypatch.setattr(test_oasis, "prices", reply)
    home = SmallHome(tmp_path)
    awards = ("IFM,spinning,10", "FMM,spinning,14", "IFM,imbalance_reserve_up,25")
    home.deliver(
        resources="resource_id,sc_id,node,technology,pmin_mw,pmax_mw,reserve_regions\nA,SC1,N,hydro,0,90,AS_CAISO",
        awards="resource_id,market,product,mw,start,end\n" + "\n".join(f"A,{each},{HOUR}" for each in awards),
        meter=f"resource_id,start,end,mwh\nA,{HOUR},0",
        virtual_awards=f"sc_id,node,direction,mw,start,end\nSC1,HUB,demand,5,{HOUR}",
    )

    def told(*arguments):
        return " ".join(command(*arguments, "--home", home.root).out.split())

    assert "10 MW-h; left out for want of a price" in told("explain", "A", DAY)

    assert fetch(home.root, DAY, DAY).ok
    (hourly,) = (each for each in oasis.asked if each.get("queryname") == "PRC_INTVL_AS")
    assert (hourly["startdatetime"], hourly["enddatetime"]) == ("20261101T09:00-0000", "20261101T10:00-0000")
    assert dict(home.sql("SELECT charge, amount_usd::INT FROM statement_lines WHERE charge_code > 6000")) == {
        "day_ahead_spinning": -30,
        "real_time_spinning": -28,
        "imbalance_reserve_up": -50,
        "virtual_day_ahead": 100,
        "virtual_real_time": -100,
    }
    place = Home.at(home.root)
    lacking = wanted_prices.lacking(InputLake(place, place.catalog()), [DAY])
    assert {report.name for (report, _), days in lacking.items() if days}.isdisjoint(REPLIES)

    of_resource = told("explain", "A", DAY)
    assert "real_time_spinning (6170): -28.00 on the statement" in of_resource
    assert "fmm_spinning_paid_mw × fmm_spinning_usd_per_mw: 4 MW-h at 7.00 $/MW-h" in of_resource
    assert "the formula recalled" in of_resource
    of_coordinator = told("explain", "SC1", DAY)
    assert "HUB, demand: virtual_supply_mw × virtual_ifm_usd_per_mwh: -5 MWh at 20.00 $/MWh" in of_coordinator
    assert "lmps: " in of_coordinator
    assert "imbalance_reserve_up" in told("diff", DAY)


def test_a_group_report_is_asked_of_group_zip():
    (request,) = test_oasis.requests_for({(wanted_prices.DAY_AHEAD_CAPACITY, ""): [DAY]})
    assert request.address("https://host.invalid/oasisapi/SingleZip") == "https://host.invalid/oasisapi/GroupZip"
