"""Time the search for causes: `python benchmarks/causes.py FOLDER [RESOURCES] [LINES]`.

A made-up market's day is settled. The ISO's statement then has all its lines, and some of the recovery lines differ.
It gives five-minute meter values for every resource, and other ones than ours for half of those. No cause reproduces
any of the lines, which is the slowest case, since every reading is then tried.
"""

import sys
import time
from pathlib import Path

import duckdb
import polars as pl
from market import FIRST_DAY, write_days, write_master_file

from flows.run import run


def write_statement(home, inbox, folder, count):
    with duckdb.connect(home / "settlement.duckdb", read_only=True) as db:
        found = db.sql("SELECT trading_day, resource_id, charge_code, amount_usd::DOUBLE FROM statement_lines")
        lines = pl.DataFrame(
            found.fetchall(), ["trading_day", "resource_id", "charge_code", "amount_usd"], orient="row"
        )
    is_recovery = pl.col("charge_code").is_in([6620, 6630])
    differs = is_recovery & (is_recovery.cum_sum() <= count)
    lines = lines.sort("charge_code", "resource_id", descending=True).with_columns(differs=differs)
    folder.mkdir()
    amounts = lines.with_columns((pl.col("amount_usd") + 123.45 * pl.col("differs")).round(2))
    amounts.drop("differs").write_csv(folder / "iso_statement.csv")
    other_meter = lines.filter("differs")["resource_id"].gather_every(2).implode()
    meter = pl.read_csv(inbox / f"meter_{FIRST_DAY}.csv")
    value = pl.col("mwh") * pl.when(pl.col("resource_id").is_in(other_meter)).then(0.8).otherwise(1)
    determinants = meter.select(
        "resource_id", "start", "end", name=pl.lit("BA_5M_RSRC_METER_ENGY@QUANTITY"), value=value
    )
    determinants.write_csv(folder / "iso_determinants.csv")


def timed(what, *arguments):
    began, cpu = time.perf_counter(), time.process_time()
    summary = run(*arguments)
    print(
        f"{what}: {time.perf_counter() - began:.1f} s, {time.process_time() - cpu:.1f} s of CPU. {summary.headline()}"
    )


if __name__ == "__main__":
    target, resources, differing = Path(sys.argv[1]), *map(int, [*sys.argv[2:], *("2000", "200")[len(sys.argv) - 2 :]])
    home, inbox = target / "home", target / "inbox"
    write_master_file(inbox, resources)
    write_days(inbox, resources, 1)
    timed("Settling the day", home, [inbox])
    timed("A night with no statement", home, [inbox])
    write_statement(home, inbox, target / "iso", differing)
    timed("The statement arrives", home, [target / "iso"])
    timed("The night after", home, [inbox, target / "iso"])
    with duckdb.connect(home / "settlement.duckdb", read_only=True) as db:
        print(db.sql("SELECT kind, cause, count(*) AS lines FROM difference_causes GROUP BY ALL ORDER BY ALL"))
