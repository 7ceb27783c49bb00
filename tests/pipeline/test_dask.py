"""Ingesting, settling and publishing on Dask workers that are processes of their own."""

import time

import pytest

from flows.running import cluster
from flows.running.cluster import Cluster
from flows.settling import days
from tests.homes import DAYS, GAS, MASTER_FILE, SmallHome, daily_tables
from tests.support import write_inbox

pytestmark = pytest.mark.slow


def test_the_work_divides_and_outlives_a_worker_but_not_all(settled_small_home, command, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    from benchmarks.dask_hosts import dask_hosts

    home, shares, start = SmallHome(tmp_path), {}, Cluster.start
    write_inbox(home.inbox, **MASTER_FILE, **daily_tables(), gas_prices_bad=f"{GAS}\nR,x,1")
    monkeypatch.chdir(home.inbox)  # which is not the workers' folder

    def and_kill_a_worker_in_mid_day(self, step, items, *arguments):
        waits = start(self, step, items, *arguments)
        name = getattr(items[0], "step", step).__name__ if items else None
        shares.update({name: len(items)} if items else {})
        if name == "settle":
            while not all(client.processing().values()):
                time.sleep(0.01)
            workers.pop().kill()
        return waits

    monkeypatch.setattr(Cluster, "start", and_kill_a_worker_in_mid_day)
    with dask_hosts(2, tmp_path) as (client, workers):
        options = ("--home", home.root, "--scheduler", client.scheduler.address)
        with monkeypatch.context() as patch:
            patch.setattr(days, "LARGE_ROWS", 1)
            patch.setattr(days, "BATCH_ROWS", 1)
            large = SmallHome(tmp_path / "large")
            resources = MASTER_FILE["resources"] + "\nB,SC1,N,combustion_turbine,50,100,R,0,,"
            write_inbox(large.inbox, **MASTER_FILE | {"resources": resources}, **daily_tables(DAYS[:1]))
            assert command("run", large.inbox, "--home", large.root, *options[2:]).status == 0
        assert (shares["settle_share"], large.uplifts()) == (2, [800])
        shares.clear()

        done = command("run", ".", "--skip-refused", *options)
        assert (done.status, "gas_prices_bad.csv, line 2" in done.err, "3 days settled" in done.err) == (1, True, True)
        assert shares == {"read_files": 9, "settle": 2, "rows_of_days": 2}
        for view in ("statement_lines", "bcr_intervals"):
            assert home.sql(f"FROM {view} ORDER BY ALL") == settled_small_home.sql(f"FROM {view} ORDER BY ALL") != []

        monkeypatch.setattr(cluster, "_WAIT_FOR_A_WORKER_SECONDS", 0)
        lost = command("backfill", DAYS[0], DAYS[2], *options)
    assert (lost.status, "Every Dask worker has gone" in lost.err) == (1, True)
    assert "Resumed run 2" in command("backfill", DAYS[0], DAYS[2], "--home", home.root).err
    assert (home.uplifts(), command("status", "--verify", "--home", home.root).status) == ([800] * 3, 0)
