import shutil
from datetime import date

import pytest

from flows.closing.close import close_month
from flows.running.context import RunContext
from flows.upkeep.removal import withdraw
from flows.worklist.decide import ChangedMeanwhileError, Dispute, StandingRule, decide, differences
from schemas.errors import MakewholeError
from store.home import Home
from store.publishing.worklist import read_worklist, reminders
from tests.support import write_inbox
from tests.worklist.conftest import DAY, NEXT, statement, tables_of

DECISIONS = "trading_day,last_day,resource_id,charge_code,decision,up_to_usd"


def statuses(home):
    return dict(home.sql("SELECT charge_code, status FROM worklist WHERE kind = 'difference'"))


def line(home, code):
    return [each for each in differences(home.root) if each.charge_code == code]


def test_a_line_is_open_until_decided_and_again_once_it_grows(differing, command):
    assert "$307.00 is open, in 2 lines" in reminders(Home.at(differing.root), date(2022, 4, 13))[0]
    done = command(
        "decide", "accept", DAY, "--up-to", 10, "--note", "=1+1\nsmall", "--by", "desk", "--home", differing.root
    )
    assert (done.status, statuses(differing)) == (0, {6011: "accepted", 6630: "open"})
    assert differing.sql("SELECT note, decided_by FROM worklist WHERE status = 'accepted'") == [("=1+1 small", "desk")]
    done = command("decide", "dispute", DAY, "--id", "D1", "--filed-on", "2022-04-01", "--home", differing.root)
    assert differing.sql("SELECT dispute_id, charge_code, claimed_usd FROM dispute_status") == [("D1", 6630, 300)]
    assert reminders(Home.at(differing.root)) == []

    differing.deliver(iso_statement=statement("T+70B", "2022-06-08", c6011=-993, c6630=-400))
    assert statuses(differing) == {6011: "accepted", 6630: "open"}
    differing.deliver(iso_statement=statement("T+11M", "2023-02-06", c6011=-1007.01))
    assert statuses(differing) == {6011: "open", 6630: "resolved"}


def test_a_dispute_is_followed_to_its_end(differing, command):
    def decided(*arguments):
        return command("decide", *arguments, "--home", differing.root).status, statuses(differing)[6630]

    assert decided("dispute", DAY, "--status", "denied") == (2, "open")
    assert decided("dispute", DAY, "--id", "D1") == (0, "disputed")
    assert differing.sql("SELECT count(*) FROM dispute_status") == [(2,)]
    assert decided("dispute", DAY, "--code", 6630) == (2, "disputed")
    assert decided("dispute", DAY, "--code", 6630, "--status", "denied") == (0, "disputed")
    assert decided("accept", DAY, "--code", 6630) == (0, "accepted")
    assert decided("reopen", DAY, "--code", 6630) == (0, "open")
    assert decided("accept", DAY, "--resource", "B") == (2, "open")
    with pytest.raises(MakewholeError, match="about another line"):
        decide(differing.root, Dispute(f"D1/{DAY}/A/6011"), line(differing, 6630))


def test_a_reopened_line_stays_open_when_the_file_of_its_standing_rule_grows(differing):
    rule = f"{DECISIONS}\n2022-01-01,2022-12-31,,6011,accept,10"
    write_inbox(differing.inbox, decisions=rule)
    differing.run()
    assert statuses(differing)[6011] == "accepted"
    reopened = decide(differing.root, "reopen", line(differing, 6011))
    write_inbox(differing.inbox, decisions=f"{rule}\n{DAY},,A,6630,accept,")
    differing.run()
    assert statuses(differing) == {6011: "open", 6630: "accepted"}
    withdraw(differing.root, [str(reopened.delivery)])
    assert statuses(differing)[6011] == "accepted"


def test_a_small_standing_rule_undoes_no_acceptance_and_in_one_file_the_narrower_row_wins(differing):
    decide(differing.root, "accept", line(differing, 6630))
    assert decide(differing.root, "accept", StandingRule(DAY, NEXT, 6630, up_to_usd=5)).changed == []
    differing.deliver(decisions=f"{DECISIONS}\n{DAY},,A,6011,reopen,\n{DAY},{NEXT},,6011,accept,10")
    assert statuses(differing) == {6011: "open", 6630: "accepted"}


@pytest.mark.parametrize("row", [f"{DAY},,A,6011,maybe,", f"{NEXT},{DAY},A,6011,accept,", f"{DAY},,A,6011,accept,-1"])
def test_a_bad_decision_is_refused_with_its_line(differing, row):
    (refusal,) = differing.deliver(decisions=f"{DECISIONS}\n{DAY},,A,6630,accept,\n{row}").refused
    assert "line 3" in refusal
    assert [each.note for each in read_worklist(Home.at(differing.root)) if each.kind == "refused_file"] == [refusal]


def test_the_second_to_decide_is_told_who_was_first(differing):
    seen = differences(differing.root)
    decide(differing.root, "accept", line(differing, 6011), decided_by="first desk")
    with pytest.raises(ChangedMeanwhileError, match=r"A 6011 has changed.* accepted, as decided by first desk"):
        decide(differing.root, Dispute(), seen)
    assert statuses(differing) == {6011: "accepted", 6630: "open"}


def accept_and_be_killed(home, monkeypatch):
    def killed(current, *_):
        current.commit()
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        seen = line(home, 6011)
        patch.setattr(RunContext, "publish", killed)
        decide(home.root, "accept", seen)


def test_a_close_first_publishes_a_decision_that_was_killed(differing, monkeypatch):
    accept_and_be_killed(differing, monkeypatch)
    assert close_month(differing.root, date(2022, 3, 1)).is_new
    assert differing.sql("SELECT status FROM worklist WHERE charge_code = 6011") == [("accepted",)]


def test_a_decision_survives_a_kill_and_a_backup_of_the_lake(differing, monkeypatch, tmp_path):
    accept_and_be_killed(differing, monkeypatch)
    shutil.copytree(differing.root / "lake", tmp_path / "restored" / "lake")
    for root in (differing.root, tmp_path / "restored"):
        assert {each.charge_code: each.status for each in differences(root)} == {6011: "accepted", 6630: "open"}


def test_deciding_does_not_publish_what_a_refused_file_holds_back(differing):
    seen = line(differing, 6011)
    differing.deliver(**tables_of(NEXT), outages="nonsense\n1")
    with pytest.raises(MakewholeError, match="--skip-refused"):
        decide(differing.root, "accept", seen)


def test_the_other_kinds_and_status(differing, command):
    third = date(2022, 3, 3)
    tables = tables_of(third, date(2022, 3, 4))
    tables["meter"] = tables_of(third)["meter"]
    differing.run(write_inbox(differing.folder / "more", **tables, outages="nonsense\n1"), skip_refused=True)
    assert differing.sql("SELECT kind, trading_day, sc_id, statement FROM worklist WHERE kind <> 'difference'") == [
        ("held", date(2022, 3, 4), "SC1", None),
        ("missing_day", NEXT, None, None),
        ("overdue_statement", third, "SC1", "T+9B"),
        ("overdue_statement", DAY, "SC1", "T+70B"),
        ("refused_file", None, None, None),
    ]
    shown = command("status", "--home", differing.root)
    assert shown.status == 0
    assert shown.err.startswith(
        "Open on the worklist: 2 differences ($307.00), 1 hold, 1 refused file, 1 missing day, 2 overdue statements."
    )
