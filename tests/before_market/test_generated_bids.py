"""What CAISO would insert (§30.7.3). The made-up unit costs $20 a MWh up to 100 MW, and $35 above."""

import pytest

from tests.before_market.support import csv, of_day

DAY, HOUR = "2016-07-12 00:00,2016-07-13 00:00", "2016-07-12 14:00,2016-07-12 15:00"
POINTS = [",50,20", ",100,20", ",150,25"]
STAGES = {
    "configurations": "resource_id,config_id,pmin_mw,pmax_mw,startable\nU,ONE,50,90,yes\nU,TWO,100,150,yes",
    "points": ["ONE,50,20", "ONE,90,20", "TWO,100,20", "TWO,150,25"],
}


def settle(*bids, ra=0, awards=(), points=POINTS, use_limited="", **more):
    """A bid is `market,from_mw,to_mw,price,config` for the day; an award `market,product,mw,self_schedule_mw`."""
    texts = {
        "resources": "resource_id,sc_id,node,technology,pmin_mw,pmax_mw,use_limited\n"
        f"U,S,N,biomass,50,150,{use_limited}",
        "operating_points": csv("resource_id,config_id,mw,avg_usd_per_mwh", (f"U,{each}" for each in points)),
        "energy_bids": csv(
            "resource_id,start,end,market,from_mw,to_mw,usd_per_mwh,config_id", (f"U,{DAY},{bid}" for bid in bids)
        ),
        "awards": csv("resource_id,start,end,market,product,mw,self_schedule_mw", (f"U,{HOUR},{a}" for a in awards)),
        "capacity": csv("resource_id,kind,first_day,last_day,mw", [f"U,ra,2016-07-01,2016-07-31,{ra}"] * bool(ra)),
        **more,
    }
    return of_day("generated_bids", "bids_short_of_ra", "gaps_between_bids", **texts)


def generated(results, market):
    rows = results["generated_bids"].filter(market=market)
    return [
        tuple(cell for cell in row if cell is not None)
        for row in rows.select("config_id", "from_mw", "to_mw", "usd_per_mwh", "reason").rows()
    ]


def said(results):
    return results["findings"].filter(code="bid_would_be_generated")["message"].to_list()


def test_a_bid_is_extended_to_ra_capacity_at_proxy_cost_and_one_warning_points_to_it():
    results = settle("IFM,50,80,15,", "RTM,50,120,15,", ra=120)
    assert generated(results, "IFM") == [(80, 100, 20, "must_offer"), (100, 120, 35, "must_offer")]
    assert generated(results, "RTM") == []
    (text,) = said(results)
    assert "RA or CPM capacity, from 80 MW" in text
    assert "generated_bids" in text


@pytest.mark.parametrize(
    ("bids", "expected"),
    [
        (["IFM,50,80,25,"], [(80, 100, 25), (100, 120, 35)]),
        (["IFM,50,80,60,"], [(80, 100, 60), (100, 120, 60)]),
        (["IFM,80,120,12,"], [(50, 80, 12)]),
        (["IFM,50,80,22,", "IFM,110,120,30,"], [(80, 100, 22), (100, 110, 30)]),
    ],
)
def test_a_generated_bid_never_makes_the_curve_fall(bids, expected):
    assert [row[:3] for row in generated(settle(*bids, ra=120), "IFM")] == expected


def test_a_last_segment_is_not_extended_below_the_energy_generated_before_it():
    results = settle("RTM,100,110,15,TWO", "RTM,50,90,15,ONE", ra=140, awards=["IFM,energy,120,"], **STAGES)
    in_the_hour = results["generated_bids"].filter(market="RTM", from_mw=120)
    assert in_the_hour.select("to_mw", "usd_per_mwh").rows() == [(140, 35)]


def test_southern_california_gas_takes_the_scalar_of_commitment_costs():
    results = settle(
        "IFM,50,150,15,",
        ra=150,
        resources="resource_id,sc_id,node,technology,pmin_mw,pmax_mw,fuel_region\nU,S,N,steam,50,150,SOUTH",
        operating_points="resource_id,mw,avg_btu_per_kwh\nU,50,10000\nU,150,10000",
        fuel_regions="fuel_region,transport_usd_per_mmbtu,socal\nSOUTH,0,yes",
        gas_quotes="hub,publisher,published_on,usd_per_mmbtu\nSOUTH,ice,2016-07-11,4\nSOUTH,ngi,2016-07-11,4",
        tariff_values="name,first_day,value\nsocal_commitment_gas_scalar,2016-07-01,1.75\n"
        "socal_deb_gas_scalar,2016-07-01,1.25",
    )
    assert generated(results, "RTM") == [(50, 150, pytest.approx(10 * 4 * 1.75 + 2.8), "must_offer")]


def test_a_use_limited_unit_is_left_alone():
    assert settle("IFM,50,80,15,", ra=120, use_limited="yes")["generated_bids"].is_empty()


def test_cpm_capacity_adds_to_the_obligation_and_a_derate_lowers_it():
    results = settle(
        "IFM,50,80,15,",
        ra=70,
        cpm_designations="designation_id,resource_id,kind,status,first_day,last_day,mw\n"
        "D,U,system,accepted,2016-07-01,2016-07-31,30",
        outages="outage_id,resource_id,start,end,reason,pmax_mw\nO,U,2016-07-12 18:00,,PLANT_TROUBLE,90",
    )
    rows = results["generated_bids"].filter(market="IFM").select("start", "end", "to_mw").rows()
    assert [((end - start).total_seconds() / 3600, mw) for start, end, mw in rows] == [(18, 100), (6, 90)]


@pytest.mark.parametrize(
    ("bids", "awards", "expected"),
    [
        ([], ["IFM,energy,90,"], [(0, 90, "day_ahead_schedule")]),
        (["RTM,50,70,15,"], ["IFM,energy,90,"], [(70, 90, 20, "day_ahead_schedule")]),
        (["RTM,50,90,15,"], ["IFM,energy,90,"], []),
        (["RTM,80,150,15,"], ["IFM,energy,90,", "FMM,energy,90,60"], [(60, 80, "gap")]),
        (["RTM,50,90,15,"], ["IFM,energy,90,", "IFM,spinning,10,"], [(90, 100, 20, "reserves")]),
        (["RTM,50,100,15,"], ["IFM,energy,90,", "IFM,ruc,30,"], [(100, 120, 35, "ruc")]),
    ],
)
def test_real_time_bids_must_cover_day_ahead_awards(bids, awards, expected):
    results = settle("IFM,50,150,15,", *bids, awards=awards)
    assert (generated(results, "RTM"), generated(results, "IFM")) == (expected, [])
    assert len(said(results)) == bool(bids and expected)  # with no real-time bid at all, they were not delivered


def test_a_day_with_no_bids_at_all_is_not_faulted():
    assert settle(awards=["IFM,energy,90,"])["generated_bids"].is_empty()


def test_an_unknown_cost_is_null_and_is_said():
    results = settle("IFM,50,80,15,", ra=120, points=POINTS[:2])
    assert generated(results, "IFM") == [(80, 100, 20, "must_offer"), (100, 120, "must_offer")]
    assert "has no price" in said(results)[0]


@pytest.mark.parametrize(
    ("bids", "ra", "expected"),
    [
        (["IFM,50,90,60,ONE"], 140, [("TWO", 100, 140, 35, "must_offer")]),
        (["IFM,50,90,60,ONE", "IFM,100,120,70,TWO"], 140, [("TWO", 120, 140, 70, "must_offer")]),
        (["IFM,100,150,70,TWO"], 0, [("ONE", 50, 90, 20, "gap")]),
        (["IFM,50,90,60,ONE"], 80, []),
    ],
)
def test_a_multi_stage_unit(bids, ra, expected):
    assert generated(settle(*bids, ra=ra, **STAGES), "IFM") == expected


def test_a_configuration_that_cannot_start_brings_in_those_below_it():
    stages = STAGES | {"configurations": STAGES["configurations"].removesuffix("yes") + "no"}
    assert generated(settle("IFM,50,90,60,ONE", ra=140, **stages), "RTM") == [
        ("ONE", 50, 90, 20, "must_offer"),
        ("TWO", 100, 140, 35, "must_offer"),
    ]


def test_a_ruc_award_is_covered_in_the_configuration_that_ruc_committed():
    results = settle(
        *("IFM,50,90,60,ONE", "RTM,50,90,60,ONE"),
        awards=["IFM,energy,90,", "IFM,ruc,40,"],
        commitments=f"resource_id,start,end,market,committed_by,config_id\nU,{HOUR},IFM,iso,ONE\nU,{HOUR},RUC,iso,TWO",
        **STAGES,
    )
    assert generated(results, "RTM") == [("TWO", 100, 100 + 40, 35, "ruc")]


def test_what_bid_validation_has_said_is_not_said_again():
    results = settle("IFM,50,90,60,ONE", ra=140, awards=["IFM,energy,90,"], **STAGES)
    assert ("configuration_bids_below_ra" in results["findings"]["code"], said(results)) == (True, [])


@pytest.mark.parametrize(("inflexible_mw", "owed_mw"), [("", 90), (20, 100)])
def test_flexible_capacity_and_another_kind_count_once(inflexible_mw, owed_mw):
    results = settle(
        "IFM,50,80,15,",
        cpm_designations="designation_id,resource_id,kind,status,first_day,last_day,mw,inflexible_mw\n"
        f"D,U,system,accepted,2016-07-01,2016-07-31,90,\nF,U,flexible,accepted,2016-07-01,2016-07-31,80,{inflexible_mw}",
    )
    assert generated(results, "IFM") == [(80, owed_mw, 20, "must_offer")]


def test_ruc_lies_above_pmin_and_all_upward_reserves():
    results = settle("IFM,50,60,15,", awards=["IFM,regulation_up,5,", "IFM,non_spinning,10,", "IFM,ruc,30,"])
    assert generated(results, "IFM") == [(60, 50 + 5 + 10 + 30, 20, "ruc")]
