"""Made-up files as people save them, which are read right or refused with their cause."""

import pytest

from tests.readers.support import shown, workbook

CARD = "A,2016-07-12 01:00,2016-07-12 02:00,PLANT_TROUBLE,60"
CARDS = "outage_id,resource_id,start,end,reason,pmax_mw"
GHG = "trading_day,usd_per_tonne"
PRICES = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,NODE,{},MARKET_RUN_ID,LMP_TYPE,PRC"
PRICE = "\n2016-07-12T07:00:00-00:00,2016-07-12T08:00:00-00:00,N,{},DAM,LMP,{}"


def meter(times, header="Date,End Time"):
    return "\n".join([f"resource_id,{header},interval_minutes,mwh", *(f"A,2016-07-{each},60,1" for each in times)])


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("between", [",", " "])
@pytest.mark.parametrize(
    ("times", "ends"),
    [
        (["12,22:00", "12,23:00", "12,00:00", "13,01:00"], ["12 22", "12 23", "13 00", "13 01"]),
        (["12,05:00", "12,06:00", "12,12:00 AM", "13,00:00"], ["12 05", "12 06", "13 00", "14 00"]),
        (["12,23:00", "13,00:00", "13,01:00", "13,02:00"], ["12 23", "13 00", "13 01", "13 02"]),
        (["12,00:00", "12,01:00", "12,23:00"], ["12 00", "12 01", "12 23"]),
        (["13,22:00", "13,23:00", "14,00:00", "12,23:00", "13,00:00"], ["12 23", "13 00", "13 22", "13 23", "14 00"]),
    ],
)
def test_the_order_of_rows_says_which_day_midnight_ends(read, times, ends, between, newest_first):
    rows = [each.replace(",", between) for each in times[:: -1 if newest_first else 1]]
    reading = read("meter.csv", meter(rows, "Date,End Time" if between == "," else "end"))
    assert sorted(shown(reading, "end", form="%d %H")) == ends


def test_midnight_ends_the_long_day_after_25_hours(read):
    text = meter(["12,22:00", "12,23:00", "12,00:00"]).replace("07-12", "11-06")
    assert shown(read("meter.csv", text), "end", form="%d %H") == ["06 22", "06 23", "07 00"]


@pytest.mark.parametrize(
    ("header", "times", "words"),
    [
        ("Date,End Time", ["12,23:00", "12,00:00"], "line 3, column End Time, value '00:00': this 00:00"),
        ("Date,Start Time", ["12,22:00", "12,23:00", "12,00:00"], "is read as that day's start"),
        ("Trade Date,End Time", ["12,00:00", "12,01:00", "12,02:00"], "still read as the day's last moment"),
    ],
)
def test_a_midnight_out_of_its_order_is_named(read, header, times, words):
    assert words in read("meter.csv", meter(times, header)).warnings[0]


@pytest.mark.parametrize(
    "rows",
    [
        f'1,{CARD},"leak, cut off\n2,{CARD},valve 8"\n3,{CARD},ok',
        f'1,{CARD},"leak\n2,{CARD}\n3,{CARD},valve 8"',
        f'"1,{CARD},leak\n2",{CARD},fan',
        f'1,{CARD},"leak\n2,{CARD},valve 8"'.replace(",", ", "),
    ],
)
def test_rows_between_stray_quotes_do_not_vanish(refusal, rows):
    assert "line 2: a quoted cell opens here" in refusal("outages.csv", f"{CARDS},note\n{rows}")


@pytest.mark.parametrize(
    "note",
    [
        "leak\nmended",
        "fan, pump, valve\nseal, 2 bolts, and a hose",
        "paid 1,200\n2016-07-12",
        "paid $1,200,000\nthen 3,400",
    ],
)
def test_a_note_may_have_line_breaks(read, note):
    reading = read("outages.csv", f'"{note}"\n{CARDS},"Your\nnote"\n1,{CARD},"{note}"\n2,{CARD},')
    assert shown(reading, "outage_id") == ["1", "2"]
    assert reading.rows["line"].to_list() == [5, 7]


def test_a_note_that_is_stored_is_one_line(read):
    text = 'resource_id,start,end,determinant,value,note\nA,2016-07-12 01:00,2016-07-12 02:00,metered_mw,1,"one\ntwo"'
    assert shown(read("overrides.csv", text), "note") == ["one two"]


@pytest.mark.parametrize(
    ("saved", "meant"),
    [("1234.0", "1234"), ('"1234,00"', "1234"), ("1.234E+03", "1234"), ("12.5", "12.5"), ("007.0", "007.0")],
)
def test_an_identifier_saved_as_a_float_is_the_same_one(read, saved, meant):
    reading = read("outages.csv", f"{CARDS}\n{saved},{CARD.replace('A,', f'{saved},', 1)}")
    assert shown(reading, "outage_id", "resource_id") == [(meant, meant)]


@pytest.mark.parametrize("saved", ["1.2E+07", "1E+07", "12345678901234568.0"])
def test_any_identifier_that_lost_digits_is_refused(refusal, saved):
    text = f"fuel_region,trading_day,usd_per_mmbtu\n{saved},2016-07-12,3"
    assert "rounded this identifier" in refusal("gas_prices.csv", text)


def test_the_accounting_formats_zero(read, refusal):
    text = f'{GHG}\n2016-07-12, $-   \n2016-07-13," $   1,200.50 "\n2016-07-14,$ -'
    assert shown(read("ghg_prices.csv", text), "usd_per_tonne") == [0, 1200.5, 0]
    assert "Accounting format shows zero" in refusal("ghg_prices.csv", f"{GHG}\n2016-07-12, -  ")


@pytest.mark.parametrize("title", [("A title",), ("Made by", "hand")])
@pytest.mark.parametrize("as_workbook", [False, True])
def test_a_hundred_title_rows_are_the_limit(read, refusal, title, as_workbook):
    def made(count):
        rows = [*[title] * count, GHG.split(","), ("2016-07-12", "12")]
        return workbook(Data=rows) if as_workbook else "\n".join(map(",".join, rows))

    assert read("ghg_prices", made(100)).rows.height == 1
    assert "line 102: this looks like the header, and the limit is 100 rows" in refusal("ghg_prices", made(101))


def test_a_scheduling_point_has_a_price_for_each_tie(read):
    text = PRICES.format("TIE") + PRICE.format("T1", 30) + PRICE.format("T2", 30) + PRICE.format("", 31)
    assert shown(read("a.csv", text), "node", "usd_per_mwh") == [("N T1", 30), ("N T2", 30), ("N", 31)]


@pytest.mark.parametrize("other", [30, 35])
def test_an_unknown_column_that_tells_caisos_rows_apart_is_named(refusal, other):
    assert "BAA" in refusal("a.csv", PRICES.format("BAA") + PRICE.format("X", 30) + PRICE.format("Y", other))


def test_so_it_is_in_a_meter_upload(refusal):
    rows = "".join(f"\nA,GEN,2016-07-12 08:00,5,M,60,{device}" for device in "12")
    assert "column DEVICE" in refusal(
        "a.csv", "RES_ID,MSMT_TYPE,INTERVAL_END_TIME,VALUE,UOM,INTERVAL_LENGTH,DEVICE" + rows
    )


def test_downloads_that_overlap_are_repeats(read):
    assert read("a.csv", PRICES.format("GROUP") + PRICE.format(1, 30) + PRICE.format(2, 30)).rows.height == 1


def test_the_morning_outage_report_is_named(refusal):
    rows = [("Resource ID", "Outage Type", "Capacity (MW)", "Curtailed (MW)"), ("A", "Forced", 20, 7)]
    assert "prior trade date report" in refusal("a.xlsx", workbook(Curtailed=rows))
