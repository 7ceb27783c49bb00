"""The rules of a capacity payment can be amended from a day, and overridden. All here is made up."""

from schemas.user_rules import RuleFile, UserRules
from tests.capacity.ledgers import charged, codes, designation, ledger, paid
from transforms.settling.tariff import rules_in_force

DEMAND = "sc_id,start,end,measured_mwh\nA,{0},100\nB,{0},300".format("2016-06-01 00:00,2016-07-01 00:00")


HALF_THE_OFFER = """
from makewhole.rules import determinant

@determinant(name="cpm_usd_per_kw_month", per="cpm_payable_days", replaces=True, first_day="2016-06-21")
def half_the_offer(offer_usd_per_kw_month):
    "Half the offer."
    return offer_usd_per_kw_month / 2
"""


def test_an_amended_price_holds_from_its_day():
    with rules_in_force(UserRules((RuleFile("half.py", HALF_THE_OFFER),))):
        # 50 MW at $6 for 20 days of 30, and at $3 for 10.
        assert paid(ledger(designation(price=6))) == ["-250000.00"]


def test_an_overridden_quantity_is_paid_and_allocated():
    overrides = "resource_id,start,end,determinant,value\nALDER,2016-06-10 00:00,2016-06-11 00:00,cpm_paid_mw,20"
    results = ledger(designation("exceptional_dispatch", price=6), demand=DEMAND, overrides=overrides)
    # 30 MW less for a thirtieth of the month is $6,000 less.
    assert (paid(results), charged(results)) == (["-294000.00"], {"A": "73500.00", "B": "220500.00"})
    assert "overridden" in codes(results)
