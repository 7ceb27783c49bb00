"""What each page says, without a browser. conftest.py has the figures."""

import io
import json
import threading
import time
from datetime import datetime

import openpyxl
import pytest

from makewhole.workbench import asking
from store.home import Home
from tests.homes import METER, SmallHome
from tests.support import write_inbox
from tests.user_rules import examples
from tests.workbench.conftest import HOSTILE, LINE, client_of, grids_of, rows_of, text_of
from tests.workbench.test_guards import files_under

pytestmark = pytest.mark.xdist_group("workbench")
ENERGY, RECOVERY = "6011 Day ahead energy", "6630 IFM bid cost recovery"


def ticks(client, address="/?order=largest"):
    return [choice for _, _, choice in grids_of(client.get(address))["work"] if choice]


def sheets_of(reply):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(reply.data))}


def test_the_worklist_has_the_largest_first_and_says_that_deadlines_have_passed(reader):
    page = reader.get("/?order=largest")
    assert [row[:4] for row in rows_of(page, "work")[:2]] == [
        [RECOVERY, 300, "2022-04-13", "passed"],
        [ENERGY, -7, "2022-04-13", "passed"],
    ]
    assert "against the coordinator $300.00 1 line Open, in its favour -$7.00" in text_of(page)


def test_two_people_who_decide_one_line_both_learn_of_it(own_home):
    first, second = client_of(own_home.root), client_of(own_home.root)
    news = second.get("/").text.partition('data-news="')[2].partition('"')[0].replace("&amp;", "&")
    seen = ticks(second)
    assert second.get(news).json == {"news": None}

    form = {"decision": "accept", "line": seen[:1], "by": "first desk", "note": HOSTILE}
    done = first.post("/decide?status=accepted", data=form, follow_redirects=True)
    assert "1 line now accepted" in text_of(done) and "<img" not in done.text
    assert rows_of(done, "work")[0][-1].endswith(HOSTILE)
    assert second.get(news).json == {"news": "first desk has made 2022-03-01 A 6630 accepted."}
    late = second.post("/decide", data={"decision": "dispute", "line": seen})
    assert late.status_code == 409 and "is accepted, as decided by first desk" in text_of(late)

    second.post("/decide", data={"decision": "dispute", "line": ticks(second), "dispute_id": "D-1"})
    second.post("/decide", data={"decision": "reopen", "line": ticks(second, "/?status=accepted")})
    statuses = own_home.sql("SELECT charge_code, status, dispute_id FROM worklist WHERE kind = 'difference' ORDER BY 1")
    assert statuses == [(6011, "disputed", "D-1"), (6630, "open", None)]


def test_pages_answer_while_a_run_has_the_home_and_a_decision_does_not_hang(own_home, monkeypatch):
    monkeypatch.setattr(asking, "_PATIENCE_SECONDS", 0)
    client, replies = client_of(own_home.root), []

    def use():
        replies.extend(
            [client.get("/statement"), client.post("/decide", data={"decision": "accept", "line": ticks(client)})]
        )

    with Home.at(own_home.root).locked():
        (thread := threading.Thread(target=use)).start()
        thread.join()
    assert [each.status_code for each in replies] == [200, 409]
    assert "A run is writing to this home, so nothing was changed" in text_of(replies[1])


def test_the_packet_has_only_the_lines_that_are_ticked(reader):
    disputes = sheets_of(reader.post("/packet", data={"line": ticks(reader)[:1]}))["Disputes"]
    assert [row[3] for row in disputes[1:]] == [6630]


def test_the_statement_adds_up_and_says_what_was_not_compared(reader):
    page = reader.get("/statement?month=2022-03")
    assert rows_of(page, "days") == [
        ["2022-03-01", -1800, -1507, 293, 2, None, 25, "T+9B"],
        ["2022-03-02", None, None, None, None, -1800, None, "not compared"],
        ["2022-03-03", None, None, None, None, None, None, "not settled"],
        ["2022-03-04", None, None, None, None, -1800, None, "not compared"],
    ]
    assert rows_of(page, "codes") == [
        [ENERGY, -1000, -1007, -7, 1, -2000, None],
        [RECOVERY, -800, -500, 300, 1, -1600, None],
        ["9999 (not settled here)", None, None, None, None, None, 25],
    ]
    assert rows_of(page, "both") == [["2022-03-01", 293, -7, 300]]
    assert [row[1:4] for row in rows_of(page, "rest")] == [[1, None, 25], [2, -2000, None], [2, -1600, None]]
    assert "In all -5,400.00 -1,482.00" in text_of(page)
    assert rows_of(reader.get("/statement?day=2022-03-01&code=6630"), "lines") == [
        [RECOVERY, "A", "2022-03-01", -800, -500, 300, "differs", None]
    ]


def test_a_line_has_both_amounts_by_hour(reader):
    assert rows_of(reader.get("/line-amounts" + LINE.format(6011)), "hours") == [
        ["1", "00:00-01:00", -1000, -1000, 0],
        ["2", "01:00-02:00", 0, -7, -7],
    ]
    alone = rows_of(reader.get("/line-amounts?day=2022-03-02&code=6011&resource=A"), "intervals")
    assert [row[2] for row in alone] == [-83.33] * 12 + [-0.04]  # a twelfth of 1,000 each, and the rounding
    assert "an amount of the whole day" in text_of(reader.get("/line-amounts" + LINE.format(6630)))


def test_a_line_has_its_cause_and_a_derivation_down_to_the_file(reader):
    page = reader.get("/line" + LINE.format(6630))
    assert "300.00 Against the coordinator" in text_of(page) and "start" in text_of(page).partition("Why")[2][:200]
    assert [row[:2] for row in rows_of(page, "ours")] == [[1, -800]]
    whole, at = (text_of(reader.get("/line-derivation" + LINE.format(6630) + more)) for more in ("", "&at=00:10"))
    assert all("§11.8" in each and "min_load_bids.csv , line 2" in each for each in (whole, at))
    assert "ifm_energy_usd" not in at
    values = reader.get("/line-derivation" + LINE.format(6630) + "&determinant=ifm_mw")
    assert [row[1:] for row in rows_of(values, "node")][:1] == [["00:00-01:00", "50 MW"]]


def test_what_if_shows_the_lines_that_would_move_and_stores_nothing(reader, compared_home):
    before = files_under(compared_home.folder)
    page = reader.get("/what-if?day=2022-03-01&resource=A&name=ifm_usd_per_mwh&value=30&to=00:30")
    assert rows_of(page, "moved") == [  # 25 MWh earn $10 more each, which the uplift need not pay
        [ENERGY, "A", "2022-03-01", -1000, -1250, -250, -7, 243],
        [RECOVERY, "A", "2022-03-01", -800, -550, 250, 300, 50],
    ]
    assert files_under(compared_home.folder) == before


def test_what_if_takes_a_tariff_value(reader):
    page = reader.get("/what-if?day=2022-03-02&reading=storage_bid_cost=as_bid")
    assert "No line of those days would move" in text_of(page)


@pytest.mark.parametrize(
    ("address", "said"),
    [
        ("/statement?month=March", "Write it as YYYY-MM"),
        ("/statement?code=x", "is not a charge code"),
        ("/?status=new", "There is no status new"),
        ("/line?day=2022-03-01", "A line has a day"),
        ("/line" + LINE.format(1), "Neither side has a line of code 1"),
        ("/line-derivation" + LINE.format(6011) + "&at=noon", "give a Pacific time"),
        ("/what-if?name=meterd_mw&value=1&resource=A", "metered_mw"),
        ("/what-if?name=metered_mw&value=lots&resource=A", "give a plain number"),
        ("/what-if?name=metered_mw&value=1&resource=B", "There is no resource or coordinator B"),
        ("/month-end-journal?month=2022-03", "is not closed"),
    ],
)
def test_a_mistake_is_explained(reader, address, said):
    assert said in text_of(reader.get(address))


def test_an_empty_or_damaged_home_says_what_to_do(own_home, tmp_path):
    pages = ("/", "/statement", "/what-if", "/month-end", "/line" + LINE.format(6011))
    assert all("Drop your files on the page Files" in text_of(client_of(tmp_path / "new").get(each)) for each in pages)
    assert not (tmp_path / "new").exists()
    (own_home.root / "settlement.duckdb").write_bytes(b"damaged" * 1000)
    client = client_of(own_home.root)
    assert all("build it again with makewhole run" in text_of(client.get(each)) for each in pages)
    assert client.get("/files").status_code == 200


def test_a_saved_table_has_real_numbers_and_dates_and_no_formula(reader):
    table = {"title": "t", "columns": [["Day", "day"], ["$", "total"], ["Note", "prose"]]}
    reply = reader.post("/spreadsheet", data={"table": json.dumps(table | {"rows": [["2022-03-01", -7.1, "=1+1"]]})})
    row = openpyxl.load_workbook(io.BytesIO(reply.data)).active[2]
    assert [(each.value, each.data_type) for each in row] == [(datetime(2022, 3, 1), "d"), (-7.1, "n"), ("=1+1", "s")]


def test_a_month_is_closed_with_its_journal_and_each_partys_workbook(own_home):
    client = client_of(own_home.root)
    page = client.post("/month-end?month=2022-03", follow_redirects=True)
    # The 1st as the ISO has it. The other two days are ours, with its 25.00 as their run rate.
    assert rows_of(page, "resources") == [["A", -5032, -1482, None, -3600, None, 50]]
    assert rows_of(page, "closes") == [["2022-03", -5032, None, -5032]]
    assert ["Town", -1258] in rows_of(page, "parties")
    debits, credits = zip(
        *(row[1:] for row in sheets_of(client.get("/month-end-journal?month=2022-03"))["By account"][1:]), strict=True
    )
    assert sum(debits) == sum(credits) > 0
    assert "Lines" in sheets_of(client.get("/month-end-party?month=2022-03&name=Town"))
    assert "Not closed" in text_of(
        client.post("/month-end?month=2022-03", data={"reopen": "yes"}, follow_redirects=True)
    )


@pytest.mark.slow
def test_files_are_checked_and_then_run(own_home):
    def finished():
        while client.get("/files-progress").json:
            time.sleep(0.1)
        return client.get("/files")

    client = client_of(own_home.root)
    bid = b"resource_id,market,trading_day,usd\nA,IFM,2022-03-02,100"
    files = [(io.BytesIO(bid), "start_up_bids.csv"), (io.BytesIO(f"{METER}\nA,soon,later,1".encode()), "meter.csv")]
    client.post("/files-upload", data={"file": files})
    page = finished()
    assert "meter.csv: refused" in text_of(page) and "start_up_bids.csv: 1 row of start_up_bids" in text_of(page)
    assert rows_of(page, "changes") == [[RECOVERY, "A", "2022-03-02", -800, -600, 200]]
    assert own_home.uplifts() == [800, 800, 800]

    assert client.post("/files-remove", data={"line": "../settlement.duckdb"}).status_code == 400
    client.post("/files-remove", data={"line": "meter.csv"})
    client.post("/files-run")
    assert "1 file ingested" in text_of(finished()) and own_home.uplifts() == [800, 600, 800]
    assert "No file in the inbox is waiting" in text_of(client.get("/files"))


def test_a_users_own_rule_is_named_derived_and_tried(tmp_path):
    home = SmallHome(tmp_path)
    home.root.mkdir()
    (home.root / "my_rules.py").write_text(examples.FEE + examples.DEVIATION, encoding="utf-8")
    (home.root / "settings.toml").write_text(examples.SETTINGS, encoding="utf-8")
    write_inbox(home.inbox, **examples.INPUTS, intertie_schedules=examples.SCHEDULES)
    assert home.run().ok
    client, line = client_of(home.root), "?day=2026-07-15&code=6456&resource=TIE"
    assert all(client.get(page).status_code == 200 for page in ("/", "/statement", "/files", "/line-amounts" + line))
    assert "your rule" in text_of(client.get("/line-derivation" + line))
    moved = rows_of(client.get("/what-if" + line + "&name=deviation_mw&value=0"), "moved")
    assert [row[3:5] for row in moved] == [[examples.DEVIATION_USD, 0]]
