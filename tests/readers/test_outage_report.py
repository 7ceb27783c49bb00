"""Made-up outage reports, and what stands when there are several."""

import os
from datetime import date

import polars as pl
import pytest

import makewhole
from readers.caiso.names import trade_date_in
from readers.files import read_file
from schemas.inputs import INPUT_TABLES
from schemas.tables.precedence import latest
from schemas.tables.spans import stored_form
from tests.support import frame, zipped

HEADER = (
    "OUTAGE MRID,RESOURCE ID,NATURE OF WORK,CURTAILMENT START DATE TIME,CURTAILMENT END DATE TIME,CURTAILMENT MW,"
    "RESOURCE PMAX MW"
)
TABLE = INPUT_TABLES["outages"]


def report(*cards, month="2023-05", resource="ELM"):
    """Each card is MRID, start, end and MW, with times such as `09 08:00`. PMax is 200 MW."""
    rows = (
        f"{mrid},{resource},PLANT_TROUBLE,{month}-{start},{end and f'{month}-{end}'},{mw},200"
        for mrid, start, end, mw in cards
    )
    return "\n".join([HEADER, *rows])


def spans(rows, zone="America/Los_Angeles"):
    times = pl.col("start", "end").dt.convert_time_zone(zone).dt.strftime("%d %H:%M").fill_null("")
    return sorted(rows.select("outage_id", times, "pmax_mw").rows())


def delivered(tmp_path, **reports):
    """What stands when each report comes in a run of its own, in the order given."""
    stored = []
    for delivery, (name, text) in enumerate(reports.items()):
        (tmp_path / name).write_text(text)
        stored.append(stored_form(TABLE, read_file(tmp_path / name)[0].rows, delivery))
    return latest(TABLE, pl.concat(stored))


def test_concurrent_cards_add_up_to_no_less_than_nothing(read):
    cards = [(7, "09 08:00", "", 30), (8, "09 10:00", "09 14:00", 45.5), (9, "09 12:00", "09 13:00", 150)]
    assert spans(read("report.csv", report(*cards)).rows) == [
        ("7", "09 08:00", "", 170),
        ("8", "09 10:00", "09 12:00", 124.5),
        ("8", "09 10:00", "09 14:00", 154.5),
        ("8", "09 13:00", "09 14:00", 124.5),
        ("9", "09 12:00", "09 13:00", 0),
        ("9", "09 12:00", "09 13:00", 50),
    ]


def test_a_card_does_not_add_up_with_itself(read):
    rows = read("report.csv", report((7, "09 08:00", "09 12:00", 30), (7, "09 10:00", "09 14:00", 40))).rows
    assert rows["pmax_mw"].to_list() == [170, 160]


def test_cards_of_different_reports_add_up_and_a_sum_follows_its_cards(tmp_path):
    rows = delivered(
        tmp_path,
        r_20230509=report((7, "09 08:00", "", 30), (8, "09 20:00", "", 50)),
        r_20230510=report((8, "09 20:00", "10 02:00", 50), (9, "10 06:00", "10 07:00", 5)),
    )
    assert spans(rows.filter(reason="CONCURRENT_CURTAILMENTS")) == [
        ("8", "09 20:00", "10 02:00", 120),
        ("9", "10 06:00", "10 07:00", 165),
    ]


def test_a_cancelled_card_leaves_the_sum(tmp_path):
    rows = delivered(
        tmp_path,
        r_20230509=report((7, "09 08:00", "", 30), (8, "09 20:00", "", 50)),
        outages="outage_id,resource_id,start,reason,status\n7,ELM,2023-05-09 08:00,X,cancelled",
    )
    assert spans(rows.filter(status="active")) == [("8", "09 20:00", "", 150)]


@pytest.mark.parametrize(
    ("newer", "left"),
    [
        ((7, "09 08:00", "10 09:00", 30), [("7", "09 08:00", "10 09:00", 170)]),
        ((7, "09 07:30", "10 09:00", 30), [("7", "09 07:30", "10 09:00", 170)]),
        ((7, "10 00:00", "10 09:00", 10), [("7", "09 08:00", "10 00:00", 170), ("7", "10 00:00", "10 09:00", 190)]),
        ((7, "09 08:00", "09 08:00", 30), [("7", "09 08:00", "09 08:00", 170)]),
    ],
)
def test_an_older_report_that_comes_later_does_not_reopen_a_card(tmp_path, newer, left):
    assert spans(delivered(tmp_path, r_20230510=report(newer), r_20230509=report((7, "09 08:00", "", 30)))) == left


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("packed", [False, True])
def test_the_trade_date_decides_and_not_the_name_or_the_time_of_the_file(tmp_path, packed):
    reports = {
        "prior-trade-date-report-20230510.csv": report((7, "09 08:00", "10 09:00", 30)),
        "prior-trade-date-report-may-09-2023.csv": report((7, "09 08:00", "", 30)),
    }
    for at, (name, content) in enumerate({"all.zip": zipped(reports)}.items() if packed else reports.items()):
        (tmp_path / name).write_bytes(content if packed else content.encode())
        os.utime(tmp_path / name, (1e9 + at * 1e6,) * 2)
    assert spans(makewhole.read(tmp_path)["outages"]) == [("7", "09 08:00", "10 09:00", 170)]


@pytest.mark.parametrize(
    "name",
    [
        "Curtailed-non-operational-generator-prior-trade-date-report-20230904",
        "CurtailedGeneratorPriorTradeDateReport20230904 (1)",
        "PriorTradeDateReportSep042023",
        "report-sep-04-2023",
        "report-Sept-4-2023",
        "September 4, 2023",
        "outages_2023-09-04",
        "outages 4 Sep 2023",
        "outages_09042023",
        "outages_20230901_20230904",
        "Trade Date: 9/4/2023",
    ],
)
def test_a_trade_date_however_it_is_spelt(name):
    assert trade_date_in(["PREV_DAY_OUTAGES", "report-20231341", name]) == date(2023, 9, 4)


@pytest.mark.parametrize("title", ["Trade Date: 05/09/2023", "Trade Date:,2023-05-09"])
def test_the_title_says_the_trade_date_whatever_the_name(read, title):
    titles = f"Report Generated on : 05/10/2023\n,{title}\nPrior Trade Date Report\n"
    reading = read("saved 2023-06-01.csv", titles + report((7, "09 08:00", "", 30)))
    assert (reading.rows["reported_on"].item(), reading.stamp.date()) == (date(2023, 5, 9),) * 2


@pytest.mark.parametrize("step", [1, -1])
def test_the_long_day_has_both_of_its_hours(read, step):
    cards = [(7, "05 01:00", "05 01:00", 30), (7, "05 01:00", "05 01:20", 40), (7, "05 01:20", "05 03:00", 50)]
    cards += [(8, "05 01:00", "05 01:10", 0)]
    assert spans(read("report.csv", report(*cards[::step], month="2023-11")).rows, "UTC") == [
        ("7", "05 08:00", "05 09:00", 170),
        ("7", "05 09:00", "05 09:20", 160),
        ("7", "05 09:20", "05 11:00", 150),
        ("8", "05 08:00", "05 08:10", 200),
    ]


def test_a_card_that_the_report_marks_as_cancelled_does_not_add_up(read):
    lines = report((7, "09 08:00", "", 30), (8, "09 08:00", "", 50)).splitlines()
    text = "\n".join(map(",".join, zip(lines, ("OUTAGE STATUS", "Late to End", "Cancelled"), strict=True)))
    assert spans(read("report.csv", text).rows.filter(status="active")) == [("7", "09 08:00", "", 170)]


def test_a_segment_of_no_length_erases_nothing(read):
    reading = read("report.csv", report((7, "09 08:00", "09 12:00", 30), (7, "09 08:00", "09 08:00", 60)))
    assert (spans(reading.rows), reading.warnings) == ([("7", "09 08:00", "09 12:00", 170)], ())


@pytest.mark.parametrize(
    "text",
    [report((7, "09", "09", 30)), "outage_id,resource_id,start,end,reason,pmin_mw\n7,ELM,2023-05-09,2023-05-09,X,70"],
)
def test_a_card_from_a_date_to_the_same_date_gets_a_warning(read, text):
    (warning,) = read("outages.csv", text).warnings
    assert "line 2: card 7 has no length" in warning


@pytest.mark.parametrize("mrid", ["31415926", "3.1415926E+07", "31415926.0"])
def test_an_identifier_that_has_all_its_digits_is_restored(read, mrid):
    assert read("report.csv", report((mrid, "09 08:00", "", 30))).rows["outage_id"].to_list() == ["31415926"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("report.csv", report(("3.14E+07", "09 08:00", "", 30), ("3.14E+07", "09 08:00", "", 40))),
        ("outages.csv", "outage_id,resource_id,start,reason\n3E+07,ELM,2023-05-09,X"),
        (
            "exceptional_dispatches.csv",
            "dispatch_id,resource_id,start,end,mw,reason\n3.1e+11,ELM,2023-05-09,2023-05-10,5,other",
        ),
    ],
)
def test_an_identifier_that_lost_digits_is_refused(refusal, name, text):
    assert "rounded this identifier" in refusal(name, text)


def settled(outages):
    """A unit that is scheduled at 150 MW for an hour of 10 May, and dispatched to 100."""
    hour = "2023-05-10 10:00,2023-05-10 11:00"
    return makewhole.settle(
        {
            "resources": frame("resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nELM,SC,N,hydro,0,200"),
            "awards": frame(f"resource_id,market,start,end,mw\nELM,IFM,{hour},150\nELM,RTD,{hour},100"),
            "meter": frame(f"resource_id,start,end,mwh\nELM,{hour},100"),
            "lmps": frame(
                "\n".join(["node,market,start,end,usd_per_mwh", *(f"N,{m},{hour},30" for m in ("IFM", "FMM", "RTD"))])
            ),
            "energy_bids": frame(
                f"resource_id,market,start,end,from_mw,to_mw,usd_per_mwh\nELM,IFM,{hour},0,200,9\nELM,RTM,{hour},0,200,9"
            ),
            "outages": outages,
        }
    )


def derate_mwh(results):
    return results["energy"].filter(energy_type="derate")["mwh"].sum()


def test_the_sum_is_what_settles():
    cards = (
        "outage_id,resource_id,start,reason,pmax_mw,curtailed_mw\n7,ELM,2023-05-09,X,160,40\n8,ELM,2023-05-09,X,165,35"
    )
    assert derate_mwh(settled(frame(cards))) == pytest.approx(200 - 40 - 35 - 150)


def test_a_card_that_the_report_drops_stays_in_force_with_a_warning(tmp_path):
    (tmp_path / "r_20230509").write_text(report((7, "09 08:00", "", 80)))
    (tmp_path / "r_20230510").write_text(report((8, "10 08:00", "", 5), resource="OTHER"))
    results = settled(makewhole.read(tmp_path)["outages"])
    assert derate_mwh(results) == pytest.approx(200 - 80 - 150)
    assert "Card 7 was open" in results["findings"].filter(code="outage_never_closed")["message"].item()
