"""Measure the figures of docs/performance.md: `python -m benchmarks.measure [PART...]`, from the repository's root.

Commands run as a user runs them, each in a process of its own. Except in the part `prefect`, they share one Prefect
server that is already running, since the start of a temporary one varies by more than what is measured.
"""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path
from statistics import median

import duckdb

from benchmarks import market
from flows.orchestration.server import Server
from tests import reference

HERE = Path(__file__).parent
MARKET = 2_000
GIB = 2**20  # in the KiB that Linux reports
MONTHLY_UPLIFT = """
    SELECT sc_id, sum(uplift_usd) FROM bcr_daily WHERE trading_day BETWEEN '2017-06-01' AND '2017-06-30' GROUP BY sc_id
"""


def timed(*command, **environment):
    """Seconds and peak GiB."""
    began = time.perf_counter()
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            [sys.executable, *map(str, command)], env=os.environ | environment, stdout=output, stderr=output
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            output.seek(0)
            sys.exit(f"{command} failed:\n{output.read().decode()}")
    return time.perf_counter() - began, usage.ru_maxrss / GIB


def show(what, figure):
    print(f"| {what} | {figure} |", flush=True)


class Bench:
    def __init__(self, folder, api_url):
        self.folder, self.served = folder, {"PREFECT_API_URL": api_url}

    def inbox(self, resources, days=1):
        folder = self.folder / f"inbox-{resources}-{days}"
        if not folder.exists():
            self.generate(folder, resources, days)
        return folder

    def generate(self, *arguments):
        timed(HERE / "market.py", *arguments)
        time.sleep(2)  # a run waits for files younger than this

    def makewhole(self, *arguments, home="home", **environment):
        return timed("-m", "makewhole", *arguments, "--home", self.folder / home, **self.served | environment)

    def fresh_run(self, inbox, **environment):
        shutil.rmtree(self.folder / "home", ignore_errors=True)
        return self.makewhole("run", inbox, **environment)

    def floor(self, **environment):
        command = [sys.executable, HERE / "floor.py", self.inbox(MARKET)]
        return float(subprocess.run(command, env=os.environ | environment, capture_output=True, check=True).stdout)

    def side_by_side(self, **environment):
        """The floor; a whole-market run less a two-resource run; and its memory."""
        floor, small = self.floor(**environment), self.fresh_run(self.inbox(2), **environment)[0]
        large, gib = self.fresh_run(self.inbox(MARKET), **environment)
        return floor, large - small, gib

    def day(self):
        rounds = [(*self.side_by_side(), *self.side_by_side(POLARS_MAX_THREADS="1")) for _ in range(5)]
        floor, seconds, gib, one_floor, one_seconds, _ = map(median, zip(*rounds, strict=True))
        ratios = sorted(seconds / floor for floor, seconds, *_ in rounds)
        show("The floor", f"{floor:.2f} s")
        show("A market day, less a two-resource run", f"{seconds:.1f} s, {seconds / floor:.1f} × the floor")
        show("Its lowest and highest round", f"{ratios[0]:.1f} × and {ratios[-1]:.1f} ×")
        show("Its peak memory", f"{gib:.2f} GiB")
        show("On one thread", f"{one_seconds:.1f} s, {one_seconds / one_floor:.1f} × that floor of {one_floor:.2f} s")

    def tenfold(self):
        inbox, small = self.inbox(10 * MARKET), self.fresh_run(self.inbox(2))[0]
        before, (seconds, gib), after = self.side_by_side()[1], self.fresh_run(inbox), self.side_by_side()[1]
        ratio = (seconds - small) / median([before, after])
        show("Ten times the resources", f"{seconds - small:.0f} s, {ratio:.1f} × the time; {gib:.1f} GiB")
        shutil.rmtree(self.inbox(10 * MARKET))

    def month(self):
        seconds, gib = self.fresh_run(self.inbox(MARKET, 30))
        shutil.rmtree(self.inbox(MARKET, 30))
        size = sum(path.stat().st_size for path in (self.folder / "home").rglob("*"))
        show("A first run of 30 market days", f"{seconds:.0f} s; {gib:.2f} GiB; {size / 30e6:.0f} MB a day on disk")
        floors = [self.floor(), self.floor()]
        seconds, gib = self.makewhole("backfill", market.FIRST_DAY, market.FIRST_DAY + timedelta(days=29))
        floor = median([*floors, self.floor(), self.floor()])
        show("Their backfill", f"{seconds:.0f} s, {seconds / 30 / floor:.1f} × the floor a day; {gib:.2f} GiB")
        began = time.perf_counter()
        with duckdb.connect(self.folder / "home" / "settlement.duckdb", read_only=True) as db:
            db.sql(MONTHLY_UPLIFT).fetchall()
        show("That month's uplift by coordinator, with connecting", f"{time.perf_counter() - began:.3f} s")
        page = self.folder / "report.html"
        for command in (("status",), ("explain", "UNIT_00021", "2017-06-15"), ("report", "2017-06-15", "--out", page)):
            show(f"`{command[0]}` on that month", f"{self.makewhole(*command)[0]:.1f} s")

    def year(self):
        inbox, last_day = self.inbox(20, 365), market.FIRST_DAY + timedelta(days=364)
        show("A first run of a year for 20 resources", f"{self.fresh_run(inbox)[0]:.0f} s")
        show("Its backfill", f"{self.makewhole('backfill', market.FIRST_DAY, last_day)[0]:.0f} s")
        nights = []
        for night in range(1, 6):
            market.write_days(inbox, 20, 1, last_day + timedelta(days=night))
            time.sleep(2)
            shutil.rmtree(self.folder / "empty", ignore_errors=True)
            nights.append((self.makewhole("run", inbox)[0], self.makewhole("run", self.inbox(20), home="empty")[0]))
        full, empty = map(median, zip(*nights, strict=True))
        show(
            "One more night on that year, against an empty home",
            f"{full:.1f} s against {empty:.1f} s, {full / empty:.2f} ×",
        )

    def prefect(self):
        flow = HERE / "empty_flow.py"
        rounds = [(self.fresh_run(self.inbox(2))[0], timed(flow, **self.served)[0]) for _ in range(5)]
        show(
            "A two-resource run and an empty flow, on a running server",
            "{:.1f} s and {:.1f} s".format(*map(median, zip(*rounds, strict=True))),
        )
        self.served, served, rounds = {}, self.served, []
        for _ in range(4):
            for name in ("lake", "format.json"):  # all but Prefect's database
                subprocess.run(["rm", "-rf", self.folder / "own" / name], check=True)
            ours = self.makewhole("run", self.inbox(2), home="own", PREFECT_HOME=str(self.folder / "own" / "prefect"))
            theirs = timed(
                flow, PREFECT_HOME=str(self.folder / "theirs"), PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS="300"
            )
            rounds.append((ours[0], theirs[0]))
        show(
            "The same on temporary servers", "{:.1f} s and {:.1f} s".format(*map(median, zip(*rounds[1:], strict=True)))
        )
        show("The same the first time, when Prefect builds its database", "{:.1f} s and {:.1f} s".format(*rounds[0]))
        self.served = served

    def reference(self):
        _, run_seconds, _ = self.side_by_side()
        rows = {
            path.stem.split("_2")[0]: list(csv.DictReader(path.read_text().splitlines()))
            for path in self.inbox(40).iterdir()
        }
        began = time.perf_counter()
        reference.settle(rows)
        seconds = (time.perf_counter() - began) * MARKET / 40
        show(
            "The reference, on 40 resources and scaled to the market",
            f"{seconds:.0f} s, {seconds / run_seconds:.0f} × a whole run",
        )


def main(parts):
    with tempfile.TemporaryDirectory(prefix="makewhole-bench-") as temporary:
        folder = Path(temporary)
        os.environ.update(
            PREFECT_HOME=str(folder / "prefect"), PREFECT_SERVER_ANALYTICS_ENABLED="false", DO_NOT_TRACK="1"
        )
        server = Server(folder / "prefect")
        try:
            server.wait_until_ready()
            bench = Bench(folder, server.api_url)
            for part in parts or ("day", "reference", "tenfold", "month", "year", "prefect"):
                getattr(bench, part)()
        finally:
            server.stop()


if __name__ == "__main__":
    main(sys.argv[1:])
