"""The views of the inputs in force. See tests/homes.py for the figures."""

import shutil

import polars as pl

from flows.upkeep.removal import withdraw
from store.home import Home
from store.lake import blobs
from tests.homes import GAS, METER, daily_tables
from tests.support import write_inbox

DAY = "2016-07-12"
SHOWN = "strftime(start AT TIME ZONE 'America/Los_Angeles', '%H:%M'), parse_filename(file), delivery > 8, line"


def rows(home, view, value):
    return home.sql(f"SELECT {value}, {SHOWN} FROM {view} WHERE trading_day = '{DAY}' ORDER BY start")


def metered_mwh(home):
    """As the view has it, and as it was settled."""
    return home.sql(
        f"SELECT (SELECT sum(mwh) FROM input_meter WHERE trading_day = '{DAY}'), "
        f"(SELECT round(sum(metered_mw) / 12, 6) FROM levels WHERE trading_day = '{DAY}')"
    )[0]


def test_later_rows_replace_earlier_ones_by_the_interval_until_they_are_withdrawn(home):
    home.deliver(
        awards=f"resource_id,market,start,end,mw\nA,IFM,{DAY} 00:00,{DAY} 01:00,60",
        gas_prices=f"{GAS}\nR,{DAY},3.1234567",
        meter=f"{METER}\nA,{DAY} 00:15,{DAY} 00:30,14",
        outages=f"outage_id,resource_id,start,reason,pmax_mw\nC1,A,{DAY} 07:03,PLANT_TROUBLE,90",
    )
    assert rows(home, "input_awards", "mw") == [(60, "00:00", "awards.csv", True, 2)]
    assert rows(home, "input_meter", "mwh") == [
        (12.5, "00:00", "meter.csv", False, 4),
        (14, "00:15", "meter.csv", True, 2),
        (25, "00:30", "meter.csv", False, 4),
        (0, "01:00", "meter.csv", False, 5),
    ]
    assert metered_mwh(home) == (51.5, 51.5)
    gas = f"SELECT DISTINCT usd_per_mmbtu::VARCHAR, line FROM input_gas_prices WHERE trading_day = '{DAY}'"
    assert home.sql(gas) == [("3.12345670", 2)]
    assert home.sql(f"SELECT {SHOWN} FROM input_outages") == [("07:03", "outages.csv", True, 2)]

    withdraw(home.root, ["9", "10", "11", "12"])
    assert rows(home, "input_awards", "mw") == [(50, "00:00", "awards.csv", False, 3)]
    assert (metered_mwh(home), home.sql(gas), home.sql("FROM input_outages")) == ((50, 50), [("3.00000000", 3)], [])


def test_curves_are_replaced_whole_and_a_file_changed_in_place_loses_its_old_rows(home):
    bids, daily = (
        "resource_id,market,start,end,from_mw,to_mw,usd_per_mwh",
        "resource_id,market,trading_day,usd_per_hour",
    )
    home.deliver(
        energy_bids=f"{bids}\nA,IFM,{DAY} 00:00,{DAY} 02:00,50,70,30\nA,IFM,{DAY} 00:00,{DAY} 02:00,70,100,40",
        min_load_bids=f"{daily}\nA,IFM,{DAY},1000\nA,RTM,{DAY},1100",
    )
    write_inbox(
        home.inbox,
        energy_bids=f"{bids}\nA,IFM,{DAY} 01:00,{DAY} 02:00,50,100,35",
        min_load_bids=f"{daily}\nA,RTM,{DAY},1200",
        awards=f"resource_id,market,start,end,mw\nA,IFM,{DAY} 00:00,{DAY} 00:30,55",
    )
    assert home.run().held == 1  # for the half hour whose award has gone
    assert sorted(row[:2] for row in rows(home, "input_energy_bids", "usd_per_mwh")) == [
        (30, "00:00"),
        (35, "01:00"),
        (40, "00:00"),
    ]
    assert home.sql("SELECT market, usd_per_hour FROM input_min_load_bids ORDER BY 1") == [("IFM", 1000), ("RTM", 1200)]
    assert rows(home, "input_awards", "mw") == [(55, "00:00", "awards.csv", True, 2)]


def test_the_meter_is_the_version_that_settles(home):
    home.deliver(meter=f"{METER},submitted_on\nA,{DAY} 00:00,{DAY} 00:30,30,2016-12-01")
    assert metered_mwh(home) == (55, 55)
    home.deliver(meter_errors=f"error_id,resource_id,first_day,last_day,found_by,rerun\nE,A,{DAY},{DAY},sc,false")
    assert metered_mwh(home) == (50, 50)


def test_a_moved_home_with_files_from_before_a_column_was_added(command, home, tmp_path):
    place = Home.at(home.root)
    catalog = place.catalog()
    for part in (part for delivery in catalog.deliveries for part in delivery.parts if part.table == "awards"):
        older = blobs.write(place, part.path, pl.read_parquet(place.lake / part.path).drop("hourly_block"))
        part.size, part.checksum = older.size, older.checksum
    place.commit(catalog)
    place.database.unlink()
    home.deliver(**daily_tables(["2016-07-14"]))
    moved = shutil.move(home.root, tmp_path / "it's [elsewhere] @")
    sql = "SELECT count(*), sum(mw), bool_or(hourly_block) FROM input_awards"
    assert command("query", sql, "--format", "csv", "--home", moved).out.split()[-1] == "4,200.0,false"

    next((moved / "lake/inputs/awards").rglob("*.parquet")).write_bytes(b"torn")
    done = command("query", sql, "--home", moved)
    assert done.status != 0 and "is damaged. It holds rows of" in done.err
