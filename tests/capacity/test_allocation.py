"""§43A.8, on made-up load and deficiencies. Unless it says otherwise a test allocates 50 MW × $6 = $300,000."""

import pytest

from tests.capacity.ledgers import charged, codes, designation, ledger

JUNE = "2016-06-01,2016-06-30"
DEMAND = """
    sc_id,tac_area,start,end,measured_mwh
    A,NORTH,2016-06-01 00:00,2016-07-01 00:00,3000
    B,NORTH,2016-06-01 00:00,2016-06-21 00:00,1000
    C,SOUTH,2016-06-01 00:00,2016-07-01 00:00,6000
    D,EAST,2016-06-01 00:00,2016-07-01 00:00,2000
"""


def deficiencies(*rows):
    header = "first_day,last_day,sc_id,lse_id,kind,tac_area,authority,deficiency_mw,added_mw"
    return "\n".join([header, *(f"{JUNE},{row}" for row in rows)])


def shares(*rows):
    return "\n".join(["first_day,last_day,sc_id,tac_area,load_mw,added_mw", *(f"{JUNE},{row}" for row in rows)])


def test_without_allocation_data_nothing_is_allocated_or_said():
    results = ledger(designation())
    assert (charged(results), codes(results)) == ({}, [])


@pytest.mark.parametrize("kind", ["significant_event", "exceptional_dispatch", "retirement"])
@pytest.mark.parametrize(
    ("area", "lines"),
    [
        ("NORTH", {"A": "225000.00", "B": "75000.00"}),
        ("north + SOUTH", {"A": "90000.00", "B": "30000.00", "C": "180000.00"}),
        ("", {"A": "75000.00", "B": "25000.00", "C": "150000.00", "D": "50000.00"}),
    ],
)
def test_actual_load_in_the_area(kind, area, lines):
    results = ledger(designation(kind, price=6, tac_area=area), demand=DEMAND)
    assert (charged(results), codes(results)) == (lines, [])


def test_only_the_designated_days_count():
    results = ledger(
        designation("significant_event", "2016-06-16,2016-06-30", price=6, tac_area="NORTH"), demand=DEMAND
    )
    assert charged(results) == {"A": "128571.43", "B": "21428.57"}  # 150,000 × 1,500/1,750 and × 250/1,750


@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        ("local_annual", {"A": "100000.00", "B": "200000.00"}),  # 10 : 20, in NORTH only
        ("local_monthly", {"B": "300000.00"}),
        ("system", {"A": "60000.00", "C": "240000.00"}),  # 10 : 40; a surplus offsets nothing, and areas do not matter
    ],
)
def test_deficiencies_of_the_same_kind(kind, lines):
    short = deficiencies(
        *["A,,local_annual,NORTH,,10,", "B,,local_annual,NORTH,,20,", "C,,local_annual,SOUTH,,70,"],
        *["B,,local_monthly,NORTH,,5,", "A,A1,system,,,10,", "A,A2,system,,,-10,", "C,,system,SOUTH,,40,"],
    )
    assert charged(ledger(designation(kind, price=6, tac_area="NORTH"), cpm_deficiencies=short)) == lines


def test_each_month_has_its_own_deficiencies():
    short = deficiencies("A,,local_annual,NORTH,,10,") + "\n2016-07-01,2016-07-31,B,,local_annual,NORTH,,1,"
    results = ledger(designation("local_annual", "2016-06-01,2016-07-31", price=6), cpm_deficiencies=short)
    rows = results["cpm_allocations"].sort("trading_day").select("trading_day", "sc_id", "allocated_usd").rows()
    assert [(day.month, sc_id, usd) for day, sc_id, usd in rows] == [(6, "A", 300_000), (7, "B", 300_000)]


def test_flexible_costs_spare_sufficient_authorities_and_cured_entities():
    short = deficiencies(
        *["A,,flexible,,MET,30,", "B,,flexible,,MET,-30,"],  # their authority met its need
        *["C,,flexible,,SHORT,30,10", "D,,flexible,,SHORT,15,25", "E,,flexible,,SHORT,-5,", "F,,flexible,,,10,"],
    )
    results = ledger(designation("flexible", price=6), cpm_deficiencies=short)
    assert charged(results) == {"C": "200000.00", "F": "100000.00"}  # (30 - 10) : 10


@pytest.mark.parametrize(
    ("added_mw", "lines"),
    [
        (0, {"A": "75000.00", "B": "225000.00"}),
        (10, {"A": "30000.00", "B": "270000.00"}),  # of 60 MW, A owed 15 and added 10; B owes 45
        (30, {"B": "300000.00"}),  # of 80 MW, A owed 20 and added more
    ],
)
def test_a_collective_deficiency_credits_added_capacity(added_mw, lines):
    load = shares(f"A,NORTH,1000,{added_mw}", "B,NORTH,3000,", "C,SOUTH,9000,7")
    assert charged(ledger(designation("collective", price=6, tac_area="NORTH"), cpm_load_shares=load)) == lines


def test_added_capacity_is_credited_once_across_collective_designations():
    halves = (designation("collective", mw=25, price=6, name=name, tac_area="NORTH") for name in ("D1", "D2"))
    results = ledger(*halves, cpm_load_shares=shares("A,NORTH,1000,10", "B,NORTH,3000,"))
    assert charged(results) == {"A": "30000.00", "B": "270000.00"}


def test_allocations_add_up_to_the_payments_to_the_cent():
    thirds = deficiencies(*(f"{sc_id},,system,,,1," for sc_id in "CBA"))
    results = ledger(designation(mw=20, price=5), cpm_deficiencies=thirds)
    assert charged(results) == {"A": "33333.34", "B": "33333.33", "C": "33333.33"}
    assert results["statement_lines"]["amount_usd"].sum() == 0


def test_they_add_up_when_several_designations_share_a_rounded_line():
    rows = (designation("significant_event", "2016-06-01,2016-06-01", 1, 1, name) for name in "XYZ")
    lines = ledger(*rows, demand=DEMAND)["statement_lines"]
    assert lines.filter(charge="cpm_allocation")["amount_usd"].sum() == 100


@pytest.mark.parametrize("row", [designation(), designation("collective"), designation("retirement", tac_area="WEST")])
def test_a_cost_that_nobody_bears_is_reported(row):
    results = ledger(row, demand=DEMAND)
    assert (charged(results), codes(results)) == ({}, ["cpm_not_allocated"])
    assert "$315500.00" in results["findings"]["message"][0]


def test_missing_days_and_unplaced_load_are_reported():
    demand = """
        sc_id,tac_area,start,end,measured_mwh
        A,NORTH,2016-06-01 00:00,2016-06-11 00:00,100
        B,,2016-06-01 00:00,2016-07-01 00:00,100
    """
    results = ledger(designation("retirement", price=6, tac_area="NORTH"), demand=demand)
    assert charged(results) == {"A": "300000.00"}
    assert codes(results) == ["cpm_demand_incomplete", "cpm_demand_without_area"]


@pytest.mark.parametrize("south", ["TAC_SOUTH", "south-TAC"])
def test_an_area_is_known_by_its_other_spellings(south):
    row = designation("retirement", price=6, tac_area="NORTH+SOUTH")
    results = ledger(row, demand=DEMAND.replace("SOUTH", south))
    assert charged(results) == {"A": "90000.00", "B": "30000.00", "C": "180000.00"}
    assert codes(results) == ["cpm_area_name_differs"]


@pytest.mark.parametrize(
    ("kind", "given", "words"),
    [
        ("retirement", {"demand": DEMAND}, "demand has no row on 30 of its days"),
        ("retirement", {"demand": DEMAND + "E,WEST,2016-06-01 00:00,2016-06-29 00:00,5"}, "first being 2016-06-29"),
        ("collective", {"cpm_load_shares": shares("A,NORTH,1000,")}, "cpm_load_shares"),
        ("local_monthly", {"cpm_deficiencies": deficiencies("A,,local_monthly,NORTH,,10,")}, "cpm_deficiencies"),
    ],
)
def test_a_named_area_without_rows_is_reported(kind, given, words):
    results = ledger(designation(kind, price=6, tac_area="NORTH+WEST"), **given)
    assert codes(results) == ["cpm_area_without_demand"]
    assert all(text in results["findings"]["message"].item() for text in ("WEST", words))


def test_deficiencies_for_only_some_days_are_reported():
    short = deficiencies("A,,system,,,10,").replace("06-30", "06-20")
    results = ledger(designation(price=6), cpm_deficiencies=short)
    assert (charged(results), codes(results)) == ({"A": "300000.00"}, ["cpm_shares_incomplete"])
