"""Registered costs (§30.4.1.2), the bid adder (§39.8) and a load's bids, on made-up resources."""

import pytest

from tests.costs.support import DAY, costed, messages

RESOURCES = "resource_id,sc_id,node,technology,pmin_mw,pmax_mw,fuel_region,use_limited\nCT,GEN,N,steam,10,50,"


def registered(*rows, use_limited="", **more):
    header = "resource_id,kind,usd,first_day,last_day,switched_on"
    costs = "\n".join([header, *(f"CT,{row}" for row in rows)])
    gas = f"fuel_region,trading_day,usd_per_mmbtu\nR,{DAY},4"
    return costed(resources=f"{RESOURCES}R,{use_limited}", registered_costs=costs, gas_prices=gas, **more)


@pytest.mark.parametrize(("usd", "costs"), [(1000, [400, 1200]), (1200, [1200])])
def test_a_registered_start_is_compared_at_every_down_time(usd, costs):
    starts = "resource_id,down_minutes,start_minutes,fuel_mmbtu\nCT,0,10,100\nCT,480,20,300"  # $400 hot, $1,200 cold
    spike = "fuel_region,alternative_gas_price\nR,true"
    results = registered(f"start_up,{usd},2018-01-01,,", start_ups=starts, fuel_regions=spike)
    assert results["commitment_costs"].filter(kind="start_up", market="IFM")["cost_usd"].to_list() == costs
    assert len(messages(results, "switched_to_proxy")) == (usd == 1000)


@pytest.mark.parametrize(("use_limited", "warns"), [("false", True), ("true", False), ("", False)])
def test_registered_costs_are_for_a_use_limited_resource(use_limited, warns):
    results = registered("min_load,900,2018-01-01,,", use_limited=use_limited)
    assert len(messages(results, "registered_cost_not_use_limited")) == warns


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["900,2018-03-14,2018-03-17,", "950,2018-03-18,,"], "fixed through 2018-04-12 (§30.4.1.2(a)), but is $950.00"),
        (["900,2018-02-19,2018-03-19,", "950,2018-03-20,,"], "fixed through 2018-03-20"),  # 29 days
        (["900,2018-02-18,2018-03-19,", "950,2018-03-20,,"], None),  # 30 days
        (["900,2018-01-01,2018-03-09,", "900,2018-03-10,2018-03-17,", "950,2018-03-18,,"], None),
        (["900,2018-03-14,2018-03-17,"], "has no row for this day"),
        (["900,2018-03-14,2018-03-17,2018-03-16"], None),
    ],
)
def test_a_registered_value_is_fixed_for_thirty_days(rows, words):
    found = messages(registered(*(f"min_load,{row}" for row in rows)), "registered_cost_changed_early")
    assert [words in message for message in found] == [True] * bool(words)


YEAR = [f"2017-{month:02}" for month in range(2, 13)] + ["2018-01"]  # the months that count in March 2018
POINTS = "resource_id,mw,avg_usd_per_mwh\nCT,10,20\nCT,50,20"


def mitigated(months, hours, first_market_day="", points=POINTS, **more):
    history = ["resource_id,month,run_hours,mitigated_hours", *(f"CT,{month}-01,{hours},{hours}" for month in months)]
    return costed(
        resources=RESOURCES + ",",
        operating_points=points,
        deb_options=f"resource_id,first_choice,first_market_day\nCT,frequently_mitigated,{first_market_day}",
        mitigation_history="\n".join(history),
        **more,
    )


@pytest.mark.parametrize(
    ("months", "hours", "first_market_day", "usd_per_mwh", "found"),
    [
        (YEAR, 17, "", 46, []),  # 1.1 × 20 + 24
        (YEAR, 16, "", 22, ["bid_adder_refused"]),
        (YEAR[-1:], 17, "", 22, ["bid_adder_refused"]),  # missing months do not make it new
        (YEAR[-1:], 17, "2018-01-01", 46, []),  # 200 × 31/365 is 16.99 hours
        (YEAR[-1:], 16, "2018-01-01", 22, ["bid_adder_refused"]),
        (YEAR[-1:], 300, "", 46, ["mitigation_history_incomplete"]),
        (["2017-01", "2018-02"], 300, "", 22, ["bid_adder_refused"]),
    ],
)
def test_run_hours_are_prorated_only_for_a_new_unit(months, hours, first_market_day, usd_per_mwh, found):
    results = mitigated(months, hours, first_market_day)
    assert results["default_energy_bids"]["usd_per_mwh"].to_list() == pytest.approx([usd_per_mwh] * 2)
    assert results["findings"]["code"].to_list() == found


@pytest.mark.parametrize(("inflexible_mw", "usd_per_mwh"), [(0, 46), (10, 22)])
def test_cpm_capacity_too_low_to_be_flexible_counts_against_the_adder(inflexible_mw, usd_per_mwh):
    """10 MW below PMin and 40 flexible MW above it are all of a 50 MW unit (§39.8.1, §43A.7.2)."""
    designations = (
        "designation_id,resource_id,kind,status,first_day,last_day,mw,inflexible_mw\n"
        "A,CT,significant_event,accepted,2018-03-01,2018-03-31,10,\n"
        f"B,CT,flexible,accepted,2018-03-01,2018-03-31,40,{inflexible_mw}"
    )
    results = mitigated(YEAR, 17, cpm_designations=designations)
    assert results["default_energy_bids"]["usd_per_mwh"].max() == pytest.approx(usd_per_mwh)


def test_a_refusal_says_that_months_are_missing():
    assert "1 of the 12 months from 2017-02" in messages(mitigated(YEAR[-1:], 17), "bid_adder_refused")[0]


def test_an_adder_that_cannot_apply_is_reported():
    one_point = POINTS.rpartition("\n")[0]
    assert "operating_points" in messages(mitigated(YEAR, 50, points=one_point), "bid_adder_refused")[0]
    unranked = costed(resources=RESOURCES + ",", deb_options="resource_id,bid_adder_usd_per_mwh\nCT,9")
    assert "does not rank" in messages(unranked, "bid_adder_refused")[0]


@pytest.mark.parametrize(("usd", "found"), [(4200, []), (-1, ["commitment_bid_negative"])])
def test_a_loads_minimum_load_bid_has_no_cap(usd, found):
    results = costed(
        resources="resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nMILL,GEN,N,load,-60,0",
        min_load_bids=f"resource_id,market,trading_day,usd_per_hour\nMILL,RTM,{DAY},{usd}",
    )
    assert results["findings"]["code"].to_list() == found


FUTURES = "hub,traded_on,henry_hub_usd_per_mmbtu,basis_usd_per_mmbtu\nR,2018-02-10,2,0"
STARTS = "resource_id,down_minutes,start_minutes,fuel_mmbtu\nCT,0,10,100\nCT,480,20,300"  # limits of $300 and $900
NO_GMC = "name,first_day,value\nmarket_services_usd_per_mwh,2018-01-01,0\nsystem_operations_usd_per_mwh,2018-01-01,0"


@pytest.mark.parametrize(
    ("rows", "costs", "code"),
    [
        (["1000,2018-02-19,,"], [1000], "registered_cost_above_limit"),  # its 30th day
        (["1000,2018-02-18,,"], [300, 900], "registered_cost_lowered"),
        (["500,2018-02-18,,"], [300, 500], "registered_cost_lowered"),
        (["1000,2018-01-01,2018-03-09,", "1000,2018-03-10,,"], [300, 900], "registered_cost_lowered"),
        (["990,2018-01-01,2018-03-09,", "1000,2018-03-10,,"], [1000], "registered_cost_above_limit"),
        (["300,2018-01-01,,"], [300], None),
    ],
)
def test_after_thirty_days_a_registered_cost_is_lowered_to_its_limit(rows, costs, code):
    results = registered(
        *(f"start_up,{row}" for row in rows), start_ups=STARTS, gas_futures=FUTURES, tariff_values=NO_GMC
    )
    for market in ("IFM", "RTM"):
        assert results["commitment_costs"].filter(kind="start_up", market=market)["cost_usd"].to_list() == costs
    said = set(results["findings"]["code"]) & {"registered_cost_above_limit", "registered_cost_lowered"}
    assert said == {code} - {None}


@pytest.mark.parametrize(("first_day", "warns"), [("2018-02-19", False), ("2018-02-18", True)])
def test_a_cost_that_may_have_been_lowered_by_an_unknown_limit_is_warned_of(first_day, warns):
    results = registered(f"start_up,1000,{first_day},,", start_ups=STARTS)
    assert len(messages(results, "registered_cost_limit_unknown")) == warns
