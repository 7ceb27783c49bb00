"""Columns, headings and titles that change what the values mean: each is honoured or refused, and never lost."""

import polars as pl
import pytest

from readers.frames import read_frame
from readers.reading import Refusal
from tests.readers.support import shown, workbook
from transforms.settling.tariff import overridable

HOUR = "2016-07-12 10:00,2016-07-12 11:00"
METER = f"resource_id,start,end,mwh\nA,{HOUR},5"
BID = "resource_id,market,trading_day,usd_per_hour,{}\nA,IFM,2016-07-12,{}"


def beside(heading, value, text=METER):
    header, row = text.splitlines()
    return f"{header},{heading}\n{row},{value}"


def by_interval(heading, numbers):
    return "\n".join(
        [f"resource_id,trading_day,hour_ending,{heading},mwh", *(f"A,2016-07-12,9,{n},2" for n in numbers)]
    )


@pytest.mark.parametrize("heading", ["Trade Interval", "OPR_INTERVAL", "Interval No.", "Interval #"])
def test_an_interval_number_is_honoured(read, heading):
    rows = shown(read("meter.csv", by_interval(heading, range(1, 13))), "start", "mwh")
    assert rows == [(f"08:{minute:02}", 2) for minute in range(0, 60, 5)]


def test_intervals_count_from_one(refusal):
    message = refusal("meter.csv", by_interval("interval", range(12)))
    assert "line 2, column interval, value '0': intervals count from 1" in message and "\n" not in message


def test_an_ignored_column_that_tells_repeats_apart_is_refused(refusal):
    message = refusal("meter.csv", by_interval("Slice", range(1, 13)))
    assert "line 3, column Slice, value '2'" in message and "line 2" in message and "(10 more like it)" in message
    assert "column no. 4" in refusal("meter.csv", by_interval("", (1, 2)))
    assert "differ in Slice" in refusal("meter.csv", by_interval("Slice", (1, 2)) + "5")


def test_so_it_is_in_a_workbook_a_frame_and_a_table_without_spans(refusal):
    rows = [("trading_day", "usd_per_tonne", "Vintage Year"), ("2016-07-12", 12, 2016), ("2016-07-12", 12, 2017)]
    assert "sheet ghg_prices, line 3, column Vintage Year" in refusal("book.xlsx", workbook(ghg_prices=rows))
    with pytest.raises(Refusal, match="Vintage Year"):
        read_frame("ghg_prices", pl.DataFrame(rows[1:], rows[0], orient="row"))


def test_true_repeats_and_row_numbers_tell_nothing_apart(read):
    assert read("meter.csv", by_interval("Slice", (1, 1))).rows.height == 1
    assert read("meter.csv", f",resource_id,start,end,mwh\n0,A,{HOUR},5\n1,A,{HOUR},5").rows.height == 1


def test_every_ignored_column_is_named(read):
    (warning,) = read("meter.csv", beside("Owner,,Owner,Spare", "Ann,x,Bo,")).warnings
    assert warning.endswith("columns Owner, no. 6, Owner (2) are ignored.")


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (beside("time_zone", "UTC"), "03:00"),
        (beside("TZ", "America/New_York"), "07:00"),
        (beside("Zone", "PDT"), "10:00"),
        (beside("Zone", "NP15"), "10:00"),
        (beside("UTC Offset", "-08:00"), "11:00"),
        (METER.replace("start,end", "Start (UTC),End (UTC)"), "03:00"),
        (METER.replace("start,end", "GMT Interval Start,interval_end_gmt"), "03:00"),
        (METER.replace("\n", "\n,UTC,UTC,\n"), "03:00"),
        (f"All times in GMT\n{METER}", "03:00"),
        (f"Time zone:,Eastern\n{METER}", "07:00"),
        (f"Times are PST all year\n{METER}", "11:00"),
        (f"(UTC-08:00) Pacific Time (US & Canada)\n{METER}", "10:00"),
        (beside("Kind,Area", "CT,Central"), "10:00"),
        (f"Mountain View CT 2\n{METER}", "10:00"),
        (f"Exported 2016-07-13 04:00 UTC\n{METER}", "10:00"),
        ("All times UTC\n" + METER.replace(":00,", ":00-07:00,"), "10:00"),
    ],
)
def test_a_zone_is_honoured(read, text, start):
    assert shown(read("meter.csv", text), "start") == [start]


def test_each_row_has_its_own_zone(read):
    assert shown(read("meter.csv", beside("tz", "UTC") + f"\nB,{HOUR},5,Pacific"), "start") == ["03:00", "10:00"]


def test_a_zone_is_honoured_in_prices_that_look_like_gridstatus(read):
    text = f"Location,Market,Interval Start,Interval End,LMP,Time Zone\nN,DAM,{HOUR},30,UTC"
    assert shown(read("lmps.csv", text), "start") == ["03:00"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (beside("time_zone", "PST"), "column time_zone says standard time"),
        (f"Pacific Standard Time\n{METER}", "line 1 says standard time"),
        (beside("time_zone", "Mars"), "no time zone"),
        (f"Times in UTC or Pacific time\n{METER}", "names UTC and Pacific"),
        ("resource_id,trading_day,hour_ending,mwh,tz\nA,2016-07-12,9,5,UTC", "a trading day is Pacific"),
        (beside("Trade Date,Trade Hour", "2016-07-12,4"), "not within the row's Trade Date and Trade Hour"),
        (beside("Time Basis", "GMT"), "column Time Basis, value 'GMT': its values look like those of time_zone"),
        (beside("Measure", "kWh"), "those of unit"),
        (beside("UOM", "kVArh"), "cannot be given in this unit"),
        (f"kWh and demand report\n{METER}", "the title mentions kWh"),
        (METER.replace("mwh", "Energy (MW)").replace("11:00", "10:05"), "not an hour long"),
    ],
)
def test_what_is_not_plain_is_refused(refusal, text, words):
    assert words in refusal("meter.csv", text)


@pytest.mark.parametrize(
    ("text", "mwh"),
    [
        (beside("Unit", "kWh"), 0.005),
        (beside("UOM", "K"), 0.005),
        (beside("Unit", "Turbine 2"), 5),
        (beside("Units", "MW").replace("11:00", "10:15"), 1.25),
        (METER.replace("mwh", "kwh"), 0.005),
        (METER.replace("mwh", "Energy [kWh]"), 0.005),
        (METER.replace("mwh\n", "Value\n,,,kWh\n"), 0.005),
        (METER.replace("\n", "\n,,,kWh\n"), 0.005),
        (f"All values in kWh\n{METER}", 0.005),
        (f"Units:,GWh\n{METER}", 5000),
        (f"Rooftop array of 500 kW\n{METER}", 5),
    ],
)
def test_a_unit_is_honoured(read, text, mwh):
    assert shown(read("meter.csv", text), "mwh") == [mwh]


def test_reserves_under_another_heading_are_not_read_as_energy(read, refusal):
    text = f"resource_id,market,start,end,mw,Type\nA,IFM,{HOUR},5,"
    assert "those of product" in refusal("awards.csv", text + "Reg Up")
    assert shown(read("awards.csv", text + "Energy"), "product") == ["energy"]


def test_a_unit_column_that_converts_nothing_is_named(read):
    assert "no unit of mwh, and is ignored" in read("meter.csv", beside("UOM", "MMBtu")).warnings[0]
    flags = f"resource_id,start,end,UOM\nA,{HOUR},kWh"
    assert "column UOM is ignored" in read("shut_down_flags.csv", flags).warnings[0]


def test_prices_in_other_units(read):
    assert shown(
        read("lmps.csv", f"Prices in $/kWh\nnode,market,start,end,price\nN,DA,{HOUR},0.03"), "usd_per_mwh"
    ) == [30]
    gas = "fuel_region,date,price,unit\nR,2016-07-12,0.35,$/therm\nR,2016-07-13,3.4,$/MMBtu"
    assert shown(read("gas_prices.csv", gas), "usd_per_mmbtu") == [3.5, 3.4]


def test_a_merged_cell_fills_its_rows_unless_it_may_be_their_total(read, refusal):
    hours = [(f"2016-07-12 {hour}:00", f"2016-07-12 {hour + 1}:00") for hour in (10, 11)]
    rows = [("Awards",), ("resource_id", "market", "start", "end", "mw", "self_schedule_mw")]
    rows += [("A", "IFM", *hours[0], 70, 40), (None, None, *hours[1], 75)]
    reading = read("book.xlsx", workbook(("A1:F1", "A3:A4", "B3:B4", "F3:F4"), awards=rows))
    assert shown(reading, "resource_id", "mw", "self_schedule_mw") == [("A", 70, 40), ("A", 75, 40)]
    rows = [("resource_id", "start", "end", "mwh"), ("A", *hours[0], 70), ("A", *hours[1])]
    assert "D2:D3 are merged" in refusal("book.xlsx", workbook(("D2:D3",), meter=rows))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("note", "4,000"), ("Comments", "4,250.50"), ("spare", "$4,000"), ("config_id", "4,000"), ("note", "4,250,")],
)
def test_an_unquoted_thousand_is_refused(refusal, heading, cells):
    assert "Put quotes round" in refusal("min_load_bids.csv", BID.format(heading, cells))


def test_one_that_may_be_two_numbers_gets_a_warning(read):
    assert "may be one number" in read("min_load_bids.csv", BID.format("spare", "4,250")).warnings[1]
    assert not read("awards.csv", f"resource_id,market,start,end,mw,self_schedule_mw\nA,IFM,{HOUR},200,100").warnings


@pytest.mark.parametrize("word", ["NA", "NULL", "null", "N/A", "\\N", "None", "nan", "<NA>", "-"])
def test_a_word_for_nothing_is_no_name(read, refusal, word):
    assert shown(read("min_load_bids.csv", BID.format("config_id", f"900,{word}")), "config_id") == [None]
    assert "column resource_id" in refusal("meter.csv", METER.replace("A,", f"{word},"))


def test_a_value_that_is_a_number_or_a_word(read, refusal):
    name = next(name for name, unit in overridable().items() if unit == "$")
    text = f"resource_id,start,end,determinant,value,note\nA,{HOUR},{name},"
    assert shown(read("overrides.csv", text + '"$1,250.50",'), "value") == ["1250.5"]
    assert "split at its comma" in refusal("overrides.csv", text + "1,250")
    assert "column value" in refusal("overrides.csv", text + "NaN,")


def test_it_is_also_an_empty_number_day_or_keyword_but_none_may_be_a_keyword(read):
    text = f"resource_id,market,start,end,mw,self_schedule_mw,product\nA,IFM,{HOUR},5,NA,NULL"
    assert shown(read("awards.csv", text), "self_schedule_mw", "product") == [(None, "energy")]
    assert shown(read("meter.csv", beside("submitted_on", "NULL")), "submitted_on") == [None]
    text = f"resource_id,market,start,end,committed_by\nA,IFM,{HOUR},None"
    assert shown(read("commitments.csv", text), "committed_by") == ["none"]
