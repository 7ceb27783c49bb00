"""Made-up OASIS files of hourly load prices, prices by tie, RUC prices and congestion."""

import polars as pl
import pytest

from readers.checks.conflicts import between_files
from schemas.file_warnings import without_those_of_loads
from schemas.inputs import INPUT_TABLES
from schemas.tables.precedence import latest
from tests.readers.test_caiso_formats import GMT, HOUR, LMP, xml
from tests.support import tables

OF_LOAD = f"INTERVAL_START_GMT,INTERVAL_END_GMT,RESOURCE_NAME,DATA_ITEM,VALUE\n{HOUR},X,LMP_PRC,77"
MCC = f"{HOUR},X,DAM,MCC,LMP_CONG_PRC"
FRAME = f"Interval Start,Interval End,Market,Location,LMP,Congestion\n{HOUR},DAY_AHEAD_HOURLY,X,77"
LMPS = INPUT_TABLES["lmps"]


@pytest.mark.parametrize(
    ("name", "content", "warnings"),
    [
        ("PRC_RTM_LAP.csv", LMP.replace("DAM", "RTM"), 0),
        ("prices.csv", OF_LOAD, 0),
        ("lmps.xml", xml("PRC_RTM_LAP", "RTM", ("LMP_PRC", 77)), 0),
        ("lmps.csv", LMP.replace("X,DAM", "DLAP_X,RTM"), 1),
    ],
    ids=["by name", "by columns", "XML", "by span"],
)
def test_hourly_prices_of_load_are_of_market_lap(read, name, content, warnings):
    reading = read(name, content)
    assert reading.rows.select("market", "usd_per_mwh").rows() == [("LAP", 77)]
    assert len(reading.warnings) == warnings


def test_five_minute_prices_are_no_lap_prices_whatever_the_name(read):
    text = LMP.replace("DAM", "RTM").replace("T07:00", "T06:05")
    assert read("RTM LAP.csv", text).rows["market"].to_list() == ["RTD"]


@pytest.mark.parametrize(
    ("name", "content"), [("a.csv", LMP.replace("DAM", "RUC")), ("a.xml", xml("PRC_LMP", "RUC", ("LMP_PRC", 77)))]
)
def test_lmps_of_the_ruc_run_are_prices_of_ruc_capacity(read, name, content):
    assert read(name, content).rows.select("region", "market", "product", "usd_per_mw").rows() == [
        ("X", "IFM", "ruc", 77)
    ]


@pytest.mark.parametrize(
    ("name", "content", "congestion"),
    [
        ("a.csv", f"{LMP}\n{MCC},-4\n{MCC},-4", -4),
        ("a.csv", f"{LMP}\n{MCC},", None),
        ("a.csv", f"{LMP}\n{MCC},-4\n{MCC},5", None),
        ("a.csv", LMP, None),
        ("a.xml", xml("PRC_LMP", "DAM", ("LMP_CONG_PRC", -4), ("LMP_PRC", 77)), -4),
        ("a.csv", f"{FRAME},-4", -4),
        ("a.csv", f"{FRAME},NaN", None),
    ],
)
def test_the_congestion_part_is_read_and_never_made_up(read, name, content, congestion):
    assert read(name, content).rows.select("usd_per_mwh", "congestion_usd_per_mwh").rows() == [(77, congestion)]


def test_a_bad_congestion_price_is_named_by_its_own_line(refusal):
    assert "line 3" in refusal("a.csv", f"{LMP}\n{MCC},high")


def test_each_tie_has_its_own_congestion(read):
    rows = (
        f"{HOUR},X,{tie},DAM,{kind},{usd}"
        for tie, kind, usd in (["A", "LMP", "7"], ["B", "MCC", "2"], ["B", "LMP", "9"])
    )
    reading = read("a.csv", "\n".join([f"{GMT},NODE,TIE,MARKET_RUN_ID,LMP_TYPE,PRC", *rows]))
    assert reading.rows.select("node", "congestion_usd_per_mwh").rows() == [("X A", None), ("X B", 2)]


@pytest.mark.parametrize(("price", "congestion"), [(77, -4), (78, None)])
def test_a_price_without_congestion_takes_that_of_the_same_price(price, congestion):
    header = "node,market,start,end,usd_per_mwh,congestion_usd_per_mwh"
    fetched, given = (
        tables(lmps=f"{header}\nX,IFM,{HOUR},{cells}")["lmps"].with_columns(delivery=pl.lit(number, pl.UInt32))
        for number, cells in ((2, "77,-4"), (1, f"{price},"))
    )
    stands = latest(LMPS, pl.concat([given, fetched]), fetched=[2])
    assert stands.select("usd_per_mwh", "congestion_usd_per_mwh").rows() == [(price, congestion)]
    assert bool(between_files(LMPS, [given, fetched])) == (congestion is None)


@pytest.mark.parametrize(("loads", "is_shown"), [(["A", "B"], False), (["A"], True), (["B"], True)])
def test_only_a_load_may_have_just_a_load_channel(read, loads, is_shown):
    rows = (f"{name},LOAD,2016-07-12 18:00,3,M,60" for name in "AB")
    reading = read("a.csv", "\n".join(["RES_ID,MSMT_TYPE,INTERVAL_END_TIME,VALUE,UOM,INTERVAL_LENGTH", *rows]))
    resources = pl.DataFrame({"resource_id": loads, "technology": "load"})
    assert len(without_those_of_loads(reading.warnings, lambda: resources)) == is_shown
