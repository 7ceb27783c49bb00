"""A large day is settled in shares of its plants. Here every day counts as large, and no result may change."""

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from flows.run import backfill
from flows.settling import days as settle
from readers.discovery import find_files
from schemas.results import RESULT_TABLES
from store.home import Home
from store.lake.results import read_results
from tests.exact.fleets import mixed_fleet
from tests.exact.fleets.coordinators import coordinator_fleet
from tests.homes import DAYS, MASTER_FILE, METER, RESOURCES, SmallHome, daily_tables
from tests.support import ROOT, write_inbox
from transforms.graph.declaration import Kind
from transforms.settling import division
from transforms.settling.tariff import graph_in_force

HOUR = f"{DAYS[0]} 00:00,{DAYS[0]} 01:00"


def divide_every_day(monkeypatch, count):
    """Gives the shares that are made."""
    shares_of, made = division.shares_of, []
    monkeypatch.setattr(settle, "LARGE_ROWS", 1)
    monkeypatch.setattr(division, "shares_of", lambda inputs, _: made.append(shares_of(inputs, count)) or made[-1])
    return made


def results_of(root):
    home = Home.at(root)
    versions = home.catalog().newest_versions().values()
    tables = {
        name: read_results(home, table, (blob for each in versions for blob in each.files(name)))
        for name, table in RESULT_TABLES.items()
    }
    return {
        name: rows.sort(pl.col(column).round(6) if kind.is_float() else column for column, kind in rows.schema.items())
        for name, rows in tables.items()
    }


def assert_same_results(divided, whole):
    assert [state.failure for state in Home.at(divided).catalog().days.values() if state.failure] == []
    expected = results_of(whole)
    for name, rows in results_of(divided).items():
        assert_frame_equal(rows.with_columns(table=pl.lit(name)), expected[name].with_columns(table=pl.lit(name)))
    assert not list(divided.glob("lake/results/shares/*"))
    return expected


def test_the_samples(sample_home, tmp_path, monkeypatch):
    home, made = SmallHome(tmp_path), divide_every_day(monkeypatch, 2)
    home.run(*(path for path in find_files([ROOT / "data"]) if path.name != "meter_correction.csv"))
    home.run(ROOT / "data")
    assert_same_results(home.root, sample_home)
    assert max(map(len, made)) == 2


@pytest.mark.parametrize(
    ("fleet", "reaches"),
    [
        (lambda: mixed_fleet(0, 10, whole_market=True), "uplift_allocations"),
        (lambda: coordinator_fleet(0), "shared_costs"),
    ],
)
def test_a_fleet(fleet, reaches, tmp_path, monkeypatch):
    whole, divided = SmallHome(tmp_path / "whole"), SmallHome(tmp_path / "divided")
    write_inbox(whole.inbox, **{name: pl.DataFrame(rows).write_csv() for name, rows in fleet().items() if rows})
    whole.run()
    divide_every_day(monkeypatch, 3)
    divided.run(whole.inbox)
    assert assert_same_results(divided.root, whole.root)[reaches].height


def test_what_one_plant_says_of_another_and_what_is_corrected_or_damaged(tmp_path, monkeypatch, command):
    """A has awards and a bid, B no bid, C only a meter, and D no meter. X and Y are not registered."""
    daily = daily_tables(DAYS[:1])
    bid = "resource_id,market,start,end,from_mw,to_mw,usd_per_mwh"
    tables = MASTER_FILE | daily
    tables |= {
        "resources": "\n".join([RESOURCES, *(f"{name},SC1,N,combustion_turbine,0,100,R,0,," for name in "ABCD")]),
        "awards": "\n".join([daily["awards"], f"A,RTD,{HOUR},50", *(f"{name},IFM,{HOUR},40" for name in "BD")]),
        "meter": "\n".join([daily["meter"], *(f"{name},{DAYS[0]} 00:00,{DAYS[0]} 24:00,720" for name in "BCX")]),
        "energy_bids": "\n".join([bid, *(f"{name},IFM,{HOUR},0,100,30" for name in "AXY")]),
    }

    def settled(home):
        write_inbox(home.inbox, **tables)
        home.run()
        home.deliver(meter=f"{METER}\nB,{HOUR},10")
        write_inbox(home.inbox, meter=tables["meter"].replace(f"A,{HOUR},50", f"A,{HOUR},49"))
        home.run()
        return home

    whole = settled(SmallHome(tmp_path / "whole"))
    divide_every_day(monkeypatch, 4)
    divided = settled(SmallHome(tmp_path / "divided"))
    results = assert_same_results(divided.root, whole.root)
    codes = {
        "no_day_ahead_award",
        "no_real_time_award",
        "rows_of_unknown_resource",
        "unknown_resource",
        "missing_meter",
    }
    assert codes <= set(results["findings"]["code"])
    assert set(results["estimated_lines"]["resource_id"]) == {"D"}

    (detail,) = Home.at(divided.root).catalog().newest_versions()[DAYS[0]].files("energy")
    (divided.root / "lake" / detail.path).write_bytes(b"damaged")
    assert backfill(divided.root, DAYS[0], DAYS[0]).restated == []
    assert command("status", "--verify", "--home", divided.root).err.count("damaged") == 0
    assert_same_results(divided.root, whole.root)


def test_shares_hand_on_only_what_can_be_put_end_to_end():
    """A step that adds up plants, or numbers them, must be declared `whole_day`."""
    graph = graph_in_force()
    handed = [graph.nodes[name].first for name in division.division_of(graph).handed]
    others = {each.name for each in handed if not each.writes and each.kind is Kind.STEP}
    assert others == {"active_resources", "real_time_days"}
