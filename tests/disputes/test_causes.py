"""Each unit is scheduled for 100 MW from 10:00 to 11:00 at $30, so 6011 is -3,000, and meters 110 MWh.

The RTD price is $40 in that hour and $50 in the next, so its uninstructed energy, 6475, is -400.
"""

from decimal import Decimal

import pytest

from tests.homes import METER, SmallHome
from tests.support import write_inbox

DAY = "2022-03-01"
HOUR, NEXT = f"{DAY} 10:00,{DAY} 11:00", f"{DAY} 11:00,{DAY} 12:00"
THEIRS = {
    "BOTH": {6475: -900},  # 120 MWh at $45
    "PART": {6475: -790},
    "ROUNDED": {6475: -800.01},
    "FLIPPED": {6011: 3000},
    "TWELVE": {6011: -250},
    "THOUSAND": {6475: -400_000},
    "LATE": {6475: -200},  # our meter said 105 MWh at first
    "MOVED": {6475: 0, 6999: -400},
    "SHIFTED": {6475: -500},
    "UNPRICED": {6475: -1},
    "NO_LINE": {},  # paid 10 MW of spinning at $5, where the ISO has a price of 0 and so no line of 6100 for anyone
    "LEFT_OUT": {},  # the same, but at the ISO's price of $2 there should be a line
    "SENT": {6470: -450, 6475: 0, 6488: -250},  # dispatched up 10 MW on a bid of $70, and the ISO has $45
}


def each(header, *rows):
    return "\n".join([header, *(row.format(unit) for unit in THEIRS for row in rows)])


@pytest.fixture(scope="module")
def causes(tmp_path_factory):
    home = SmallHome(tmp_path_factory.mktemp("causes"))
    amounts = {unit: {6011: -3000, 6475: -400} | codes for unit, codes in THEIRS.items()}
    rows = (f"{DAY},{unit},{code},{usd}" for unit, codes in amounts.items() for code, usd in codes.items())
    write_inbox(
        home.inbox,
        resources=each("resource_id,sc_id,node,technology,pmin_mw,pmax_mw", "{},SC1,N,hydro,0,200"),
        awards=each("resource_id,market,start,end,mw,product", f"{{}},IFM,{HOUR},100,energy")
        + f"\nSENT,RTD,{HOUR},110,energy\nNO_LINE,IFM,{HOUR},10,spinning\nLEFT_OUT,IFM,{HOUR},10,spinning",
        reserve_prices=f"region,market,product,start,end,usd_per_mw\nN,IFM,spinning,{HOUR},5",
        exceptional_dispatches=f"dispatch_id,resource_id,start,end,mw,reason\nD,SENT,{HOUR},110,system_emergency",
        energy_bids=f"resource_id,market,start,end,from_mw,to_mw,usd_per_mwh\nSENT,RTM,{HOUR},0,200,70",
        meter=each(METER, f"{{}},{HOUR},110").replace(f"LATE,{HOUR},110", f"LATE,{HOUR},105"),
        lmps=f"node,market,start,end,usd_per_mwh\nN,IFM,{HOUR},30\nN,RTD,{HOUR},40\nN,RTD,{NEXT},50",
    )
    assert home.run().ok
    assert home.deliver(
        meter=f"{METER}\nLATE,{HOUR},110",
        iso_statement="\n".join(["trading_day,resource_id,charge_code,amount_usd", *rows]),
        determinant_names="iso_name,determinant,scale,per\nKWH,metered_mw,0.001,interval\n"
        "BA_5M_RSRC_METER_ENGY@QUANTITY,,,",
        iso_determinants=f"""
            resource_id,start,end,name,value
            BOTH,{HOUR},kwh,10000
            BOTH,{HOUR},rtd_usd_per_mwh,45
            SENT,{HOUR},rtd_usd_per_mwh,45
            PART,{HOUR},BA_5M_RSRC_METER_ENGY@QUANTITY,10
            ROUNDED,{HOUR},metered_mw,120
            FLIPPED,{HOUR},ifm_mw,100.0004
            NO_LINE,{HOUR},ifm_spinning_usd_per_mw,0
            LEFT_OUT,{HOUR},ifm_spinning_usd_per_mw,2
            UNPRICED,{DAY} 03:00,{DAY} 04:00,metered_mw,9
        """,
    ).ok

    def of(unit, columns="kind, cause, explained_usd"):
        return set(home.sql(f"SELECT {columns} FROM difference_causes WHERE resource_id = '{unit}'"))

    return of


def test_each_determinant_is_tried_alone_and_what_they_do_together_is_shown_apart(causes):
    assert causes("BOTH") == {
        ("determinant", "metered_mw", -10 * 40),
        ("determinant", "rtd_usd_per_mwh", -10 * 5),
        ("determinant", "metered_mw + rtd_usd_per_mwh", -10 * 5),
    }
    assert ("110", "120", 12) in causes("BOTH", "our_value, iso_value, intervals")


def test_exceptional_dispatch_is_settled_again_while_it_is_below_its_cap(causes):
    assert causes("SENT", "charge_code, cause, explained_usd") == {
        (6470, "rtd_usd_per_mwh", -10 * 5),
        (6488, "rtd_usd_per_mwh", 10 * 5),
    }


def test_what_remains_is_unexplained_unless_it_is_within_the_tolerance(causes):
    assert causes("PART") == {("determinant", "metered_mw", -400), ("unexplained", None, 10)}
    assert causes("ROUNDED") == {("determinant", "metered_mw", -400), ("pattern", "rounding", Decimal("-0.01"))}


@pytest.mark.parametrize(
    ("unit", "pattern", "usd"),
    [
        ("FLIPPED", "flipped_sign", 6000),
        ("TWELVE", "factor_12", 2750),
        ("THOUSAND", "factor_1000", -399_600),
        ("LATE", "earlier_version", 200),
        ("MOVED", "other_code", 400),
        ("SHIFTED", "hour_shift", -100),
    ],
)
def test_a_pattern(causes, unit, pattern, usd):
    assert causes(unit) == {("pattern", pattern, usd)}


def test_a_shift_is_named_by_the_way_that_our_values_move(causes):
    # The $50 of the next hour has to move back, to price the hour from 10:00.
    [(label, detail)] = causes("SHIFTED", "iso_value, detail")
    assert label == "our prices an hour earlier"
    assert detail.startswith("Settling with our prices an hour earlier gives")


def test_of_a_code_that_the_statement_lacks_a_lead_must_take_the_whole_line_away(causes):
    assert causes("NO_LINE") == {("determinant", "ifm_spinning_usd_per_mw", 50)}
    [(kind, usd, detail)] = causes("LEFT_OUT", "kind, explained_usd, detail")
    assert (kind, usd) == ("unexplained", 50) and "no line of this code at all" in detail


def test_a_value_that_cannot_be_tried_is_named(causes):
    [(kind, detail)] = causes("UNPRICED", "kind, detail")
    assert kind == "unexplained" and "meter value differs, but with it the day lacks an input" in detail
