"""A home that a release wrote opens whole, and goes on. `python -m tools.release COMMIT` made it, from made-up data."""

import json
import os
import tarfile
from decimal import Decimal
from pathlib import Path

import pytest

from flows.run import run
from tests.support import write_inbox

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())
HOUR = "2016-08-03 10:00,2016-08-03 11:00"
# ALDER_CT (PMin 40 MW), its coordinator, its node and the GMC rates are known only from what the release stored.
A_FURTHER_DAY = {
    "commitments": f"resource_id,market,start,end,committed_by\nALDER_CT,IFM,{HOUR},iso",
    "awards": f"resource_id,market,start,end,mw\nALDER_CT,IFM,{HOUR},40",
    "meter": f"resource_id,start,end,mwh\nALDER_CT,2016-08-03 00:00,2016-08-03 10:00,0\nALDER_CT,{HOUR},40",
    "lmps": f"node,market,start,end,usd_per_mwh\nHARBOR_N001,IFM,{HOUR},25",
    "min_load_bids": "resource_id,market,trading_day,usd_per_hour\nALDER_CT,IFM,2016-08-03,1700",
    "start_up_bids": "resource_id,market,trading_day,usd\nALDER_CT,IFM,2016-08-03,2100",
}
GROSS = "SELECT concat(trading_day, ' v', version) AS of, sum(abs(amount_usd))::TEXT AS usd FROM statement_history"


class ReleasedHome:
    def __init__(self, release, folder, command):
        self.root, self.command = folder / "home", command
        self.recorded = json.loads((release / "contents.json").read_text(encoding="utf-8"))
        with tarfile.open(release / "home.tar.xz") as files:
            files.extractall(folder, **({"filter": "data"} if hasattr(tarfile, "data_filter") else {}))
        # An archive rounds the time by which the home knows that its database is as it was left.
        left_at = json.loads((self.root / "lake/catalog.json").read_bytes())["published"]["modified_ns"]
        os.utime(self.root / "settlement.duckdb", ns=(left_at, left_at))

    def output(self, *arguments):
        done = self.command(*arguments, "--home", self.root)
        assert done.status == 0, done.out + done.err
        return done.out

    def query(self, sql):
        return json.loads(self.output("query", sql, "--format", "json"))

    def row_counts(self):
        """Every cell is read, so that a file which no longer fits its view shows."""
        counts = (f"SELECT '{v}' AS name, count(hash(t)) AS n FROM {v} AS t" for v in self.recorded["rows"])
        return {row["name"]: row["n"] for row in self.query(" UNION ALL ".join(counts))}

    def gross_usd(self):
        return {row["of"]: row["usd"] for row in self.query(f"{GROSS} GROUP BY 1")}


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def old(request, tmp_path, command):
    return ReleasedHome(request.param, tmp_path, command)


def test_every_view_reads_as_the_release_left_it(old):
    assert old.row_counts() == old.recorded["rows"]
    assert old.gross_usd() == old.recorded["gross_usd"]


def test_the_commands_that_read_work_before_any_run(old, tmp_path):
    old.output("status", "--verify")
    for resource in ("ALDER_CT", "CEDAR_STEAM", "DOGWOOD_CC", "ELM_BATTERY", "FIR_CT", "HAZEL_SOLAR"):
        assert "§" in old.output("explain", resource, "2016-07-27")
    old.output("report", "2016-07-27", "--out", tmp_path / "report.html")
    assert "DOGWOOD_CC" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_further_day_settles_and_no_history_is_lost(old, tmp_path):
    assert run(old.root, [write_inbox(tmp_path / "inbox", **A_FURTHER_DAY)]).ok
    lines = old.query("SELECT sc_id, charge, amount_usd FROM statement_lines WHERE trading_day = '2016-08-03'")
    assert {(row["sc_id"], row["charge"]): Decimal(str(row["amount_usd"])) for row in lines} == {
        ("SC_COAST", "day_ahead_energy"): -40 * 25,
        ("SC_COAST", "ifm_bid_cost_recovery"): -(2100 + 1700 - 40 * 25),
        ("SC_COAST", "market_services"): 40 * Decimal("0.09"),
        ("SC_COAST", "system_operations"): 40 * Decimal("0.29"),
    }
    assert old.gross_usd().items() > old.recorded["gross_usd"].items()
    counts = old.row_counts()
    assert [view for view, rows in old.recorded["rows"].items() if rows and not counts[view]] == []
    old.output("status", "--verify")


def test_a_month_can_be_closed_before_any_run(old):
    old.output("close", "2016-07", "--first")
    assert old.query("SELECT count(*) > 0 AS has_rows FROM closes") == [{"has_rows": True}]
    assert old.gross_usd() == old.recorded["gross_usd"]
