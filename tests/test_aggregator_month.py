"""The month that the benchmarks measure can be read, and differs from its statements only where that was planted."""

import shutil

from benchmarks.aggregator import portfolio
from benchmarks.aggregator.__main__ import write_month
from tests.homes import SmallHome


def test_its_exports_settle_to_its_statement_but_for_the_planted_meter_values(tmp_path, monkeypatch, command):
    monkeypatch.setattr(portfolio, "FIRST_DAY", portfolio.FIRST_DAY.replace(day=6))
    write_month(tmp_path, 1)
    home = SmallHome(tmp_path)
    home.root.mkdir()
    shutil.copy(tmp_path / "settings.toml", home.root)
    assert command("run", home.inbox, tmp_path / "statements", "--home", home.root).status == 0
    differing = "SELECT resource_id, charge_code FROM compared_lines WHERE kind <> 'matches' ORDER BY ALL"
    assert home.sql(differing) == [("FLATS_SOLAR", code) for code in (701, 4561, 6475)]  # those on metered energy
    assert home.sql("SELECT count(DISTINCT resource_id) FROM compared_lines") == [(7,)]
