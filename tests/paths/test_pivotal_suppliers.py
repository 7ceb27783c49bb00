"""§39.7.2.2, on made-up supply."""

import pytest

from schemas.tariff.values import TariffValues
from tests.support import tables
from transforms.rules.exceptional.paths import path_ledger

SPAN = "2016-08-01 10:00,2016-08-01 11:00"
DAY_AHEAD = "supply_id,sc_id,shift_factor,scheduled_mw,bid_max_mw,kind,derated_pmax_mw,reserve_up_mw"
# Counter-flow: A 200, B 150, C 100, D 50 and E 30 MW.
FIVE = ["A1,A,-0.5,0,400,,,", "B1,B,-0.5,0,300,,,", "C1,C,-0.5,0,200,,,", "D1,D,-0.5,0,100,,,", "E1,E,-0.1,0,300,,,"]
MW = ("withheld_mw", "pivotal_supply_mw", "fringe_supply_mw", "demand_mw")


def results(market, header, rows, **others):
    text = "\n".join([f"constraint_id,market,start,end,{header}", *(f"LINE,{market},{SPAN},{row}" for row in rows)])
    return path_ledger(tables(counter_flows=text, **others), TariffValues())["path_test_results"]


def day_ahead(*rows, **others):
    (test,) = results("IFM", DAY_AHEAD, rows, **others).to_dicts()
    return test


def test_no_tests_give_no_results():
    assert path_ledger(tables(), TariffValues()) == {}


@pytest.mark.parametrize(("scheduled_mw", "competitive"), [(160, True), (160.1, False)])
def test_day_ahead_the_fringe_must_meet_demand(scheduled_mw, competitive):
    test = day_ahead(f"A1,A,-0.5,{scheduled_mw},400,,,", *FIVE[1:])
    assert [test[name] for name in MW] == [450, 0, 80, scheduled_mw / 2]
    assert (test["pivotal_portfolios"], test["competitive"]) == ("A+B+C", competitive)


def test_a_tie_in_decimals_is_competitive():
    assert day_ahead("A1,A,-0.1,3,4000,,,", *FIVE[1:3], "D1,D,-0.3,0,1,,,")["competitive"]  # 0.1 × 3 against 0.3 × 1


@pytest.mark.parametrize(
    ("row", "fringe_mw", "demand_mw"),
    [
        ("F1,F,0.5,40,40,,,", 80, 0),  # adds to the flow
        ("F1,F,-0.5,40,40,external,,", 80, 0),
        ("F1,F,-0.5,40,,virtual,,", 100, 20),
        ("F1,F,-0.5,10,60,,40,", 100, 5),  # derated to 40
        ("F1,F,-0.5,10,60,,40,10", 95, 5),  # and 10 of those self-provided
        ("A2,A,-0.5,40,,virtual,,", 80, 20),  # a pivotal supplier's
    ],
)
def test_what_counts_as_counter_flow(row, fringe_mw, demand_mw):
    test = day_ahead(*FIVE, row)
    assert (test["fringe_supply_mw"], test["demand_mw"]) == (fringe_mw, demand_mw)


@pytest.mark.parametrize(
    ("members", "pivotal", "fringe_mw"),
    [
        (["C,CD,,", "D,CD,,", "E,CD,,"], "A+CD+B", 0),
        (["A,,1,"], "B+C+D", 230),  # a net buyer is never pivotal
        (["A,AE,5,", "E,AE,-5,"], "AE+B+C", 50),  # nor is a net of zero a buyer
        (["A,AE,5,", "E,AE,-4,"], "B+C+D", 230),
        (["A,,1,2016-08-02"], "A+B+C", 80),  # not yet in force
    ],
)
def test_portfolios(members, pivotal, fringe_mw):
    test = day_ahead(*FIVE, portfolios="\n".join(["sc_id,portfolio_id,daily_net_demand_mwh,first_day", *members]))
    assert (test["pivotal_portfolios"], test["fringe_supply_mw"]) == (pivotal, fringe_mw)


@pytest.mark.parametrize(
    ("kind", "physical", "pivotal", "warns"),
    [
        ("virtual", "false", "V+A+B", False),
        ("virtual", "", "V+A+B", True),
        ("virtual", "true", "A+B+C", False),
        ("internal", "", "A+B+C", False),
    ],
)
def test_without_physical_resources_a_portfolio_is_a_net_seller(kind, physical, pivotal, warns):
    rows = [*FIVE, f"V1,V,-0.5,900,900,{kind},,"]
    flows = "\n".join([f"constraint_id,market,start,end,{DAY_AHEAD}", *(f"LINE,IFM,{SPAN},{row}" for row in rows)])
    given = tables(counter_flows=flows, portfolios=f"sc_id,daily_net_demand_mwh,physical_resources\nV,50,{physical}")
    found = path_ledger(given, TariffValues())
    assert found["path_test_results"]["pivotal_portfolios"].item() == pivotal
    assert ("findings" in found) == warns


@pytest.mark.parametrize(
    ("market", "given", "lowest_mw", "highest_mw"),
    [
        ("FMM", {}, 70, 130),  # 100 ± 15 × 2
        ("RTD", {}, 90, 110),
        ("FMM", {"ramp_mw_per_minute": ""}, 40, 200),
        ("FMM", {"previous_mw": 50}, 40, 80),
        ("FMM", {"previous_mw": 50, "reserve_down_mw": 5}, 45, 80),
        ("FMM", {"bid_min_mw": 85}, 85, 130),
        ("FMM", {"previous_mw": 190, "reserve_up_mw": 20}, 160, 180),
        ("FMM", {"derated_pmax_mw": 60}, 60, 60),
        ("FMM", {"previous_mw": 0, "start_minutes": 15}, 0, 40),
        ("FMM", {"previous_mw": 0, "start_minutes": 16}, 0, 0),
        ("RTM", {"previous_mw": 0, "start_minutes": 60}, 0, 40),
        ("RTM", {"previous_mw": 0, "start_minutes": 61}, 0, 0),
        ("RTM", {"previous_mw": 0}, 0, 0),
        ("RTM", {"previous_mw": 0, "start_minutes": 10, "derated_pmax_mw": 0}, 0, 0),
    ],
)
def test_in_real_time_a_unit_moves_only_so_far(market, given, lowest_mw, highest_mw):
    unit = {"supply_id": "A1", "sc_id": "A", "shift_factor": -1, "scheduled_mw": 0, "bid_max_mw": 200, "pmin_mw": 40}
    unit |= {"previous_mw": 100, "ramp_mw_per_minute": 2} | given
    (test,) = results(market, ",".join(unit), [",".join(map(str, unit.values()))]).to_dicts()
    assert test["withheld_mw"] == highest_mw - lowest_mw
    assert test["pivotal_supply_mw"] + test["fringe_supply_mw"] == lowest_mw


@pytest.mark.parametrize(("scheduled_mw", "competitive"), [(965, True), (966, False)])
def test_in_real_time_the_pivotal_are_those_who_can_withhold_most(scheduled_mw, competitive):
    header = "supply_id,sc_id,shift_factor,scheduled_mw,bid_max_mw,previous_mw,ramp_mw_per_minute"
    rows = [f"BIG,BIG,-1,{scheduled_mw},1000,800,1", "A1,A,-1,0,200,100,4", "B1,B,-1,0,200,100,3", "C1,C,-1,0,200,85,2"]
    (test,) = results("FMM", header, rows).to_dicts()
    # A, B and C cannot go below 40 + 55 + 55; BIG can reach 815. In all 965.
    assert [test[name] for name in MW] == [270, 150, 815, scheduled_mw]
    assert (test["pivotal_portfolios"], test["competitive"]) == ("A+B+C", competitive)


def test_supply_with_different_spans_meets_in_each_test():
    flows = """
        constraint_id,market,start,end,supply_id,sc_id,shift_factor,scheduled_mw,bid_max_mw
        LINE,IFM,2016-08-01 10:00,2016-08-01 12:00,A1,A,-1,10,50
        LINE,IFM,2016-08-01 11:00,2016-08-01 12:00,B1,B,-1,20,50
    """
    tests = path_ledger(tables(counter_flows=flows), TariffValues())["path_test_results"]
    assert tests.sort("start")["demand_mw"].to_list() == [10, 30]


@pytest.mark.parametrize(("end", "overridden"), [("11:00", True), ("10:30", False)])
def test_a_supplied_result_overrides_a_computed_one(end, overridden):
    supplied = f"constraint_id,market,start,end,competitive\nLINE,IFM,2016-08-01 10:00,2016-08-01 {end},false"
    tests = results("IFM", DAY_AHEAD, FIVE, path_tests=supplied).sort("source")
    assert tests.select("source", "overridden").rows() == [("computed", overridden), ("supplied", False)]
