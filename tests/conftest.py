import subprocess
import sys
from types import SimpleNamespace

import pytest

from flows.run import run
from makewhole import cli
from readers.finding import find_files
from tests.homes import SmallHome
from tests.support import ROOT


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
