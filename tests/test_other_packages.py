"""Beside a user's own packages and frames."""

import os
import subprocess
import sys

import pytest

import makewhole
from tests.support import ROOT, frame
from tests.user_rules.examples import INPUTS


def test_a_clash_of_names_is_told(tmp_path):
    (tmp_path / "flows").mkdir()
    (tmp_path / "flows" / "__init__.py").touch()
    line, env = [sys.executable, "-m", "makewhole", "--help"], os.environ | {"PYTHONPATH": str(ROOT)}
    told = subprocess.run(line, capture_output=True, text=True, cwd=tmp_path, env=env).stderr
    assert str(tmp_path.resolve() / "flows") in told and str(ROOT.resolve() / "flows") in told
    assert "Rename" in told and "Traceback" not in told


def paid(frames):
    return makewhole.settle(frames)["statement_lines"].filter(charge_code=6011)["amount_usd"].to_list()


def test_arrow_tables_are_taken():
    assert paid({name: frame(text).to_arrow() for name, text in INPUTS.items()}) == [-3000, -3000]


def test_pandas_frames_are_taken():
    pandas = pytest.importorskip("pandas")
    frames = {name: frame(text).to_pandas() for name, text in INPUTS.items()}
    frames["resources"] = frames["resources"].assign(pmax_mw=[100, "200"], vom_usd_per_mwh=[1.0, float("nan")])
    frames["meter"] = frames["meter"].assign(start=lambda rows: pandas.to_datetime(rows["start"])).set_index("start")
    assert paid(frames) == [-3000, -3000]
