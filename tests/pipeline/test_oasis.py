"""Fetching, against a loopback server of our own that behaves as OASIS is documented to."""

import ssl
import threading
import zipfile
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address
from itertools import pairwise
from urllib.parse import parse_qsl, urlsplit

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from flows.fetch import fetch
from flows.fetching.wanted_prices import lacking, open_to_correction
from flows.ingesting.ingest import ingest
from flows.nightly import nightly
from flows.upkeep.removal import withdraw
from readers.oasis import service
from readers.oasis.requests import LMP_REPORTS, requests_for
from schemas.calendar import days_between
from store.home import Home
from store.lake.inputs import InputLake
from tests.homes import DAYS, MASTER_FILE, SmallHome, daily_tables
from tests.support import write_inbox, zipped

pytestmark = pytest.mark.usefixtures("settling_once")
GMT = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT"
THROTTLED = b"<html><body>Acceptable Use Policy violation</body></html>"


def error(code):
    return 200, zipped({"any.csv": f"<r><m:ERR_CODE>{code}</m:ERR_CODE><m:ERR_DESC>made up</m:ERR_DESC></r>"})


def spans_of(query):
    start, end = (datetime.strptime(query[name], "%Y%m%dT%H:%M-0000") for name in ("startdatetime", "enddatetime"))
    hours = [start + timedelta(hours=at) for at in range((end - start) // timedelta(hours=1) + 1)]
    return [f"{a:%FT%T}-00:00,{b:%FT%T}-00:00" for a, b in pairwise(hours)]


def prices(query):
    """LMPs of $20 and gas at $4."""
    spans = spans_of(query)
    if query["queryname"] == "PRC_FUEL":
        lines = [f"{GMT},FUEL_REGION_ID,PRC", *(f"{span},{query['fuel_region_id']},4" for span in spans)]
    else:
        lines = [
            f"{GMT},NODE,MARKET_RUN_ID,LMP_TYPE,MW",
            *(f"{span},{query['node']},{query['market_run_id']},LMP,20" for span in spans),
        ]
    return 200, zipped({"reply.csv": "\n".join(lines)})


class Oasis(BaseHTTPRequestHandler):
    def do_GET(self):
        query, script = dict(parse_qsl(urlsplit(self.path).query)), self.server.script
        self.server.asked.append(query)
        status, body, *headers = script.pop(0) if script else (self.server.answer or prices)(query)
        if status is None:  # say nothing until the client gives up
            self.rfile.read(1)
            return
        self.server.sent.append(body)
        self.send_response(status)
        for header in headers:
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def oasis(tmp_path, monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Oasis)
    server.script, server.asked, server.sent, server.pauses = [], [], [], []
    server.answer = None
    threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
    (tmp_path / "home").mkdir(exist_ok=True)
    (tmp_path / "home/settings.toml").write_text(
        f'[oasis]\nurl = "http://127.0.0.1:{server.server_port}/"\ntimeout_seconds = 3\n'
        "[nightly]\nquiet_seconds = 0\nfetch_days = 1\n"
    )
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setattr(service.time, "sleep", server.pauses.append)
    yield server
    server.shutdown()
    server.server_close()


def test_requests_are_split_at_ten_nodes_and_thirty_days():
    days = days_between(date(2016, 10, 15), date(2016, 11, 20))
    requests = requests_for({(LMP_REPORTS["IFM"], f"N{n:02}"): days for n in range(12)})
    asked = [request.parameters() for request in requests]
    assert [len(each["node"].split(",")) for each in asked] == [10, 2, 10, 2]
    assert [(each["startdatetime"], each["enddatetime"]) for each in asked[::2]] == [
        ("20161015T07:00-0000", "20161113T08:00-0000"),
        ("20161113T08:00-0000", "20161121T08:00-0000"),
    ]


def uplift_on_fetched_gas(home):
    withdraw(home.root, ["gas_prices.csv"])
    return home.sql(f"SELECT uplift_usd FROM bcr_daily WHERE market = 'IFM' AND trading_day = '{DAYS[1]}'")[0][0]


def test_prices_are_fetched_paced_kept_as_received_and_settled(oasis, home):
    assert fetch(home.root, DAYS[1], DAYS[1]).ok
    assert [(each["queryname"], each["version"]) for each in oasis.asked] == [
        *(("PRC_LMP", "12"), ("PRC_RTPD_LMP", "3"), ("PRC_INTVL_LMP", "3"), ("PRC_FUEL", "1"))
    ]
    assert sum(0 < pause <= 5 for pause in oasis.pauses) == 3
    assert sorted(path.read_bytes() for path in home.root.glob("oasis/prices/*")) == sorted(oasis.sent)
    assert home.uplifts() == [800] * 3  # the gas price that was given stands
    assert uplift_on_fetched_gas(home) == 1400


@pytest.mark.parametrize(
    "first", [(429, THROTTLED), (200, THROTTLED), (503, b""), error(1015), (200, b"PK\x03\x04cut"), (None, None)]
)
def test_what_may_pass_is_tried_again(oasis, home, first):
    oasis.script.append(first)
    assert fetch(home.root, DAYS[1], DAYS[1]).ok
    assert (len(oasis.asked), oasis.asked[0]) == (5, oasis.asked[1])


@pytest.mark.parametrize("as_time", [False, True])
def test_retry_after_is_obeyed(oasis, home, as_time):
    asked = format_datetime(datetime.now(UTC) + timedelta(seconds=400), usegmt=True) if as_time else "400"
    oasis.script += [(429, THROTTLED, ("Retry-After", asked)), (503, b"", ("Retry-After", "soon"))]
    assert fetch(home.root, DAYS[1], DAYS[1]).ok
    assert [300 < pause <= 400 for pause in oasis.pauses if pause > 20] == [True]


def test_a_service_that_asks_for_hours_is_left_alone(oasis, home):
    oasis.script.append((503, b"", ("Retry-After", "7200")))
    summary = fetch(home.root, DAYS[1], DAYS[1])
    assert (len(oasis.asked), "asks to be left for 7,200 s" in summary.failed[-1]) == (1, True)


FIRST_HOUR = "2016-07-12T07:00:00-00:00,2016-07-12T08:00:00-00:00"
BLANK_PRICE = zipped({"reply.csv": f"{GMT},NODE,MARKET_RUN_ID,LMP_TYPE,MW\n{FIRST_HOUR},N,DAM,LMP,"})


def test_a_bad_reply_is_set_aside_and_blocks_nothing(oasis, home):
    oasis.script.append((200, BLANK_PRICE))
    summary = fetch(home.root, DAYS[1], DAYS[1])
    (aside,) = home.root.glob("oasis/failed/*")
    assert ([str(aside) in failure for failure in summary.failed], summary.refused) == ([True], [])
    assert (aside.read_bytes(), uplift_on_fetched_gas(home)) == (BLANK_PRICE, 1400)
    assert fetch(home.root, DAYS[1], DAYS[1]).ok
    assert home.sql("FROM findings WHERE code = 'file_refused'") == []


def test_a_bad_reply_that_an_earlier_fetch_left_is_only_a_note(oasis, home, monkeypatch):
    def ingest_and_make_new_lists(current, *arguments):
        ingest(current, *arguments)
        current.summary.notes, current.summary.failed = [*current.summary.notes], [*current.summary.failed]

    monkeypatch.setattr("flows.fetch.ingest", ingest_and_make_new_lists)
    (home.root / "oasis/prices").mkdir(parents=True)
    (home.root / "oasis/prices/earlier.zip").write_bytes(BLANK_PRICE)
    summary = fetch(home.root, DAYS[1], DAYS[1])
    assert (summary.ok, sum("failed/earlier.zip" in note for note in summary.notes)) == (True, 1)


def test_no_data_is_not_a_failure_and_a_mistake_is_not_retried(oasis, home):
    oasis.script += [error(1000), error(1001)]
    summary = fetch(home.root, DAYS[1], DAYS[1])
    assert len(oasis.asked) == 4
    assert ["PRC_LMP" in note for note in summary.notes if "no data" in note] == [True]
    assert ["PRC_RTPD_LMP" in failure and "1001" in failure for failure in summary.failed] == [True]
    assert (summary.ok, summary.ingested) == (False, 2)


def test_retries_are_bounded_and_a_service_that_is_down_is_left_alone(oasis, home):
    oasis.script += [(429, THROTTLED)] * 100
    summary = fetch(home.root, DAYS[1], DAYS[1])
    assert (len(oasis.asked), summary.ok, home.uplifts()) == (2 * 4, False, [800] * 3)


def test_the_nightly_run_fetches_for_missed_nights_too(oasis, tmp_path):
    home, tables = SmallHome(tmp_path), daily_tables()
    write_inbox(
        home.root / "inbox", **MASTER_FILE, **{name: tables[name] for name in ("commitments", "awards", "meter")}
    )
    assert nightly(home.root, today=date(2016, 7, 20)).ok
    assert home.uplifts() == [1400] * 3
    first_days = {
        datetime.strptime(each["startdatetime"][:8], "%Y%m%d").replace(tzinfo=UTC).date() for each in oasis.asked
    }
    assert first_days == {DAYS[0], date(2016, 7, 19)}


def test_the_nightly_run_settles_what_it_can(oasis, tmp_path):
    home = SmallHome(tmp_path)
    write_inbox(home.root / "inbox", **MASTER_FILE, **daily_tables(), meter_bad="resource_id,start\nA,1")
    oasis.script += [(500, b"")] * 100
    summary = nightly(home.root, today=date(2016, 7, 20))
    assert (len(summary.refused), bool(summary.failed), home.uplifts()) == (1, True, [800] * 3)


def lmps(query, spans, usd=20):
    rows = (f"{span},N,{query['market_run_id']},LMP,{usd}" for span in spans)
    return 200, zipped({"reply.csv": "\n".join([f"{GMT},NODE,MARKET_RUN_ID,LMP_TYPE,MW", *rows])})


def day_ahead_as(answer):
    return lambda query: answer(query) if query["queryname"] == "PRC_LMP" else prices(query)


def first_days_asked(oasis):
    return [each["startdatetime"][:8] for each in oasis.asked if each.get("queryname") == "PRC_LMP"]


def test_what_a_reply_leaves_out_is_asked_for(oasis, home):
    oasis.answer = day_ahead_as(lambda query: lmps(query, spans_of(query)[:24]))
    summary = fetch(home.root, DAYS[0], DAYS[2])
    assert (summary.ok, first_days_asked(oasis)) == (True, ["20160711", "20160712", "20160713"])
    assert not any("OASIS" in note for note in summary.notes)


@pytest.mark.parametrize(
    ("given", "requests", "named"),
    [
        (lambda spans: spans[:5], 3, "2016-07-11 to 2016-07-13"),
        (lambda spans: [each for each in spans if not each.startswith("2016-07-12T15")], 2, "2016-07-12 to 2016-07-12"),
        (lambda _: [FIRST_HOUR.replace("07-12", "06-01")], 1, "2016-07-11 to 2016-07-13"),
    ],
)
def test_what_stays_missing_is_named(oasis, home, given, requests, named):
    oasis.answer = day_ahead_as(lambda query: lmps(query, given(spans_of(query))))
    notes = fetch(home.root, DAYS[0], DAYS[2]).notes
    assert len(first_days_asked(oasis)) == requests
    assert [note for note in notes if "OASIS" in note] == [f"OASIS left out all or part of PRC_LMP for N, {named}."]


def test_no_data_at_all_is_a_failure(oasis, home):
    oasis.script += [(200, zipped({"reply.csv": f"{GMT},NODE,MARKET_RUN_ID,LMP_TYPE,MW"})), *[error(1000)] * 3]
    assert ["none of the prices" in failure for failure in fetch(home.root, DAYS[1], DAYS[1]).failed] == [True]


def test_only_a_reply_that_changes_a_price_is_stored(oasis, home):
    stored = []
    for usd in (20, 20, 25, 20):
        oasis.answer = day_ahead_as(lambda query, usd=usd: lmps(query, spans_of(query), usd))
        stored.append(fetch(home.root, DAYS[1], DAYS[1]).ingested)
    assert (stored, len(list(home.root.glob("oasis/prices/*")))) == ([4, 0, 1, 1], 6)


def test_capacity_prices_are_kept_for_registered_nodes_only(oasis, tmp_path):
    def answer(query):
        if "groupid" not in query:
            return error(1000)
        rows = (f"{span},{each}" for span in spans_of(query) for each in ("N,IRU,2", "N2,IRU,3", "X,IRU,", "Y,IRU,bad"))
        return 200, zipped({"reply.csv": "\n".join([f"{GMT},NODE,PRODUCT,MARGINAL_CLEARING_PRICE", *rows])})

    home, day, hour, oasis.answer = SmallHome(tmp_path), date(2026, 6, 1), "2026-06-01 10:00,2026-06-01 11:00", answer
    home.deliver(
        resources="resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nA,SC1,N,hydro,0,90\nB,SC1,N2,hydro,0,90",
        awards=f"resource_id,market,product,mw,start,end\nA,IFM,imbalance_reserve_up,25,{hour}",
        meter=f"resource_id,start,end,mwh\nA,{hour},0",
    )
    assert [(each.failed, each.ingested) for each in (fetch(home.root, day, day) for _ in "12")] == [([], 1), ([], 0)]
    (kept,) = home.root.glob("oasis/prices/*")
    assert {line.split(",")[2] for line in zipfile.Path(kept, "reply.csv").read_text().split()} == {"NODE", "N", "N2"}
    assert home.sql("SELECT amount_usd::INT FROM statement_lines WHERE charge = 'imbalance_reserve_up'") == [(-50,)]


def every_kind(query):
    """Each report has its own price, and each node a congestion part of its name's length."""
    report, run, nodes = query["queryname"], query["market_run_id"], query["node"].split(",")
    usd = {"PRC_RTM_LAP": 70, "PRC_SPTIE_LMP": 30}.get(report, 2 if run == "RUC" else 20)
    places = [(span, node) for span in spans_of(query) for node in nodes]
    if report == "PRC_RTM_LAP":
        header = "INTERVAL_START_GMT,INTERVAL_END_GMT,RESOURCE_NAME,DATA_ITEM,VALUE"
        rows = [f"{span},{node},LMP_PRC,{usd}" for span, node in places]
    else:
        header, ties = f"{GMT},NODE,TIE,MARKET_RUN_ID,LMP_TYPE,PRC", ["NORTH", "SOUTH"] if "SPTIE" in report else [""]
        rows = [
            f"{span},{node},{tie},{run},{part}"
            for span, node in places
            for tie in ties
            for part in (f"LMP,{usd + (tie == 'SOUTH')}", f"MCC,{len(node)}")
        ]
    return 200, zipped({"reply.csv": "\n".join([header, *rows])})


def test_the_prices_of_load_ties_ruc_trades_and_rights_are_fetched(oasis, tmp_path):
    home, day, hour = SmallHome(tmp_path), date(2024, 6, 3), "2024-06-03 10:00,2024-06-03 11:00"
    oasis.answer = every_kind
    home.deliver(
        resources="resource_id,sc_id,node,technology,pmin_mw,pmax_mw\n"
        "TOWN,SC1,DLAP,load,-90,0\nIN,SC1,POINT SOUTH,import,0,90\nDAM,SC1,N,hydro,0,90",
        awards=f"resource_id,market,product,mw,start,end\nTOWN,IFM,energy,-50,{hour}\nIN,IFM,energy,10,{hour}\n"
        f"DAM,IFM,ruc,25,{hour}",
        meter=f"resource_id,start,end,mwh\nTOWN,{hour},-52\nIN,{hour},10\nDAM,{hour},0",
        trades=f"trade_id,sc_id,market,node,start,end,side,mw\nT,SC1,FMM,HUB,{hour},sell,5",
        crrs=f"crr_id,sc_id,source,sink,first_day,last_day,time_of_use,mw\nC,SC1,SO,SINKS,{day},{day},on_peak,1",
        lmps="node,market,start,end,usd_per_mwh\nSO,IFM,2024-06-03 00:00,2024-06-04 00:00,20",
    )

    def lacks():
        stored = Home.existing(home.root)
        return {node for (_, node), days in lacking(InputLake(stored, stored.catalog()), [day]).items() if days}

    assert "SO" in lacks()
    assert (fetch(home.root, day, day).ok, lacks()) == (True, set())
    assert {each["node"] for each in oasis.asked if "SPTIE" in each["queryname"]} == {"POINT"}
    amounts = dict(home.sql("SELECT charge, sum(amount_usd)::INT FROM statement_lines GROUP BY 1"))
    expected = {"uninstructed_energy": 2 * 70, "day_ahead_energy": 50 * 20 - 10 * 31, "ruc_availability": -25 * 2}
    assert amounts.items() >= (expected | {"real_time_trade": 5 * 20, "crr_payment": -16 * (5 - 2)}).items()


def test_a_day_is_fetched_through_six_business_days_and_once_after_twenty():
    """From Tuesday 24 November 2026: Thanksgiving, the day after it and Christmas Day are no business days."""
    day, one = date(2026, 11, 24), timedelta(days=1)
    nights = [each for each in days_between(day + one, date(2027, 2, 1)) if open_to_correction([day], each - one, each)]
    assert nights == [*days_between(day + one, date(2026, 12, 4)), date(2026, 12, 25)]
    assert open_to_correction([day], date(2026, 12, 3), date(2026, 12, 9)) == [day]


def test_a_late_correction_is_fetched_even_if_its_night_failed(oasis, tmp_path):
    """The twentieth business day after 11 July 2016 is 8 August."""
    home, tables = SmallHome(tmp_path), daily_tables(DAYS[:1])
    write_inbox(home.root / "inbox", **MASTER_FILE, **{n: tables[n] for n in ("commitments", "awards", "meter")})
    assert (nightly(home.root, today=date(2016, 8, 8)).ok, home.uplifts()) == (True, [1400])
    oasis.answer = lambda _: (500, b"")
    assert not nightly(home.root, today=date(2016, 8, 9)).ok
    oasis.answer = day_ahead_as(lambda query: lmps(query, spans_of(query), 30))
    assert (nightly(home.root, today=date(2016, 8, 10)).ok, home.uplifts()) == (True, [900])
    oasis.asked.clear()
    assert nightly(home.root, today=date(2016, 8, 11)).ok
    assert "20160711" not in first_days_asked(oasis)


def test_the_nightly_run_makes_its_inbox(oasis, tmp_path):
    assert nightly(tmp_path / "home").ok
    assert (tmp_path / "home/inbox").is_dir()


def self_signed(path):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name, day = x509.Name.from_rfc4514_string("CN=made up"), timedelta(days=1)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(certificate.public_bytes(pem) + private)
    return path


def test_a_certificate_error_is_said_at_once_with_a_fix_that_works(oasis, home, monkeypatch):
    certificate, context = self_signed(home.folder / "own.pem"), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate)
    connections = []

    def get_request():
        connection, address = oasis.socket.accept()
        connections.append(address)
        return context.wrap_socket(connection, server_side=True), address

    oasis.get_request, settings = get_request, home.root / "settings.toml"
    settings.write_text(settings.read_text().replace("http:", "https:"))
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    assert ("SSL_CERT_FILE" in fetch(home.root, DAYS[1], DAYS[1]).failed[0], len(connections)) == (True, 1)
    monkeypatch.setenv("SSL_CERT_FILE", str(home.folder / "mistyped.pem"))
    assert "SSL_CERT_FILE" in fetch(home.root, DAYS[1], DAYS[1]).failed[0]
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    assert fetch(home.root, DAYS[1], DAYS[1]).ok
