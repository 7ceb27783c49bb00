"""The amounts depend on the sequence of deliveries, and not on where runs fall or where a command was stopped.

Seeded histories are played to a home, and to a model that knows only the sequence. Prices are made up.
"""

import itertools
import os
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from random import Random

import polars as pl
import pytest

from flows.ingesting.ingest import IngestOptions, ingest
from flows.running.context import writing
from flows.upkeep.removal import withdraw
from schemas.settings.model import ReadingSettings
from store.home import Home
from store.lake.inputs import InputLake
from tests.homes import DAYS, GAS, MASTER_FILE, SmallHome, daily_tables
from tests.support import seeds, write_inbox

pytestmark = pytest.mark.usefixtures("settling_once")
HALVES = ("{0} 00:00,{0} 00:30", "{0} 00:30,{0} 01:00")
CELLS = {"lmps": list(itertools.product(DAYS, HALVES)), "gas_prices": [(day, "") for day in DAYS]}
VALUES = {"lmps": (10, 12, 14, 16), "gas_prices": (3, 4, 5)}


@dataclass(eq=False)
class Content:
    path: Path
    table: str
    values: dict
    before: "Content | None" = None
    stamp: int | None = None
    withdrawn: bool = False

    def text(self):
        rows = self.values.items()
        if self.table == "gas_prices":
            return "\n".join([GAS, *(f"R,{day},{usd}" for (day, _), usd in rows)])
        lines = (f"N,IFM,{half.format(day)},{usd}" for (day, half), usd in rows)
        return "\n".join(["node,market,start,end,usd_per_mwh", *lines])

    def first_to_say(self, cell):
        first = each = self
        while each := each.before:
            if not each.withdrawn and cell in each.values:
                if each.values[cell] != self.values[cell]:
                    break
                first = each
        return first


class History:
    """Files on disk, and what the manual says must stand."""

    def __init__(self, folder, seed):
        self.random, self.folder, self.contents, self.waiting = Random(seed), folder, [], set()
        self.numbers, self.began = itertools.count(), time.time() - 86_400
        for table, cells in CELLS.items():
            self.save(Content(folder / f"in/first/{table}.csv", table, dict.fromkeys(cells, VALUES[table][0])))

    def save(self, content):
        content.path.parent.mkdir(parents=True, exist_ok=True)
        content.path.write_text(content.text())
        at = self.began + 120 * len(self.contents)
        os.utime(content.path, (at, at))
        self.contents.append(content)
        self.waiting.add(content.path)

    def newest(self):
        return list({each.path: each for each in self.contents}.values())

    def some(self, table):
        cells = self.random.sample(CELLS[table], self.random.randint(1, 2))
        return {cell: self.random.choice(VALUES[table]) for cell in cells}

    def correct(self):
        table = self.random.choice(list(CELLS))
        self.save(Content(self.folder / f"in/{table}_fix{next(self.numbers)}.csv", table, self.some(table)))

    def download(self):
        stamp = self.random.choice([n for n in range(1, 29) if n not in {each.stamp for each in self.contents}])
        path = self.folder / f"in/lmps_201612{stamp:02}_08_00_00_v1.csv"
        self.save(Content(path, "lmps", self.some("lmps"), stamp=stamp))

    def edit(self, run_first):
        old = self.random.choice([each for each in self.newest() if not each.stamp])
        values = old.values | self.some(old.table)
        if len(values) > 1 and self.random.random() < 0.3:
            del values[self.random.choice(list(values))]
        twins = [each for each in self.contents if each.path.name == old.path.name and each.values == values]
        if not twins:  # that would be a copy, or no change
            if old.path in self.waiting:  # a content that no run has seen was never delivered
                run_first()
            self.save(Content(old.path, old.table, values, old))

    def copy(self):
        old = self.random.choice(self.newest())
        twins = [each for each in self.contents if (each.path.name, each.values) == (old.path.name, old.values)]
        old = next((each for each in reversed(twins) if not each.withdrawn), twins[-1])
        path = self.folder / f"in/copy{next(self.numbers)}" / old.path.name
        self.save(Content(path, old.table, old.values, old, old.stamp, old.withdrawn))

    def play(self, steps, run, take_back):
        def run_all():
            run(self.folder / "in")
            self.waiting.clear()

        for _ in range(steps):
            step = self.random.choice(["correct", "correct", "edit", "edit", "edit", "copy", "download", "withdraw"])
            if step == "edit":
                self.edit(run_all)
            elif step != "withdraw":
                getattr(self, step)()
            elif standing := [each for each in self.contents[len(CELLS) :] if not each.withdrawn]:
                run_all()
                path = self.random.choice(standing).path
                [each for each in standing if each.path == path][-1].withdrawn = True
                take_back(path)
            if self.random.random() < 0.3:
                run_all()
        run_all()

    def standing(self, table, cell):
        said = {}
        for each in (each for each in self.contents if each.table == table and not each.withdrawn):
            if cell in each.values:
                said[each.path] = each
            elif any(day == cell[0] for day, _ in each.values):
                said.pop(each.path, None)
        newest_stamp = max((each.stamp or 0 for each in said.values()), default=0)
        rivals = [each.first_to_say(cell) for each in said.values() if each.stamp in (None, newest_stamp)]
        return max(rivals, key=self.contents.index).values[cell] if rivals else None


@pytest.mark.parametrize("seed", seeds(range(8)))
def test_the_rows_that_stand(tmp_path, seed):
    history, home = History(tmp_path, seed), Home.at(tmp_path / "home")

    def check(lake):
        for day, half in CELLS["lmps"]:
            prices = lake.on_days("lmps", [day]).filter(pl.col("start").dt.minute() == 30 * HALVES.index(half))
            assert prices["usd_per_mwh"].to_list() == [*filter(None, [history.standing("lmps", (day, half))])]
        for day in DAYS:
            prices = lake.whole("gas_prices").filter(trading_day=day)
            assert prices["usd_per_mmbtu"].to_list() == [history.standing("gas_prices", (day, ""))] * 2

    def run(inbox):
        with writing(home, "run") as current:
            ingest(current, [inbox], IngestOptions(ReadingSettings()))
            assert current.summary.refused == []
            check(current.lake)

    def take_back(path):
        catalog = home.catalog()
        [each for each in catalog.deliveries if Path(each.path) == path and not each.withdrawn][-1].withdrawn = True
        home.commit(catalog)
        check(InputLake(home, catalog))

    history.play(14, run, take_back)


@pytest.mark.parametrize("seed", seeds([3, 5]))
def test_the_amounts_when_commands_are_stopped(tmp_path, monkeypatch, seed):
    history, home, stops = History(tmp_path, seed), SmallHome(tmp_path), Random(seed)
    tables = daily_tables()
    real_time = "\n".join(line for line in tables.pop("lmps").splitlines() if ",IFM," not in line)
    del tables["gas_prices"]
    home.run(write_inbox(home.inbox, **MASTER_FILE, **tables, lmps_real_time=real_time))

    def stopped_and_repeated(command):
        commit, left = Home.commit, itertools.count(stops.randrange(7), -1)

        def until_stopped(*arguments, **options):
            commit(*arguments, **options)
            if next(left) == 0:
                raise KeyboardInterrupt

        with monkeypatch.context() as patch:
            patch.setattr(Home, "commit", until_stopped)
            with suppress(KeyboardInterrupt):
                return command()
        return command()

    def check():
        expected = []
        for day in DAYS:
            prices = [history.standing("lmps", (day, half)) for half in HALVES]
            if all(prices):  # else the day is held
                expected.append(600 * history.standing("gas_prices", (day, "")) - 25 * sum(prices))
        assert home.uplifts() == expected
        shown = home.sql("SELECT usd_per_mwh FROM input_lmps WHERE market = 'IFM' ORDER BY start")
        assert [usd for (usd,) in shown] == [*filter(None, (history.standing("lmps", c) for c in CELLS["lmps"]))]

    def run(inbox):
        assert stopped_and_repeated(lambda: home.run(inbox)).published
        check()

    def take_back(path):
        stopped_and_repeated(lambda: withdraw(home.root, [str(path)]))
        check()

    history.play(8, run, take_back)
