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
    assert "B has only LOAD rows" in reading.warnings[1]


def upload(*rows):
    """Each row is a channel, the GMT hour at which it ends, and MWh."""
    lines = (f"A,{channel},2016-07-12 {hour}:00,{mwh},M,60.0" for channel, hour, mwh in rows)
    return "\n".join(["RES_ID,MSMT_TYPE,INTERVAL_END_TIME,VALUE,UOM,INTERVAL_LENGTH", *lines])


def test_a_missing_gen_value_is_a_gap_and_a_missing_load_value_is_named(read):
    reading = read("upload.csv", upload(("GEN", 18, 40), ("LOAD", 18, 1), ("LOAD", 19, 2), ("GEN", 20, 30)))
    assert [(end.hour, mwh) for end, mwh in reading.rows.select("end", "mwh").rows()] == [(18, 39), (20, 30)]
    no_gen, no_load = reading.warnings
    assert "line 4: from 2016-07-12 11:00 Pacific, A has a LOAD value and no GEN value" in no_gen
    assert "line 5" in no_load and "no LOAD value" in no_load


@pytest.mark.parametrize("energy", [[("GEN", 18, 4)], []])
def test_demand_response_rows_are_passed_over(read, energy):
    reading = read("upload.csv", upload(("CBL", 18, 9), ("tmnt", 18, ""), ("MBMA", 18, 7), *energy))
    assert reading.rows["mwh"].to_list() == [4] * len(energy)
    (note,) = reading.warnings
    assert "3 rows" in note and "CBL, MBMA, TMNT" in note


def test_a_channel_that_is_not_known_is_refused(refusal):
    assert "GEN, LOAD" in refusal("upload.csv", upload(("GNE", 18, 9)))


LMP = f"{GMT},NODE,MARKET_RUN_ID,LMP_TYPE,XML_DATA_ITEM,MW\n{HOUR},X,DAM,LMP,LMP_PRC,77"
RESERVE = f"{GMT},ANC_TYPE,ANC_REGION,MARKET_RUN_ID,XML_DATA_ITEM,MW\n{HOUR},SR,X,DAM,SP_CLR_PRC,77"


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("20160712_20160713_PRC_MPM_LMP_DAM_20160801_09_30_00_v1.csv", LMP, "PRC_MPM_LMP"),
        ("prc-mpm-rtm-lmp.zip", zipped({"a.csv": LMP}), "mitigation run"),
        ("mpm prices.csv", LMP, "mitigation run"),
        ("lmps.csv", f"{LMP}\n{HOUR},X,DAM,MCC,LMP_CONG_NC_PRC,1", "mitigation run"),
        ("lmps.xml", xml("PRC_MPM_LMP", "DAM", ("LMP_PRC", 77)), "PRC_MPM_LMP"),
        ("PRC_CD_INTVL_LMP.csv", LMP, "contingency"),
        ("lmps.csv", LMP.replace("DAM", "HASP"), "HASP"),
        ("lmps.csv", LMP.replace("LMP_PRC", "LAP_PRC"), "LAP_PRC"),
        ("20160712_20160713_PRC_NEW_LMP_DAM_20160801_09_30_00_v1.csv", LMP, "PRC_NEW_LMP,"),
        ("lmps.xml", xml("PRC_NEW_LMP", "DAM", ("LMP_PRC", 77)), "PRC_NEW_LMP"),
        ("AS_REQ_DAM.csv", RESERVE, "reserve requirements"),
        ("reserve_prices.csv", RESERVE.replace("SP_CLR_PRC", "SP_REQ_MIN_MW"), "SP_REQ_MIN_MW"),
        ("reserve_prices.csv", RESERVE.replace("XML_DATA_ITEM", "RESULT_TYPE"), "AS_RESULTS"),
        ("reserve_prices.xml", xml("AS_REQ", "DAM", ("SP_REQ_MIN_MW", 77)), "AS_REQ"),
    ],
    ids=lambda each: each if isinstance(each, str) and len(each) < 60 else "",
)
def test_a_report_that_only_looks_like_prices_is_passed_over(read, name, content, words):
    reading = read(name, content)
    (warning,) = reading.warnings
    assert reading.rows.is_empty()
    assert words in warning.removeprefix(warning.partition(name)[0] + name)


def test_prices_stand_beside_a_look_alike_in_one_archive(read):
    members = {"PRC_LMP_MPM_1_UNIT.csv": LMP, "PRC_MPM_LMP.csv": LMP.replace("77", "99")}
    assert read("with PRC_MPM_LMP.zip", zipped(members)).rows["usd_per_mwh"].to_list() == [77]


def test_a_price_that_outlasts_its_market_s_interval_gets_a_warning(read):
    reading = read("lmps.csv", LMP.replace("DAM", "RTM"))
    assert reading.rows.height == 1
    assert "longer than an interval of RTD" in reading.warnings[0]


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (LMP.replace("MARKET_RUN_ID", "OTHER"), "MARKET_RUN_ID"),
        (RESERVE.replace("MARKET_RUN_ID", "OTHER"), "MARKET_RUN_ID"),
        (upload(("GEN", 18, 4)).replace("MSMT_TYPE", "OTHER"), "MSMT_TYPE"),
        (LMP.replace("LMP_TYPE,XML_DATA_ITEM", "A,B"), "LMP_TYPE"),
        (LMP.replace("INTERVALSTARTTIME_GMT", "OPR_DT"), "INTERVALSTARTTIME_GMT"),
    ],
)
def test_a_column_that_a_file_lacks_is_named(refusal, text, column):
    assert f"lacks {column}" in refusal("prices.csv", text)


def test_the_data_item_stands_in_for_the_type(read):
    text = f"{GMT},NODE,MARKET_RUN_ID,XML_DATA_ITEM,MW\n{HOUR},X,DAM,LMP_ENE_PRC,70\n{HOUR},X,DAM,LMP_PRC,77"
    assert read("prices.csv", text).rows["usd_per_mwh"].to_list() == [77]
