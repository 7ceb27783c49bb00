"""Missing cost data is borrowed from a lower configuration (§30.4.1.1.3), whatever two with one range are called."""

import pytest

from tests.costs.support import costed


def proxies(expensive, cheap, bare):
    """Three twins, between a lower configuration and a higher one with no data."""
    results = costed(
        resources="resource_id,sc_id,node,technology,pmin_mw,pmax_mw,vom_usd_per_mwh\nP,GEN,N,coal,10,400,0",
        configurations=f"""
            resource_id,config_id,pmin_mw,pmax_mw,maintenance_usd_per_hour
            P,LOW,10,50,1
            P,{expensive},100,200,30
            P,{cheap},100,200,20
            P,{bare},100,200,
            P,HIGH,200,300,""",
        start_ups=f"""
            resource_id,config_id,down_minutes,start_minutes,cost_usd
            P,LOW,0,60,100
            P,{expensive},0,60,3000
            P,{cheap},0,60,2000
            P,{bare},0,60,""",
    )
    return results["proxy_costs"].filter(market="IFM")


@pytest.mark.parametrize("names", ["ABC", "CBA"])
def test_a_twin_is_not_lower_and_the_cheaper_twin_lends(names):
    costs = proxies(*names)
    min_load, start_up = (
        dict(costs.filter(kind=kind).select("config_id", "proxy_usd").rows()) for kind in ("min_load", "start_up")
    )
    assert (min_load[names[2]], start_up[names[2]]) == (1, 100)
    assert min_load["HIGH"] == 20
    assert start_up["HIGH"] == 2000
    moves = costs.filter(kind="transition").select("config_id", "to_config_id").rows()
    assert [move for move in moves if set(move) <= set(names)] == []
