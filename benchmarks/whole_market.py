"""A day of 2,000 resources against the floor, and more resources and days of it."""

import csv
import shutil
import time
from datetime import timedelta
from statistics import median

import duckdb

from benchmarks import market
from benchmarks.bench import MARKET, show
from tests import reference

MONTHLY_UPLIFT = """
    SELECT sc_id, sum(uplift_usd) FROM bcr_daily WHERE trading_day BETWEEN '2017-06-01' AND '2017-06-30' GROUP BY sc_id
"""


def side_by_side(bench, **environment):
    """The floor; a whole-market run less a two-resource run; and its memory."""
    floor, small = bench.floor(**environment), bench.fresh("run", bench.inbox(2), **environment)[0]
    large, gib = bench.fresh("run", bench.inbox(MARKET), **environment)
    return floor, large - small, gib


def day(bench):
    rounds = [(*side_by_side(bench), *side_by_side(bench, POLARS_MAX_THREADS="1")) for _ in range(5)]
    floor, seconds, gib, one_floor, one_seconds, _ = map(median, zip(*rounds, strict=True))
    ratios = sorted(seconds / floor for floor, seconds, *_ in rounds)
    show("The floor", f"{floor:.2f} s")
    show("A market day, less a two-resource run", f"{seconds:.1f} s, {seconds / floor:.1f} × the floor")
    show("Its lowest and highest round", f"{ratios[0]:.1f} × and {ratios[-1]:.1f} ×")
    show("Its peak memory", f"{gib:.2f} GiB")
    show("On one thread", f"{one_seconds:.1f} s, {one_seconds / one_floor:.1f} × that floor of {one_floor:.2f} s")


def tenfold(bench):
    inbox, small = bench.inbox(10 * MARKET), bench.fresh("run", bench.inbox(2))[0]
    before, (seconds, gib), after = side_by_side(bench)[1], bench.fresh("run", inbox), side_by_side(bench)[1]
    ratio = (seconds - small) / median([before, after])
    show("Ten times the resources", f"{seconds - small:.0f} s, {ratio:.1f} × the time; {gib:.1f} GiB")
    shutil.rmtree(inbox)


def month(bench):
    seconds, gib = bench.fresh("run", bench.inbox(MARKET, 30))
    shutil.rmtree(bench.inbox(MARKET, 30))
    size = sum(path.stat().st_size for path in (bench.folder / "home").rglob("*"))
    show("A first run of 30 market days", f"{seconds:.0f} s; {gib:.2f} GiB; {size / 30e6:.0f} MB a day on disk")
    floors = [bench.floor(), bench.floor()]
    seconds, gib = bench.makewhole("backfill", market.FIRST_DAY, market.FIRST_DAY + timedelta(days=29))
    floor = median([*floors, bench.floor(), bench.floor()])
    show("Their backfill", f"{seconds:.0f} s, {seconds / 30 / floor:.1f} × the floor a day; {gib:.2f} GiB")
    began = time.perf_counter()
    with duckdb.connect(bench.folder / "home" / "settlement.duckdb", read_only=True) as db:
        db.sql(MONTHLY_UPLIFT).fetchall()
    show("That month's uplift by coordinator, with connecting", f"{time.perf_counter() - began:.3f} s")
    page = bench.folder / "report.html"
    for command in (("status",), ("explain", "UNIT_00021", "2017-06-15"), ("report", "2017-06-15", "--out", page)):
        show(f"`{command[0]}` on that month", f"{bench.makewhole(*command)[0]:.1f} s")


def exact(bench):
    _, run_seconds, _ = side_by_side(bench)
    files = bench.inbox(40).iterdir()
    rows = {path.stem.split("_2")[0]: list(csv.DictReader(path.read_text().splitlines())) for path in files}
    began = time.perf_counter()
    reference.settle(rows)
    seconds = (time.perf_counter() - began) * MARKET / 40
    show("The reference, on 40 resources and scaled to the market", f"{seconds / run_seconds:.0f} × a whole run")
