"""A command goes through Prefect only where a server is configured or running."""

import os
import socket
import sys

import duckdb
import pytest

from flows.orchestration.finding import has_server, served_url_file
from makewhole.cli import app
from store.home import Home
from store.publishing import blank
from tests.homes import GAS
from tests.support import ROOT, write_inbox


def test_with_no_server_a_run_never_imports_prefect(process, home):
    (home.folder / "pyproject.toml").write_text((ROOT / "pyproject.toml").read_text() + "\n[project.urls]\n")
    higher = write_inbox(home.folder / "more", gas_prices=f"{GAS}\nR,2016-07-13,4")
    os.utime(higher / "gas_prices.csv", (0, 0))
    done = process("run", higher, "--home", home.root, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {row.rpartition("|")[2].strip() for row in done.err.splitlines()}
    assert (done.status, imported & {"prefect", "httpx", "polars"}) == (0, {"polars"})
    assert home.uplifts() == [800, 800, 1400]  # 600 MMBtu cost a dollar more each
    assert not (home.root / "prefect").exists()


@pytest.mark.parametrize(
    ("settings", "variable", "expected"),
    [
        ("", "", False),
        ("[prefect]\napi_url = 'http://127.0.0.1:1/api'", "", True),
        ("", "http://127.0.0.1:1/api", True),
    ],
)
def test_a_server_that_is_configured_counts_without_being_asked(monkeypatch, tmp_path, settings, variable, expected):
    monkeypatch.setattr(os, "environ", os.environ | {"PREFECT_API_URL": variable})
    (tmp_path / "settings.toml").write_text(settings)
    assert has_server(Home.at(tmp_path)) == expected


def test_the_address_that_a_killed_serve_left_is_no_server(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    home = Home.at(tmp_path)
    home.prefect.mkdir()
    with socket.socket() as own:  # bound and not listening
        own.bind(("127.0.0.1", 0))
        served_url_file(home).write_text(f"http://127.0.0.1:{own.getsockname()[1]}/api")
        assert not has_server(home)


def test_help_shows_no_type_for_a_flag(command):
    for name in ("", *(each.callback.__name__ for each in app.registered_commands if not each.name)):
        shown = command(*name.replace("_", "-").split(), "--help").out
        assert "--help" in shown and "<bool>" not in shown


@pytest.mark.parametrize("python", [sys.executable, "no such program"])
def test_a_blank_database_is_made_ahead_or_else_when_it_is_needed(monkeypatch, tmp_path, python):
    monkeypatch.setattr(blank, "_made", [])
    monkeypatch.setattr(sys, "executable", python)
    blank._make_in_another_process()
    assert len(blank._made) == (python != "no such program")
    blank.write_blank(tmp_path / "blank.duckdb")
    with duckdb.connect(tmp_path / "blank.duckdb", read_only=True) as db:
        [(comment,)] = db.execute("SELECT comment FROM duckdb_views() WHERE view_name = 'bcr_daily'").fetchall()
    assert comment.endswith("(§11.8.5).")
