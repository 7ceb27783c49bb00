"""Causes without the ISO's determinants, and the packet that tells them. All of it is made up.

Each unit is scheduled for 100 MW from 10:00 to 12:00 at $30, and meters that: 6011 is -6,000, and 4561 is 50 at $0.25.
Each peaker runs at 20 MW for those hours at $1,000 an hour, after a start of $3,200: 6630 is -4,000.
"""

import io
from datetime import date

import openpyxl
import pytest

from makewhole.packet.choice import Choice
from makewhole.packet.matters import matters_of
from makewhole.packet.sheets import packet
from makewhole.published import published
from tests.homes import METER, SmallHome
from tests.support import write_inbox

DAY, NEXT_DAY = "2022-03-01", "2022-03-02"
SPAN = "{day} 10:00,{day} 12:00"
UNITS = ("PRICE", "METER", "BOTH", "HOURS", "QUARTERS", "TOTAL", "APART")
PEAKERS = ("START", "MIN_LOAD", "NEAR")
# Rows of code, hour ending, interval, quantity, price and amount. A code that is not given matches.
THEIRS = {
    "PRICE": ["6011,11,,-100,30,-3000", "6011,12,,-100,83,-8300"],
    "METER": ["6475,11,,30,30,900", "4561,,,,,42.5"],
    "BOTH": ["6011,11,,90,40,-3600", "6011,12,,100,30,-3000", "6475,11,,10,30,-300"],
    "HOURS": ["6011,11,,,,-3000", "6011,12,,,,-2900"],
    "QUARTERS": [
        f"6011,{h},{i},100,{p},{-25 * p}" for h in (11, 12) for i in (1, 2, 3, 4) for p in [30 + (i * h == 48)]
    ],
    "TOTAL": ["4561,,,,,55"],
    "APART": ["6475,11,,-30,30,900", "4561,,,,,47"],
    "START": ["6630,,,,,-800"],
    "MIN_LOAD": ["6630,,,,,-3000"],
    "NEAR": ["6630,,,,,-801"],
    "LOAD": ["6011,11,,60,30,1800", "6011,12,,50,30,1500", "6475,11,,10,30,-300"],
    "": ["6636,,,,,55", "6301,11,,10,30,-300", "6301,12,,10,35,-350"],
}
OURS = {
    **{unit: {6011: -6000, 4561: 50} for unit in UNITS},
    **{unit: {6011: -1200, 4561: 10, 6630: -4000} for unit in PEAKERS},
    "LOAD": {6011: 3000, 4561: 25},
    "": {6636: 50, 6301: -600},
}


def table(header, *groups):
    rows = (row.format(unit, day=day) for day in (DAY, NEXT_DAY) for units, row in groups for unit in units)
    return "\n".join([header, *dict.fromkeys(rows)])


def statement():
    rows = ["trading_day,resource_id,charge_code,hour_ending,interval,quantity,price,amount_usd,statement"]
    for unit, ours in OURS.items():
        same = [f"{code},,,,,{usd}" for code, usd in ours.items() if not any(f"{code}," in r[:5] for r in THEIRS[unit])]
        rows += [f"{DAY},{unit},{row},T+9B" for row in (*THEIRS[unit], *same)]
        rows += [
            f"{NEXT_DAY},{unit},{code},,,,,{usd * (1.2 if code == 4561 else 1)},T+9B" for code, usd in ours.items()
        ]
    return "\n".join(rows)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home, load = SmallHome(tmp_path_factory.mktemp("terms")), ["LOAD"]
    fees = ("market_services_usd_per_mwh", "bid_segment_fee_usd", "fee_per_trade_usd")
    write_inbox(
        home.inbox,
        resources=table(
            "resource_id,sc_id,node,technology,pmin_mw,pmax_mw",
            (UNITS, "{},SC1,N,hydro,0,200"),
            (PEAKERS, "{},SC1,N,combustion_turbine,20,50"),
            (load, "{},SC1,N,load,-100,0"),
        ),
        awards=table(
            "resource_id,start,end,market,mw",
            *((units, f"{{}},{SPAN},IFM,{mw}") for units, mw in ((UNITS, 100), (PEAKERS, 20), (load, -50))),
        ),
        meter=table(
            METER,
            *((units, f"{{}},{SPAN},{mwh}") for units, mwh in ((UNITS, 200), (PEAKERS, 40), (load, -100))),
            (PEAKERS, "{},{day} 09:00,{day} 10:00,0"),
        ),
        lmps=table("node,market,start,end,usd_per_mwh", (("IFM", "FMM", "RTD", "LAP"), f"N,{{}},{SPAN},30")),
        commitments=table("resource_id,market,start,end,committed_by", (PEAKERS, f"{{}},IFM,{SPAN},iso")),
        start_up_bids=table("resource_id,market,trading_day,usd", (PEAKERS, "{},IFM,{day},3200")),
        min_load_bids=table("resource_id,market,trading_day,usd_per_hour", (PEAKERS, "{},IFM,{day},1000")),
        trades=table("trade_id,sc_id,market,node,start,end,side,mw", (["T"], f"{{}},SC1,IFM,N,{SPAN},buy,10")),
        charge_rates=table("charge_code,start,end,usd_per_mwh", ([6636], f"{{}},{SPAN},0.5")),
        tariff_values=table(
            "name,first_day,value", (["system_operations_usd_per_mwh"], "{},2022-01-01,0.25"), (fees, "{},2022-01-01,0")
        ),
        iso_statement=statement(),
        decisions=f"trading_day,resource_id,charge_code,decision,up_to_usd\n{DAY},PRICE,6011,accept,5300",
    )
    assert not home.run().refused
    return home


def causes(home, unit, columns="charge_code, kind, cause, explained_usd"):
    chosen = f"trading_day = '{DAY}' AND coalesce(resource_id, sc_id) = '{unit}'"
    return set(home.sql(f"SELECT {columns} FROM difference_causes WHERE {chosen}"))


def test_a_price_is_named_with_its_hour_whatever_the_sign_of_the_quantity(home):
    sentence = "For the day-ahead price, the ISO's code 6011 shows $83.00/MWh against our $30.00/MWh in HE12."
    assert causes(home, "PRICE", "kind, explained_usd, detail") == {("price", -100 * 53, sentence)}


def test_a_meter_value_explains_the_fee_too_as_one_matter(home):
    assert causes(home, "METER") == {(6475, "quantity", "metered_mw", 900), (4561, "quantity", "metered_mw", -7.5)}
    assert causes(home, "METER", "matter, iso_value, our_value, hours") == {("METER: meter value", "70", "100", "HE11")}


def test_a_quantity_is_at_our_price_and_a_price_on_their_quantity(home):
    assert causes(home, "BOTH") == {
        (6011, "quantity", "ifm_mw", 10 * 30),
        (6011, "price", "ifm_usd_per_mwh", -90 * 10),
        (6475, "quantity", "ifm_mw", -10 * 30),
    }


def test_four_intervals_to_the_hour_may_be_in_mw(home):
    assert causes(home, "QUARTERS", "kind, explained_usd, hours") == {("price", -25, "HE12.10-12.12")}


def test_what_another_line_revealed_is_no_cause_where_it_does_not_give_the_figure(home):
    assert {row[:2] for row in causes(home, "APART")} == {(6475, "quantity"), (4561, "unexplained")}


def test_amounts_by_hour_name_the_hours_and_a_total_says_what_would_tell_more(home):
    [(kind, hours, detail)] = causes(home, "HOURS", "kind, hours, detail")
    assert (kind, hours) == ("unexplained", "HE12") and "The amounts differ in HE12." in detail
    [(kind, detail)] = causes(home, "TOTAL", "kind, detail")
    assert kind == "unexplained" and "20 MWh more" in detail and "export code 4561 by interval" in detail


def test_a_cost_that_is_left_out_must_be_the_whole_difference(home):
    assert causes(home, "START", "cause, detail") == {
        ("cost_left_out", "The ISO's amount is ours without the $3,200 start at 10:00.")
    }
    assert causes(home, "MIN_LOAD", "cause, hours, detail") == {
        ("cost_left_out", None, "The ISO's amount is ours without $1,000 of minimum load cost, for 1 hour.")
    }
    assert causes(home, "NEAR") == {(6630, "unexplained", None, 3199)}


def test_a_coordinator_has_causes_of_its_own_and_those_of_its_resources(home):
    assert causes(home, "SC1", "charge_code, kind, explained_usd, matter") == {
        (6636, "quantity", 10 * 0.5, "LOAD: day-ahead schedule"),
        (6301, "price", -10 * 5, "SC1: trade day-ahead price"),
    }


def test_a_rate_that_gives_every_total_is_their_one_cause(home):
    found = f"SELECT kind, cause, iso_value, matter, count(*) FROM difference_causes WHERE trading_day = '{NEXT_DAY}'"
    assert home.sql(f"{found} GROUP BY ALL") == [
        ("price", "system_operations_usd_per_mwh", "0.3", "System operations rate", 11)
    ]


def test_a_matter_has_a_paragraph_for_the_form(home):
    lines = [(date.fromisoformat(DAY), "METER", code) for code in (6475, 4561)]
    with published(home.root) as views:
        [matter] = matters_of(Choice.of_lines(views, lines))
        book = openpyxl.load_workbook(io.BytesIO(packet(views, lines)))
    told = (
        DAY,
        "T+9B",
        "HE11",
        "METER under code 6475",
        "§11.5.2",
        "has $42.50 and we calculate $50.00",
        "meter value",
    )
    assert all(each in matter.text for each in told) and "$892.50 is due to the scheduling coordinator" in matter.text
    assert [row[-1] for row in book["Matters"].values] == ["text", matter.text]
    assert [book[name].max_row - 1 for name in ("Disputes", "Hours", "Intervals")] == [2, 1, 12]


def test_resources_and_status_choose_the_lines_of_a_packet(home, command):
    def chosen(*options):
        out = home.folder / "packet.csv"
        command("reconcile", "--day", DAY, *options, "--out", out, "--home", home.root)
        return {row.split(",")[2] for row in out.read_text("utf-8-sig").splitlines()[1:]}

    assert chosen("--resource", "PRICE", "--resource", "START") == {"START"}
    assert chosen("--status", "accepted") == {"PRICE"}
    assert "START" in command("reconcile", "--resource", "STAR", "--home", home.root).err
