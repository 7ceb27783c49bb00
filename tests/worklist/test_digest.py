"""The mail server and the webhook are the tests' own, on loopback."""

import json
import logging
import threading
from datetime import date
from email import message_from_bytes, policy
from socketserver import StreamRequestHandler, ThreadingTCPServer

import pytest

from flows.nightly import nightly
from flows.running.engine import Engine
from flows.worklist import sending
from flows.worklist.digest import Digest, News, gather
from flows.worklist.message import as_html, as_text
from schemas.errors import MakewholeError
from schemas.settings.model import load_settings
from store.home import Home
from store.publishing.worklist import Item
from tests.support import write_inbox
from tests.worklist.conftest import DAY, NEXT, statement, tables_of

SECRET = "made-up/secret"


class Mail(StreamRequestHandler):
    def handle(self):
        if self.server.mood == "hangs":
            self.server.stopping.wait()
            return
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            word = line[:4].upper()
            if word == b"DATA":
                self.wfile.write(b"354 go on\r\n")
                content = b"".join(iter(self.rfile.readline, b".\r\n"))
                mail = message_from_bytes(content, policy=policy.default)
                self.server.got.append(f"{mail['Subject']}\n{mail.get_body(['html']).get_content()}")
            is_refused = word == b"RCPT" and self.server.mood == "refuses"
            self.wfile.write(b"221 bye\r\n" if word == b"QUIT" else b"550 no\r\n" if is_refused else b"250 ok\r\n")


class Webhook(StreamRequestHandler):
    def handle(self):
        head = dict(line.lower().partition(b":")[::2] for line in iter(self.rfile.readline, b"\r\n"))
        posted = json.loads(self.rfile.read(int(head[b"content-length"])))
        if self.server.mood == "hangs":
            self.server.stopping.wait()
            return
        if self.server.mood == "takes":
            self.server.got.append(f"{posted['title']}\n{posted['message']}")
        self.wfile.write(b"HTTP/1.0 %d .\r\nContent-Length: 0\r\n\r\n" % (200 if self.server.mood == "takes" else 403))


@pytest.fixture
def servers(differing, monkeypatch):
    started = [ThreadingTCPServer(("127.0.0.1", 0), handler) for handler in (Mail, Webhook)]
    for each in started:
        each.mood, each.got, each.stopping, each.daemon_threads = "takes", [], threading.Event(), True
        threading.Thread(target=each.serve_forever, args=(0.01,), daemon=True).start()
    mail, hook = (f"127.0.0.1:{each.server_address[1]}" for each in started)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("HOOK_PASSWORD", SECRET)
    monkeypatch.setenv("MAIL", f"mailto://{mail}?from=robot@example.com&to=desk@example.com")
    notify = json.dumps(["$MAIL", f"json://robot:${{HOOK_PASSWORD}}@{hook}/hook"])
    (differing.root / "settings.toml").write_text(f"[nightly]\nfetch = false\nquiet_seconds = 0\nnotify = {notify}\n")
    yield started
    for each in started:
        each.stopping.set()
        each.shutdown()
        each.server_close()


class Listening(Engine):
    def __init__(self):
        super().__init__()
        self.titles = []

    def announce(self, event, title, details):
        self.titles.append(title)


def test_the_nights_tell_each_thing_once_and_a_deadline_three_times(differing, servers):
    engine, days = Listening(), [date(2022, 3, 29), date(2022, 3, 30), date(2022, 3, 31), date(2022, 4, 13)]
    due = [nightly(differing.root, engine, today).is_dispute_due for today in [*days, date(2022, 4, 14)]]
    assert due == [False, True, True, True, False]
    assert engine.titles == [
        "makewhole 2022-03-29: 1 new difference, 1 overdue statement",  # $7 is under the threshold
        "makewhole 2022-03-30: 2 lines to dispute by 2022-04-13",
        "makewhole 2022-04-13: 2 lines to dispute today",
        "makewhole 2022-04-14: 2 passed deadlines",
    ]
    for server in servers:
        assert [text.splitlines()[0] for text in server.got] == engine.titles
        assert "2022-03-01 A 6630: $300.00 on T+9B, deadline today" in server.got[2]


@pytest.mark.parametrize("mood", ["refuses", "hangs"])
@pytest.mark.parametrize("which", [0, 1], ids=["mail", "webhook"])
def test_a_failed_send_loses_nothing_and_shows_no_address(differing, servers, which, mood, monkeypatch, caplog):
    caplog.set_level(logging.INFO)
    home, addresses = Home.at(differing.root), load_settings(differing.root).nightly.notify
    assert sending.send(home, Digest(DAY, "", [News("failure", Item("failure", note="first"))]), addresses) == (2, [])
    servers[which].mood = mood
    with monkeypatch.context() as patch:
        patch.setattr(sending, "WAIT_SECONDS", 1 if mood == "hangs" else 60)
        _, (problem,) = sending.send(home, gather(home, 10, NEXT, ["the disk was full"]), addresses[which:][:1])
    assert ("did not answer" if mood == "hangs" else "refused") in problem
    assert not any(text in problem + caplog.text + repr(addresses) for text in ("secret", "127.0.0.1", "example"))

    servers[which].mood = "takes"
    assert sending.send(home, gather(home, 10, NEXT), addresses) == (2, [])
    assert all("$300.00" in each.got[1] for each in servers)
    assert ["the disk was full" in each.got[1] for each in servers] == [which == 0, which == 1]
    assert sending.send(home, gather(home, 10, NEXT), addresses) == (0, [])


def test_a_night_that_fails_always_sends_even_if_the_settings_are_to_blame(differing, servers):
    with (differing.root / "settings.toml").open("a") as file:
        file.write("fetch_days = -1\n")
    for _ in range(2):
        with pytest.raises(MakewholeError):
            nightly(differing.root)
    assert [["nightly.fetch_days" in text for text in each.got] for each in servers] == [[True, True]] * 2


def test_an_address_that_cannot_be_used_is_named_by_its_number(differing, servers, command, monkeypatch):
    monkeypatch.setenv("MAIL", f"no-such-service://{SECRET}")
    monkeypatch.delenv("HOOK_PASSWORD")
    done = command("digest", "--send", "--home", differing.root)
    assert done.status == 1 and "secret" not in done.err
    assert "address 1 of nightly.notify: it is not an address" in done.err
    assert "address 2 of nightly.notify: the environment variable HOOK_PASSWORD is not set" in done.err


def test_the_command_says_what_is_new_since_it_was_last_asked(differing, command):
    def differences(*options):
        news = json.loads(command("digest", "--format", "json", "--home", differing.root, *options).out)["news"]
        return [each["difference_usd"] for each in news if each["topic"] == "difference"]

    assert (differences(), differences(), differences("--all", "--over", 0)) == ([300], [], [300, -7])
    differing.deliver(iso_statement=statement("T+70B", "2022-06-08", c6630=-400))
    assert differences() == [400]
    assert "nothing new" in command("digest", "--home", differing.root).out


def test_users_text_stays_text_and_days_are_said_together():
    days = [DAY, NEXT, date(2022, 3, 4)]
    held = [News("held", Item("held", day, resource_id="<b>A", note="no\nmeter \x1b[2J&")) for day in days]
    digest = Digest(DAY, "", held)
    assert "  2022-03-01 to 2022-03-02, 2022-03-04 <b>A: no meter \ufffd[2J&\n" in as_text(digest)
    assert "&lt;b&gt;A: no meter \ufffd[2J&amp;</li>" in as_html(digest)


def test_a_warning_is_said_once_and_only_by_the_run_that_made_it(differing):
    inbox = write_inbox(differing.folder / "more", **tables_of(NEXT, date(2022, 3, 4)))
    summary = differing.run(inbox)
    assert differing.sql("SELECT days, day_count FROM warnings WHERE code = 'later_tariff'") == [
        ("2022-03-01 to 2022-03-02, 2022-03-04", 3)
    ]
    assert 0 < summary.warnings <= differing.sql("SELECT count(*) FROM warnings")[0][0]
    assert differing.run(inbox).warnings == 0
