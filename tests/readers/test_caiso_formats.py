"""Made-up files in CAISO's layouts."""

import io
from datetime import UTC, date, datetime

import openpyxl
import pytest

from tests.support import zipped

GMT = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT"
HOUR = "2016-07-13T06:00:00-00:00,2016-07-13T07:00:00-00:00"  # the last of 12 July


def xml(report, market, *items):
    start, end = HOUR.split(",")
    data = "".join(
        f"<REPORT_DATA><DATA_ITEM>{item}</DATA_ITEM><RESOURCE_NAME>X</RESOURCE_NAME><INTERVAL_START_GMT>{start}"
        f"</INTERVAL_START_GMT><INTERVAL_END_GMT>{end}</INTERVAL_END_GMT><VALUE>{value}</VALUE></REPORT_DATA>\n"
        for item, value in items
    )
    header = f"<REPORT_HEADER><REPORT>{report}</REPORT><MKT_TYPE>{market}</MKT_TYPE></REPORT_HEADER>"
    return f'<?xml version="1.0"?><OASISReport xmlns="urn:x"><REPORT_ITEM>{header}\n{data}</REPORT_ITEM></OASISReport>'


@pytest.mark.parametrize(
    ("run", "price", "market"),
    [("DAM", "MW", "IFM"), ("RTPD", "PRC", "FMM"), ("RTM", "MW", "RTD"), ("RTM", "VALUE", "RTD")],
)
def test_lmps_are_known_by_content_and_components_left_out(read, run, price, market):
    text = f"{GMT},NODE,MARKET_RUN_ID,LMP_TYPE,{price}\n{HOUR},X,{run},MCE,31\n{HOUR},X,{run},LMP,0"
    reading = read("awards_PRC_20160801_09_30_00_v1.zip", zipped({"a.csv": text}))
    start = datetime(2016, 7, 13, 6, tzinfo=UTC)
    assert reading.rows.select("node", "market", "start", "usd_per_mwh").rows() == [("X", market, start, 0)]
    assert reading.stamp == datetime(2016, 8, 1, 16, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    ("content", "columns", "row"),
    [
        (xml("PRC_INTVL_LMP", "RTM", ("LMP_CONG_PRC", 2), ("LMP_PRC", 30.5)), ("market", "usd_per_mwh"), ("RTD", 30.5)),
        (xml("PRC_AS", "DAM", ("NS_CLR_PRC", 0.1)), ("region", "product", "usd_per_mw"), ("X", "non_spinning", 0.1)),
        (xml("PRC_FUEL", "", ("FUEL_PRC", -1)), ("trading_day", "usd_per_mmbtu"), (date(2016, 7, 12), -1)),
        (xml("PRC_GHG_ALLOWANCE", "", ("GHG_ALLOWANCE_PRC", 12)), ("usd_per_tonne",), (12,)),
        (
            f"{GMT},ANC_TYPE,ANC_REGION,MARKET_RUN_ID,MW\n{HOUR},RU,X,HASP,4",
            ("market", "product"),
            ("HASP", "regulation_up"),
        ),
        (
            f"{GMT},FUEL_REGION_ID,PRC\n{HOUR},X,3\n{HOUR.replace('T06', 'T05')},X,3",
            ("trading_day",),
            (date(2016, 7, 12),),
        ),
        (f"{GMT},GHG_PRC_IDX\n{HOUR},12", ("trading_day", "usd_per_tonne"), (date(2016, 7, 12), 12)),
    ],
)
def test_a_price_report(read, content, columns, row):
    assert read("download", content).rows.select(columns).rows() == [row]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("<a><m:ERR_CODE>1000</m:ERR_CODE><m:ERR_DESC>Nothing</m:ERR_DESC></a>", "no data"),
        ("<a><ERR_CODE>1004</ERR_CODE></a>", "ERR_CODE 1004"),
        ("<html><p>Acceptable Use Policy</p></html>", "too fast"),
    ],
)
def test_an_error_saved_as_data_is_named(refusal, content, words):
    assert words in refusal("prices.zip", zipped({"prices.csv": content}))


def test_public_bids(read):
    header = "RESOURCEBID_SEQ,RESOURCE_TYPE,MARKETPRODUCTTYPE,MARKET_RUN_ID,SCH_BID_TIMEINTERVALSTART_GMT,"
    header += "SCH_BID_TIMEINTERVALSTOP_GMT,SCH_BID_XAXISDATA,SCH_BID_Y1AXISDATA"
    points = {
        "1,GENERATOR,EN": ("90,40", "10,20", "50,30", "50,30", ","),
        "1,GENERATOR,SR": ("5,1",),
        "2,GENERATOR,EN": ("10,25", "10,22", "20,25"),
        "3,LOAD,EN": ("0,90", "30,40"),
    }
    reading = read(
        "bids.csv", "\n".join([header, *(f"{who},DAM,{HOUR},{point}" for who in points for point in points[who])])
    )
    assert sorted(reading.rows.select("resource_id", "from_mw", "to_mw", "usd_per_mwh").rows()) == [
        ("1", 10, 50, 20),
        ("1", 50, 90, 30),
        ("2", 10, 20, 22),
        ("3", -30, 0, 90),
    ]
    assert sum("curves of" in warning for warning in reading.warnings) == 1


def test_the_outage_workbook(read):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["B2"] = "Curtailed and non-operational generators"
    names = ("OUTAGE MRID", "RESOURCE ID", "NATURE OF WORK", "CURTAILMENT START DATE TIME", "CURTAILMENT END DATE TIME")
    at_ten, at_noon = datetime(2016, 7, 12, 10, 7), datetime(2016, 7, 12, 12)
    rows = [
        (*names, "CURTAILMENT MW", "RESOURCE PMAX MW"),
        (501, "A 1", "PLANT_TROUBLE", at_ten, None, 20, 100.1),
        (501, "A 1", "PLANT_TROUBLE", at_ten, at_noon, 30.3, 100.1),
        (501, "A 1", "PLANT_TROUBLE", at_noon, None, 100.1, 100.1),
    ]
    for line, row in enumerate(rows, 10):
        for at, value in enumerate(row, 1):
            book.active.cell(line, 2 * at, value)
    book.save(content)
    cards = read("report.xlsx", content.getvalue()).rows
    assert cards.select("outage_id", "resource_id", "pmax_mw", "line").rows() == [
        ("501", "A 1", 69.8, 12),
        ("501", "A 1", 0, 13),
    ]
    assert cards["end"].to_list() == [datetime(2016, 7, 12, 19, tzinfo=UTC), None]


def test_the_meter_upload(read):
    text = """
        RES_ID,MSMT_TYPE,INTERVAL_END_TIME,VALUE,UOM,INTERVAL_LENGTH,MSMT_QUALITY
        A,GEN,2016-07-12T18:00:00.000+00:00,2500,K,15,A
        A,GEN,2016-07-12T18:00:00.000+00:00,9,M,15,E
        A,LOAD,2016-07-12T18:00:00.000+00:00,0.5,M,15,A
        B,LOAD,2016-07-12 18:00,3,M,60,E
    """
    reading = read("upload.csv", text)
    assert reading.rows.select("resource_id", "start", "mwh").rows() == [
        ("A", datetime(2016, 7, 12, 17, 45, tzinfo=UTC), 2),
        ("B", datetime(2016, 7, 12, 17, tzinfo=UTC), -3),
    ]
    assert "estimated" in reading.warnings[0]
