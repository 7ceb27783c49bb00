"""A what-if in memory moves the lines that the same rows would move as a file, ledgers and coordinators' included."""

from datetime import date

import polars as pl
import pytest

from flows import what_if as trying
from flows.dry_run import dry_run
from flows.ingesting.ingest import IngestOptions
from schemas.settings.model import ReadingSettings
from store.home import Home
from tests.support import write_inbox

DAY = date(2026, 8, 27)
LINE = ["trading_day", "sc_id", "resource_id", "charge_code"]


@pytest.mark.parametrize(
    ("whose", "name", "value", "code", "alone"),
    [("LARCH_PEAKER", "metered_mw", "30", 6488, True), ("PINE_LOAD", "metered_mw", "-10", 6477, False)],
)
def test_it_agrees_with_a_dry_run(sample_home, tmp_path, monkeypatch, whose, name, value, code, alone):
    if alone:
        monkeypatch.setattr(trying, "_MOST_BESIDE_ONE", 0)
    home, row = Home.at(sample_home), f"{whose},{DAY} 16:00,{DAY} 18:00,{name},{value}"
    inbox = write_inbox(tmp_path / "inbox", overrides=f"resource_id,start,end,determinant,value\n{row}")
    _, changes = dry_run(sample_home, [inbox], IngestOptions(ReadingSettings()))
    expected = changes.group_by(LINE).agg(pl.col("before_usd", "after_usd").sum())
    expected = expected.filter(resource_id=whose) if alone else expected
    moved = trying.what_if(home, home.catalog(), DAY, DAY, trying.Change(name, value, whose, "16:00", "18:00"))
    assert code in moved.lines["charge_code"]
    assert set(moved.lines.rows()) == set(expected.rows())
