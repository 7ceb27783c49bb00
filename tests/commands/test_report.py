"""The page is opened in headless Chromium, where that is installed. See tests/homes.py for the figures."""

import html
import json
import os
import re
import shutil
import subprocess
from datetime import datetime

import openpyxl
import pytest

from tests.homes import GAS, MASTER_FILE, METER, SmallHome, daily_tables

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
OFFLINE = (
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)
HOSTILE = "=</script><img src=x onerror=document.title='hacked'><b>"
DAY = "2016-07-12"
needs_browser = pytest.mark.skipif(not BROWSER, reason="Chromium is not installed")

# A headless window cannot be as narrow as a phone, so the page is drawn in frames.
LOOK = """
onload = () => document.body.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map((frame) => {
  const page = frame.contentDocument, all = (which) => [...page.querySelectorAll(which)];
  const right = (each) => each.getBoundingClientRect().right;
  return {
    drawn: page.body.dataset.drawn,
    title: page.title,
    text: page.body.innerText,
    charts: all(".js-plotly-plot").length,
    bands: all("#levels .shapelayer path").length,
    foreign: all("img, b, [src], [href^=http]").length,
    scrolls: page.documentElement.scrollWidth > page.documentElement.clientWidth,
    cut_off: all("td, dd").filter((each) => right(each) > right(each.closest("section, dl")) + 1)
      .map((each) => each.textContent),
  };
}));
"""


def seen(page, *widths):
    """What the page shows at each width, after its scripts have run."""
    content = html.escape(page.read_text(encoding="utf-8"))
    frames = "".join(f'<iframe width="{width}" height="800" srcdoc="{content}"></iframe>' for width in widths)
    framed = page.with_name("framed.html")
    framed.write_text(f'<meta charset="utf-8"><script>{LOOK}</script><body>{frames}', encoding="utf-8")
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    options = ["--headless", "--disable-gpu", *OFFLINE, *as_root, f"--user-data-dir={page.parent / 'profile'}"]
    done = subprocess.run(
        [BROWSER, *options, "--dump-dom", framed.as_uri()], capture_output=True, text=True, timeout=200
    )
    views = json.loads(html.unescape(re.search(r"(?s)<body>(.*)</body>", done.stdout)[1]))
    for view in views:
        assert (view["drawn"], view["scrolls"], view["cut_off"], view["foreign"]) == ("yes", False, [], 0)
        view["text"] = " ".join(view["text"].split())
    return views


@pytest.fixture(scope="module")
def disputed_home(tmp_path_factory):
    """On the 12th gas is restated to $4, so that the uplift is 1,400, and a sanction costs 5,000.

    The ISO has the unit off for a quarter of an hour, which takes 500 of cost and 250 of revenue, and it pays 7 less
    for energy for no reason. On the 13th the unit never starts, which forgoes 300 and 1,500. On the 11th it is held.
    """
    home, name = SmallHome(tmp_path_factory.mktemp("disputed")), HOSTILE

    def deliver(**tables):
        home.deliver(**{table: re.sub(r"(?m)(^|,)A(?=,|$)", rf"\1{name}", text) for table, text in tables.items()})

    deliver(**MASTER_FILE, **daily_tables())
    deliver(
        gas_prices=f"{GAS}\nR,{DAY},4",
        meter=f"{METER}\nA,2016-07-13 00:00,2016-07-13 01:00,0",
        awards="resource_id,market,start,end,mw\nA,IFM,2016-07-11 05:00,2016-07-11 06:00,50",
        tariff_values="name,first_day,value\ndispute_business_days,2016-01-01,5",
        violations=f"violation_id,kind,trading_day,resource_id\nV,unapproved_outage,{DAY},A",
        iso_statement="trading_day,resource_id,charge_code,amount_usd,statement,published_on\n"
        + "\n".join(f"{DAY},A,{line},T+9B,2016-07-25" for line in ("6630,-1150", "6011,-993", "1591,5000", "9999,12")),
        iso_determinants=f"resource_id,start,end,name,value\nA,{DAY} 00:30,{DAY} 00:45,is_on,false",
    )
    return home


@pytest.mark.slow
@needs_browser
def test_the_page_draws_every_part_and_fits_a_desktop_and_a_phone(command, sample_home, tmp_path):
    done = command("report", "2016-07-01", "2016-07-31", "--out", tmp_path / "r.html", "--home", sample_home)
    assert done.status == 0
    desktop, phone = seen(tmp_path / "r.html", 1400, 360)
    assert desktop["charts"] == phone["charts"] == 5
    for words in (
        "Re-rated minimum load",
        "RTD price",
        "FIR_CT, from 2016-07-26: 100%",
        "-$126,200.00 paid",
        "SC_VALLEY",
        "ERR-1",
        "rerate_ineligible_reason",
    ):
        assert words in desktop["text"]


@pytest.mark.slow
@needs_browser
def test_the_page_opens_with_what_needs_attention_and_users_text_stays_text(command, disputed_home, tmp_path):
    command("report", "2016-07-11", "2016-07-13", "--out", tmp_path / "r.html", "--home", disputed_home.root)
    (phone,) = seen(tmp_path / "r.html", 360)
    assert (phone["title"], phone["bands"]) == ("Settlement of 2016-07-11 to 2016-07-13", 1)
    attention, statement = phone["text"].split("The statement Net")
    for words in (
        "negative is paid to the scheduling coordinator",
        "Unexplained differences $7.00",
        "by $257.00 regardless of sign. The last deadline passed on 2016-08-01",
        "Resource-days held 1",
        "Refused costs $1,800.00",
        "is_on from 00:30 to 00:45",
    ):
        assert words in attention
    assert "Penalties and sanctions $5,000.00 charged" in statement
    assert phone["text"].count(HOSTILE) >= 8


def test_the_workbook_has_real_numbers_the_statements_signs_and_the_marks(command, disputed_home, tmp_path):
    command("report", DAY, "--out", tmp_path / "r.xlsx", "--home", disputed_home.root)
    book, day = openpyxl.load_workbook(tmp_path / "r.xlsx"), datetime(2016, 7, 12)
    rows = {sheet.title: list(sheet.values) for sheet in book}
    assert rows["Uplift"][1] == (day, HOSTILE, "IFM", 2400, 1000, 1400, 0, -1400)
    assert rows["Day by charge code"] == [
        ("trading_day", "net_usd", "1591_usd", "6011_usd", "6630_usd"),
        (day, 2600, 5000, -1000, -1400),
    ]
    assert [row[4:8] for row in rows["Changes"][1:]] == [
        ("sanction", 0, 5000, 5000),
        ("ifm_bid_cost_recovery", -800, -1400, -600),
    ]
    assert "gas_prices.csv" in rows["Changes"][1][-1] and "iso_" not in rows["Changes"][1][-1]
    assert [row[4:7] for row in rows["Reconciliation"][1:]] == [(-1400, -1150, 250), (-1000, -993, 7)]
    assert [(row[0], row[3]) for row in rows["Not checked"][1:]] == [(9999, 12)]
    marks = {row[2]: row[0] for row in rows["Marked rules"]}
    assert (marks["ifm_bid_cost_recovery_usd"], marks["start_claims"]) == ("U", "R")
    assert "uplift_allocation" not in marks  # there is no such line
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
