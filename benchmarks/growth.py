"""Many files, years of history, and several workers."""

import os
import shutil
import threading
import time
from datetime import timedelta
from itertools import count

import duckdb
import polars as pl

from benchmarks import market
from benchmarks.bench import QUIET_SECONDS, medians, show

THREE_YEARS = 1_095
LINES = "SELECT count(*), sum(amount_usd) FROM statement_lines"


def files(bench):
    """The same rows, in a file for each day and in one for each day and resource."""
    few, many = bench.inbox(250, 10), bench.folder / "many"
    shutil.copytree(few, many)
    for path in [*many.glob("meter_*"), *many.glob("awards_*")]:
        for (name,), rows in pl.read_csv(path, infer_schema=False).partition_by("resource_id", as_dict=True).items():
            rows.write_csv(many / f"{path.stem}_{name}.csv")
        path.unlink()
    time.sleep(QUIET_SECONDS)
    before, after = medians(lambda: (bench.fresh("run", few)[0], bench.fresh("run", many)[0]), 3)
    more = len([*many.iterdir()]) - len([*few.iterdir()])
    each = 1_000 * (after - before) / more
    show(f"The same rows in {more:,} more files", f"{after:.0f} s against {before:.0f} s: {each:.1f} ms a file")


def history(bench):
    inbox, last_day = bench.inbox(20, THREE_YEARS), market.FIRST_DAY + timedelta(days=THREE_YEARS - 1)
    show("A first run of three years for 20 resources", f"{bench.fresh('run', inbox)[0]:.0f} s")
    nights = count(1)

    def one_night(folder):
        if folder != inbox:
            shutil.rmtree(folder, ignore_errors=True)
        market.write_days(folder, 20, 1, last_day + timedelta(days=next(nights)))
        time.sleep(QUIET_SECONDS)
        return bench.makewhole("run", folder)[0], bench.fresh("run", bench.inbox(20), home="empty")[0]

    for folder, how in ((inbox, "every file left in the inbox"), (bench.folder / "new", "an inbox that is cleared")):
        full, empty = medians(lambda folder=folder: one_night(folder), 5)
        show(f"One more night, with {how}", f"{full:.1f} s, {full / empty:.1f} × the {empty:.1f} s of an empty home")


def dask(bench):
    """Each process has one thread, so that a core stands for a host."""
    from benchmarks.dask_hosts import dask_hosts

    inbox, days = bench.inbox(200, 90), (market.FIRST_DAY, market.FIRST_DAY + timedelta(days=89))
    one_thread = {"POLARS_MAX_THREADS": "1"}

    def both(what, *options):
        run, backfill = bench.fresh("run", inbox, *options, **one_thread), bench.makewhole("backfill", *days, *options)
        show(what, f"first run {run[0]:.0f} s, backfill {backfill[0]:.0f} s; {lines()}")
        return backfill[0]

    def lines():
        with duckdb.connect(bench.folder / "home" / "settlement.duckdb", read_only=True) as db:
            return "{:,} lines of ${:,}".format(*db.sql(LINES).fetchall()[0])

    for workers in (1, 2):
        with dask_hosts(workers, bench.folder, os.environ | one_thread) as (client, processes):
            options = ("--scheduler", client.scheduler.address)
            halfway = both(f"{workers} of Dask's workers", *options) / 2
            if workers > 1:
                threading.Timer(halfway, processes[0].kill).start()
                seconds, _ = bench.makewhole("backfill", *days, *options)
                show(f"One of them killed after {halfway:.0f} s", f"backfill {seconds:.0f} s; {lines()}")
