"""The bundled sample is what its generator writes, and shows each rule."""

import subprocess
import sys
import zipfile

import duckdb
import pytest

from tests.support import ROOT, tables
from transforms.rules.completeness.made_up import made_up_beside_real


def content(path):
    return zipfile.ZipFile(path).read(f"{path.stem}.csv") if path.suffix == ".zip" else path.read_bytes()


def contents(folder):
    return {path.relative_to(folder): content(path) for path in folder.rglob("*.*") if path.suffix != ".md"}


def test_the_sample_is_up_to_date(tmp_path):
    subprocess.run([sys.executable, ROOT / "tools/make_sample.py", tmp_path], check=True)
    assert contents(ROOT / "data") == contents(tmp_path)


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
        "bcr_daily WHERE resource_id = 'JUNIPER_BATTERY' AND market = 'RT' AND uplift_usd > 0",
        "bcr_daily WHERE resource_id = 'LARCH_PEAKER' AND market = 'IFM' AND uplift_usd > 0",
        "default_energy_bids WHERE method = 'storage'",
        "rerates WHERE resource_id = 'MAPLE_CC' AND added_cost_usd > 0",
        "supplemental_revenues WHERE running_usd = 10 * 1000 * 7.34 AND cap_reached_at IS NOT NULL",
        "meter_penalties WHERE method = 'lesser_of' AND penalty_usd > 0",
    ],
)
def test_the_sample_shows(sample_home, shown):
    with duckdb.connect(sample_home / "settlement.duckdb", read_only=True) as db:
        assert db.sql(f"FROM {shown}").fetchall()


def test_the_isos_statement_has_three_differences_and_each_its_cause(sample_home):
    """The re-rate adds 50 MW at $44.4586 for five hours. The battery buys back 40 MWh at $68.178, bid at $45."""
    with duckdb.connect(sample_home / "settlement.duckdb", read_only=True) as db:
        causes = db.sql("SELECT resource_id, charge_code, kind, cause, explained_usd::DOUBLE FROM difference_causes")
        assert sorted(causes.fetchall()) == [
            ("JUNIPER_BATTERY", 6620, "reading", "storage_bid_cost", round(40 * (45 - 68.178), 2)),
            ("LARCH_PEAKER", 6460, "unexplained", None, 250),
            ("MAPLE_CC", 6630, "determinant", "ifm_rerate_adder_usd_per_hour", round(50 * 44.4586 * 5, 2)),
        ]
        assert db.sql("SELECT charge_code FROM reconciliation WHERE NOT checked").fetchall() == [(8830,)]


def test_the_load_wind_trade_right_and_shared_costs_of_the_27th(sample_home):
    """From 17:00 energy costs $60, 85, 98, 81 and 66. Congestion adds $3 at the load and -$2 at the farm, and real
    time $4 more. The load takes 3,996 MWh, and the farm gives 900."""
    expected = {
        ("PINE_LOAD", "uninstructed_energy"): 12 * (67 + 92 + 105),
        ("QUINCE_WIND", "fmm_energy"): 40 * (83 + 68),
        ("QUINCE_WIND", "rt_bid_cost_recovery"): 0,
        ("QUINCE_WIND", "forecast_fee"): 900 * 0.10,
        (None, "day_ahead_trade"): -25 * (63 + 88 + 101 + 84),
        (None, "trade_fee"): 4,
        (None, "crr_payment"): -30 * 16 * (3 + 2),
        (None, "crr_services"): 30 * 16 * 0.005,
        (None, "real_time_energy_offset"): 3996 * 0.35,
        (None, "ifm_loss_surplus"): 3996 * -0.6,
    }
    with duckdb.connect(sample_home / "settlement.duckdb", read_only=True) as db:
        lines = db.sql(
            "SELECT resource_id, charge, amount_usd::DOUBLE FROM statement_lines WHERE trading_day = '2026-08-27'"
        )
        found = {(resource_id, charge): usd for resource_id, charge, usd in lines.fetchall()}
    assert {key: found.get(key, 0) for key in expected} == pytest.approx(expected, abs=0.001)


def test_the_sample_lacks_no_input(sample_home):
    """Its only findings are those that it is there to show."""
    with duckdb.connect(sample_home / "settlement.duckdb", read_only=True) as db:
        codes = {code for (code,) in db.sql("SELECT code FROM findings").fetchall()}
    assert codes == {
        "commitment_bid_above_limit",
        "later_tariff",
        "meter_penalty_method_not_set",
        "rerate_ineligible_reason",
    }


def test_a_real_resource_beside_the_sample_is_noticed():
    def findings(*made_up):
        rows = (f"R{n},SC,N,solar,0,9,{each}" for n, each in enumerate(made_up))
        text = "\n".join(["resource_id,sc_id,node,technology,pmin_mw,pmax_mw,made_up", *rows])
        return made_up_beside_real(tables(resources=text))

    assert "such as R1, are settled beside real ones, such as R0" in findings("", "true")["findings"]["message"].item()
    assert findings("true", "true") == findings("", "false") == {}
