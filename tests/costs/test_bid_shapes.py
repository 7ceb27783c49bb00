"""What the checks say of made-up bids and operating points that have the wrong shape."""

from tests.costs.support import costed, messages

HOUR = "2018-03-20 10:00,2018-03-20 11:00"
UNIT = "resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nU,S,N,hydro,10,100"


def energy_bids(*segments):
    rows = (f"U,{config_id},RTM,{HOUR},{from_mw},{to_mw},30" for config_id, from_mw, to_mw in segments)
    return "\n".join(["resource_id,config_id,market,start,end,from_mw,to_mw,usd_per_mwh", *rows])


def test_an_energy_bid_with_eleven_segments_that_end_above_pmax():
    results = costed(resources=UNIT, energy_bids=energy_bids(*(("", mw, mw + 10) for mw in range(10, 120, 10))))
    assert messages(results, "energy_bid_too_many_segments") == [
        "The RTM energy bid from 10:00 has 11 segments, and the most is 10. It settles as given."
    ]
    assert messages(results, "energy_bid_above_pmax") == [
        "The RTM energy bid from 10:00 runs to 120 MW, above its PMax of 100 MW."
    ]


def test_real_time_bids_for_four_configurations():
    ranges = [(f"C{mw}", mw, mw + 20) for mw in (10, 30, 50, 70)]
    rows = "".join(f"\nU,{name},{pmin_mw},{pmax_mw}" for name, pmin_mw, pmax_mw in ranges)
    configurations = "resource_id,config_id,pmin_mw,pmax_mw" + rows
    results = costed(resources=UNIT, configurations=configurations, energy_bids=energy_bids(*ranges))
    assert messages(results, "energy_bid_too_many_configurations") == [
        "The RTM energy bids from 10:00 are for 4 configurations, and the most is 3 (§30.5.2.2). They settle as given."
    ]


def test_a_reserve_bid_below_the_floor():
    bids = f"resource_id,market,product,start,end,usd_per_mw\nU,IFM,spinning,{HOUR},-2.5"
    assert messages(costed(resources=UNIT, reserve_bids=bids), "reserve_bid_below_floor") == [
        "The IFM spinning bid from 10:00 is -$2.50/MW, which is $2.50 below the floor of $0.00 (§39.6.1). It settles "
        "as given."
    ]


def test_twelve_operating_points_of_which_one_has_no_cost():
    priced = "".join(f"\nU,{mw},,20" for mw in range(10, 21))
    points = "resource_id,mw,avg_btu_per_kwh,avg_usd_per_mwh\nU,100,9000," + priced
    results = costed(resources=UNIT, operating_points=points)
    assert messages(results, "operating_points_too_many") == [
        "There are 12 operating points, and the most is 11 (§39.7.1.1.1). All are used."
    ]
    assert messages(results, "operating_points_unusable") == [
        "1 of the 12 operating points are left out of its costs: each needs avg_usd_per_mwh, as it has no fuel_region."
    ]


def test_a_ramp_rate_bid_with_five_segments_that_stop_short_of_pmax():
    segments = "".join(f"\nU,2018-03-20,IFM,{mw},{mw + 10},5" for mw in range(10, 60, 10))
    results = costed(
        resources=UNIT,
        ramp_rates="resource_id,from_mw,to_mw,min_mw_per_minute,max_mw_per_minute\nU,10,100,1,9",
        ramp_rate_bids="resource_id,trading_day,market,from_mw,to_mw,mw_per_minute" + segments,
    )
    assert results["findings"].sort("code")["message"].to_list() == [
        "The IFM ramp rate bid has other operating ranges than the registered ones (§30.7.7(b)). The day has 4 more "
        "like it.",
        "The IFM ramp rate bid does not cover all of 10 to 100 MW (§30.7.7(a)).",
        "The IFM ramp rate bid has 5 segments, and the most is 4 (§30.7.7).",
    ]
