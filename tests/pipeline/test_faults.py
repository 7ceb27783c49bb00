"""After any fault the published results are wholly old or wholly new, and the next run finishes or says what to do."""

import errno
import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
import threading

import duckdb
import pytest

from flows.ingesting import intake
from flows.run import backfill
from schemas.errors import MakewholeError
from store import disk
from store.publishing import publish
from tests.homes import DAYS, GAS, each_day
from tests.support import THOROUGH, write_inbox

pytestmark = pytest.mark.usefixtures("settling_once")
OLD, NEW = [800] * 3, [800, 1400, 1400]
HIGHER_GAS = each_day(GAS, "R,{0},4", days=DAYS[1:])
RUN = """
import pathlib, sys
from flows.run import run
sys.exit(not run(pathlib.Path(sys.argv[1]), [pathlib.Path(sys.argv[2])]).ok)
"""
# Runs in a fresh copy of the home for each step, and is killed there: in mid-write, or just before or after a rename.
KILLED = """
import itertools, os, pathlib, shutil, signal, sys
from flows.run import run
from store import disk

home, inbox = map(pathlib.Path, sys.argv[1:3])
steps, write, swap = itertools.count(), disk.write_durably, disk.swap_in

def freeze(path):
    shutil.copytree(home, home.with_name(f"frozen-{next(steps):03}-{path.relative_to(home).parts[:2][-1]}"))

def half_written(path, content):
    write(path, content[: len(content) // 2])
    freeze(path)
    write(path, content)

def around_swap(draft, path):
    if path.suffix == ".duckdb":
        freeze(path)
    swap(draft, path)
    freeze(path)
    if path.suffix == ".duckdb":
        os.kill(os.getpid(), signal.SIGKILL)

disk.write_durably, disk.swap_in = half_written, around_swap
run(home, [inbox])
"""


def whole(home):
    """The uplifts, having checked that the tables and the views over Parquet tell the same."""
    by_day = "SELECT round(sum(cost_usd - revenue_usd), 2) FROM bcr_intervals GROUP BY trading_day ORDER BY trading_day"
    assert [usd for (usd,) in home.sql(by_day)] == home.uplifts()
    return home.uplifts()


@pytest.mark.skipif(os.name != "posix", reason="kill -9")
def test_a_kill_at_every_step_between_first_write_and_swap(home):
    """A kill -9 leaves the files as they are, so each step's files are put back in place of a run killed there."""
    write_inbox(home.inbox, gas_prices_new=HIGHER_GAS)
    assert subprocess.run([sys.executable, "-c", KILLED, home.root, home.inbox]).returncode == -signal.SIGKILL
    assert (whole(home), home.run().ok, whole(home)) == (NEW, True, NEW)
    assert home.sql("SELECT outcome FROM runs ORDER BY run_id") == [("done",), ("interrupted",), ("done",)]
    frozen, seen = sorted(home.folder.glob("frozen-*")), []
    # Each result file, and each copy of the catalog, is the same step again: the first two and the last stand for all.
    repeated = [[state for state in frozen if step in state.name] for step in ("results", "catalog_copy")]
    passed_over = [state for states in repeated for state in states[2:-1]]
    for state in frozen:
        shutil.rmtree(home.root)
        state.rename(home.root)
        seen.append(whole(home))
        if THOROUGH or state not in passed_over:
            assert home.run().ok
            assert (whole(home), home.versions()) == (NEW, [1, 2, 2]), state.name
    assert len(frozen) > 20
    assert seen == [OLD] * (len(frozen) - 1) + [NEW]


@pytest.mark.parametrize("writes_that_fit", [0, 2, 8, 14])
def test_a_full_disk(home, monkeypatch, writes_that_fit):
    write_inbox(home.inbox, gas_prices_new=HIGHER_GAS)
    write, writes = disk.write_durably, itertools.count()

    def until_full(path, content):
        write(path, content if (fits := next(writes) < writes_that_fit) else content[:10])
        if not fits:
            raise OSError(errno.ENOSPC, "No space left on device", str(path))

    with monkeypatch.context() as patch, pytest.raises(MakewholeError, match="Free some space"):
        patch.setattr(disk, "write_durably", until_full)
        home.run()
    assert (whole(home), home.run().ok, whole(home)) == (OLD, True, NEW)


@pytest.mark.skipif(os.name != "posix", reason="a limit on file size")
def test_no_room_for_the_database(home):
    write_inbox(home.inbox, gas_prices_new=HIGHER_GAS)
    with (home.root / "settlement.duckdb").open("ab") as file:  # so that DuckDB itself writes the whole of the new one
        file.write(b"\0")
    limited = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))" + RUN
    assert (
        "Free some space"
        in subprocess.run([sys.executable, "-c", limited, home.root, home.inbox], capture_output=True, text=True).stderr
    )
    assert (whole(home), home.run().ok, whole(home)) == (OLD, True, NEW)


def test_prune_frees_space_on_a_disk_that_takes_no_write(home, command, monkeypatch):
    home.deliver(gas_prices=HIGHER_GAS)
    old_detail = sorted(home.root.glob("lake/results/bcr_intervals/*/run1-*"))

    def full(path, _):
        raise OSError(errno.ENOSPC, "No space left on device", str(path))

    with monkeypatch.context() as patch:
        patch.setattr(disk, "write_durably", full)
        pruned = command("prune", "--home", home.root)
    assert (pruned.status, "Pruned 2 versions" in pruned.err) == (0, True)
    assert [path.exists() for path in old_detail] == [True, False, False]
    assert (command("status", "--verify", "--home", home.root).status, home.run().ok, whole(home)) == (0, True, NEW)
    assert home.sql("SELECT trading_day FROM versions WHERE pruned ORDER BY 1") == [(day,) for day in DAYS[1:]]
    assert "Pruned 0 versions" in command("prune", "--home", home.root).err


@pytest.mark.skipif(os.name != "posix", reason="SIGTERM")
def test_sigterm_while_duckdb_publishes(home, command, monkeypatch):
    def signalled_in_mid_query(db, *_):
        threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGTERM)).start()
        db.execute("SELECT sum(hash(n)) FROM range(10_000_000_000) AS numbers(n)")

    with monkeypatch.context() as patch:
        patch.setattr(publish, "_fill", signalled_in_mid_query)
        stopped = command("withdraw", "--undo", "1", "--home", home.root)
    assert (stopped.status, "Interrupted" in stopped.err, whole(home)) == (143, True, OLD)
    assert ": interrupted" in command("status", "--home", home.root).err
    assert not list(home.root.glob("settlement_draft*"))


def test_two_runs_at_once(home):
    inboxes = [write_inbox(home.folder / str(day), gas_prices=f"{GAS}\nR,{day},4") for day in DAYS[1:]]
    runs = [subprocess.Popen([sys.executable, "-c", RUN, home.root, inbox]) for inbox in inboxes]
    assert [each.wait() for each in runs] == [0, 0]
    assert whole(home) == NEW


def test_an_analysts_connection_stays_open(home):
    write_inbox(home.inbox, gas_prices_new=HIGHER_GAS)
    with duckdb.connect(home.root / "settlement.duckdb", read_only=True) as db:
        subprocess.run([sys.executable, "-c", RUN, home.root, home.inbox], check=True)
        assert db.sql("SELECT round(sum(cost_usd - revenue_usd)) FROM bcr_intervals").fetchall() == [(sum(OLD),)]
    assert whole(home) == NEW


def test_a_file_that_is_still_being_copied(home, monkeypatch):
    first, rest = HIGHER_GAS.rsplit("\n", 1)
    file = write_inbox(home.inbox, gas_prices_new=first) / "gas_prices_new.csv"
    with monkeypatch.context() as patch:
        patch.setattr(intake.time, "sleep", lambda _: file.write_text(f"{first}\n{rest}"))
        assert "still being written" in home.run(quiet_seconds=60).refused[0]
    assert (whole(home), home.run().ok, whole(home)) == (OLD, True, NEW)


def damage(home, pattern):
    path = next(home.root.glob(f"lake/{pattern}/trading_day={DAYS[1]}/*"))
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 1
    path.write_bytes(content)
    return path


def test_a_damaged_input_is_named_and_can_be_repaired(home):
    path = damage(home, "inputs/awards")
    summary = home.deliver(gas_prices=HIGHER_GAS)
    assert str(path) in summary.failed[0] and "--repair" in summary.failed[0]
    assert (whole(home), home.run(repair=True).ok, whole(home)) == (OLD, True, NEW)


def test_a_damaged_result_is_named_and_made_again(home, command):
    path = damage(home, "results/bcr_intervals")
    verified = command("status", "--verify", "--home", home.root)
    assert verified.status == 1
    assert str(path) in verified.err and f"makewhole backfill {DAYS[1]}" in verified.err
    assert backfill(home.root, DAYS[1], DAYS[1]).ok
    assert (command("status", "--verify", "--home", home.root).status, home.versions()) == (0, [1, 1, 1])


def test_a_moved_home(home, command, monkeypatch):
    home.root = home.root.rename(home.folder / "it's [moved]")
    monkeypatch.chdir(home.inbox)
    assert (
        command("query", "SELECT count(*) FROM bcr_intervals", "--format", "csv", "--home", home.root).out.split()[1]
        == "36"
    )
    assert (home.run().settled, whole(home)) == ([], OLD)


def test_a_home_of_a_newer_format_is_left_alone(home):
    (home.root / "format.json").write_text(json.dumps({"format": 99}))
    before = (home.root / "lake/catalog.json").read_bytes()
    with pytest.raises(MakewholeError, match="Upgrade makewhole"):
        home.run()
    assert ((home.root / "lake/catalog.json").read_bytes(), whole(home)) == (before, OLD)
