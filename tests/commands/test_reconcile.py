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
    2016-07-12,,4515,3
"""


@pytest.fixture
def statement(home):
    return write_inbox(home.folder, iso=STATEMENT) / "iso.csv"


def test_differences_come_largest_first(command, home, statement):
    done = command("reconcile", statement, "--format", "json", "--home", home.root)
    assert done.status == 1
    assert [(row["charge_code"], row["kind"], row["difference_usd"], row["note"]) for row in json.loads(done.out)] == [
        (6011, "only_ours", 1000, None),
        (6630, "differs", 50, None),
        (6630, "only_iso", -20, "the resource is not in resources"),
        (4515, "only_iso", 3, "this charge is not settled here"),
    ]
    assert "added" in done.err


def test_the_tolerance(command, home, statement):
    for tolerance, count in ((0, 5), (50, 3)):
        command("reconcile", statement, "--tolerance", tolerance, "--home", home.root)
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
    for name in ("out.xlsx", "out.csv"):
        command("reconcile", statement, "--out", home.folder / name, "--home", home.root)
    header, *rows = openpyxl.load_workbook(home.folder / "out.xlsx").active.iter_rows()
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
