"""Credits for those who bear a designation's cost (§43A.9)."""

from datetime import date

import pytest

from tests.before_market.support import csv
from tests.capacity.ledgers import codes, designation, ledger, ra, settled
from tests.support import tables

MARGIN = "demand_and_reserve_margin"
YEAR = "2016-01-01,2016-12-31"


def credits(kind, *stretches):
    """EAST bears three quarters by every measure, and WEST one."""
    parts = {"EAST": 30, "WEST": 10}
    kinds = ("local_annual", "local_monthly", "system", "flexible")
    texts = {
        "resources": "resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nA,GEN,N,steam,0,100",
        "cpm_designations": csv(
            "designation_id,resource_id,kind,status,first_day,last_day,mw",
            (f"D,A,{kind},accepted,{each}" for each in stretches),
        ),
        "cpm_deficiencies": csv(
            "sc_id,kind,first_day,last_day,deficiency_mw,tac_area",
            ((sc, each, YEAR, mw, "X") for sc, mw in parts.items() for each in kinds),
        ),
        "cpm_load_shares": csv(
            "sc_id,tac_area,first_day,last_day,load_mw", ((sc, "X", YEAR, mw) for sc, mw in parts.items())
        ),
        "demand": csv(
            "sc_id,start,end,measured_mwh", ((sc, "2016-06-01 00:00,2016-08-01 00:00", mw) for sc, mw in parts.items())
        ),
    }
    return settled(tables(**texts))["cpm_credits"].sort("first_day", "sc_id", "obligation")


@pytest.mark.parametrize(
    ("kind", "last_day", "obligations"),
    [
        ("local_annual", "06-30", [MARGIN, "local"]),
        ("collective", "06-30", [MARGIN]),
        ("system", "06-30", []),
        ("system", "07-01", [MARGIN]),
        ("retirement", "06-30", []),
        ("retirement", "07-31", [MARGIN]),
        ("flexible", "06-30", []),
        ("flexible", "07-31", ["flexible"]),
        ("local_monthly", "06-30", []),
        ("significant_event", "07-30", []),
    ],
)
def test_each_kind_has_its_credits(kind, last_day, obligations):
    rows = credits(kind, f"2016-06-01,2016-{last_day},50").select("sc_id", "obligation", "credit_mw").rows()
    assert rows == [(sc, each, mw) for sc, mw in (("EAST", 37.5), ("WEST", 12.5)) for each in obligations]


def test_the_term_is_all_the_stretches_and_each_has_its_own_mw():
    rows = credits("system", "2016-06-01,2016-06-30,40", "2016-07-01,2016-07-31,80").filter(sc_id="WEST")
    assert rows.select("last_day", "credit_mw").rows() == [(date(2016, 6, 30), 10), (date(2016, 7, 31), 20)]


def short(*rows, net=""):
    """Each is `sc_id,kind,tac_area,mw`, for the year."""
    header = "sc_id,kind,tac_area,deficiency_mw,first_day,last_day,net_of_credits"
    return csv(header, (f"{row},{YEAR},{net}" for row in rows))


LOCAL = "EAST,local_annual,X,30", "WEST,local_annual,X,10"
FIRST = designation("local_annual", "2016-05-01,2016-06-30", mw=20, price=0, name="FIRST", tac_area="X")


def test_capacity_that_costs_nothing_is_credited_too():
    results = ledger(FIRST, cpm_deficiencies=short(*LOCAL))
    assert sorted(results["cpm_credits"].filter(obligation="local")["sc_id", "credit_mw"].rows()) == [
        ("EAST", 15),
        ("WEST", 5),
    ]
    assert (results["cpm_allocations"].height, codes(results)) == (0, [])


@pytest.mark.parametrize(
    ("kind", "area", "month", "net", "east_usd"),
    [
        ("system", "X", "06-01,2016-06-30", "", 2500),  # 20 - 15 against 20 - 5
        ("system", "Y", "06-01,2016-06-30", "", 2500),
        ("local_monthly", "TAC_X", "06-01,2016-06-30", "", 2500),
        ("local_monthly", "Y", "06-01,2016-06-30", "", 5000),  # a local credit stays in its area
        ("flexible", "X", "06-01,2016-06-30", "", 5000),
        ("system", "X", "06-01,2016-06-30", "yes", 5000),
        ("system", "X", "07-01,2016-07-31", "", 5000),  # the credit has ended
        ("system", "X", "05-01,2016-05-31", "", 5000),  # neither is the earlier
    ],
)
def test_credits_lower_the_deficiencies_by_which_a_later_designation_is_allocated(kind, area, month, net, east_usd):
    later = designation(kind, f"2016-{month}", mw=10, price=1, resource="BIRCH", tac_area=area)
    results = ledger(
        FIRST, later, cpm_deficiencies=short(*LOCAL, f"EAST,{kind},{area},20", f"WEST,{kind},{area},20", net=net)
    )
    assert results["cpm_allocations"].sort("sc_id")["allocated_usd"].to_list() == [east_usd, 10_000 - east_usd]
    assert codes(results) == ["cpm_deficiencies_credited"] * (east_usd != 5000)


def test_a_cost_is_still_allocated_where_credits_meet_every_deficiency():
    later = designation("system", mw=10, price=1, resource="BIRCH")
    results = ledger(FIRST, later, cpm_deficiencies=short(*LOCAL, "EAST,system,,4", "WEST,system,,1"))
    assert results["cpm_allocations"].sort("sc_id")["allocated_usd"].to_list() == [8000, 2000]


def test_a_rescinded_month_earns_no_credit():
    demand = "sc_id,start,end,measured_mwh\nEAST,2016-05-01 00:00,2016-08-01 00:00,5"
    results = ledger(designation("retirement", "2016-05-01,2016-07-31"), capacity=ra(10), demand=demand)
    assert sorted(day.month for day in results["cpm_credits"]["last_day"]) == [5, 7]
