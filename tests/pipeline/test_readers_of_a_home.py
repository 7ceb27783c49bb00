"""Other programs and other users read a home while runs go on. Windows' refusals are imitated."""

import os
import re
import stat
import sys
from pathlib import Path

import duckdb
import pytest

from schemas.errors import MakewholeError
from store import disk
from store.home import Home
from store.publishing.database import connect
from tests.homes import GAS
from tests.support import ROOT, write_inbox

pytestmark = pytest.mark.usefixtures("settling_once")
UPLIFT = "SELECT sum(uplift_usd) FROM bcr_daily"
BEFORE, AFTER = [(3 * 800,)], [(3 * 800 + 600,)]  # a dollar more for the 500 MMBtu of an hour and the 100 of a start


def correct_gas(home):
    write_inbox(home.inbox, gas_prices_fix=f"{GAS}\nR,2016-07-13,4")


def uplift(home):
    with duckdb.connect(home.root / "settlement.duckdb", read_only=True) as db:
        return db.sql(UPLIFT).fetchall()


def keep_open(monkeypatch, name, attempts):
    replace, left = Path.replace, iter(range(attempts))

    def as_on_windows(draft, path):
        if path.name == name and next(left, None) is not None:
            error = PermissionError(13, "Access is denied", str(draft))
            error.winerror = 5
            raise error
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", as_on_windows)


@pytest.mark.parametrize("name", ["settlement.duckdb", "catalog.json"])
def test_a_run_waits_for_a_reader(home, monkeypatch, name):
    correct_gas(home)
    keep_open(monkeypatch, name, attempts=3)
    assert home.run().published
    assert uplift(home) == AFTER


@pytest.mark.parametrize("name", ["settlement.duckdb", "catalog.json"])
def test_a_file_that_stays_open_is_named_and_the_next_run_publishes(home, monkeypatch, name):
    correct_gas(home)
    monkeypatch.setattr(disk, "WAIT_SECONDS", 0)
    with monkeypatch.context() as reader:
        keep_open(reader, name, attempts=1_000)
        with pytest.raises(MakewholeError, match=rf"{name}.*: it is open in another program") as refused:
            home.run()
    assert "draft" not in str(refused.value)
    assert uplift(home) == BEFORE
    assert home.run().published
    assert uplift(home) == AFTER


@pytest.mark.skipif(sys.platform == "win32", reason="an open connection blocks the run")
def test_the_manuals_way_to_see_a_new_run(home, monkeypatch):
    monkeypatch.chdir(home.folder)
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/sql.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    exec(code.replace("makewhole-home", "home"), manual := {})
    with duckdb.connect("home/settlement.duckdb", read_only=True):
        correct_gas(home)
        assert home.run().published
        assert manual["ask"](UPLIFT) == BEFORE
    assert manual["ask"](UPLIFT) == AFTER


@pytest.mark.skipif(sys.platform == "win32", reason="files have their folder's rights")
@pytest.mark.parametrize("mode", [0o640, 0o444])
def test_the_mode_and_group_that_were_chosen_stay(home, mode):
    group = 1234 if os.geteuid() == 0 else max(os.getgroups(), default=os.getgid())
    files = [home.root / "settlement.duckdb", home.root / "lake/catalog.json"]
    for file in files:
        os.chown(file, -1, group)
        file.chmod(mode)
    correct_gas(home)
    assert home.run().published
    assert [(stat.S_IMODE(file.stat().st_mode), file.stat().st_gid) for file in files] == [(mode, group)] * 2


def test_a_new_reader_sees_the_new_results_while_an_earlier_one_is_still_open(home):
    with connect(Home.at(home.root)) as earlier:
        correct_gas(home)
        home.run()
        with connect(Home.at(home.root)) as later:
            assert (earlier.sql(UPLIFT).fetchall(), later.sql(UPLIFT).fetchall()) == (BEFORE, AFTER)
