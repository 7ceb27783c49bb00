"""The page is opened in headless Chromium, where that is installed. See tests/homes.py for the figures."""

import html
import json
import os
import re
import shutil
import subprocess
from datetime import datetime

import duckdb
import openpyxl
import pytest

from makewhole.report import workings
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
DAY, BATTERY = "2016-07-12", "B"
MIXED_STATEMENT = ("A,6011,-960,1", "B,6011,193,1", "A,6630,-500,", "A,1591,6000,", "A,6470,-300,1", "A,6620,-100,")
needs_browser = pytest.mark.skipif(not BROWSER, reason="Chromium is not installed")

# A headless window cannot be as narrow as a phone, so the page is drawn in frames.
LOOK = """
const look = async (frame) => {
  const view = frame.contentWindow, page = frame.contentDocument, all = (which) => [...page.querySelectorAll(which)];
  const box = (each) => each.getBoundingClientRect(), pause = () => new Promise((done) => setTimeout(done, 500));
  const found = await (async () => { ACTIONS })();
  return {
    found,
    drawn: page.body.dataset.drawn,
    title: page.title,
    text: page.body.innerText,
    charts: all(".js-plotly-plot, .bars:not(:empty)").length,
    bands: all("#levels .shapelayer path").length,
    foreign: all("img, b, [src], [href^=http]").length,
    scrolls: page.documentElement.scrollWidth > page.documentElement.clientWidth,
    cut_off: all("td, dd, .bars > *, .main-svg").filter((each) => {
      const own = box(each), around = box(each.closest("section"));
      return each.checkVisibility() && (own.right > around.right + 1 || own.bottom > around.bottom + 1);
    }).map((each) => each.textContent),
  };
};
onload = async () => {
  document.body.textContent = JSON.stringify(await Promise.all([...document.querySelectorAll("iframe")].map(look)));
};
"""


def seen(page, *widths, actions=""):
    """What the page shows at each width, after its scripts and then `actions` have run. `found` is their result."""
    content = html.escape(page.read_text(encoding="utf-8"))
    frames = "".join(f'<iframe width="{width}" height="800" srcdoc="{content}"></iframe>' for width in widths)
    framed = page.with_name("framed.html")
    look = LOOK.replace("ACTIONS", actions)
    framed.write_text(f'<meta charset="utf-8"><script>{look}</script><body>{frames}', encoding="utf-8")
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    options = ["--headless", "--disable-gpu", *OFFLINE, *as_root, f"--user-data-dir={page.parent / 'profile'}"]
    done = subprocess.run(
        [BROWSER, *options, "--virtual-time-budget=9000", "--dump-dom", framed.as_uri()],
        capture_output=True,
        text=True,
        timeout=200,
    )
    views = json.loads(html.unescape(re.search(r"(?s)<body>(.*)</body>", done.stdout)[1]))
    for view in views:
        assert (view["drawn"], view["scrolls"], view["cut_off"], view["foreign"]) == ("yes", False, [], 0)
        view["text"] = " ".join(view["text"].split())
    return views


CLICK_AND_RESIZE = """
  all("button.link").at(-1).click(); view.chooseDay(0); await pause();
  frame.width -= 20; view.dispatchEvent(new Event("resize")); await pause();
"""
FILTER_AND_PRINT = """
  const place = page.querySelector("[data-table='By charge']"), filter = place.querySelector("input");
  const rows = () => place.querySelectorAll("table > tr:not(.total)").length, counts = [rows()];
  for (filter.value of ["5,000.00", "$5,000", "5000", "5,001", ""]) { filter.oninput(); counts.push(rows()); }
  frame.width = 960;
  view.dispatchEvent(new Event("beforeprint"));
  return { counts, printed: rows(), total: place.querySelector(".total").innerText.split(/\\s+/).at(-1) };
"""


def written(command, home, folder, *days):
    """The page's data."""
    assert command("report", *days, "--out", folder / "r.html", "--home", home.root).status == 0
    data = json.loads(re.search(r'id="data">(.*?)</script>', (folder / "r.html").read_text(encoding="utf-8"))[1])
    figures = {each["name"]: f"{each['value']} {each['note']}" for some in data["figures"].values() for each in some}
    return data | {"figures": figures}


@pytest.fixture(autouse=True)
def no_hurry(monkeypatch):
    monkeypatch.setattr(workings, "MOST_SECONDS", 600)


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
    desktop, phone = seen(tmp_path / "r.html", 1400, 360, actions=CLICK_AND_RESIZE)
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
    (phone,) = seen(tmp_path / "r.html", 360, actions='all("summary").forEach((each) => each.click());')
    assert (phone["title"], phone["bands"]) == ("Settlement of 2016-07-11 to 2016-07-13", 1)
    attention, statement = phone["text"].split("The statement Net")
    for words in (
        "negative is paid to the scheduling coordinator",
        "Open differences $0.00",
        "Past their deadline $257.00",
        "$7.00 is unexplained. Nobody has decided these, and the last deadline passed on 2016-08-01",
        "Days compared 1 of 3 Of 3 lines compared, 2 differ. Never compared: 2016-07-11, 2016-07-13.",
        "Not checked $12.00",
        "Missing from the totals 1 held resource-day",
        "Uplift paid. The day's IFM cost less its revenue. 1,400.00 §11.8.2",
        "IFM: bid cost 2,400.00, revenue 1,000.00.",
        "Refused costs $1,800.00",
        "from 00:30 to 00:45",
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


@pytest.fixture(scope="module")
def mixed_home(tmp_path_factory):
    """Beside A, a battery is scheduled to charge 10 MWh at $20 on the 12th, and SC2 sells 5 MWh by a trade.

    SC1's statement has four differences, and SC2 has no statement. A's IFM uplift is 800. In real time it runs 10 MW
    higher at $30 on a bid of $40. SC2's right lacks a price on the 13th.
    """
    home, hour = SmallHome(tmp_path_factory.mktemp("mixed")), f"{DAY} 00:00,{DAY} 01:00"
    home.deliver(**MASTER_FILE, **daily_tables())
    home.deliver(
        resources=f"resource_id,sc_id,node,technology,pmin_mw,pmax_mw\n{BATTERY},SC1,N,battery,-25,25",
        awards=f"resource_id,market,start,end,mw\n{BATTERY},IFM,{hour},-10\nA,RTD,{hour},60",
        meter=f"{METER}\n{BATTERY},{hour},-10\n{BATTERY},{DAY} 01:00,{DAY} 24:00,0\nA,{hour},60",
        lmps=f"node,market,start,end,usd_per_mwh\nN,RTD,{hour},30",
        energy_bids=f"resource_id,market,start,end,from_mw,to_mw,usd_per_mwh\nA,RTM,{hour},50,100,40",
        trades=f"trade_id,sc_id,market,node,start,end,side,mw\n1,SC2,IFM,N,{hour},sell,5",
        crrs="crr_id,sc_id,source,sink,first_day,last_day,time_of_use,mw\nR,SC2,N,X,2016-07-13,2016-07-13,on_peak,1",
        violations=f"violation_id,kind,trading_day,resource_id\nV,unapproved_outage,{DAY},A",
        tariff_values="name,first_day,value\ndispute_business_days,2016-01-01,5",
        iso_statement="trading_day,resource_id,charge_code,amount_usd,hour_ending,statement,published_on\n"
        + "\n".join(f"{DAY},{line},T+9B,2099-01-05" for line in MIXED_STATEMENT),
        disputes=f"dispute_id,trading_day,charge_code,claimed_usd,filed_on\nD-1,{DAY},6630,300,2099-01-06",
        decisions=f"trading_day,charge_code,decision,note\n{DAY},1591,accept,Ours was wrong",
    )
    home.deliver(meter=f"{METER}\nA,{hour},lots")
    return home


def test_the_head_tells_open_from_decided_and_names_all_that_is_missing(command, mixed_home, tmp_path):
    data = written(command, mixed_home, tmp_path, "2016-07-09", "2016-07-14")
    figures = data["figures"]
    assert figures["Open differences"].startswith("$47.00 In 2 lines, regardless of sign; $40.00 is against")
    assert figures["Open differences"].endswith("The next deadline to dispute is 2099-01-12.")
    assert (figures["Disputed"][:8], figures["Accepted"][:10]) == ("$300.00 ", "$1,000.00 ")
    assert "Past their deadline" not in figures
    assert [(row[8], row[-1]) for row in data["tables"]["Reconciliation"]["rows"]] == [
        ("open", None),
        ("open", None),
        ("disputed", "Dispute D-1"),
        ("accepted", "Ours was wrong"),
    ]
    assert figures["Days compared"].startswith("1 of 6 ")
    assert figures["Days compared"].endswith(
        f"Never compared: 2016-07-11, 2016-07-13. On {DAY}, some coordinators were not: SC2. 3 days never settled."
    )
    assert figures["Missing from the totals"].startswith(
        "3 unsettled days, 1 refused file, 1 held charge Never settled: 2016-07-09 to 2016-07-10, 2016-07-14."
    )
    assert re.match(r"(?s)Refused: .*meter\.csv", data["tables"]["Holds and errors"]["rows"][0][-1])


def test_totals_have_coordinators_lines_and_add_up(command, mixed_home, tmp_path):
    data = written(command, mixed_home, tmp_path, DAY)
    # Energy is 200 less 1,000 and 300, recovery 800 and 100, the sanction 5,000, and the trade 100 and a fee of 1.
    assert [data["figures"][name] for name in ("Net of all lines", "Energy", "Trades and rights")] == [
        "$3,101.00 charged",
        "-$1,100.00 paid",
        "$100.00 charged",
    ]
    rows = data["tables"]["By resource"]["rows"]
    assert rows[0][:3] == ["(the coordinator's own)", "SC2", 101]
    assert sum(row[2] for row in rows) == sum(sum(row[3:]) for row in rows) == 3101


def test_a_line_has_its_hours_and_derivation_within_the_bounds_that_the_page_states(
    command, mixed_home, tmp_path, monkeypatch
):
    found = written(command, mixed_home, tmp_path, DAY)["workings"]
    assert "for 4 of 4 lines" in found["note"]
    (hour,) = found["lines"]["0"]["hours"]
    assert [hour[name] for name in ("hour_ending", "our_usd", "iso_usd", "difference_usd")] == [1, -1000, -960, 40]
    assert any(step["step"].endswith("(HE1)") and step["amount_usd"] == 1000 for step in found["lines"]["0"]["steps"])
    for name, most in (("MOST_SECONDS", 0), ("MOST_LINES", 2), ("MOST_ROWS", 1)):
        monkeypatch.setattr(workings, name, most)
    found = written(command, mixed_home, tmp_path, DAY)["workings"]
    assert "for 1 of 4 lines" in found["note"] and "at most 2 lines of 1 rows" in found["note"]
    assert found["lines"]["0"]["note"].startswith("Only the first 1 rows")


def test_a_file_that_an_earlier_release_published_is_shown_with_what_it_lacks(command, mixed_home, tmp_path):
    old = SmallHome(shutil.copytree(mixed_home.folder, tmp_path / "old", copy_function=shutil.copyfile))
    with duckdb.connect(old.root / "settlement.duckdb") as db:
        db.execute("DROP VIEW worklist; DROP VIEW held_charges")
        db.execute("ALTER TABLE stored.difference_causes DROP matter; ALTER TABLE stored.difference_causes DROP hours")
        db.execute("CREATE OR REPLACE VIEW main.difference_causes AS FROM stored.difference_causes")
    data = written(command, old, tmp_path, DAY)
    assert data["figures"]["Open differences"].startswith("$1,347.00 In 4 lines")
    assert data["cautions"][-1].endswith("adds which lines are disputed.")


@pytest.mark.slow
@needs_browser
def test_the_charts_keep_markets_apart_to_the_cent_and_have_room_for_their_bars(command, mixed_home, tmp_path):
    written(command, mixed_home, tmp_path, DAY)
    actions = """
      const drawn = (id) => page.getElementById(id).data, chooser = page.getElementById("resource-day");
      const money = drawn("money").map(({ y, text }) => [y[0], text[1], y[1], y[11], y.at(-1)]);
      chooser.value = 1; chooser.onchange();
      const pmin = drawn("levels").find(({ name }) => name === "Registered PMin").y[0];
      page.querySelector("#uplifts span").textContent = "A_VERY_LONG_NAME_".repeat(8);
      return { money, pmin, room: box(page.querySelector("#uplifts .track")).width };
    """
    (phone,) = seen(tmp_path / "r.html", 360, actions=actions)
    assert phone["found"]["money"][1:] == [  # the IFM's revenue, and real time's cost and revenue
        [0, "00:05", 83.33, 916.67, 1000],
        [0, "00:05", 33.33, 366.67, 400],
        [0, "00:05", 25, 275, 300],
    ]
    assert (phone["found"]["money"][0][-1], phone["found"]["pmin"]) == (1800, -25)
    assert phone["found"]["room"] > 70


@pytest.mark.slow
@needs_browser
def test_the_filter_finds_an_amount_as_it_is_shown_and_every_row_is_printed(command, mixed_home, tmp_path):
    written(command, mixed_home, tmp_path, DAY)
    (phone,) = seen(tmp_path / "r.html", 360, actions=FILTER_AND_PRINT)
    assert phone["found"] == {"counts": [5, 1, 1, 1, 0, 5], "printed": 7, "total": "3,101.00"}
