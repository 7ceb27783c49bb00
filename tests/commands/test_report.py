"""The page is opened in headless Chromium, where that is installed."""

import os
import re
import shutil
import subprocess
from datetime import datetime

import openpyxl
import pytest

from tests.homes import MASTER_FILE, SmallHome, daily_tables

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
OFFLINE = (
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)
HOSTILE = "=</script><img src=x onerror=document.title='hacked'><b>"
needs_browser = pytest.mark.skipif(not BROWSER, reason="Chromium is not installed")


def rendered(page):
    """The page's body after its scripts have run, less the scripts."""
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    options = [
        "--headless",
        "--disable-gpu",
        *OFFLINE,
        *as_root,
        f"--user-data-dir={page.parent / 'profile'}",
        "--dump-dom",
    ]
    dom = subprocess.run([BROWSER, *options, page.as_uri()], capture_output=True, text=True, timeout=200).stdout
    assert 'data-drawn="yes"' in dom
    return re.sub(r"(?s)<script.*?</script>", "", dom)


@pytest.fixture
def hostile_home(tmp_path):
    home = SmallHome(tmp_path)
    assert home.deliver(
        **{name: text.replace("\nA,", f"\n{HOSTILE},") for name, text in (MASTER_FILE | daily_tables()).items()}
    ).ok
    return home


@pytest.mark.slow
@needs_browser
def test_the_page_draws_every_part(command, sample_home, tmp_path):
    assert (
        command("report", "2016-07-01", "2016-07-31", "--out", tmp_path / "r.html", "--home", sample_home).status == 0
    )
    body = rendered(tmp_path / "r.html")
    assert body.count('js-plotly-plot"') == 5
    for words in (
        "Re-rated minimum load",
        "FIR_CT, from 2016-07-26: 100%",
        "$126,200.00",
        "SC_VALLEY",
        "ERR-1",
        "rerate_ineligible_reason",
    ):
        assert words in body
    assert not re.search(r'(src|href)="http', body)


@pytest.mark.slow
@needs_browser
def test_users_text_stays_text_in_the_page(command, hostile_home, tmp_path):
    command("report", "2016-07-12", "--out", tmp_path / "r.html", "--home", hostile_home.root)
    body = rendered(tmp_path / "r.html")
    assert "<title>Settlement of 2016-07-12</title>" in body
    assert "<img" not in body
    assert body.count("=&lt;/script&gt;&lt;img") >= 4


def test_the_workbook_has_real_numbers_and_dates(command, hostile_home, tmp_path):
    command("report", "2016-07-12", "--out", tmp_path / "r.xlsx", "--home", hostile_home.root)
    cells = openpyxl.load_workbook(tmp_path / "r.xlsx")["Uplift"][2]
    assert [cell.value for cell in cells[:6]] == [datetime(2016, 7, 12), HOSTILE, "IFM", 1800, 1000, 800]
    assert cells[1].data_type == "s"
