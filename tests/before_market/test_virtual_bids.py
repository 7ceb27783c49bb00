"""Position limits (§30.7.3.6.3) and the nodal limit ranking (§30.10)."""

import pytest

from tests.before_market.support import called, codes, csv, message
from transforms.rules.before_market.bids.virtual import virtual_bid_limits

HOUR = "2016-07-12 14:00,2016-07-12 15:00"
SHARES = "name,first_day,value\nposition_limit_share,2016-01-01,0.1\nintertie_position_limit_share,2016-01-01,0"
RESOURCES = csv(
    "resource_id,sc_id,node,technology,pmin_mw,pmax_mw",
    ["A,S,PLANT,steam,0,120", "B,S,PLANT,steam,0,80", "L,S,TOWN,load,-90,0"],
)


def bid(node, to_mw, sc_id="T", direction="supply", from_mw=0, price=30, span=HOUR):
    return f"{sc_id},{node},{direction},{span},{from_mw},{to_mw},{price}"


def run(*bids, limits=(), **more):
    if limits:
        padded = (row + "," * (4 - row.count(",")) for row in limits)
        more["locational_limits"] = csv("node,limit_mw,kind,nodal_factor,node_group", padded)
    virtual_bids = csv("sc_id,node,direction,start,end,from_mw,to_mw,usd_per_mwh", bids)
    return called(virtual_bid_limits, virtual_bids=virtual_bids, **{"resources": RESOURCES} | more)


def breaches(results):
    return results["position_limit_breaches"].select("node", "excess_mw").rows()


def ranking(results):
    return results["nodal_limit_ranking"].select("rank", "node", "excess_percent").rows()


def test_there_is_no_position_limit_by_default():
    assert breaches(run(bid("PLANT", 900))) == []


@pytest.mark.parametrize(("top_mw", "expected"), [(20, []), (21, [("PLANT", 1)])])
def test_the_highest_point_is_held_to_a_share_of_the_nodes_pmax(top_mw, expected):
    bids = bid("PLANT", 15), bid("PLANT", top_mw, from_mw=15), bid("PLANT", 20, "OTHER")
    assert breaches(run(*bids, tariff_values=SHARES)) == expected


def test_interties_have_their_own_share_and_hubs_have_none():
    results = run(bid("TIE", 5), bid("HUB", 900), limits=["TIE,1000,intertie", "HUB,,hub"], tariff_values=SHARES)
    assert (breaches(results), ranking(results)) == ([("TIE", 5)], [])
    assert "for all hours (§30.7.3.6.3.2)" in message(results, "position_limit_exceeded")
    assert len(codes(results)) == 1


def test_each_hour_of_a_long_day_is_a_row_and_the_day_has_one_warning():
    results = run(bid("PLANT", 30, span="2016-11-06 00:00,2016-11-07 00:00"), tariff_values=SHARES)
    assert (breaches(results), codes(results)) == ([("PLANT", 10)] * 25, ["position_limit_exceeded"])


def test_physical_and_virtual_bids_add_up_against_the_factor_times_the_limit():
    physical = [f"A,IFM,{HOUR},20,60,30", f"A,IFM,{HOUR},60,120,40", f"A,RTM,{HOUR},0,500,9", f"L,IFM,{HOUR},-90,0,99"]
    results = run(
        *(bid("PLANT", 200), bid("PLANT", 40, direction="demand"), bid("TOWN", 60), bid("QUIET", 10)),
        limits=["PLANT,,,1.5", "TOWN,100", "QUIET,40"],
        energy_bids=csv("resource_id,market,start,end,from_mw,to_mw,usd_per_mwh", physical),
    )
    assert ranking(results) == [(None, "QUIET", -75), (1, "TOWN", 50), (2, "PLANT", 20)]


def test_a_group_is_ranked_whole_and_a_limit_of_zero_comes_first():
    results = run(bid("X", 90), bid("Z", 1), limits=["X,10,,,PAIR", "Y,50,,,PAIR", "Z,0"])
    assert ranking(results) == [(1, "Z", None), (2, "PAIR", 50)]


def test_what_cannot_be_checked_or_would_be_refused_is_said():
    assert "Did you mean PLANT?" in message(run(bid("PLANTS", 5)), "virtual_bid_without_limit")
    assert codes(run(bid("TIE", 5), limits=["TIE,0,intertie"])) == ["virtual_bid_on_closed_intertie"]
    assert codes(run(bid("PLANT", 0.5))) == ["virtual_bid_segment_too_small"]
    assert codes(run(bid("PLANT", 1, price=1001))) == ["virtual_bid_price_out_of_range"]


AWARDS = "resource_id,market,start,end,product,mw,self_schedule_mw"


def physical_mw(results):
    return results["nodal_limit_ranking"].filter(virtual_mw=10)["physical_mw"].item()


@pytest.mark.parametrize(
    ("award", "mw"),
    [
        (f"B,IFM,{HOUR},energy,70,60", 100 + 60),
        (f"A,IFM,{HOUR},energy,70,40", 100),  # its curve lies on top of the self-schedule
        (f"B,FMM,{HOUR},energy,70,60", 100),
        (f"B,IFM,{HOUR},spinning,20,20", 100),
    ],
)
def test_a_day_ahead_self_schedule_is_a_bid(award, mw):
    curve = f"resource_id,market,start,end,from_mw,to_mw,usd_per_mwh\nA,IFM,{HOUR},40,100,30"
    assert physical_mw(run(bid("PLANT", 10), awards=csv(AWARDS, [award]), energy_bids=curve)) == mw


@pytest.mark.parametrize(
    ("pmin_mw", "market", "award", "mw"),
    [(-150, "IFM", "0,", 150), (-150, "RTM", "0,", 0), (-150, "IFM", "-90,-90", 150), (0, "RTM", "-90,", 90)],
)
def test_a_pump_bids_its_pumping_level(pmin_mw, market, award, mw):
    results = run(
        bid("DAM", 10),
        resources=f"{RESOURCES}\nP,S,DAM,pumped_storage,{pmin_mw},200",
        pump_bids=f"resource_id,market,trading_day,pumping_usd_per_hour\nP,{market},2016-07-12,900",
        awards=csv(AWARDS, [f"P,IFM,{HOUR},energy,{award}"]),
    )
    assert physical_mw(results) == mw
