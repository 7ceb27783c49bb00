"""§43A.4.1.1 and Appendix F, on made-up designations of 50 MW."""

import pytest

from tests.capacity.ledgers import codes, designation, ledger, paid

FEBRUARY = "2016-02-01,2016-02-29"


def approved(*rows):
    return "\n".join(["resource_id,approved_on,usd_per_kw_year,filed_on", *(f"ALDER,{row}" for row in rows)])


def available(percent):
    return f"resource_id,first_day,last_day,availability_percent\nALDER,{FEBRUARY},{percent}"


@pytest.mark.parametrize(
    ("days", "offer", "line", "found"),
    [
        ("2016-06-01,2016-06-30", 4, "-200000.00", []),
        ("2016-06-01,2016-06-30", 6.31, "-315500.00", []),
        ("2016-06-01,2016-06-30", 9, "-315500.00", ["cpm_offer_capped"]),
        (FEBRUARY, "", "-295333.33", ["cpm_availability_missing"]),  # 50,000 × 70.88 / 12
        (FEBRUARY, 4, "-295333.33", ["cpm_availability_missing", "cpm_offer_not_used"]),
        ("2016-03-01,2016-03-31", "", "-315500.00", []),
        ("2024-05-01,2024-05-31", "", "-315500.00", []),
        ("2024-06-01,2024-06-30", "", "-367000.00", []),
    ],
)
def test_the_price_is_the_offer_up_to_the_dated_cap(days, offer, line, found):
    results = ledger(designation(days=days, price=offer))
    assert (paid(results), codes(results)) == ([line], found)


def test_an_offer_of_zero_is_not_a_missing_offer():
    results = ledger(designation(price=0))
    assert paid(results) == []
    assert results["cpm_payments"].select("price_basis", "billed_usd").rows() == [("offer", 0)]


def test_the_cap_changes_within_a_term():
    assert paid(ledger(designation(days="2024-05-01,2024-06-30", price=7))) == ["-315500.00", "-350000.00"]


def test_the_user_can_date_a_new_cap():
    cap = "name,first_day,value\ncpm_soft_offer_cap_usd_per_kw_month,2016-06-01,8"
    assert paid(ledger(designation(), tariff_values=cap)) == ["-400000.00"]


@pytest.mark.parametrize(
    ("offer", "orders", "line"),
    [
        (12, ["2016-05-01,120,"], "-500000.00"),  # 120 / 12 = 10
        (8, ["2016-05-01,120,"], "-400000.00"),  # never more than the offer
        ("", ["2016-05-01,120,"], "-500000.00"),
        (12, ["2016-05-01,60,"], "-315500.00"),  # an approved 5 does not lower the cap
        (12, ["2014-01-01,120,"], "-500000.00"),  # holds through 2016
        (12, ["2013-12-31,120,"], "-315500.00"),  # ended with 2015
        (12, ["2015-01-01,120,", "2016-05-01,96,"], "-400000.00"),  # superseded
        (12, ["2016-05-01,120,", "2016-09-01,96,2016-06-02"], "-500000.00"),  # not yet superseded
        (12, ["2016-09-01,120,2016-07-01"], "-500000.00"),  # filed on the 30th day
        (12, ["2016-09-01,120,2016-07-02"], "-315500.00"),  # filed on the 31st
        (12, ["2016-06-16,120,"], "-407750.00"),  # no filing day: 15 days at 6.31 and 15 at 10
    ],
)
def test_a_ferc_approved_price(offer, orders, line):
    assert paid(ledger(designation(price=offer), cpm_approved_prices=approved(*orders))) == [line]


@pytest.mark.parametrize(
    ("orders", "july"),
    [
        (["2015-11-01,120,2015-09-01", "2016-07-01,96,2016-06-20"], "-400000.00"),
        (["2015-11-01,120,", "2016-07-01,132,2016-06-20"], "-550000.00"),
        (["2016-06-10,120,2016-05-20", "2016-07-01,96,2016-06-20"], "-400000.00"),  # the first was filed in time
        (["2013-11-01,120,2013-09-01", "2016-07-01,96,2016-06-20"], "-315500.00"),  # the first had lapsed
        (["2016-06-10,120,2016-06-05", "2016-07-01,96,"], "-315500.00"),  # the first was late
    ],
)
def test_a_later_order_supersedes_whenever_it_was_filed(orders, july):
    results = ledger(designation(days="2016-05-01,2016-07-31"), cpm_approved_prices=approved(*orders))
    assert paid(results)[-1] == july
    assert codes(results) == ["cpm_filing_late"] * (july == "-315500.00")


def test_a_misspelt_resource_does_not_lose_its_price_in_silence():
    results = ledger(designation(), cpm_approved_prices=approved("2016-05-01,120,").replace("ALDER", "ADLER"))
    assert codes(results) == ["cpm_rows_of_unknown_resource"]
    assert "Did you mean ALDER?" in results["findings"]["message"].item()


def test_a_late_filing_leaves_the_cap_for_the_whole_term():
    late = approved("2016-07-20,120,2016-07-02")
    assert (
        paid(ledger(designation(days="2016-06-01,2016-08-31", price=12), cpm_approved_prices=late))
        == ["-315500.00"] * 3
    )


@pytest.mark.parametrize(
    ("percent", "factor"),
    [
        *[(100, 1.139), (99, 1.106), (98, 1.073), (97, 1.04), (96, 1.015), (95, 1), (94, 0.985), (90, 0.925)],
        *[(89, 0.908), (80, 0.755), (79, 0.736), (41, 0.014), (40, 0), (0, 0), (96.9, 1.015), (40.9, 0)],
    ],
)
def test_the_availability_factor_table(percent, factor):
    results = ledger(designation(days=FEBRUARY), cpm_availability=available(percent))
    assert results["cpm_payments"]["availability_factor"].to_list() == [factor]
    assert codes(results) == []


def test_an_older_designation_keeps_appendix_f_to_its_end():
    results = ledger(designation(days="2016-02-01,2016-03-31", mw=60), cpm_availability=available(97))
    assert paid(results) == ["-368576.00", "-354400.00"]  # 60,000 × 70.88 / 12 = 354,400; February × 1.04
    assert codes(results) == ["cpm_availability_missing"]


def test_an_older_designation_can_have_an_approved_price():
    given = {"cpm_availability": available(97), "cpm_approved_prices": approved("2015-05-01,120,")}
    assert paid(ledger(designation(days=FEBRUARY), **given)) == ["-520000.00"]  # 50,000 × 10 × 1.04


def test_availability_does_not_touch_a_newer_designation():
    poor = "resource_id,first_day,last_day,availability_percent\nALDER,2016-03-01,2016-03-31,50"
    assert paid(ledger(designation(days="2016-03-01,2016-03-31"), cpm_availability=poor)) == ["-315500.00"]


def test_a_day_with_no_price_is_an_error():
    results = ledger(designation(days="2009-03-01,2009-03-31"))
    assert (paid(results), codes(results)) == ([], ["cpm_no_price"])
