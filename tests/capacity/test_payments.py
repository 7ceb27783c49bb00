"""§43A.7, on made-up designations. ALDER has a PMin of 20 MW and a PMax of 100 MW."""

from datetime import date

import pytest

from tests.capacity.ledgers import codes, designation, ledger, paid, ra, settled
from tests.support import tables


def test_no_designations_give_no_results():
    assert all(rows.is_empty() for rows in settled(tables()).values())


@pytest.mark.parametrize("status", ["declined", "cancelled"])
def test_only_an_accepted_designation_is_paid(status):
    results = ledger(designation(status=status))
    assert (paid(results), codes(results)) == ([], [])
    assert results["cpm_designations"]["status"].to_list() == [status] * (status == "declined")


def test_ten_days_of_an_exceptional_dispatch_designation():
    results = ledger(designation("exceptional_dispatch", "2016-06-21,2016-06-30", price=6.31))
    assert paid(results) == ["-105166.67"]  # 50,000 kW × 6.31 × 10/30
    assert results["statement_lines"].select("trading_day", "sc_id").rows() == [(date(2016, 6, 30), "GEN")]
    assert codes(results) == ["cpm_term"]


def test_each_month_is_prorated_by_its_own_length():
    results = ledger(designation("significant_event", "2020-02-20,2020-03-20", price=2.9))
    assert paid(results) == ["-50000.00", "-93548.39"]  # 145,000 × 10/29, and × 20/31
    assert codes(results) == []


@pytest.mark.parametrize(
    ("days", "lines"),
    [
        ("2016-06-01,2016-07-31", ["-300000.00", "-300000.00"]),
        ("2016-06-21,2016-06-30", ["-300000.00"]),
        ("2016-06-21,2016-07-31", ["-100000.00", "-300000.00"]),  # ten odd days
        ("2016-06-21,2016-07-05", ["-200000.00", "-100000.00"]),  # the least term: 10/15 and 5/15
        ("2016-06-21,2016-07-21", ["-100000.00", "-203225.81"]),  # a month and a day: 10/30 and 21/31
        ("2016-06-21,2016-07-20", ["-100000.00", "-200000.00"]),  # one month: 10/30 and 20/30
        ("2016-06-21,2016-08-20", ["-100000.00", "-300000.00", "-200000.00"]),
    ],
)
def test_other_kinds_earn_each_month_of_designation(days, lines):
    results = ledger(designation(days=days, price=6))
    assert paid(results) == lines
    assert ("cpm_part_month" in codes(results)) == days.startswith("2016-06-21")


def test_stretches_of_different_mw_are_weighted_by_days():
    results = ledger(
        designation(days="2016-06-01,2016-06-10", mw=30, price=6), designation(days="2016-06-11,2016-06-30", price=6)
    )
    assert paid(results) == ["-260000.00"]  # 180,000 × 10/30 + 300,000 × 20/30
    assert results["cpm_payments"].sort("first_day")["days"].to_list() == [10, 20]


def test_a_line_is_rounded_once_and_its_rows_add_up_to_it():
    one_day = {"kind": "significant_event", "days": "2016-06-01,2016-06-01", "mw": 1, "price": 1}
    results = ledger(*(designation(name=name, **one_day) for name in "ABC"))
    assert paid(results) == ["-100.00"]  # 3 × 1,000/30, where three rounded rows would make 99.99
    assert list(map(str, results["cpm_payments"].sort("designation_id")["billed_usd"])) == ["33.34", "33.33", "33.33"]


@pytest.mark.parametrize(
    ("capacity", "line"),
    [
        (ra(50), "-300000.00"),  # both fit under PMax, so they are other MW
        (ra(50, "2016-06-21,2016-06-30"), "-300000.00"),
        (ra(100, "2016-06-21,2016-06-30"), "-200000.00"),  # all 50 MW, for 10 days of 30
        (ra(80, "2016-06-21,2016-06-30"), "-240000.00"),  # 30 MW × 6,000 × 10/30 less
        (ra(100, "2016-05-01,2016-06-15"), "-150000.00"),
        (ra(100, kind="rmr"), "-300000.00"),  # RMR is not Committed RA Capacity
        (ra(100, kind="csp_offer"), "-300000.00"),
    ],
)
def test_days_on_which_the_same_mw_were_ra_are_deducted(capacity, line):
    assert paid(ledger(designation(price=6), capacity=capacity)) == [line]


def test_ra_comes_off_the_newest_designation_first():
    older = designation(days="2016-05-01,2016-06-30", mw=40, price=2, name="Z")
    results = ledger(older, designation("collective", mw=40, price=6), capacity=ra(50))
    assert paid(results) == ["-80000.00", "-140000.00"]  # June: 40 MW × 2,000 + (40 - 30) MW × 6,000


def test_a_load_has_the_capacity_that_it_can_shed():
    pumps = "resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nALDER,GEN,N1,load,-100,0"
    assert paid(ledger(designation(price=6), resources=pumps, capacity=ra(50))) == ["-300000.00"]


@pytest.mark.parametrize(
    ("other", "line"),
    [
        (designation("collective", mw=30, price=5), "-400000.00"),  # not flexible: 50 + 30 MW
        (designation("flexible", mw=30, price=5), "-250000.00"),  # the higher of 50 and 30 MW
        (designation("flexible", mw=70, price=5), "-350000.00"),
        (designation("flexible", mw=40, price=5, inflexible_mw=20), "-300000.00"),  # 40 + 20 is more than 50
        (designation("flexible", mw=20, price=5, inflexible_mw=20), "-250000.00"),
        (designation("flexible", mw=30, price=0), "-250000.00"),  # the automatic $0 offer takes nothing away
        (designation("flexible", mw=30, price=6), "-280000.00"),  # 30 MW at 6 and 20 MW at 5
        (designation("flexible", mw=30, price=5, resource="BIRCH"), "-250000.00 -150000.00"),
    ],
)
def test_mw_that_are_flexible_and_another_kind_are_paid_once(other, line):
    assert paid(ledger(designation(price=5, name="D0"), other)) == line.split()


def test_an_overlap_lasts_only_while_both_designations_do():
    event = designation("significant_event", "2016-06-21,2016-07-20", price=6, name="D0")
    results = ledger(designation("flexible", mw=30, price=3), event)
    assert paid(results)[0] == "-160000.00"  # 90,000 × 20/30 + 300,000 × 10/30


def test_mw_are_not_taken_off_twice_for_ra_and_an_overlap():
    results = ledger(designation(price=5, name="D0"), designation("flexible", mw=70, price=5), capacity=ra(60))
    assert paid(results) == ["-200000.00"]  # 40 MW are not RA


def test_an_unknown_resource_is_an_error_and_the_rest_is_paid():
    results = ledger(designation(resource="ADLER"), designation(name="D2", resource="BIRCH", price=1))
    assert paid(results) == ["-50000.00"]
    (finding,) = results["findings"].to_dicts()
    assert (finding["severity"], finding["code"]) == ("error", "cpm_unknown_resource")
    assert "Did you mean ALDER?" in finding["message"]
    assert results["cpm_designations"].sort("designation_id")["registered"].to_list() == [False, True]


def test_days_without_master_data_are_an_error_and_are_not_paid():
    ends = "resource_id,sc_id,node,technology,pmin_mw,pmax_mw,last_day\nALDER,GEN,N1,steam,20,100,2016-06-10"
    results = ledger(designation(price=6), resources=ends)
    assert paid(results) == ["-100000.00"]
    assert "cpm_unregistered_days" in codes(results)


def test_each_coordinator_is_paid_for_its_own_days():
    sold = """
        resource_id,sc_id,node,technology,pmin_mw,pmax_mw,first_day,last_day
        ALDER,OLD,N1,steam,20,100,,2016-06-10
        ALDER,NEW,N1,steam,20,100,2016-06-11,
    """
    lines = ledger(designation(price=6), resources=sold)["statement_lines"]
    assert dict(lines.select("sc_id", "amount_usd").rows()) == {"OLD": -100_000, "NEW": -200_000}
