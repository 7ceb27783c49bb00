"""init, check, query and status, and what all commands share."""

import json
import subprocess
import sys

import openpyxl
import pytest

import makewhole
from schemas.inputs import INPUT_TABLES
from schemas.settings.model import Settings, load_settings, settings_template
from tests.homes import GAS, METER
from tests.support import ROOT, write_inbox


@pytest.mark.parametrize("options", [("--all",), ("--xlsx",), ("--all", "--xlsx")])
def test_init_writes_a_template_of_every_table_and_overwrites_nothing(command, tmp_path, options):
    (tmp_path / "README.md").write_text("mine")
    assert command("init", tmp_path, *options).status == 0
    assert set(makewhole.read(tmp_path)) == set(INPUT_TABLES)
    assert (tmp_path / "README.md").read_text() == "mine"


def test_the_workbook_has_help_and_can_be_filled_in(command, tmp_path):
    command("init", tmp_path, "--xlsx")
    book = openpyxl.load_workbook(tmp_path / "inputs.xlsx")
    assert "$/tonne" in book["ghg_prices"]["B2"].value
    book["ghg_prices"].append(["2016-07-12", 12.5])
    book.save(tmp_path / "inputs.xlsx")
    assert (
        command("check", tmp_path / "inputs.xlsx", "--table", "ghg_prices").out
        == "trading_day,usd_per_tonne\n2016-07-12,12.5\n"
    )


def test_check_prints_standard_form_which_reads_back(command, tmp_path):
    file = write_inbox(tmp_path, x="Resource ID;HE;Trade Date;MWh\n007;HE01;7/26/2016;1.250,5") / "x.csv"
    first = command("check", file, "--table", "meter")
    assert first.out.splitlines()[1] == "007,2016-07-26T00:00:00-07:00,2016-07-26T01:00:00-07:00,1250.5,,"
    file.write_text(first.out)
    assert command("check", file).out == first.out


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (("check", ROOT / "pyproject.toml"), 1, "pyproject.toml"),
        (("check", ROOT / "data/meter.csv", "--table", "metre"), 2, "Did you mean meter?"),
        (("check", ROOT / "data/meter.csv", "--encoding", "nope"), 2, "no encoding nope"),
        (("run", ROOT / "dat"), 2, "Did you mean data?"),
        (("explain", "CEDAR_STEM", "2016-07-27"), 2, "Did you mean CEDAR_STEAM?"),
        (("explain", "CEDAR_STEAM", "2016-09-27"), 2, "2016-07-31"),
        (("explain", "CEDAR_STEAM", "7/27"), 2, "YYYY-MM-DD"),
        (("backfill", "2016-07-28", "2016-07-27"), 2, "before the first"),
        (("diff", "2016-07-27", "--from", "7"), 2, "no version 7"),
        (("report", "2016-07-27", "--out", "x.pdf"), 2, ".html or .xlsx"),
        (("query", "SELECT * FROM bcr_dialy"), 2, "bcr_daily"),
        (("demo",), 2, "your own data"),
    ],
)
def test_a_mistake_gets_a_message(command, sample_home, arguments, status, words):
    done = command(*arguments, "--home", sample_home)
    assert (done.status, done.out) == (status, "")
    assert words in done.err


def test_query_formats(command, sample_home):
    sql = "SELECT '=1' AS name, -1234.50 AS usd, DATE '2016-07-27' AS day, NULL AS none, chr(27) || '[red]' AS raw"
    shown = {
        form: command("query", sql, "--format", form, "--home", sample_home).out
        for form in ("table", "csv", "json", "spreadsheet")
    }
    assert shown["table"].splitlines()[2].split() == ["=1", "-1,234.50", "2016-07-27", "\ufffd[red]"]
    assert shown["csv"].splitlines()[1].startswith("=1,-1234.50,2016-07-27,,")
    assert shown["spreadsheet"].splitlines()[1].startswith("'=1,-1234.50,")
    assert json.loads(shown["json"]) == [
        {"name": "=1", "usd": -1234.5, "day": "2016-07-27", "none": None, "raw": "\x1b[red]"}
    ]


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM stored.bcr_daily",
        "COPY (SELECT 1) TO '{}/x.csv'",
        "SELECT 1; COPY (SELECT 1) TO '{}/x.csv'",
        "EXPLAIN ANALYZE COPY (SELECT 1) TO '{}/x.csv'",
        "COPY (PIVOT runs ON outcome USING count(*)) TO '{}/x.csv'",
        "EXPORT DATABASE '{}/out'",
        "ATTACH '{}/x.db'",
        "FROM enable_logging(storage = 'file', storage_path = '{}')",
    ],
)
def test_query_cannot_change_the_home(command, sample_home, sql):
    before = sorted(sample_home.iterdir())
    assert command("query", sql.format(sample_home), "--home", sample_home).status == 2
    assert sorted(sample_home.iterdir()) == before


@pytest.mark.parametrize(
    "sql",
    ["PIVOT bcr_daily ON market USING count(*) GROUP BY sc_id", "SHOW TABLES", "DESCRIBE energy", "SELECT 'copy to'"],
)
def test_query_allows_every_way_to_read(command, sample_home, sql):
    assert command("query", sql, "--home", sample_home).status == 0


def test_status_says_why(command, home):
    home.deliver(awards="resource_id,market,start,end,mw\nA,IFM,2016-07-11 05:00,2016-07-11 06:00,50")
    home.deliver(gas_prices=f"{GAS}\nR,2016-07-13,4", meter=f"{METER}\nbad")
    done = command("status", "--format", "json", "--home", home.root)
    states = [(day["state"], day["why"].partition(";")[0]) for day in json.loads(done.out)]
    assert states == [("held", "A: missing_price"), ("settled", ""), ("stale", "gas_prices")]
    assert "Refused" in done.err


@pytest.mark.parametrize("arguments", ["query 'SELECT 1'", "status", "diff 2016-07-26", "report 2016-07-27"])
def test_commands_that_only_read_import_nothing_slow(sample_home, tmp_path, arguments):
    line = f"'{sys.executable}' -X importtime -m makewhole {arguments} --home '{sample_home}'"
    done = subprocess.run(line, shell=True, capture_output=True, text=True, cwd=tmp_path, check=True)
    imported = {row.rpartition("|")[2].strip() for row in done.stderr.splitlines()}
    for_the_rules = {"polars", "pandera"} if arguments.startswith("report") else set()  # it lists the marked ones
    assert imported & {"prefect", "polars", "pandera", "typer"} == {"typer", *for_the_rules}


def test_the_settings_template_holds_every_default(tmp_path):
    lines = (
        line.removeprefix("# ") if " = " in line and "not set" not in line else line
        for line in settings_template().splitlines()
    )
    (tmp_path / "settings.toml").write_text("\n".join(lines))
    assert load_settings(tmp_path) == Settings()
    (tmp_path / "settings.toml").write_text("[nightly]\ntime = '25:00'")
    with pytest.raises(makewhole.MakewholeError, match=r"nightly\.time"):
        load_settings(tmp_path)


def test_a_run_with_no_path_says_that_it_leaves_the_inbox_unread(command, tmp_path):
    inbox = tmp_path / "inbox"
    inbox.mkdir()
    (inbox / "gas_prices.csv").write_text("trading_day,fuel_region,usd_per_mmbtu\n2026-07-15,NORTH,3\n")
    assert "No path was given" not in command("run", inbox, "--home", tmp_path).err
    assert f"makewhole run {inbox}" in command("run", "--home", tmp_path).err
