"""One resource's day in memory, after the imports. Prints the seconds of the first `settle`, and of a later one."""

import time
from statistics import median

from benchmarks.aggregator import portfolio
from makewhole import settle

UNIT = "CREEK_PEAKER"


def of_the_unit(rows):
    if "resource_id" in rows:
        return rows.filter(resource_id=UNIT)
    return rows.filter(node=f"{UNIT}_N1") if "node" in rows else rows


def seconds(frames):
    began = time.perf_counter()
    assert settle(frames)["statement_lines"].height
    return time.perf_counter() - began


if __name__ == "__main__":
    tables = portfolio.master_file() | portfolio.trading_day(portfolio.FIRST_DAY)
    own = {name: of_the_unit(rows) for name, rows in tables.items() if of_the_unit(rows).height}
    print(seconds(own), median(seconds(own) for _ in range(5)))
