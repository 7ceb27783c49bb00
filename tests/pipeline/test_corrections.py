"""No correction is lost, and no old value comes back. See tests/homes.py for the figures."""

import pickle
import shutil
from contextlib import contextmanager

import pytest
from filelock import FileLock

from flows import run as pipeline
from flows.dry_run import dry_run
from flows.ingesting.ingest import IngestOptions
from flows.running.cluster import ClusterLostError
from flows.running.engine import Engine
from flows.settling.settler import Settler
from flows.upkeep.removal import withdraw
from schemas.settings.model import ReadingSettings, load_settings
from store.home import Home
from tests.homes import DAYS, GAS, METER, daily_tables, each_day
from tests.support import write_inbox

pytestmark = pytest.mark.usefixtures("settling_once")
LMPS, HOUR = "node,market,start,end,usd_per_mwh", "2016-07-12 00:00,2016-07-12 01:00"
ANOTHER_DAY = "\nN,IFM,2016-07-20 00:00,2016-07-20 01:00,20"
STATEMENT = "trading_day,resource_id,charge_code,amount_usd\n2016-07-12,A,6630,{}"
CARDS = "outage_id,resource_id,start,end,reason,pmin_mw\n1,A,2016-07-12 00:00,2016-07-12 01:00,AMBIENT_DUE_TO_TEMP,{}"


def price(usd):
    """Each dollar takes $50 off the uplift, which is $800 at $20."""
    return f"{LMPS}\nN,IFM,{HOUR},{usd}"


def change(home, **texts):
    return home.run(write_inbox(home.inbox, **texts))


@contextmanager
def stopped_at(monkeypatch, step):
    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(pipeline, step, stop)
        yield


def test_a_correction_outlasts_additions_to_the_file_but_not_a_change_of_its_row(home, command):
    change(home, lmps_fix=price(10))
    lmps = daily_tables()["lmps"] + ANOTHER_DAY
    assert (change(home, lmps=lmps).restated, home.uplifts()) == ([], [800, 1300, 800])
    assert change(home, lmps=lmps + ANOTHER_DAY.replace("-20", "-21")).settled == []
    ((usd, file),) = home.sql("SELECT usd_per_mwh, file FROM input_lmps WHERE market = 'IFM' AND day(trading_day) = 12")
    assert (usd, file.endswith("lmps_fix.csv")) == (10, True)
    change(home, lmps=lmps.replace(f"{HOUR},20", f"{HOUR},22"))
    assert home.uplifts() == [800, 700, 800]
    assert "lmps.csv" in command("diff", DAYS[1], "--home", home.root).out
    change(home, lmps=lmps)
    assert home.uplifts() == [800] * 3


def test_a_correction_and_an_addition_in_one_minute_do_not_disagree(home):
    summary = change(home, lmps_fix=price(10), lmps=daily_tables()["lmps"] + ANOTHER_DAY)
    assert (summary.ok, summary.notes, home.uplifts()) == (True, [], [800, 1300, 800])


def test_curves_cards_and_meter_versions_keep_their_corrections_too(home):
    start_ups = "resource_id,down_minutes,start_minutes,fuel_mmbtu\nA,0,10,"
    change(home, outages=CARDS.format(60))
    home.deliver(
        start_ups_fix=f"{start_ups}200",
        outages_fix=CARDS.format(40),
        meter=f"{METER},submitted_on\nA,{HOUR},51,2016-07-20",
    )
    change(
        home,
        start_ups=f"{start_ups}100.0",
        outages=CARDS.format(60) + "\n2,A,2016-07-12 05:00,2016-07-12 06:00,AMBIENT_DUE_TO_TEMP,70",
        meter=daily_tables()["meter"] + "\nB,2016-07-12 00:00,2016-07-12 01:00,0",
    )
    assert home.sql("SELECT outage_id, pmin_mw FROM input_outages ORDER BY 1") == [("1", 40), ("2", 70)]
    assert home.sql("SELECT mwh FROM input_meter WHERE day(trading_day) = 12 AND mwh > 0") == [(51,)]
    assert home.uplifts()[0] == 1100


@pytest.mark.parametrize("added", ["", ANOTHER_DAY])
@pytest.mark.parametrize("fix_is_copied", [False, True])
def test_a_copy_of_the_inbox_undoes_nothing(home, added, fix_is_copied):
    home.run(write_inbox(home.inbox if fix_is_copied else home.folder / "fixes", lmps_fix=price(10)))
    copy = shutil.copytree(home.inbox, home.folder / "copy", copy_function=shutil.copyfile)
    summary = home.run(write_inbox(copy, lmps=daily_tables()["lmps"] + added))
    assert (summary.ok, home.uplifts()) == (True, [800, 1300, 800])
    assert ["only repeats an earlier file" in note for note in summary.notes] == [True]


def test_a_copy_of_a_withdrawn_file_is_withdrawn(home):
    change(home, lmps_wrong=price(10))
    withdraw(home.root, ["lmps_wrong.csv"])
    (note,) = home.run(shutil.copytree(home.inbox, home.folder / "copy")).notes
    assert ("withdraw --undo" in note, home.uplifts()) == (True, [800] * 3)


def test_a_new_file_may_restore_an_old_value(home):
    home.deliver(lmps=price(10))
    assert (home.deliver(lmps=price(20)).notes, home.uplifts()) == ([], [800] * 3)
    (note,) = home.deliver(lmps_again=price(10)).notes
    assert ("under another name" in note, home.uplifts()) == (True, [800, 1300, 800])


def test_rows_that_a_copy_keeps_standing_are_told(home):
    copy = write_inbox(home.folder / "copy", lmps=daily_tables()["lmps"])
    home.run(copy)
    (note,) = home.run(write_inbox(copy, lmps=price(20))).notes
    assert "no longer has still stand" in note


def test_a_changed_layout_keeps_a_correction_that_came_between_two_contents(home):
    def read_by(heading):
        layout = 'files = "hub.csv"\ntable = "gas_prices"\nconstants.fuel_region = "R"\ncolumns.usd_per_mmbtu'
        (home.root / "settings.toml").write_text(f"[layouts.hub]\n{layout} = '{heading}'")
        return pipeline.run(home.root, [home.inbox], IngestOptions(load_settings(home.root).reading))

    for days in (DAYS[:2], DAYS):
        write_inbox(home.inbox, hub=each_day("Date,Low,High", "{0},3,4", days=days))
        read_by("Low")
        write_inbox(home.inbox, gas_prices_fix=f"{GAS}\nR,{DAYS[1]},5")
        read_by("Low")
    read_by("High")
    assert home.uplifts() == [1400, 2000, 1400]


def test_the_stamp_decides_across_runs(home):
    home.deliver(lmps_20161208_08_00_00_v1=price(10))
    (note,) = home.deliver(lmps_20161202_08_00_00_v1=price(12)).notes
    assert ("stamped it later" in note, home.uplifts()) == (True, [800, 1300, 800])
    home.deliver(lmps_fix=price(14))
    home.deliver(lmps_20161203_08_00_00_v1=price(16))
    assert home.uplifts() == [800, 1100, 800]


def test_what_was_given_stands_over_what_is_fetched(home):
    home.deliver(gas_prices=f"{GAS},market\nR,{DAYS[1]},4,IFM\nR,{DAYS[1]},5,RTM")
    replies = write_inbox(home.root / "oasis/prices", gas_prices=f"{GAS}\nR,{DAYS[1]},6\nR,2016-07-14,6")
    (note,) = home.run(replies).notes
    assert ("What you gave stands" in note, home.uplifts()) == (True, [800, 1400, 800])
    prices = home.sql("SELECT usd_per_mmbtu FROM input_gas_prices WHERE day(trading_day) IN (12, 14) ORDER BY 1")
    assert prices == [(4,), (5,), (6,), (6,)]
    _, changes = dry_run(
        home.root, [write_inbox(home.folder / "try", lmps=price(10))], IngestOptions(ReadingSettings())
    )
    assert changes.filter(charge_code=6630)["after_usd"].to_list() == [-1900]


def test_a_stopped_withdrawal_is_finished_and_not_repeated(home, monkeypatch):
    change(home, lmps_fix=price(10))
    change(home, lmps_fix=price(12))
    with stopped_at(monkeypatch, "publish_results"):
        withdraw(home.root, ["lmps_fix.csv"])
    withdraw(home.root, ["lmps_fix.csv"])
    assert home.uplifts() == [800, 1300, 800]
    withdraw(home.root, ["lmps_fix.csv"])
    assert home.uplifts() == [800] * 3


def test_a_statement_is_stored_once(home, command):
    files = write_inbox(home.folder / "iso", iso=STATEMENT.format(-790), other=STATEMENT.format(-780))

    def standing(*arguments):
        command(*arguments, "--home", home.root)
        return home.sql("SELECT iso_usd FROM compared_lines WHERE charge_code = 6630")

    assert standing("reconcile", files / "iso.csv") == standing("reconcile", files / "iso.csv") == [(-790,)]
    assert home.sql("SELECT count(*) FROM deliveries WHERE tables = 'iso_statement'") == [(1,)]
    assert standing("reconcile", files / "other.csv") == [(-780,)]
    assert standing("reconcile", files / "iso.csv", "--tolerance", 1) == [(-790,)]
    assert standing("withdraw", "other.csv", "iso.csv") == []


def test_a_batch_that_is_held_back_is_published_by_no_command(home, command):
    statement = write_inbox(home.folder / "iso", iso=STATEMENT.format(-790)) / "iso.csv"
    command("reconcile", statement, "--home", home.root)
    (refusal,) = change(home, lmps_fix=price(10), meter_bad=f"{METER}\nA,{HOUR},x").refused
    for arguments in (["backfill", DAYS[1]], ["reconcile"], ["reconcile", statement], ["run"]):
        done = command(*arguments, "--home", home.root)
        assert (done.status, f"Refused: {refusal}" in done.err, home.uplifts()) == (1, True, [800] * 3)
        assert home.sql("FROM input_lmps WHERE usd_per_mwh = 10") == []
    done = command("reconcile", "--out", home.folder / "packet.csv", "--home", home.root)
    assert refusal in done.err and "stale: inputs have changed" in (home.folder / "packet.csv").read_text("utf-8")
    assert command("run", "--skip-refused", "--home", home.root).status == 0
    assert home.uplifts() == [800, 1300, 800]


def test_reconcile_does_not_publish_the_inputs_of_a_stopped_run_beside_old_amounts(home, command, monkeypatch):
    with stopped_at(monkeypatch, "find_stale_days"):
        change(home, lmps_fix=price(10))
    command("reconcile", write_inbox(home.folder / "iso", iso=STATEMENT.format(-790)) / "iso.csv", "--home", home.root)
    assert home.sql("SELECT our_usd FROM compared_lines WHERE charge_code = 6630") == [(-1300,)]


def test_a_packet_of_what_is_stored_only_reads(home, command, monkeypatch):
    statement = write_inbox(home.folder / "iso", iso=STATEMENT.format(-790)) / "iso.csv"
    command("reconcile", statement, "--home", home.root)
    before = {path: path.read_bytes() for path in home.root.rglob("*.*")}
    monkeypatch.setattr(FileLock, "acquire", lambda *_, **__: pytest.fail("it took the lock"))
    for name, file in (("stored.xlsx", []), ("again.csv", [statement])):
        done = command("reconcile", *file, "--out", home.folder / name, "--home", home.root)
        assert "Wrote" in done.err and "have changed" not in done.err
    assert {path: path.read_bytes() for path in home.root.rglob("*.*")} == before


def test_the_run_that_publishes_a_hold_reports_it(home, monkeypatch):
    with stopped_at(monkeypatch, "publish_results"):
        home.deliver(awards="resource_id,market,start,end,mw\nA,IFM,2016-07-12 05:00,2016-07-12 06:00,50")
    summary = pipeline.run(home.root)
    assert (summary.ok, summary.held, summary.restated) == (False, 1, [DAYS[1]])
    assert pipeline.run(home.root).restated == []


class LaggingCluster:
    """Its worker is this process, which reads the catalog as it was at the start."""

    workers = 1

    def __init__(self, home, monkeypatch):
        self.old, self.monkeypatch = Home.at(home.root).catalog(), monkeypatch

    def start(self, step, items, *arguments):
        with self.monkeypatch.context() as patch:
            patch.setattr(Home, "catalog", lambda _: self.old)
            return [lambda done=step(pickle.loads(pickle.dumps(item)), *arguments): done for item in items]  # noqa: B008


def run_on_worker(home, monkeypatch):
    engine = Engine()
    engine.cluster = LaggingCluster(home, monkeypatch)
    return pipeline.run(home.root, [write_inbox(home.inbox, lmps_fix=price(10))], engine=engine)


def test_a_worker_that_sees_an_old_catalog_settles_the_new_inputs(home, monkeypatch):
    assert (run_on_worker(home, monkeypatch).ok, home.uplifts()) == (True, [800, 1300, 800])


def test_a_result_of_other_inputs_is_not_taken(home, monkeypatch):
    old = Home.at(home.root).catalog().days
    monkeypatch.setattr(Settler, "work_of", lambda _, days, *__: {day: old[day].work for day in days})
    with pytest.raises(ClusterLostError, match="does not see the home"):
        run_on_worker(home, monkeypatch)
    assert Home.at(home.root).catalog().outdated_days() == [DAYS[1]]
