"""Numbers, dates and words as people write them, and where they are ambiguous."""

from datetime import UTC, date, datetime

import pytest


def bids(*cells, separator=","):
    rows = [("resource_id", "market", "trading_day", "usd")]
    rows += [(f"U{at}", "IFM", "2016-07-12", f'"{cell}"') for at, cell in enumerate(cells)]
    return "\n".join(separator.join(row) for row in rows)


def indices(*days):
    return "trading_day,usd_per_tonne\n" + "\n".join(f'"{day}",12' for day in days)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,250.50", 1250.5),
        ("$7,000", 7000),
        ("(4,000)", -4000),
        ("-$12.50", -12.5),
        ("$(12.50)", -12.5),
        ("12.5-", -12.5),
        ("−3", -3),
        ("1.250,50", 1250.5),
        ("12,5", 12.5),
        ("1\u00a0250,5", 1250.5),
        (" 1.25E+03 ", 1250),
    ],
)
@pytest.mark.parametrize("separator", ",;\t")
def test_a_number(read, cell, value, separator):
    assert read("start_up_bids.csv", bids(cell, separator=separator)).rows["usd"].to_list() == [value]


@pytest.mark.parametrize(
    "cell", ["NaN", "inf", "-Infinity", "n/a", "#DIV/0!", "12 MW", "1,25,0", "--5", "(5", "1e999", "-"]
)
def test_what_is_no_number_is_refused(refusal, cell):
    assert "line 2, column usd" in refusal("start_up_bids.csv", bids(cell))


def test_the_files_other_numbers_decide_the_mark(read):
    assert read("start_up_bids.csv", bids("7.000", "12,5", separator=";")).rows["usd"].to_list() == [7000, 12.5]
    assert read("start_up_bids.csv", bids("7.000", "12.5", separator=";")).rows["usd"].to_list() == [7, 12.5]


@pytest.mark.parametrize(("cell", "with_comma"), [("1,250", 1.25), ("1.250", 1250)])
def test_an_undecided_mark_names_the_setting(read, refusal, cell, with_comma):
    assert "--decimal-mark" in refusal("start_up_bids.csv", bids(cell, separator=";"))
    assert read("start_up_bids.csv", bids(cell, separator=";"), decimal_mark="comma").rows["usd"].item() == with_comma


def test_two_marks_in_one_file_are_refused(refusal):
    assert "line 4" in refusal("start_up_bids.csv", bids("1.5", "2.5", "3,5"))


@pytest.mark.parametrize(
    "cell",
    [
        "7/26/2016",
        "26/07/2016",
        "7/26/16",
        "26.07.2016",
        "2016/7/26",
        "20160726",
        "26-Jul-16",
        "July 26, 2016",
        "42577",
        "2016-07-26 00:00:00",
    ],
)
def test_a_day(read, cell):
    assert read("ghg_prices.csv", indices(cell)).rows["trading_day"].item() == date(2016, 7, 26)


def test_day_and_month_are_never_guessed(read, refusal):
    assert "--date-order" in refusal("ghg_prices.csv", indices("01/02/2024"))
    assert read("ghg_prices.csv", indices("01/02/2024"), date_order="dmy").rows["trading_day"][0] == date(2024, 2, 1)
    assert read("ghg_prices.csv", indices("01/02/2024", "01/13/2024")).rows["trading_day"][0] == date(2024, 1, 2)
    assert "one order" in refusal("ghg_prices.csv", indices("13/01/2024", "01/13/2024"))


@pytest.mark.parametrize(
    "cell",
    [
        *("2016-07-26 24:00", "2016-07-27", "7/27/2016 12:00 AM", "7/27/2016 12 am", "2016-07-27T07:00:00Z"),
        *("2016-07-27T03:00-0400", "2016-07-27 00:00:00.000", "2016-07-27 00:00 PDT", "42578.000001"),
    ],
)
def test_a_time(read, cell):
    rows = read("meter.csv", f"resource_id,start,end,mwh\nA,2016-07-26 23:00,{cell},1").rows
    assert rows["end"].item() == datetime(2016, 7, 27, 7, tzinfo=UTC)


def test_identifiers_stay_text_and_keywords_do_not_mind_case(read):
    text = """
        Error ID, Resource ID ,first_day,last_day,FOUND BY,rerun
        007, EL SEGUNDO 5 ,2016-07-12,2016-07-12,ISO,Yes
    """
    assert read("meter_errors.csv", text).rows.select("error_id", "resource_id", "found_by", "rerun").rows() == [
        ("007", "EL SEGUNDO 5", "caiso", True)
    ]


def test_a_western_code_page_is_read_with_a_warning_and_another_needs_the_setting(read, refusal):
    text = "fuel_region,trading_day,usd_per_mmbtu\n{},2016-07-12,3"
    western = read("gas_prices.csv", text.format("CAÑADA").encode("cp1252"))
    assert western.rows["fuel_region"].item() == "CAÑADA"
    assert "cp1252" in western.warnings[0]
    cyrillic = text.format("Север").encode("cp1251")
    assert "--encoding" in refusal("gas_prices.csv", cyrillic)
    assert read("gas_prices.csv", cyrillic, encoding="cp1251").rows["fuel_region"].item() == "Север"
