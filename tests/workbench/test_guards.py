"""Who is let in, and what can be written. Every request goes to an application or a server that the test made."""

import io
import socket
import subprocess
import sys

import httpx
import pytest

from makewhole.workbench.app import create_app
from makewhole.workbench.guards import Access
from makewhole.workbench.jobs import Jobs
from makewhole.workbench.server import serving
from readers import limits
from schemas.errors import MakewholeError
from tests.support import ROOT
from tests.workbench.conftest import LINE, TOKEN, client_of, text_of

pytestmark = pytest.mark.xdist_group("workbench")
PROXY = "https://settlements.example.com"


def routes(client, method):
    rules = client.application.url_map.iter_rules()
    return [each.rule.replace("<name>", "style.css") for each in rules if method in each.methods]


def files_under(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_nothing_answers_without_the_token(compared_home):
    client = create_app(compared_home.root, Access(TOKEN)).test_client()
    for method in ("GET", "POST"):
        for address in (*routes(client, method), "/?token=wrong", "/?token=é", "/nowhere"):
            reply = client.open(address, method=method)
            assert (reply.status_code, "Set-Cookie" in reply.headers) == (403, False)
    assert 'name="code" value="6011"' in client.get("/line" + LINE.format(6011)).text  # the address outlives the form
    assert "HttpOnly" in client.get(f"/files?token={TOKEN}").headers["Set-Cookie"]
    assert client.get("/files").status_code == 200


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:9000", "Origin": "http://localhost:9000"}, 200),
        ({"Host": "settlements.example.com", "Origin": PROXY}, 200),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 200),
        ({"Host": "other.example.com"}, 403),
        ({"Host": "localhost.example.com"}, 403),
        ({"Origin": "http://localhost:9000"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "https://other.example.com"}, 403),
        ({"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "script"}, 403),
    ],
)
def test_only_its_own_host_and_origin_are_answered(tmp_path, headers, status):
    client = client_of(tmp_path, public_url=PROXY)
    assert client.get(f"/files?token={TOKEN}", headers=headers).status_code == status


def test_another_site_cannot_post_a_form(tmp_path):
    headers = {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "document"}
    assert client_of(tmp_path).post("/files-run", headers=headers).status_code == 403


def test_read_only_shows_no_way_to_write_and_has_none(compared_home):
    client, before = client_of(compared_home.root, read_only=True), files_under(compared_home.folder)
    writing = set(routes(client, "POST")) - {"/spreadsheet", "/packet"}
    assert {client.post(address).status_code for address in writing} == {403}
    for page in ("/", "/line" + LINE.format(6011), "/files", "/month-end"):
        reply = client.get(page)
        assert reply.status_code == 200 and not any(f'action="{address}' in reply.text for address in writing)
    assert files_under(compared_home.folder) == before


@pytest.fixture
def upload(tmp_path, monkeypatch):
    monkeypatch.setattr(Jobs, "start", lambda *_: True)
    (tmp_path / "home").mkdir()

    def upload(*names, content=b"a,b\n", **form):
        files = [(io.BytesIO(content), name) for name in names]
        return client_of(tmp_path / "home").post("/files-upload", data={"file": files, **form})

    return upload


@pytest.mark.parametrize(
    "name",
    [
        "../up.csv",
        "a/b.csv",
        "..\\\\up.csv",
        "C:up.csv",
        "NUL.csv",
        ".hidden.csv",
        "rules.py",
        "x.pth",
        "n" * 300 + ".csv",
    ],
    ids=lambda name: name[:12],
)
def test_an_upload_is_a_plain_input_file_or_nothing_lands(upload, tmp_path, name):
    reply = upload("good.csv", name)
    assert (reply.status_code, files_under(tmp_path)) == (400, {})
    assert "No file was put in the inbox" in text_of(reply)


def test_an_upload_obeys_the_readers_limit(upload, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", limits.MIB)
    assert "the limit is 1 MiB" in text_of(upload("large.csv", content=b"0" * (limits.MIB + 1)))
    assert files_under(tmp_path) == {}


def test_an_upload_never_takes_the_place_of_a_rule_file_or_the_homes_own(upload, tmp_path):
    (tmp_path / "home/settings.toml").write_text('rules = ["mine.txt"]\n[nightly]\ninbox = "."')
    assert [upload(name, replace="on").status_code for name in ("mine.txt", "settlement.duckdb.csv")] == [400, 400]


def test_replacing_is_asked_for_and_keeps_the_earlier_file(upload, tmp_path):
    statuses = [
        upload("m.csv", content=b"1"),
        upload("m.csv", content=b"2"),
        upload("m.csv", content=b"3", replace="on"),
    ]
    assert [each.status_code for each in statuses] == [303, 400, 303]
    assert {path.parent.name: content for path, content in files_under(tmp_path).items()} == {
        "inbox": b"3",
        ".set-aside": b"1",
    }


def test_the_server_is_on_loopback_and_serves_under_a_proxys_path(tmp_path, monkeypatch):
    monkeypatch.setenv("MAKEWHOLE_UI_TOKEN", TOKEN)
    with serving(tmp_path, 0, public_url=f"{PROXY}/books/") as (own, public):
        assert own.startswith("http://127.0.0.1:") and public == f"{PROXY}/books/?token={TOKEN}"
        page = httpx.get(own.replace("/?", "/files?"), trust_env=False)
    assert page.status_code == 200 and 'href="/books/statement"' in page.text


def test_a_port_that_is_taken_is_said_to_be(tmp_path):
    with (
        socket.create_server(("127.0.0.1", 0)) as own,
        pytest.raises(MakewholeError, match="Choose another"),
        serving(tmp_path, own.getsockname()[1]),
    ):
        pass


def test_other_commands_do_not_import_it():
    code = "import sys, makewhole.cli; sys.exit(bool({'flask', 'waitress', 'makewhole.workbench'} & {*sys.modules}))"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0
