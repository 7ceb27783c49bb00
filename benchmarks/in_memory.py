"""One resource's day in memory, after the imports.

Prints the seconds of the first `settle`, of a later one, and of the day's rules alone.
"""

import time
from statistics import median

from benchmarks.aggregator import portfolio
from makewhole.api import _stored, settle
from transforms.settling.day import settle_days
from transforms.settling.in_memory import inputs_of

UNIT = "CREEK_PEAKER"


def of_the_unit(rows):
    if "resource_id" in rows:
        return rows.filter(resource_id=UNIT)
    return rows.filter(node=f"{UNIT}_N1") if "node" in rows else rows


def seconds(work, given):
    began = time.perf_counter()
    assert work(given)["statement_lines"].height
    return time.perf_counter() - began


if __name__ == "__main__":
    tables = portfolio.master_file() | portfolio.trading_day(portfolio.FIRST_DAY)
    own = {name: of_the_unit(rows) for name, rows in tables.items() if of_the_unit(rows).height}
    first, again = seconds(settle, own), median(seconds(settle, own) for _ in range(5))
    inputs = inputs_of(_stored(own))
    print(first, again, median(seconds(settle_days, inputs) for _ in range(5)))
