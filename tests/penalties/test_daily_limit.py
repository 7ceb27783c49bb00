"""§37.2.5 and §37.2.6, and the order of a day's violations. All data is made up."""

import pytest

from tests.penalties.support import charged, csv_of, found, penalties, violation

ORDER, CURTAILMENT = {"kind": "operating_order"}, {"kind": "load_curtailment"}
EMERGENCY = {"system_emergency": "true"}
UNAVAILABLE = {"kind": "ra_availability"}
OUTAGE = {"kind": "unapproved_outage"}


def sanctioned(rows, names):
    named = (violation(violation_id=name, resource_id="DAM") | row for name, row in zip(names, rows, strict=False))
    return penalties(violations=csv_of(*named))


@pytest.mark.parametrize("names", ["AB", "BA"])
@pytest.mark.parametrize(
    ("rows", "lines"),
    [
        ([CURTAILMENT | {"ferc_usd": 1000}, UNAVAILABLE], ["6000.00"]),
        ([CURTAILMENT | {"ferc_usd": 8000}, UNAVAILABLE], ["10000.00"]),
        ([UNAVAILABLE | {"ferc_usd": 12000}, CURTAILMENT], ["12000.00"]),
        ([ORDER | EMERGENCY | {"enhancement_approved": "true"}, CURTAILMENT], ["15000.00"]),
        ([ORDER | EMERGENCY], ["5000.00"]),  # 15,000 is not levied until FERC approves
        ([ORDER | EMERGENCY, UNAVAILABLE], ["10000.00"]),
        ([CURTAILMENT | {"appeal": "pending"}, UNAVAILABLE], ["5000.00"]),
        ([CURTAILMENT | {"ferc_usd": 9000, "excuse": "safety"}, UNAVAILABLE], ["5000.00"]),
        ([CURTAILMENT, CURTAILMENT | {"resource_id": "PEAK"}], ["5000.00", "5000.00"]),
        ([OUTAGE | EMERGENCY, OUTAGE], ["25000.00"]),  # 3 × 5,000 + 10,000
        ([UNAVAILABLE | {"ferc_usd": 700}, UNAVAILABLE], ["700.00"]),  # one violation, on which FERC ruled
    ],
)
def test_a_days_sanctions_whatever_their_identifiers(rows, lines, names):
    assert charged(sanctioned(rows, names), "sanction") == lines


def test_equal_shares_add_up_to_the_limit():
    rows = sanctioned([CURTAILMENT] * 3, "ABC")["sanctions"]
    assert sorted(map(str, rows["sanction_usd"])) == ["3333.33", "3333.33", "3333.34"]


@pytest.mark.parametrize(
    ("first", "second", "warns"),
    [
        (EMERGENCY, {}, True),
        ({"resource_id": "PEAK"}, {"occurred_at": "2019-10-01 09:00"}, True),
        (EMERGENCY | {"occurred_at": "2019-10-01 10:00"}, {"occurred_at": "2019-10-01 09:00"}, False),
        ({}, {}, False),
    ],
)
def test_an_order_that_matters_and_is_not_given_is_reported(first, second, warns):
    assert len(found(sanctioned([OUTAGE | first, OUTAGE | second], "AB"), "violation_order_assumed")) == warns
