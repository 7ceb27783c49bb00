"""Spans on the short day, 2016-03-13, and the long one, 2016-11-06."""

import pytest

from tests.readers.support import utc

LONG, SHORT = "2016-11-06", "2016-03-13"


def meter(*spans):
    rows = (f"A,{LONG} {span.replace('-', f',{LONG} ')},{at}" for at, span in enumerate(spans))
    return "\n".join(["resource_id,start,end,mwh", *rows])


def by_hour(day, *hours):
    return "\n".join(["resource_id,trading_day,hour_ending,mwh", *(f"A,{day},{hour},1" for hour in hours)])


@pytest.mark.parametrize(
    ("spans", "expected"),
    [
        (("00:00-01:00", "01:00-01:00", "01:00-02:00"), ["07:00-08:00", "08:00-09:00", "09:00-10:00"]),
        (("01:00-02:00", "01:00-02:00"), ["08:00-09:00", "09:00-10:00"]),
        (
            ("01:00-01:30", "01:00-01:30", "01:30-01:00", "01:30-02:00"),
            ["08:00-08:30", "09:00-09:30", "08:30-09:00", "09:30-10:00"],
        ),
        (("01:45-01:15", "01:15-03:00"), ["08:45-09:15", "09:15-11:00"]),
        (("02:00-03:00", "01:00-02:00", "01:00-01:00"), ["10:00-11:00", "09:00-10:00", "08:00-09:00"]),
    ],
    ids=["in order", "both end at two", "sorted by the clock", "across the change", "newest first"],
)
def test_row_order_decides_the_repeated_hour(read, spans, expected):
    assert utc(read("meter.csv", meter(*spans))) == expected


def test_a_lone_repeated_time_needs_the_setting(read, refusal):
    assert "--repeated-hour" in refusal("meter.csv", meter("01:30-03:00"))
    assert utc(read("meter.csv", meter("01:30-03:00"), repeated_hour="second")) == ["09:30-11:00"]


def test_an_outage_takes_the_first_with_a_warning(read):
    reading = read("outages.csv", f"outage_id,resource_id,start,end,reason\n1,A,{LONG} 01:30,{LONG} 03:00,X")
    assert utc(reading) == ["08:30-11:00"]
    assert "twice" in reading.warnings[0]


def test_a_time_that_does_not_exist_is_refused(refusal):
    assert "skip" in refusal("meter.csv", f"resource_id,start,end,mwh\nA,{SHORT} 02:30,{SHORT} 04:00,1")


@pytest.mark.parametrize(
    ("day", "hours", "settings", "starts"),
    [
        ("2016-07-12", ("HE01", "he 24"), {}, ["07", "06"]),
        (LONG, (2, 25, 3), {}, ["08", "09", "10"]),
        (LONG, (3, 25), {"hour_ending": "sequential"}, ["09", "07"]),
        (LONG, (3, 24, 25), {"hour_ending": "oasis"}, ["10", "07", "09"]),
        (SHORT, (2, 4, 24), {}, ["09", "10", "06"]),
        (SHORT, (2, 3, 23), {}, ["09", "10", "06"]),
    ],
)
def test_hour_ending(read, day, hours, settings, starts):
    assert [span[:2] for span in utc(read("meter.csv", by_hour(day, *hours), **settings))] == starts


@pytest.mark.parametrize(("day", "hours"), [(LONG, range(1, 26)), (SHORT, (10,))])
def test_an_undecided_hour_ending_names_the_setting(refusal, day, hours):
    assert "--hour-ending" in refusal("meter.csv", by_hour(day, *hours))


def test_hour_25_of_an_ordinary_day_is_refused(refusal):
    assert "1 to 24" in refusal("meter.csv", by_hour("2016-07-12", 25))


def test_the_fmm_has_quarter_hours(read):
    text = "node,market,trading_day,hour_ending,interval,usd_per_mwh\nN,FMM,2016-07-12,1,2,5\nN,RTD,2016-07-12,1,2,5"
    assert utc(read("lmps.csv", text)) == ["07:15-07:30", "07:05-07:10"]


@pytest.mark.parametrize(
    ("values", "starts"),
    [
        ({2: 6, 3: "", 4: 7, 24: 8}, ["09", "10", "06"]),
        ({2: 6, 3: 0, 4: 7, 24: 8}, ["09", "10", "06"]),
        ({2: 6, 3: "", 4: 7, 24: 0}, ["09", "10", "06"]),
        ({2: 6, 3: 7, 23: 8, 24: "", 25: ""}, ["09", "10", "06"]),
    ],
)
def test_a_row_for_an_hour_that_the_day_lacks_is_passed_over_if_it_says_nothing(read, values, starts):
    rows = (f"A,{SHORT},{hour},{mwh}" for hour, mwh in values.items())
    reading = read("meter.csv", "\n".join(["resource_id,trading_day,hour_ending,mwh", *rows]))
    assert [span[:2] for span in utc(reading)] == starts


def test_a_blank_hour_that_may_exist_is_not_passed_over(refusal):
    assert "may be the skipped one" in refusal("meter.csv", by_hour(SHORT, 2, 4) + f"\nA,{SHORT},3,")
    assert "--hour-ending" in refusal("meter.csv", by_hour(SHORT, 3, 24).replace(",1", ",0"))


def test_the_short_day_may_end_an_hour_at_two_and_leave_the_next_blank(read):
    rows = (f"A,{SHORT} 0{hour}:00,{SHORT} 0{hour + 1}:00,{mwh}" for hour, mwh in ((1, 5), (2, ""), (3, 6)))
    assert utc(read("meter.csv", "\n".join(["resource_id,start,end,mwh", *rows]))) == ["09:00-10:00", "10:00-11:00"]


@pytest.mark.parametrize(
    ("heading", "flags"),
    [
        ("DSTFlag", "N Y N N"),
        ("is_dst", "1 0 1 0"),
        ("DST", "Y N Y N"),
        ("Repeated Hour", "no yes no no"),
        ("Time Zone", "PDT PST PDT PST"),
        ("UTC Offset", "-7 -8 -7 -8"),
    ],
)
def test_a_flag_or_label_tells_the_repeated_hour_whatever_the_order_of_rows(read, heading, flags):
    expected = ["07:00-08:00", "09:00-10:00", "08:00-09:00", "10:00-11:00"]
    rows = list(zip((0, 1, 1, 2), flags.split(), strict=True))
    by_clock = (f"A,{LONG} 0{hour}:00,{LONG} 0{hour + 1}:00,1,{flag}" for hour, flag in rows)
    assert utc(read("meter.csv", "\n".join([f"resource_id,start,end,mwh,{heading}", *by_clock]))) == expected
    hourly = (f"A,{LONG},{hour + 1},1,{flag}" for hour, flag in rows)
    assert utc(read("meter.csv", "\n".join([f"resource_id,trading_day,he,mwh,{heading}", *hourly]))) == expected


def test_a_flag_that_denies_daylight_saving_in_summer(read, refusal):
    text = "resource_id,start,end,mwh,{}\nA,2016-07-12 10:00,2016-07-12 11:00,1,N"
    assert "column is_dst" in refusal("meter.csv", text.format("is_dst"))
    assert "only the repeated hour" in read("meter.csv", text.format("DSTFlag")).warnings[0]


def test_a_flag_that_no_other_row_explains(read, refusal):
    text = "resource_id,trading_day,hour_ending,mwh,DST\n" + "\n".join([f"A,{LONG},2,1,{{}}"] * 2)
    assert utc(read("meter.csv", text.format("Y", "N"))) == ["08:00-09:00", "09:00-10:00"]
    assert "is_dst" in refusal("meter.csv", text.format("N", "Y"))


def test_interval_ends_alone_cross_the_repeated_hour(read):
    rows = (f"A,{LONG} {end},30,1" for end in ("00:30", "01:00", "01:30", "01:00", "01:30", "02:00"))
    spans = utc(read("meter.csv", "\n".join(["resource_id,interval_end,interval_length,mwh", *rows])))
    assert spans == ["07:00-07:30", "07:30-08:00", "08:00-08:30", "08:30-09:00", "09:00-09:30", "09:30-10:00"]


@pytest.mark.parametrize("year", [2016, 2150])  # polars and zoneinfo differ on the summers after 2099
def test_the_last_hour_of_a_day_is_stored_under_that_day(read, year):
    reading = read("meter.csv", by_hour(f"{year}-07-06", 24))
    assert reading.stored["trading_day"].cast(str).to_list() == [f"{year}-07-06"]
