"""Seeing and overriding determinants. See tests/homes.py for the figures."""

import csv
import json

import openpyxl
import pytest

import makewhole
from flows.run import run
from makewhole.published import published
from schemas.results import RESULT_TABLES
from tests.support import ROOT, frame
from transforms.settling.catalogue import declarations
from transforms.settling.tariff import graph_in_force

HOUR = "2016-07-12 00:00,2016-07-12 01:00"
OVERRIDES = "resource_id,start,end,determinant,value,note"


def test_the_columns_of_the_interval_views_are_determinants():
    columns = {*RESULT_TABLES["levels"].columns, *RESULT_TABLES["bcr_intervals"].columns}
    assert columns - {each.name for each in declarations()} == {
        "trading_day",
        "interval_start",
        "resource_id",
        "market",
    }


def test_they_are_listed(command):
    rows = {row["name"]: row for row in csv.DictReader(command("determinants", "--format", "csv").out.splitlines())}
    assert (rows["adjustment_factor"]["section"], rows["adjustment_factor"]["mark"]) == ("§11.8.2.5", "U")
    assert rows["metered_mw"]["unit"] == "MW"


def test_a_day_has_a_row_for_each_interval(command, home, tmp_path):
    asked = ("determinants", "A", "2016-07-12", "--home", home.root)
    lines = command(*asked, "metered_mw", "is_on", "--format", "csv").out.splitlines()
    assert lines[:2] == ["interval_start,metered_mw,is_on", "2016-07-12T00:00:00-07:00,50.0,true"]
    assert len(lines) == 289
    assert command(*asked, "--out", tmp_path / "all.xlsx").status == 0
    sheet = openpyxl.load_workbook(tmp_path / "all.xlsx")["values"]
    assert dict(zip(*list(sheet.values)[:2], strict=True))["ifm_min_load_cost_usd_per_hour"] == 1500
    wrong = command(*asked, "meterd_mw")
    assert (wrong.status, "The nearest: metered_mw" in wrong.err) == (2, True)


def nodes(tree):
    for node in tree:
        yield from [node] * (not node["is_repeat"])
        yield from nodes(node["inputs"])


def test_an_override_shows_in_the_tree_until_it_is_taken_back(command, home):
    asked = ("explain", "A", "2016-07-12", "--at", "00:32", "--home", home.root)

    def told():
        tree = json.loads(command(*asked, "--format", "json").out)["determinants"]
        return {node["name"]: node for node in nodes(tree)}

    home.deliver(overrides=f"{OVERRIDES}\nA,{HOUR},is_on,FALSE,the ISO says so")
    found, text = told(), command(*asked).out
    assert found["is_on"]["override"] == {"rule_value": True, "note": "the ISO says so"}
    assert found["ifm_min_load_cost_usd_per_hour"]["value"] == 0
    assert [row["file"].rpartition("/")[2] for row in found["ifm_award_mw"]["rows"]] == ["awards.csv"]
    assert "OVERRIDDEN: the rule gives true" in text and "00:30-00:35" in text
    home.deliver(overrides=f"{OVERRIDES}\nA,{HOUR},is_on,,")
    assert told()["ifm_min_load_cost_usd_per_hour"]["value"] == 1500


def test_changed_code_is_told(command, home, monkeypatch):
    monkeypatch.setattr("transforms.rules.energy.charges.to_the_cent", lambda usd, _: usd + 1)
    monkeypatch.setattr(graph_in_force(), "expressions", {})
    asked = ("A", "2016-07-12", "--home", home.root)
    assert "do not give its stored lines" in command("determinants", *asked, "is_on").err
    done = command("explain", *asked)
    assert "day_ahead_energy is -1,001.00, not -1,000.00" in done.err
    assert "so 1,000.00 paid WARNING: by today's rules" in " ".join(done.out.split())


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("adjustment_factr,1", "Did you mean adjustment_factor"),
        ("is_on,0.5", "true or false"),
        ("metered_mw,lots", "plain number"),
    ],
)
def test_a_bad_override_is_refused(row, says):
    with pytest.raises(makewhole.MakewholeError, match=says):
        makewhole.settle({"overrides": frame(f"{OVERRIDES}\nA,{HOUR},{row},")})


def test_python_gets_every_resource_and_day():
    values = makewhole.determinants(makewhole.read(ROOT / "tests/scenarios/recovery/overrides/inbox"))
    assert values.columns[:3] == ["trading_day", "resource_id", "interval_start"]
    assert values.filter(resource_id="PLAIN")["adjustment_factor"][120] == 0.25
    assert values.filter(resource_id="PLAIN")["energy_cost_usd"].sum() == pytest.approx(1200)


def test_a_home_settles_a_shut_down_as_frames_do(tmp_path):
    """A home loads rows without their lines, so no rule may rest on those."""
    inbox = ROOT / "tests/scenarios/recovery/decommitment/inbox"
    run(tmp_path, [inbox])
    with published(tmp_path) as views:
        stored = views.table("SELECT resource_id, charge, amount_usd FROM statement_lines")[1]
    lines = makewhole.settle(makewhole.read(inbox))["statement_lines"]
    assert sorted(stored) == sorted(lines.select("resource_id", "charge", "amount_usd").rows())
