"""A night does not read or work out again what has not changed, and the amounts are the same without the cache."""

import shutil
from datetime import date, timedelta

import polars as pl
import pytest

from flows.settling import ledgers
from store.home import Home
from store.lake import cache
from store.lake.inputs import InputLake
from store.upkeep.damage import DamagedFileError
from tests.homes import DAYS, GAS, daily_tables

pytestmark = pytest.mark.usefixtures("settling_once")
VIOLATIONS = "violation_id,kind,trading_day,resource_id\n"
SANCTIONS = "SELECT violation_id, sanction_usd FROM sanctions ORDER BY 1"


def test_only_the_files_after_those_in_the_cache_are_read(tmp_path):
    place, starts = Home.at(tmp_path), []
    place.lake.mkdir()

    def rows(marks, renew=True):
        def read_from(at):
            starts.append(at)
            return pl.DataFrame({"mark": marks[at:]})

        assert cache.combined(place, "made up", marks, read_from, renew=renew)["mark"].to_list() == marks
        return starts.pop() if starts else None

    marks = list(range(40))
    assert [rows(marks, renew=False), rows(marks), rows(marks), rows([*marks, 7])] == [0, 0, None, 40]
    assert rows(marks[:-1], renew=False) == rows([9, *marks[1:]], renew=False) == 0
    file = place.lake / "cache" / "made up.zip"
    content = file.read_bytes()
    for damaged in (content[:100], content[:300] + bytes([content[300] ^ 1]) + content[301:]):
        file.write_bytes(damaged)
        assert (rows(marks), rows(marks)) == (0, None)


def test_a_correction_and_damage_reach_a_table_in_the_cache(home, monkeypatch):
    monkeypatch.setattr(cache, "MANY_FILES", 1)
    home.deliver(gas_prices=f"{GAS}\nR,{DAYS[0]},4")
    home.deliver(gas_prices=f"{GAS}\nR,{DAYS[1]},5")
    assert home.uplifts() == [1400, 2000, 800]  # 600 MMBtu a day
    place = Home.at(home.root)
    assert (place.lake / "cache" / "gas_prices.zip").exists()
    catalog = place.catalog()
    for has_lock in (True, False):
        assert InputLake(place, catalog, has_lock=has_lock).distinct("lmps", "market") == {"IFM", "RTD"}
    catalog.damaged = [catalog.deliveries[-1].parts[0].path]
    (place.lake / catalog.damaged[0]).unlink()
    with pytest.raises(DamagedFileError):
        InputLake(place, catalog).whole("gas_prices")


def test_a_ledger_is_worked_out_again_only_if_its_inputs_change(home, monkeypatch):
    worked, settle = [], ledgers.settle_ledger
    monkeypatch.setattr(
        ledgers, "settle_ledger", lambda one, *rest: (worked.extend(one.writers), settle(one, *rest))[1]
    )
    home.deliver(violations=f"{VIOLATIONS}V2,unapproved_outage,2016-07-13,A")
    first, next_day = home.sql(SANCTIONS), DAYS[-1] + timedelta(days=1)
    assert home.deliver(**daily_tables([next_day])).restated == [next_day]
    assert (worked.count("sanctions_view"), home.sql(SANCTIONS)) == (1, first)

    earlier = home.deliver(violations=f"{VIOLATIONS}V1,unapproved_outage,2016-02-01,A")
    assert (worked.count("sanctions_view"), earlier.restated) == (2, [date(2016, 2, 1), DAYS[-1]])
    shutil.rmtree(home.root / "lake" / "cache")
    assert (home.run().restated, worked.count("sanctions_view")) == ([], 3)


def test_a_day_of_prices_with_a_stamp_is_not_read_again_to_publish_another(home, monkeypatch):
    prices = f"node,market,start,end,usd_per_mwh\nN,IFM,{DAYS[0]} 00:00,{DAYS[0]} 01:00,22"
    home.deliver(**{"lmps_20160711_20160711_PRC_LMP_DAM_20360712_09_00_00_v1": prices})
    assert Home.at(home.root).catalog().deliveries[-1].stamp
    monkeypatch.setattr("store.publishing.inputs.exceptions", lambda *_: pytest.fail("The day was read again."))
    assert home.run().ok
