"""The manual's worked examples, through a home; and the templates."""

import re
import subprocess
import sys
from datetime import date

import duckdb
import pytest

import makewhole
from flows.run import run
from makewhole.published import published
from makewhole.report.page import page as report_page
from schemas.inputs.before_market import TABLES
from tests.support import ROOT, write_inbox

PAGES = ("solicitations", "import-capability", "net-benefits", "generated-bids", "virtual-bids")


def text_of(page):
    text = (ROOT / "docs/rules/before-the-market.md").read_text(encoding="utf-8")
    return text.split(f"\n## {page.replace('-', ' ').capitalize()}\n")[1].split("\n## ")[0]


def inputs_of(page):
    return dict(re.findall(r"(?s)`(\w+)\.csv`:\n\n```csv\n(.*?)```", text_of(page)))


def as_printed(value, printed):
    return f"{value:.{len(printed.partition('.')[2])}f}" if re.fullmatch(r"[\d.]+", printed) else value or ""


def check_tables(page, rows_of):
    tables = re.findall(r"`(\w+)` has:\n\n((?:\|.*\n)+)", text_of(page))
    assert tables
    for view, table in tables:
        names, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
        found = zip(rows_of(view, names), rows, strict=True)
        assert [list(map(as_printed, got, printed)) for got, printed in found] == rows


@pytest.mark.parametrize("page", PAGES)
def test_a_worked_example_is_published_with_no_day_to_settle(page, tmp_path):
    summary = run(tmp_path / "home", [write_inbox(tmp_path / "inbox", **inputs_of(page))])
    assert summary.ok
    with duckdb.connect(tmp_path / "home/settlement.duckdb", read_only=True) as db:
        check_tables(page, lambda view, names: db.sql(f"select {', '.join(names)} from {view} order by all").fetchall())


def test_the_example_of_the_plot_runs(tmp_path, monkeypatch):
    write_inbox(tmp_path / "inbox", **inputs_of("net-benefits"))
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"(?s)```python\n(.*?)```", text_of("net-benefits"))[1], {})
    assert "On-peak: $59.8" in (tmp_path / "net-benefits.html").read_text(encoding="utf-8")


def test_the_report_plots_the_net_benefits_test(tmp_path):
    run(tmp_path / "home", [write_inbox(tmp_path / "inbox", **inputs_of("net-benefits"))])
    with published(tmp_path / "home") as views:
        assert "On-peak: $59.8" in report_page(views, date(2017, 9, 1), date(2017, 9, 1), [])


def test_nothing_is_lost_to_bad_input(tmp_path):
    inputs, home = inputs_of("import-capability"), tmp_path / "home"
    shares = inputs["import_load_shares"]
    summary = run(home, [write_inbox(tmp_path / "a", **inputs | {"import_load_shares": shares.replace("0.6", "0.5")})])
    assert "sum to 0.9" in summary.errors[0]
    assert run(home, [write_inbox(tmp_path / "b", import_load_shares=shares)]).ok
    with duckdb.connect(home / "settlement.duckdb", read_only=True) as db:
        assert db.sql("select assigned_mw from import_capability where step = 13").fetchall() == [(200,)]


@pytest.mark.parametrize(
    ("table", "text", "fix"),
    [
        ("cpm_offers", "need_id,resource_id,mw,least_mw\nN,A,10,20", "least_mw must not be more than mw"),
        ("import_load_shares", "year,lse_id,share\n2018,A,60", "at most 1"),
        ("import_requests", "year,lse_id,intertie,step,mw\n2018,A,T,10,5", "step 9, 11 or 13"),
        ("interties", "year,intertie,max_import_mw,outside_rights_mw\n2018,T,5,6", "not be more than max_import_mw"),
        ("locational_limits", "node,kind\nT,intertie", "transfer capability"),
    ],
)
def test_a_bad_row_is_refused_with_its_line(table, text, fix, tmp_path):
    with pytest.raises(makewhole.MakewholeError, match=f"(?s)line 2.*{fix}"):
        makewhole.read(write_inbox(tmp_path, **{table: text}))


def test_init_has_their_templates(command, tmp_path):
    command("init", tmp_path, "--all")
    assert all((tmp_path / f"more/{table.name}.csv").read_text().strip() == ",".join(table.columns) for table in TABLES)


def test_a_run_that_has_no_need_does_not_load_the_solver():
    code = "import makewhole, sys; makewhole.settle({}); assert 'highspy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
