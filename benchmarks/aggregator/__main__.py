"""Write the month: `python -m benchmarks.aggregator FOLDER [DAYS]`.

FOLDER gets `settings.toml` for the home, `inbox/`, `statements/`, and `next_day/` with one more day and its statement.
"""

import sys
from datetime import timedelta
from pathlib import Path

import polars as pl

from benchmarks.aggregator import exports, portfolio
from benchmarks.aggregator.statements import statements


def write_month(folder, count=portfolio.DAYS):
    days = [portfolio.FIRST_DAY + timedelta(days=offset) for offset in range(count + 1)]
    master_file, by_day = portfolio.master_file(), {day: portfolio.trading_day(day) for day in days}
    tables = {
        name: pl.concat(each[name] for each in by_day.values()).unique(maintain_order=True) for name in by_day[days[0]]
    }
    (folder / "statements").mkdir(parents=True)
    for day, statement in statements(master_file | tables).items():
        is_next = day == days[-1]
        exports.write_day(folder / ("next_day" if is_next else "inbox"), day, by_day[day])
        path = folder / ("next_day" if is_next else "statements") / f"iso_statement_{day:%Y%m%d}.csv"
        statement.write_csv(path, datetime_format="%Y-%m-%d %H:%M")
    for name, rows in master_file.items():
        rows.write_csv(folder / "inbox" / f"{name}.csv")
    (folder / "settings.toml").write_text(exports.SETTINGS.lstrip(), encoding="utf-8")


if __name__ == "__main__":
    write_month(Path(sys.argv[1]), *map(int, sys.argv[2:]))
