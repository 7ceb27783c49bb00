"""Which table a file is, and what a refusal says."""

import pandera.errors
import polars as pl
import pytest

from readers.discovery import find_files
from schemas.inputs import INPUT_TABLES
from schemas.tables.columns import TIME
from tests.readers.support import workbook

HOUR = "2016-07-12 10:00,2016-07-12 11:00"
METER = f"resource_id,start,end,mwh\nA,{HOUR},5"
AWARDS = "resource_id,market,start,end,mw"


@pytest.mark.parametrize("name", ["meter.csv", "Meter (2).CSV", "meter_2016-08.txt", "meter/august.csv", "export.csv"])
def test_a_table_is_known_by_its_name_or_header(read, name):
    assert read(name, METER).table.name == "meter"


def test_a_header_that_says_too_little_is_not_taken_for_another_table(refusal):
    assert "Did you mean meter?" in refusal("metre.csv", METER.replace("mwh", "energy"))


def test_several_problems_are_listed_at_once(refusal):
    message = refusal(
        "awards.csv",
        f"""
        Awards of July

        {AWARDS}
        A,IFN,{HOUR},5
        B,IFM,{HOUR},

        C,IFM,2016-07-12 10:02,2016-07-12 11:00,5
        D,IFM,2016-07-12 10:00,2016-07-12 09:00,5
        E,IFM,2013-07-12 10:00,2013-07-12 11:00,5
        """,
    ).splitlines()
    assert len(message) == 5
    assert "line 4, column market, value 'IFN'" in message[0] and "Did you mean IFM?" in message[0]
    assert "line 5, column mw" in message[1] and "empty" in message[1]
    assert "line 7, column start" in message[2] and "five-minute mark" in message[2]
    assert "line 8, column end" in message[3]
    assert "2014-05-01" in message[4]


@pytest.mark.parametrize(
    ("given", "meant"),
    [("self_shedule_mw", "self_schedule_mw"), ("self_schedule", "self_schedule_mw"), ("prodcut", "product")],
)
def test_a_misspelt_optional_column_is_no_extra_one(refusal, given, meant):
    assert f"Did you mean {meant}?" in refusal("awards.csv", f"{AWARDS},{given}\nA,IFM,{HOUR},5,5")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (METER + "00000", "not kWh"),
        (METER + ",250.5", "Put quotes round"),
        (METER.replace("mwh", "mwh,") + ",250.5", "Put quotes round"),
        (METER.replace("mwh", "mwh,MWh") + ",6", "two columns"),
        (METER.replace("A,", '"A,'), "not valid CSV"),
        (METER.replace("2016-07-12 11", "2061-07-12 11"), "Check the year"),
        (METER.replace("A,", "A\x1b[2J,"), "control character"),
        (METER.splitlines()[1], "no header"),
        (f"B,{HOUR},5\n{METER}", "above the header"),
        ("\n".join(reversed(METER.splitlines())), "above the header"),
    ],
)
def test_a_bad_meter_file(refusal, text, words):
    message = refusal("meter.csv", text)
    assert words in message
    assert "\x1b" not in message


def test_a_repeat_counts_once(read):
    assert read("meter.csv", f"{METER}\nA,{HOUR},5").rows["mwh"].sum() == 5
    assert read("meter.csv", f"{METER}\nA,2016-07-12 10:00,2016-07-12 10:30,2.5").rows["mwh"].sum() == 5


def test_rows_that_disagree_are_both_named(refusal):
    message = refusal("meter.csv", f"{METER}\nB,{HOUR},1\nA,2016-07-12 10:30,2016-07-12 11:00,4")
    assert "line 4" in message and "line 2" in message and "A at 2016-07-12 10:30" in message


def test_meter_versions_do_not_disagree(read):
    text = f"resource_id,start,end,mwh,submitted_on\nA,{HOUR},5,2016-07-20\nA,{HOUR},6,2016-12-01"
    assert read("meter.csv", text).rows.height == 2


def test_segments_of_a_curve_must_not_overlap(refusal):
    text = f"resource_id,market,start,end,from_mw,to_mw,usd_per_mwh\nA,IFM,{HOUR},0,50,20\nA,IFM,{HOUR},40,90,30"
    assert "disagrees with line 2" in refusal("energy_bids.csv", text)


def test_documents_and_unfinished_files_are_passed_over(tmp_path):
    for name in ("meter.csv", "README.txt", "notes.md", ".hidden", "~$book.xlsx", "meter.csv.part", "old.xls"):
        (tmp_path / name).touch()
    assert [path.name for path in find_files([tmp_path])] == ["meter.csv", "old.xls"]


def limited_columns():
    for table in INPUT_TABLES.values():
        for column in table.columns.values():
            for kind, bound in column.limits.items():
                yield table, column, bound + {"ge": -1, "gt": 0, "le": 1}[kind]
            if column.choices and not callable(column.listed):
                yield table, column, "?"


def test_pandera_makes_every_declared_check():
    """It would skip them all on a lazy frame, so each is shown a bad value."""
    for table, column, bad in limited_columns():
        declared = table.model.to_schema().columns[column.name]
        with pytest.raises(pandera.errors.SchemaError, match="failed validator"):
            declared.validate(pl.Series(column.name, [bad], column.dtype).to_frame())
    assert INPUT_TABLES["meter"].columns["start"].dtype == TIME


def test_pandera_stops_a_bad_row_that_the_readers_checks_let_by(read, monkeypatch):
    monkeypatch.setattr("readers.sheets.standard.check_rows", lambda *_: None)
    with pytest.raises(pandera.errors.SchemaError, match="usd_per_tonne"):
        read("ghg_prices.csv", "trading_day,usd_per_tonne\n2026-07-01,-30")


def test_the_reader_checks_the_choices_that_depend_on_the_rules_in_force(refusal):
    """A pandera model is fixed on import, before a user's rules add their names."""
    texts = {
        ("determinant_names", "determinant"): "iso_name,determinant\nTHEIRS,no_such_name",
        ("overrides", "determinant"): f"resource_id,start,end,determinant,value\nA,{HOUR},no_such_name,1",
        ("tariff_values", "name"): "name,first_day,value\nno_such_name,2026-01-01,1",
    }
    columns = ((table.name, column) for table in INPUT_TABLES.values() for column in table.columns.values())
    assert {(name, column.name) for name, column in columns if callable(column.listed)} == texts.keys()
    for (table, column), text in texts.items():
        assert f"line 2, column {column}" in refusal(f"{table}.csv", text)


def test_a_bare_mw_heading_does_for_a_forecast(read):
    rows = read("forecasts.csv", f"Resource,Market,Start,End,MW\nA,FMM,{HOUR},42").rows
    assert rows["forecast_mw"].to_list() == [42]


def test_a_table_that_takes_money_away_is_never_guessed(read, refusal):
    text = f"resource_id,product,start,end,mw\nA,spinning,{HOUR},5"
    message = refusal("reserves.csv", text)
    assert "fits no_pay, which takes money away" in message and "awards, which also needs market" in message
    assert read("no_pay.csv", text).table.name == read("no_pay/july.csv", text).table.name == "no_pay"


@pytest.mark.parametrize(
    ("name", "why"),
    [("meter_07.csv", "the name meter_07"), ("meter/a.csv", "the name of its folder"), ("a.csv", "its header")],
)
def test_a_refusal_says_which_table_and_why_and_each_problem_once(refusal, name, why):
    (line,) = refusal(name, METER + "".join(f"\nB{at},{HOUR},x" for at in range(30))).splitlines()
    assert "line 3, column mwh" in line and line.endswith(f"(29 more like it) Taken for meter by {why}.")


@pytest.mark.parametrize(
    ("header", "lacks"),
    [("Date,Price", "column fuel_region"), ("When,Henry", "columns fuel_region, trading_day, usd_per_mmbtu")],
)
def test_a_header_in_other_words_lacks_columns_and_is_still_a_header(refusal, header, lacks):
    assert f"line 2: gas_prices needs the {lacks}." in refusal("gas_prices.csv", f"Gas\n{header}\n2016-07-12,3.1")


def test_a_bid_under_usual_headings_is_not_taken_for_an_award(refusal):
    text = "Resource,Market,Trade Date,Trade Hour,MW,Price\nA,DAM,2016-07-12,1,50,30"
    assert "neither its name nor its header" in refusal("export.csv", text)


def test_a_workbook_too_is_told_what_its_header_lacks(refusal):
    message = refusal("gas_prices.xlsx", workbook(Sheet1=[("Date", "Price"), ("2016-07-12", 3.1)]))
    assert "sheet Sheet1, line 1: gas_prices needs the column fuel_region" in message


def test_the_empty_cells_of_a_row_are_one_problem(refusal):
    (line,) = refusal("meter.csv", f"{METER}\nTotal,,,5").splitlines()
    assert "line 3, column start and end: it is empty" in line


def test_forecasts_are_not_taken_for_awards(read, refusal):
    text = "Resource,Market,Start,End,MW\nA,FMM,2026-03-10 14:00,2026-03-10 15:00,30"
    assert "the name says forecasts" in refusal("wind_forecast.csv", text)
    assert read("wind_forecast.csv", text.replace("MW", "Forecast MW")).rows["forecast_mw"].to_list() == [30]
