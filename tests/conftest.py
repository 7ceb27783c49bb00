import gc
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from flows.run import run
from makewhole import cli
from readers.discovery import find_files
from tests.homes import SmallHome
from tests.support import ROOT
from transforms.settling.day import settle_days

gc.set_threshold(50_000)  # by default much of the time goes on scanning the fleets and the imported libraries


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a costly fixture go to one worker, so that it is built once."""
    for item in items:
        if item.get_closest_marker("xdist_group"):
            continue
        if "sample_home" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("sample"))
        elif any(each[-1].scope == "module" for each in item._fixtureinfo.name2fixturedefs.values()):
            item.add_marker(pytest.mark.xdist_group(item.module.__name__))


@pytest.fixture(scope="session", autouse=True)
def no_waiting_for_the_disk():
    """Only a power cut would show the difference. Commands in processes of their own still wait."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", lambda _: None)
        yield


@pytest.fixture(autouse=True)
def no_settings_of_the_developer(monkeypatch, tmp_path):
    for name in ("MAKEWHOLE_HOME", "PREFECT_API_URL", "PREFECT_HOME", "PREFECT_PROFILE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("COLUMNS", "120")
    monkeypatch.setenv("PREFECT_PROFILES_PATH", str(tmp_path / "no_profiles.toml"))


@pytest.fixture(scope="session")
def settled_small_home(tmp_path_factory):
    """Not to be changed."""
    return SmallHome(tmp_path_factory.mktemp("small")).fill()


@pytest.fixture(scope="session")
def results_by_inputs():
    return {}


@pytest.fixture
def settling_once(monkeypatch, results_by_inputs):
    """For tests of the home and not of the rules: days whose every input row was settled before get those results."""

    def remembered(inputs, only=()):
        key = repr((inputs.days, only, [(name, rows.schema, rows.rows()) for name, rows in inputs.tables.items()]))
        if key not in results_by_inputs:
            results_by_inputs[key] = settle_days(inputs, only)
        return {name: rows.clone() for name, rows in results_by_inputs[key].items()}

    for module in ("flows.settling.settler", "flows.history.version_states"):
        monkeypatch.setattr(f"{module}.settle_days", remembered)


@pytest.fixture
def home(settled_small_home, tmp_path):
    return settled_small_home.copied_to(tmp_path)


@pytest.fixture(scope="session")
def sample_home(tmp_path_factory):
    """The sample, settled. Not to be changed."""
    folder = tmp_path_factory.mktemp("sample")
    run(folder, [path for path in find_files([ROOT / "data"]) if path.name != "meter_correction.csv"])
    run(folder, [ROOT / "data"])
    return folder


@pytest.fixture
def command(monkeypatch, capsys):
    """Run a command in this process. With no server configured, none uses Prefect."""

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["makewhole", *map(str, arguments)])
        with pytest.raises(SystemExit) as exited:
            cli.main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=exited.value.code, out=out, err=err)

    return command


@pytest.fixture
def process(tmp_path):
    """Run a command in a process of its own."""

    def process(*arguments, **options):
        line = [sys.executable, "-m", "makewhole", *map(str, arguments)]
        done = subprocess.run(line, capture_output=True, text=True, cwd=tmp_path, timeout=600, **options)
        assert "Traceback" not in done.stderr, done.stderr
        return SimpleNamespace(status=done.returncode, out=done.stdout, err=done.stderr)

    return process
