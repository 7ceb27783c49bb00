"""Made-up charges that explain has never heard of. In tests/homes.py, A is scheduled at 50 MW for one hour."""

import csv
import json
import shutil
from pathlib import Path

import openpyxl
import pytest

import makewhole
from tests.homes import SmallHome

RULES = Path(__file__).with_name("made_up_fees.py")
DAY, HOUR = "2016-07-12", "2016-07-12 00:00,2016-07-12 01:00"


@pytest.fixture(scope="module")
def fees(tmp_path_factory):
    home = SmallHome(tmp_path_factory.mktemp("fees"))
    home.root.mkdir()
    shutil.copyfile(RULES, home.root / "fees.py")
    (home.root / "settings.toml").write_text('rules = ["fees.py"]', encoding="utf-8")
    return home.fill()


@pytest.fixture
def told(command, fees):
    return lambda *arguments: " ".join(command(*arguments, "--home", fees.root).out.split())


def test_a_resources_charge_has_its_sentence_determinants_and_mark(told):
    text = told("explain", "A", DAY, "--charge", "9001")
    assert "Your rule: Ten cents for each large MWh. 3.00 Agreement 7" in text
    assert "large_mw = 30 MW from 00:00 to 01:00, 30 MWh in all" in text and "[R1] Twenty is our guess." in text
    assert "ifm_mw = 50 MW from 00:00 to 01:00" in text
    assert "awards.csv, line" in told("explain", "A", DAY, "--determinant", "size_fee_usd")


def test_json_goes_down_to_the_files(command, fees):
    (line,) = json.loads(command("explain", "A", DAY, "--charge", "9001", "--format", "json", "--home", fees.root).out)[
        "lines"
    ]
    (large,) = line["derivation"][0]["inputs"]
    assert (large["name"], large["total"], large["spans"][0]["end"]) == ("large_mw", 30, "2016-07-12T01:00:00-07:00")
    assert "awards.csv" in json.dumps(large["inputs"])


def test_a_coordinators_charge_has_its_terms_and_determinants(told, command, fees):
    text = told("explain", "SC1", DAY)
    assert "south: mwh × parcel_usd_per_mwh: 50 MWh at 3.00 $/MWh 150.00" in text and "so 250.00 charged" in text
    assert "parcel_usd_per_mwh = 2.00 $/MWh for north; 3.00 $/MWh for south" in told(
        "explain", "SC1", DAY, "--at", "0:10"
    )
    done = command("determinants", "SC1", DAY, "parcel_usd_per_mwh", "--format", "csv", "--home", fees.root)
    assert list(csv.reader(done.out.splitlines())) == [
        ["parcel", "parcel_usd_per_mwh"],
        ["north", "2.0"],
        ["south", "3.0"],
    ]
    assert "is per intervals" in command("determinants", "SC1", DAY, "is_on", "--home", fees.root).err


def test_python_gets_any_grain(fees):
    values = makewhole.determinants(makewhole.read(fees.inbox), "parcel_fee_usd", "large_mw", rules=[RULES])
    assert values.filter(per="lines of parcels")["parcel_fee_usd"].unique().to_list() == [250]
    assert values.filter(per="intervals")["large_mw"].max() == 30


def test_overrides_are_shown_and_one_that_matches_nothing_is_warned_of(command, fees, tmp_path):
    home = fees.copied_to(tmp_path)
    rows = (f"SC1,{HOUR},parcel_usd_per_mwh,1,agreed", f"A,{HOUR},parcel_usd_per_mwh,9,", f"A,{HOUR},ifm_mw,40,")
    home.deliver(overrides="\n".join(["resource_id,start,end,determinant,value,note", *rows]))
    found = home.sql("SELECT resource_id, code FROM findings WHERE message LIKE '%overrides%' ORDER BY ALL")
    assert found == [("A", "overridden"), ("A", "override_unused"), ("SC1", "overridden")]
    text = " ".join(command("explain", "SC1", DAY, "--home", home.root).out.split())
    assert "so 100.00 charged" in text and "gives 2.00 to 3.00 $/MWh. Note: agreed" in text
    text = command("explain", "A", DAY, "--charge", "6630", "--home", home.root).out
    assert "OVERRIDDEN" in text


def test_a_stored_line_of_a_charge_that_is_gone_is_shown_with_a_warning(told, monkeypatch):
    monkeypatch.setattr("makewhole.explain.replayed.charges_with", lambda _: {})
    assert "so 3.00 charged WARNING: by today's rules size_fee is 0.00, not 3.00" in told("explain", "A", DAY)


def test_the_packets_hours_follow_from_a_charges_terms(command, home):
    """50 MWh bear market services at ten cents."""
    home.deliver(
        tariff_values=f"name,first_day,value\nmarket_services_usd_per_mwh,{DAY},0.1",
        iso_statement=f"trading_day,resource_id,charge_code,hour_ending,amount_usd\n{DAY},A,4560,1,9",
    )
    command("reconcile", "--out", home.folder / "out.xlsx", "--home", home.root)
    names, *rows = openpyxl.load_workbook(home.folder / "out.xlsx")["Hours"].values
    (hour,) = (dict(zip(names, row, strict=True)) for row in rows)
    assert (hour["charge_code"], hour["hour_ending"], hour["iso_usd"], hour["our_usd"]) == (4560, 1, 9, 5)
