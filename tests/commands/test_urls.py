"""A URL is refused wherever a file or folder is named, and no folder named `s3:` is made."""

from pathlib import Path, PureWindowsPath

import pytest

import makewhole
from schemas.settings.local_paths import for_shell, local_path


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "line",
    [
        "demo --home s3://x",
        "serve --home=s3://x",
        "run . s3://x",
        "check s3://x",
        "init s3://x",
        "reconcile s3://x",
        "report 2016-07-12 --out s3://x/report.html",
        "determinants --out s3://x/all.xlsx",
    ],
)
def test_on_the_command_line(command, tmp_path, line):
    done = command(*line.split())
    assert (done.status, done.err.startswith("s3://x"), " is a URL" in done.err) == (2, True, True)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("line", ["status", "check ."])
def test_in_the_environment(command, monkeypatch, line):
    monkeypatch.setenv("MAKEWHOLE_HOME", "gs://bucket/home")
    assert "gs://bucket/home is a URL" in command(*line.split()).err


def test_in_the_settings(command, tmp_path):
    (tmp_path / "settings.toml").write_text('[nightly]\ninbox = "s3://x/inbox"', encoding="utf-8")
    assert "settings.toml: nightly.inbox: s3://x/inbox is a URL" in command("run", ".", "--home", ".").err


@pytest.mark.parametrize(("paths", "home"), [(["s3://x"], None), (["."], "s3://x")])
def test_in_python(paths, home):
    with pytest.raises(makewhole.MakewholeError, match="s3://x is a URL"):
        makewhole.read(*paths, home=home)


@pytest.mark.parametrize("path", ["C:/data", "C://data", r"C:\data", r"\\server\share", "data/s3:/x", "at 10:30/x"])
def test_drives_and_odd_names_are_no_urls(path):
    assert local_path(path) == Path(path)


def test_a_path_to_paste_on_windows_has_double_quotes(monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    assert [for_shell(PureWindowsPath(path)) for path in ("C:/my home", "C:/home")] == [r'"C:\my home"', r"C:\home"]
