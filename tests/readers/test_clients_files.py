"""Files that other people's programs saved from CAISO. They are kept outside the repository, and skip without it."""

from datetime import date

import polars as pl

from readers.files import read_file
from schemas.calendar import trading_day_of
from tests.support import SHARED, needs_shared

pytestmark = needs_shared


def reading_of(pattern):
    (reading,) = read_file(next((SHARED / "real").glob(pattern)))
    return reading


def test_market_awards():
    reading = reading_of("clients/MarketAwards_*")
    totals = reading.rows.group_by("resource_id", "product").agg(pl.len(), pl.col("mw", "self_schedule_mw").sum())
    assert sorted(totals.filter(product="energy").drop("resource_id", "product").rows()) == [
        (24, 12 * 5, 12 * 5),
        (24, 24 * 40, 0),
    ]
    assert totals.filter(pl.col("product") != "energy")["mw"].to_list() == [0] * 4
    (warning,) = reading.warnings
    assert "RC_CAP" in warning


def test_no_data():
    reading = reading_of("clients/StandardOutput_*")
    assert reading.rows.is_empty()
    assert "no data" in reading.warnings[0]


def test_gridstatus_on_both_clock_change_days():
    reading = reading_of("clients/get_lmp_*")
    days = reading.rows.select(trading_day_of(pl.col("start")))["start"].value_counts()
    assert (dict(days.rows()), reading.warnings) == ({date(2024, 3, 10): 23, date(2024, 11, 3): 25}, ())


def test_the_outage_workbook(read):
    rows = read("renamed.xlsx", next(SHARED.glob("real/clients/prior_trade_date_*")).read_bytes()).rows
    assert rows["reported_on"].drop_nulls().to_list() == [date(2026, 10, 28)] * 10
    assert rows.filter(reason="CONCURRENT_CURTAILMENTS")["pmax_mw"].to_list() == [0, 0, 0]


def test_no_row_of_the_long_day_s_outages_vanishes():
    cards = reading_of("reshaped/outages_*").rows.drop_nulls("curtailed_mw")
    distinct = set(next((SHARED / "real").glob("reshaped/outages_*")).read_text().splitlines()[1:])
    assert cards.height == len(distinct)
    assert (cards["end"] > cards["start"]).all()
