"""Bids of reliability demand response (§30.6.2), and reserve bids without energy bids (§30.7.6.1)."""

import pytest

from tests.before_market.support import codes, csv, of_day

HOUR, TWO_HOURS = "2016-07-12 14:00,2016-07-12 15:00", "2016-07-12 14:00,2016-07-12 16:00"


def faults(bids, reserves=(), option=None):
    texts = {
        "resources": "resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nU,S,N,hydro,0,20",
        "energy_bids": csv("resource_id,start,end,market,from_mw,to_mw,usd_per_mwh", (f"U,{HOUR},{b}" for b in bids)),
        "reserve_bids": csv("resource_id,usd_per_mw,market,product,start,end", (f"U,3,{each}" for each in reserves)),
        "reliability_demand_response": csv("resource_id,dispatch_option", [f"U,{option}"] * bool(option)),
    }
    return codes(of_day("demand_response_findings", "reserve_cover_findings", **texts))


@pytest.mark.parametrize(
    ("option", "bids", "reserves", "expected"),
    [
        ("marginal", ["RTM,0,10,950", "RTM,10,20,1000", "IFM,0,20,80"], [], []),
        ("marginal", ["RTM,0,20,949.99"], [], ["demand_response_bid_too_low"]),
        ("discrete", ["RTM,0,10,950", "RTM,10,20,1000"], [], ["demand_response_bid_in_segments"]),
        ("discrete", ["RTM,0,20,950"], [f"IFM,ruc,{HOUR}"], ["demand_response_reserve_bid"]),
    ],
)
def test_reliability_demand_response(option, bids, reserves, expected):
    assert faults(bids, reserves, option) == expected


@pytest.mark.parametrize(
    ("bids", "reserve", "is_erased"),
    [
        (["RTM,0,20,30"], f"RTM,spinning,{TWO_HOURS}", True),
        (["RTM,0,20,30"], f"RTM,spinning,{HOUR}", False),
        (["RTM,0,20,30"], f"RTM,regulation_up,{TWO_HOURS}", False),
        (["IFM,0,20,30"], f"IFM,spinning,{TWO_HOURS}", False),
        ([], f"RTM,spinning,{TWO_HOURS}", False),
    ],
)
def test_a_real_time_reserve_bid_needs_an_energy_bid(bids, reserve, is_erased):
    assert faults(bids, [reserve]) == ["reserve_bid_without_energy_bid"] * is_erased
