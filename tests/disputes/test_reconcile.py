"""Our lines are -1,000.00 under 6011 and -800.00 under 6630 on each day; see tests/homes.py."""

import csv
import json
from datetime import datetime

import openpyxl
import pytest

from tests.homes import GAS
from tests.support import write_inbox

STATEMENT = """
    Trade Date,Resource,Charge Code,Amount
    2016-07-11,A,6011,"($600.00)"
    2016-07-11,A,6011,-400.01
    2016-07-11,A,6630,-750
    2016-07-12,A,6630,-800
    2016-07-12,=EVIL(),6630,-20
    2016-07-12,,8830,3
"""


@pytest.fixture
def statement(home, searches):
    return write_inbox(home.folder, iso=STATEMENT) / "iso.csv"


def test_differences_come_largest_first(command, home, statement):
    done = command("reconcile", statement, "--format", "json", "--home", home.root)
    assert done.status == 1
    assert [(row["charge_code"], row["kind"], row["difference_usd"], row["note"]) for row in json.loads(done.out)] == [
        (6011, "only_ours", 1000, None),
        (6630, "differs", 50, None),
        (6630, "only_iso", -20, "the resource is not in resources"),
        (8830, "only_iso", 3, "this charge is not settled here"),
    ]
    assert "added" in done.err
    assert "Not checked: 1 line of the ISO's, 3.00 in all, under 8830" in done.err and "3 differences" in done.err


def test_what_is_not_checked_or_not_chosen_leaves_the_exit_status_alone(command, home, statement):
    assert command("reconcile", statement, "--code", 8830, "--home", home.root).status == 0
    chosen = command("reconcile", "--code", 6630, "--day", "2016-07-11", "--format", "json", "--home", home.root)
    assert (chosen.status, [row["difference_usd"] for row in json.loads(chosen.out)]) == (1, [50])


def test_the_tolerance(command, home, statement):
    for option, tolerance, count in (("--tolerance", 0, 5), ("--tolerance", 50, 3), ("--tolerance-percent", 7, 3)):
        command("reconcile", statement, option, tolerance, "--home", home.root)
        assert home.sql("SELECT count(*) FROM reconciliation") == [(count,)]


def test_the_view_follows_restatements_and_later_statements(command, home, statement):
    command("reconcile", statement, "--home", home.root)
    home.deliver(gas_prices=f"{GAS}\nR,2016-07-12,4")
    differing = "SELECT difference_usd FROM reconciliation WHERE kind = 'differs' ORDER BY trading_day"
    assert home.sql(differing) == [(50,), (600,)]
    write_inbox(
        home.folder,
        iso="trading_day,resource_id,charge_code,amount_usd\n2016-07-11,A,6011,-1000\n2016-07-11,A,6630,-800",
    )
    assert command("reconcile", statement, "--home", home.root).status == 0
    assert home.sql(differing) == [(600,)]


def test_a_dispute_sheet_has_real_values_and_no_formula(command, home, statement):
    command("reconcile", statement, "--home", home.root)
    home.deliver(
        iso_statement="trading_day,hour_ending,resource_id,charge_code,amount_usd\n2016-07-12,2,A,6011,-900",
        iso_determinants="resource_id,trading_day,hour_ending,name,value\nA,2016-07-11,1,metered_mw,48",
    )
    for name in ("out.xlsx", "out.csv"):
        command("reconcile", "--out", home.folder / name, "--home", home.root)
    book = openpyxl.load_workbook(home.folder / "out.xlsx")
    header, *rows = book.active.iter_rows()
    assert [row[3].value for row in rows] == [6011, 6630, 6630] and book["Not checked"]["D2"].value == 8830
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    intervals, hours = (
        [dict(zip(next(s.values), row, strict=True)) for row in [*s.values][1:]]
        for s in (book["Intervals"], book["Hours"])
    )
    assert (len(intervals), intervals[0]["metered_mw"], intervals[0]["iso_metered_mw"]) == (24, 50, 48)
    assert [(row["hour_ending"], row["iso_usd"], row["our_usd"]) for row in hours] == [(1, 0, -1000), (2, -900, 0)]
    steps = [row[3:5] for row in book["Derivation"].values if row[:3] == (datetime(2016, 7, 11), "A", 6630)]
    assert {("ifm_bid_cost_recovery, as on our statement", -800), ("    Cost", 1800), ("    Revenue", 1000)} <= {*steps}
    cited = {name for row in [*book["Derivation"].values][1:] if row[-1] for name in row[-1].split(", ")}
    readings = [*book["Readings"].values][1:]
    assert cited and cited == {row[1] for row in readings if not row[5]}  # no rule that does not bear on these lines
    assert "start_up_on_test" in [row[1] for row in readings]
    dispute = {name.value: cell.value for name, cell in zip(header, rows[1], strict=True)}
    expected = {
        "trading_day": datetime(2016, 7, 11),
        "difference_usd": 50,
        "our_cost_usd": 1800,
        "owed_by": "the ISO",
        "tariff_section": "§11.8.2",
    }
    assert dispute.items() >= expected.items()
    assert (rows[2][2].value, rows[2][2].data_type) == ("=EVIL()", "s")
    assert (
        list(csv.DictReader((home.folder / "out.csv").read_text("utf-8-sig").splitlines()))[2]["resource_id"]
        == "'=EVIL()"
    )
