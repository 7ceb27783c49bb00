"""Files that a layout describes, in a home: read each night, cited by `explain`, and read again after a change."""

import pytest

from flows.nightly import nightly
from flows.run import run
from flows.upkeep.removal import withdraw
from tests.homes import DAYS, GAS, MASTER_FILE, SmallHome, daily_tables, each_day
from tests.support import write_inbox

pytestmark = pytest.mark.usefixtures("settling_once")
LAYOUT = """
[nightly]
inbox = "../inbox"
fetch = false
quiet_seconds = 0

[layouts.hub]
files = "hub_*.csv"
table = "gas_prices"
constants.fuel_region = "R"
columns.usd_per_mmbtu = "{}"

[layouts.statement]
files = "bill*.csv"
table = "iso_statement"
columns = {{ charge_code = "Item", amount_usd = "Paid" }}
negate = "amount_usd"
"""


def describe(home, heading, more=""):
    (home.root / "settings.toml").write_text(LAYOUT.format(heading).replace("\n\n[layouts.s", f"\n{more}\n[layouts.s"))


@pytest.fixture
def described(tmp_path):
    """Gas at $3 gives an uplift of $800, and each further dollar adds $600."""
    home = SmallHome(tmp_path)
    write_inbox(home.inbox, **MASTER_FILE, **daily_tables())
    (home.inbox / "gas_prices.csv").unlink()
    (home.inbox / "hub_july.csv").write_text("Hub report\n" + each_day("Date,Low,High", "{0},3,4"))
    home.root.mkdir()
    describe(home, "Low")
    assert nightly(home.root).ok and home.uplifts() == [800] * 3
    return home


def test_explain_and_reconcile_use_the_original_files(described, command):
    explained = command("explain", "A", DAYS[1], "--home", described.root).out
    assert any("hub_july.csv" in line and "line 4" in line for line in explained.splitlines())
    bill = described.folder / "bill.csv"
    bill.write_text(f"Resource,Date,Item,Paid\nA,{DAYS[1]},6630,790\n")
    command("reconcile", bill, "--home", described.root)
    assert described.sql("SELECT difference_usd FROM reconciliation WHERE charge_code = 6630") in ([(10,)], [(-10,)])
    assert run(described.root, [bill]).ok


def test_a_changed_layout_reads_the_file_again_and_a_later_correction_still_stands(described):
    (described.folder / "correction.csv").write_text(f"{GAS}\nR,{DAYS[2]},5")
    run(described.root, [described.folder / "correction.csv"])
    describe(described, "Low", 'ignore = ["High"]')
    summary = run(described.root, [described.inbox])
    assert summary.ingested == 0 and described.sql("FROM findings WHERE code = 'file_warning'") == []

    describe(described, "High")
    assert "has changed since" in " ".join(run(described.root, []).notes)
    summary = nightly(described.root)
    assert summary.ingested == 1 and "was read again" in " ".join(summary.notes)
    assert described.uplifts() == [1400, 1400, 2000]
    assert described.sql("SELECT count(*) FROM deliveries WHERE withdrawn") == [(2,)]

    describe(described, "Mid")
    assert "no column Mid" in nightly(described.root).refused[0]
    describe(described, "High")
    summary = nightly(described.root)
    assert summary.ok and summary.ingested == 0 and described.uplifts() == [1400, 1400, 2000]


def test_a_dry_run_prices_a_changed_layout_and_a_withdrawn_file_stays_withdrawn(described, command):
    describe(described, "High")
    priced = command("run", described.inbox, "--dry-run", "--home", described.root)
    assert "-1400.00" in priced.out.replace(",", "") and described.uplifts() == [800] * 3
    ((number,),) = described.sql("SELECT delivery FROM deliveries WHERE tables = 'gas_prices'")
    withdraw(described.root, [str(number)])
    assert run(described.root, [described.inbox]).ingested == 0
