"""The bundled sample is what its generator writes, and shows each rule."""

import subprocess
import sys
import zipfile

import duckdb
import pytest

from tests.support import ROOT


def content(path):
    return zipfile.ZipFile(path).read(f"{path.stem}.csv") if path.suffix == ".zip" else path.read_bytes()


def test_the_sample_is_up_to_date(tmp_path):
    subprocess.run([sys.executable, ROOT / "tools/make_sample.py", tmp_path], check=True)
    kept = {path.name: content(path) for path in (ROOT / "data").iterdir() if path.suffix != ".md"}
    assert kept == {path.name: content(path) for path in tmp_path.iterdir()}


@pytest.mark.parametrize(
    "shown",
    [
        "rerates WHERE classification = 'ambient' AND config_id = '2X1' AND added_cost_usd > 0",
        "rerates WHERE classification = 'ineligible_reason'",
        "commitment_periods WHERE market = 'RUC' AND start_up_cost_usd > 0",
        "commitment_periods WHERE refusal_reason = 'never_on'",
        "transitions WHERE transition_cost_usd > 0",
        "energy WHERE resource_id = 'ELM_BATTERY' AND mwh < 0",
        "supplemental_revenues WHERE running_usd = 20 * 1000 * 6.31 AND cap_reached_at IS NOT NULL",
        "meter_penalties WHERE penalty_usd > 1000",
        "sanctions WHERE outcome = 'warning_letter'",
        "cpm_allocations",
        "uplift_allocations",
    ],
)
def test_the_sample_shows(sample_home, shown):
    with duckdb.connect(sample_home / "settlement.duckdb", read_only=True) as db:
        assert db.sql(f"FROM {shown}").fetchall()
