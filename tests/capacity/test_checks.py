"""§43A.2.5 and §43A.3, on made-up designations. ALDER has a PMin of 20 MW and a PMax of 100 MW."""

from datetime import date

import polars as pl
import pytest

from tests.capacity.ledgers import codes, designation, ledger, paid, ra
from tests.support import tables
from transforms.rules.capacity.obligations import with_obligations

ED = "exceptional_dispatch"
LATE_JUNE = "2016-06-11,2016-06-30"


@pytest.mark.parametrize(
    ("kind", "days", "need", "fits"),
    [
        (ED, "2016-06-01,2016-06-30", "", True),
        (ED, "2016-06-01,2016-07-01", "", False),
        (ED, "2016-06-01,2016-07-30", "system", True),  # extended once
        (ED, "2016-06-01,2016-06-30", "non_system", False),
        (ED, "2016-12-10,2017-02-07", "non_system", True),  # may cross the year
        ("significant_event", "2016-06-01,2016-06-30", "", True),
        ("significant_event", "2016-06-01,2016-07-30", "", False),
        ("significant_event", "2016-06-01,2016-08-29", "", True),  # 30 + 60
        ("significant_event", "2016-06-01,2016-09-10", "", True),  # and then as long as the event
        ("local_annual", "2017-01-01,2017-12-31", "", True),
        ("local_monthly", "2017-02-01,2017-02-28", "", True),
        ("collective", "2017-03-01,2017-03-30", "", False),
        ("system", "2016-12-01,2017-01-31", "", False),
        ("retirement", "2017-01-01,2018-01-31", "", False),
        ("flexible", "2016-12-01,2017-01-31", "", False),
    ],
)
def test_terms(kind, days, need, fits):
    results = ledger(designation(kind, days, need=need))
    assert results["cpm_designations"].select("term_ok", "quantity_ok").rows() == [(fits, True)]
    assert ("cpm_term" not in codes(results)) == fits
    assert paid(results)


def test_an_extension_of_an_event_may_have_its_own_identifier():
    extension = designation("significant_event", "2016-07-01,2016-08-29", name="D2")
    assert codes(ledger(designation("significant_event"), extension)) == []


@pytest.mark.parametrize(
    ("days", "capacity", "amounts"),
    [
        ("2016-05-01,2016-07-31", ra(10, "2016-06-30,2016-06-30"), ["-100000.00"] * 2),
        ("2016-05-01,2016-07-31", ra(10, kind="rmr"), ["-100000.00"] * 3),
        ("2016-05-01,2016-07-31", ra(0), ["-100000.00"] * 3),
        ("2016-06-01,2016-06-30", ra(10), []),
        ("2016-04-16,2016-05-20", ra(10, "2016-05-25,2016-05-31"), ["-50000.00"]),  # April's half stays a half
    ],
)
def test_a_retirement_designation_is_rescinded_for_a_month_of_ra(days, capacity, amounts):
    results = ledger(designation("retirement", days, price=2), capacity=capacity)
    assert paid(results) == amounts
    assert codes(results).count("cpm_rescinded") == (len(amounts) < 3)


def test_rescinded_capacity_is_no_obligation():
    given = tables(
        cpm_designations="designation_id,resource_id,kind,status,first_day,last_day,mw\n"
        "D,ALDER,retirement,accepted,2016-05-01,2016-06-30,50",
        capacity=ra(10, "2016-06-20,2016-06-30"),
    )
    days = pl.DataFrame({"trading_day": [date(2016, 5, 31), date(2016, 6, 1)], "resource_id": "ALDER"})
    assert with_obligations(days, given)["cpm_mw"].to_list() == [50, 0]


@pytest.mark.parametrize(
    ("row", "ra_mw", "found"),
    [
        (designation(ED, mw=20), 0, []),
        (designation(ED, mw=19), 0, ["cpm_below_pmin"]),
        (designation(ED, mw=5), 15, []),
        (designation(ED, mw=50), 50, []),
        (designation(ED, mw=51), 50, ["cpm_above_eligible_capacity"]),
        (designation(ED, mw=20, needed_mw=5), 0, []),
        (designation(ED, mw=35, needed_mw=35), 0, []),
        (designation(ED, mw=30, needed_mw=35), 0, ["cpm_not_as_assessed"]),
    ],
)
def test_quantities(row, ra_mw, found):
    results = ledger(row, capacity=ra(ra_mw))
    assert codes(results) == found
    verdict = (True, not found, "+".join(found) or None)
    assert results["cpm_designations"].select("term_ok", "quantity_ok", "failed_checks").rows() == [verdict]


def test_a_warning_gives_the_figures_once():
    assert ledger(designation(mw=12.5))["findings"]["message"].to_list() == [
        "Designation D1 leaves RA, RMR and CPM capacity at 12.5 MW, below the PMin of 20 MW (§43A.2.5.2.4, §43A.4.3)."
    ]


@pytest.mark.parametrize(
    ("mw", "reason", "found"), [(70, "other", []), (71, "other", ["cpm_below_dispatch"]), (71, "testing", [])]
)
def test_a_later_dispatch_above_cpm_and_ra_capacity(mw, reason, found):
    dispatch = f"dispatch_id,resource_id,start,end,mw,reason\nX,ALDER,2016-06-09 10:00,2016-06-09 12:00,{mw},{reason}"
    assert codes(ledger(designation(ED), capacity=ra(20), exceptional_dispatches=dispatch)) == found


def test_an_increase_goes_back_to_the_first_of_the_month():
    mid_month = (designation(ED, "2016-06-01,2016-06-10", 30), designation(ED, LATE_JUNE, 40))
    on_the_first = (designation(ED, LATE_JUNE, 30), designation(ED, "2016-07-01,2016-07-10", 40))
    assert codes(ledger(*mid_month)) == ["cpm_increase_not_retroactive"]
    assert codes(ledger(*on_the_first)) == []


def test_a_designation_rises_to_pmin_when_ra_ends():
    ending = ra(15, "2016-06-01,2016-06-10")
    raised = (designation(ED, "2016-06-01,2016-06-10", 5), designation(ED, LATE_JUNE, 20))
    assert codes(ledger(designation(ED, mw=5), capacity=ending)) == ["cpm_below_pmin"]
    assert codes(ledger(*raised, capacity=ending)) == []


def test_a_designation_falls_when_new_capacity_begins():
    reduced = (designation(ED, "2016-06-01,2016-06-10", 50), designation(ED, LATE_JUNE, 20))
    event = designation("significant_event", "2016-06-11,2016-07-10", 30, name="D2")
    assert codes(ledger(*reduced, capacity=ra(30, LATE_JUNE))) == []
    assert codes(ledger(designation(ED), capacity=ra(30, LATE_JUNE))) == ["cpm_not_reduced"]
    assert codes(ledger(designation(ED), capacity=ra(30, LATE_JUNE, "rmr"))) == ["cpm_not_reduced"]
    assert codes(ledger(designation(ED), event)) == ["cpm_not_reduced"]


def test_a_warning_about_a_change_of_mw_says_how_large_it_is():
    rising = ledger(designation(ED, "2016-06-01,2016-06-10", 30), designation(ED, LATE_JUNE, 40))
    assert "D1 rises by 10 MW in mid-month" in rising["findings"]["message"].item()
    kept = ledger(designation(ED), capacity=ra(30, LATE_JUNE))
    assert "D1 does not fall by the 30 MW of new" in kept["findings"]["message"].item()
