"""init writes the templates for what the user has."""

import io
import sys

import openpyxl
import pytest

from makewhole.first_steps.starting_points import STARTING_POINTS
from schemas.inputs import INPUT_TABLES


def names(folder, suffix):
    return {path.stem for path in folder.rglob(f"*.{suffix}")}


def test_every_table_that_a_guide_offers_exists():
    assert {name for each in STARTING_POINTS.values() for name in each.tables + each.other_tables} <= set(INPUT_TABLES)


def test_choices_add_up_and_nothing_is_overwritten(command, tmp_path):
    assert command("init", tmp_path, "--have", "Trade, rights").status == 0
    assert names(tmp_path, "csv") == {"trades", "crrs", "lmps", "tariff_values"}
    assert names(tmp_path, "md") == {"README", "guide_trades", "guide_rights"}
    assert "`time_of_use`" in (tmp_path / "guide_rights.md").read_text("utf-8")
    assert command("check", tmp_path, "--home", tmp_path / "home").status == 0
    (tmp_path / "crrs.csv").write_text("mine")
    command("init", tmp_path, "--table", "no_pay", "--table", "crrs")
    assert names(tmp_path, "csv") == {"trades", "crrs", "lmps", "tariff_values", "no_pay"}
    command("init", tmp_path, "--all")
    assert sorted(path.stem for path in tmp_path.rglob("*.csv")) == sorted(INPUT_TABLES)
    assert (tmp_path / "crrs.csv").read_text() == "mine"


def test_a_second_workbook_has_only_the_sheets_that_the_first_lacks(command, tmp_path):
    for have in ("trades", "rights", "rights"):
        assert command("init", tmp_path, "--xlsx", "--have", have).status == 0
    sheets = {path.name: openpyxl.load_workbook(path).sheetnames for path in tmp_path.glob("*.xlsx")}
    assert sheets == {"inputs.xlsx": ["trades", "lmps"], "inputs_2.xlsx": ["crrs", "tariff_values"]}


def test_with_no_terminal_it_does_not_ask(command, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("load\n"))
    done = command("init", tmp_path)
    assert (done.status, sys.stdin.tell(), names(tmp_path, "md")) == (0, 0, {"README", "guide_generator"})
    assert "--have" in done.err


def test_at_a_terminal_it_asks_until_it_understands(command, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("lode\nload batteries\n"))
    for stream in (sys.stdin, sys.stdout, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    assert command("init", tmp_path).status == 0
    assert names(tmp_path, "md") == {"README", "guide_load", "guide_battery"}


@pytest.mark.parametrize(("option", "word", "meant"), [("--have", "batery", "battery"), ("--table", "metre", "meter")])
def test_a_misspelt_choice_writes_nothing(command, tmp_path, option, word, meant):
    done = command("init", tmp_path / "inbox", option, word)
    assert done.status == 2 and f"Did you mean {meant}?" in done.err and not (tmp_path / "inbox").exists()
