"""No MW is paid twice for a month (§43A.7). The made-up ALDER has a PMax of 100 MW."""

import pytest

from tests.capacity.ledgers import charged, codes, designation, ledger, paid, ra

DEMAND = """
    sc_id,tac_area,start,end,measured_mwh
    A,NORTH,2016-06-01 00:00,2016-07-01 00:00,3000
    C,SOUTH,2016-06-01 00:00,2016-07-01 00:00,6000
"""


@pytest.mark.parametrize("mw", [50, 100])
def test_two_half_months_earn_one_month(mw):
    first, second = "2016-06-01,2016-06-15", "2016-06-16,2016-06-30"
    results = ledger(designation(days=first, mw=mw, price=6), designation(days=second, mw=mw, price=6, name="D2"))
    assert paid(results) == [f"-{mw * 6000}.00"]


def test_short_terms_side_by_side_each_earn_their_month():
    both = (designation(days="2016-06-21,2016-06-30", price=6, name=name) for name in ("D1", "D2"))
    assert paid(ledger(*both)) == ["-600000.00"]


def test_a_short_term_is_not_paid_for_days_that_another_designation_holds():
    event = designation("significant_event", "2016-06-01,2016-06-20", 100, 6, "D0")
    assert paid(ledger(event, designation(days="2016-06-21,2016-06-30", mw=100, price=6))) == ["-600000.00"]


@pytest.mark.parametrize(
    ("second", "capacity", "line"),
    [
        ({"mw": 100, "price": 6}, 0, "-600000.00"),
        ({"mw": 30, "price": 4}, 0, "-600000.00"),  # the more expensive of the same day is paid
        ({"mw": 100, "price": 6}, 40, "-360000.00"),  # and 40 of the 100 MW are RA capacity
    ],
)
def test_designations_are_paid_up_to_pmax(second, capacity, line):
    results = ledger(
        designation(mw=100, price=6), designation("collective", name="D0", **second), capacity=ra(capacity)
    )
    assert paid(results) == [line]
    assert "cpm_above_eligible_capacity" in codes(results)


def test_the_newer_designation_gives_way():
    older = designation(days="2016-05-01,2016-06-30", mw=70, price=2, name="Z")
    results = ledger(older, designation(mw=70, price=6))
    assert paid(results) == ["-140000.00", "-320000.00"]  # June: 70 MW × 2,000 + 30 MW × 6,000
    assert results["cpm_payments"].filter(designation_id="D1")["overlap_mw"].item() == 40


def test_one_designation_above_pmax_is_paid_as_given():
    assert paid(ledger(designation(mw=110, price=6))) == ["-660000.00"]


@pytest.mark.parametrize("names", ["AB", "BA"])
def test_designations_of_one_age_and_price_share_a_deduction(names):
    north = designation("significant_event", mw=60, price=6, name=names[0], tac_area="NORTH")
    south = designation("significant_event", mw=20, price=6, name=names[1], tac_area="SOUTH")
    results = ledger(north, south, capacity=ra(60), demand=DEMAND)
    assert charged(results) == {"A": "180000.00", "C": "60000.00"}  # 40 of the 80 MW are not RA capacity
