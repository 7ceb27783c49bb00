"""What a workbook says of itself: formulas that were never calculated, what is hidden, and how it counts days."""

import io
import zipfile
from datetime import date, datetime

import pytest
import xlsxwriter

from schemas.settings.layouts import Layout
from tests.readers.support import shown
from tests.support import zipped

GHG = ("trading_day", "usd_per_tonne")


def book(fill, **options):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, options) as made:
        fill(made, made.add_worksheet("ghg_prices"))
    return content.getvalue()


def ghg(*rows, then=lambda made, sheet: None, header=GHG, **options):
    def fill(made, sheet):
        for at, row in enumerate([header, *rows]):
            sheet.write_row(at, 0, row)
        then(made, sheet)

    return book(fill, **options)


def edited(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in each for each in members.values())
    return zipped({name: each.replace(old, new) for name, each in members.items()})


@pytest.mark.parametrize(
    ("row", "cell"), [(("2016-07-12", "=6*2"), "B2"), (("2016-07-12", "{=6*2}"), "B2"), (("=TODAY()", 12), "A2")]
)
def test_a_formula_that_was_never_calculated_is_refused(refusal, row, cell):
    assert f"cell {cell} has a formula but no value" in refusal("a.xlsx", ghg(row))


def test_so_it_is_where_a_layout_would_drop_its_row(refusal):
    layouts = {"mine": Layout(files=["a.xlsx"], table="ghg_prices", keep={"kind": ["final"]})}
    content = ghg(("2016-07-12", 12, '="final"'), header=(*GHG, "kind"))
    assert "cell C2 has a formula" in refusal("a.xlsx", content, layouts=layouts)


def test_a_calculated_zero_is_a_value(read):
    reading = read("a.xlsx", edited(ghg(("2016-07-12", "=1-1")), b' fullCalcOnLoad="1"', b""))
    assert (shown(reading, "usd_per_tonne"), reading.warnings) == ([0], ())


def test_a_value_that_a_program_stored_is_read_with_a_warning(read):
    reading = read("a.xlsx", ghg(("2016-07-12",), then=lambda _, sheet: sheet.write_formula("B2", "=6*2", None, 12)))
    assert shown(reading, "usd_per_tonne") == [12] and "line 2: the workbook is yet to be" in reading.warnings[0]


def test_a_formula_that_is_not_read_does_no_harm(read):
    def summary(made, _):
        made.add_worksheet("Summary").write_row(0, 0, ("Total", "=SUM(ghg_prices!B:B)"))

    content = ghg(("2016-07-12", 12, "=B2*2"), header=(*GHG, "doubled"), then=summary)
    assert shown(read("a.xlsx", content), "usd_per_tonne") == [12]


def old_sheet(made, _):
    sheet = made.add_worksheet("ghg_prices old")
    sheet.write_row(0, 0, GHG)
    sheet.write_row(1, 0, ("2016-07-13", 9))
    sheet.hide()


def test_a_hidden_sheet_is_passed_over_unless_a_layout_names_it(read):
    reading = read("a.xlsx", ghg(("2016-07-12", 12), then=old_sheet))
    assert shown(reading, "usd_per_tonne") == [12] and "sheet ghg_prices old: it is hidden" in reading.warnings[0]
    for sheet, prices in (("ghg_prices old", [9, 12]), (None, [12])):
        layouts = {"mine": Layout(files=["a.xlsx"], table="ghg_prices", sheet=sheet)}
        reading = read("a.xlsx", ghg(("2016-07-12", 12), then=old_sheet), layouts=layouts)
        assert sorted(shown(reading, "usd_per_tonne")) == prices


@pytest.mark.parametrize(
    ("hide", "words"),
    [
        (lambda _, sheet: sheet.set_row(2, options={"hidden": True}), "line 3: this row is hidden"),
        (lambda _, sheet: sheet.set_column(1, 1, options={"hidden": True}), "hidden columns"),
    ],
)
def test_hidden_rows_and_columns_are_read_with_a_warning(read, hide, words):
    reading = read("a.xlsx", ghg(("2016-07-12", 12), ("2016-07-13", 9), then=hide))
    assert shown(reading, "usd_per_tonne") == [12, 9] and words in reading.warnings[0]


@pytest.mark.parametrize("day", [date(2016, 7, 12), 41101])
def test_days_may_count_from_1904(read, day):
    content = ghg((day, 12), date_1904=True, default_date_format="yyyy-mm-dd")
    assert shown(read("a.xlsx", content), "trading_day") == [date(2016, 7, 12)]


def meter(end, number_format, **options):
    def fill(made, _):
        sheet = made.add_worksheet("meter")
        sheet.write_row(0, 0, ("resource_id", "Date", "End Time", "interval_minutes", "mwh"))
        sheet.write_row(1, 0, ("A", "2016-07-12", None, 60, 5))
        sheet.write("C2", end, made.add_format({"num_format": number_format}))

    return book(fill, **options)


@pytest.mark.parametrize(
    ("content", "end"),
    [
        (meter(1, "hh:mm", date_1904=True), "13 00:00"),
        (meter(1, "hh:mm"), "13 00:00"),
        (meter(datetime(2016, 7, 12, 18), 'yyyy-mm-dd hh:mm "UTC"'), "12 11:00"),
        (meter(datetime(2016, 7, 12, 18), r"yyyy-mm-dd\Thh:mm:ss\Z"), "12 11:00"),
        (meter(datetime(2016, 7, 12, 18), "m/d/yy h:mm AM/PM"), "12 18:00"),
        (edited(meter(7, "yyyy-mm-dd"), b'"1"><v>7<', b'"1" t="d"><v>2016-07-12T18:00:00Z<'), "12 11:00"),
    ],
    ids=range(6),
)
def test_a_time_is_what_the_workbook_says(read, content, end):
    assert shown(read("a.xlsx", content), "end", form="%d %H:%M") == [end]


def test_no_column_is_cut_off(refusal):
    content = ghg(("2016-07-12", 12), then=lambda _, sheet: sheet.write(1, 1000, "far"))
    assert "1,001 columns, and the limit is 1,000" in refusal("a.xlsx", content)
