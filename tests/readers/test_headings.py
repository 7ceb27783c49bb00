"""The usual headings and words, and dates that stand beside their times."""

from datetime import date, time, timedelta

import pytest

from tests.readers.support import shown, workbook

HOUR = "2016-07-12 22:00,2016-07-12 23:00"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Resource,Trade Date,Trade Hour,MWh", "2016-07-12,24"),
        ("RES_NAME,OPR_DT,OPR_HR,Metered MWh", "2016-07-12,24"),
        ("Unit,Date,Hour,Value", "2016-07-12,24"),
        ("Resource ID,Date,Hour Beginning,Energy (MWh)", "2016-07-12,23"),
        ("Resource ID,Interval Start,Interval End,Energy (MWh)", "2016-07-12 23:00,2016-07-13 00:00"),
        ("ResourceID,Trade Date,HE,IntervalStart,IntervalEnd,mwh", "2016-07-12,24,2016-07-12 23:00,2016-07-13 00:00"),
        ("resource_id,trading_day,start,end,mwh", "2016-07-12,23:00,24:00"),
        ("resource_id,Date,Start Time,End Time,mwh", "7/12/2016 0:00,11:00 PM,12:00 AM"),
        ("resource_id,Date,From,To,mwh", "42563,2300,0000"),
        ("resource_id,Start Date,Start Time,End Date,End Time,mwh", "2016-07-12,23:00,2016-07-13,00:00"),
        ("resource_id,Trade Date,Interval End,Interval Length,mwh", "2016-07-12,00:00,60"),
        ("resource_id,Trade Date,Interval,Interval Minutes,mwh", "2016-07-12,24,60"),
    ],
)
def test_the_last_hour_of_a_day_under_usual_headings(read, header, row):
    reading = read("meter.csv", f"{header}\nA,{row},7", date_order="mdy")
    assert shown(reading, "resource_id", "start", "end", "mwh", form="%d %H:%M") == [("A", "12 23:00", "13 00:00", 7)]


def test_a_workbooks_clock_times(read):
    rows = [("resource_id", "date", "start", "end", "mwh"), ("A", date(2016, 7, 12), time(23), timedelta(days=1), 7)]
    assert shown(read("book.xlsx", workbook(meter=rows)), "start", "end", form="%d %H") == [("12 23", "13 00")]


def test_a_clock_time_needs_its_date(refusal):
    assert "lacks its date" in refusal("meter.csv", "resource_id,start,end,mwh\nA,22:00,23:00,7")


def test_an_end_date_without_a_time_gets_a_warning(read):
    text = "outage_id,resource_id,Start Date,End Date,Nature of Work\n1,A,2016-07-12,2016-07-14,X"
    assert "ends as this day begins" in read("outages.csv", text).warnings[0]


def test_a_statement_under_usual_headings(read):
    text = "Trade Date,Resource ID,Charge Code,Previous Amount,Current Amount\n2016-07-12,A,6630,-1,-250.5"
    reading = read("recalculation.csv", text)
    assert reading.table.name == "iso_statement"
    assert shown(reading, "charge_code", "amount_usd") == [("6630", -250.5)]
    assert "Previous Amount is ignored" in reading.warnings[0]


def test_a_master_file_under_usual_headings(read):
    text = "Resource Name,SC,PNode,Technology,PMin (MW),Pmax,VOM ($/MWh)\nA,S,N,Gas Turbine,10,50,4"
    assert shown(read("resources.csv", text), "node", "pmin_mw", "pmax_mw", "vom_usd_per_mwh") == [("N", 10, 50, 4)]


def test_two_headings_that_could_be_one_quantity_are_refused(refusal):
    assert "could be mwh" in refusal("meter.csv", f"resource_id,start,end,Energy,Value\nA,{HOUR},1,2")


@pytest.mark.parametrize(
    ("word", "product"),
    [("Reg Up", "regulation_up"), ("REG_DN", "regulation_down"), ("Non-Spin", "non_spinning"), ("SR", "spinning")],
)
def test_caisos_products(read, word, product):
    text = f"resource_id,market,product,start,end,mw\nA,Day-Ahead,{word},{HOUR},5"
    assert shown(read("awards.csv", text), "market", "product") == [("IFM", product)]


def test_caisos_technologies(read):
    rows = (f"{at},S,N,{word},0,9" for at, word in enumerate(("LESR", "Gas Turbine", "Solar PV", "Combined-Cycle")))
    reading = read("resources.csv", "\n".join(["resource_id,sc_id,node,technology,pmin_mw,pmax_mw", *rows]))
    assert shown(reading, "technology") == ["battery", "combustion_turbine", "solar", "combined_cycle"]


def test_a_dispatch_code_that_is_not_certain_must_be_mapped(read, refusal):
    text = f"dispatch_id,resource_id,start,end,mw,reason\n1,A,{HOUR},5,ASTEST\n2,B,{HOUR},5,TMODEL"
    message = refusal("exceptional_dispatches.csv", text)
    assert "decides mitigation" in message and 'values.reason = { "TMODEL" = ' in message and "ASTEST" not in message
    layout = {"files": "*.csv", "table": "exceptional_dispatches", "values": {"reason": {"TMODEL": "other"}}}
    assert shown(read("exceptional_dispatches.csv", text, layouts={"codes": layout}), "reason") == ["testing", "other"]
