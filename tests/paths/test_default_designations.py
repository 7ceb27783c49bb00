"""§39.7.3, on made-up test results."""

from datetime import date, datetime, timedelta

import polars as pl
import pytest

from schemas.inputs import INPUT_TABLES
from schemas.tariff.values import TariffValues
from tests.support import tables
from transforms.rules.exceptional.paths import path_results, with_default_designation

DAY = date(2016, 8, 31)


def hours(count, competitive=True, back=1, name="LINE", market="RTM", after=0, binding=True):
    """A result for `count` hours, starting `after` hours into the day that is `back` days before DAY."""
    start = datetime(DAY.year, DAY.month, DAY.day) - timedelta(days=back) + timedelta(hours=after)
    return f"{name},{market},{start},{start + timedelta(hours=count)},{competitive},{binding}"


def quiet_days(count):
    return hours(24 * count, "", back=count, name="OTHER", binding=False)


def given(*rows, **others):
    return tables(path_tests="\n".join(["constraint_id,market,start,end,competitive,binding", *rows]), **others)


def designations(inputs, *asked):
    rows = pl.DataFrame(asked, schema={"trading_day": pl.Date, "constraint_id": pl.String}, orient="row")
    return with_default_designation(rows, inputs, TariffValues(inputs["tariff_values"]))["competitive"].to_list()


def is_competitive(inputs, name="LINE"):
    return designations(inputs, (DAY, name))[0]


@pytest.mark.parametrize("name", ["PATH15", "Path 26", "path_15", "PATH26_BG", "6110_PATH15_S-N", "Path-15", "P26"])
def test_without_tests_paths_15_and_26_are_competitive(name):
    assert is_competitive(tables(), name) is True


@pytest.mark.parametrize("name", ["LINE", "PATH150", "PATH 2", "WARPATH15", "NP15", "SP26", "PATH66"])
def test_without_tests_any_other_constraint_is_not(name):
    assert is_competitive(tables(), name) is False


def test_the_list_of_constraints_overrides_names_on_its_days():
    listed = tables(transmission_constraints="constraint_id,path,first_day\nLINE,path_15,2016-08-31\nPATH26,other,")
    asked = [(DAY, "LINE"), (DAY - timedelta(days=1), "LINE"), (DAY, "PATH26")]
    assert designations(listed, *asked) == [True, False, False]


@pytest.mark.parametrize(
    ("passed", "failed", "ordinary", "path"),
    [
        (9, 0, False, True),
        (10, 0, True, True),
        (0, 9, False, True),
        (0, 10, False, False),
        (9, 3, True, True),  # 75%
        (8, 3, False, False),  # 72.7%
    ],
)
def test_ten_hours_and_three_quarters(passed, failed, ordinary, path):
    for name, expected in (("LINE", ordinary), ("PATH15", path)):
        rows = [hours(passed, name=name)] * bool(passed) + [hours(failed, False, 2, name)] * bool(failed)
        assert is_competitive(given(*rows), name) is expected


def test_one_interval_makes_an_hour_binding_or_non_competitive():
    quarters = [hours(0.25, after=hour + 0.5) for hour in range(10)]
    failures = [hours(0.25, False, after=hour, market="FMM") for hour in range(3)]
    assert is_competitive(given(*quarters))
    assert is_competitive(given(*quarters, *failures[:2]))  # 8 hours of 10
    assert not is_competitive(given(*quarters, *failures))  # 7 of 10, though 10 intervals of 13 passed


def test_the_repeated_hour_of_the_long_day_counts_twice():
    inputs = given("LINE,RTM,2016-11-06 00:00,2016-11-06 09:00,true,true")
    assert designations(inputs, (date(2016, 11, 7), "LINE")) == [True]


@pytest.mark.parametrize(
    "row",
    [hours(10, back=0), hours(10, back=-1), hours(10, market="IFM"), hours(10, binding=False), hours(10, name="X")],
)
def test_only_earlier_binding_real_time_tests_of_the_constraint_count(row):
    assert is_competitive(given(row)) is False


@pytest.mark.parametrize(("back", "competitive"), [(60, True), (61, False)])
def test_the_window_is_sixty_days(back, competitive):
    assert is_competitive(given(hours(10, back=back), quiet_days(90))) is competitive


@pytest.mark.parametrize(("others", "competitive"), [(59, True), (60, False)])
def test_days_without_data_do_not_count_toward_the_sixty(others, competitive):
    assert is_competitive(given(hours(10, back=100), quiet_days(others))) is competitive


def test_the_thresholds_are_dated_values():
    inputs = given(hours(5, back=3), tariff_values="name,first_day,value\ndefault_path_min_hours,2016-08-31,5")
    assert designations(inputs, (DAY - timedelta(days=1), "LINE"), (DAY, "LINE")) == [False, True]


def test_rows_keep_their_order_and_do_not_affect_each_other():
    inputs = given(hours(10, back=5), hours(10, False, back=2))
    asked = [(DAY - timedelta(days=back), "LINE") for back in (0, 4, 5, 2, 4, 1)] + [(DAY, None), (DAY, "PATH15")]
    expected = [False, True, False, True, True, False, None, True]
    assert designations(inputs, *asked) == expected
    assert [designations(inputs, row)[0] for row in asked] == expected
    assert designations(inputs) == []


def test_computed_results_count_except_where_one_is_supplied():
    failing = """
        constraint_id,market,start,end,supply_id,sc_id,shift_factor,scheduled_mw,bid_max_mw,previous_mw
        PATH15,FMM,2016-08-30 00:00,2016-08-30 12:00,A1,A,-1,10,50,10
    """
    assert not is_competitive(tables(counter_flows=failing), "PATH15")
    assert not is_competitive(given(hours(8, name="PATH15"), counter_flows=failing), "PATH15")
    assert is_competitive(given(hours(9, name="PATH15"), counter_flows=failing), "PATH15")  # 9 hours of 12


def test_the_view_shows_both_markets_with_their_hours():
    inputs = given(hours(9, market="IFM"), hours(3, False, 2, market="IFM"), hours(4), hours(1, back=0, name="LATER"))
    view = path_results(inputs, [DAY], TariffValues())["default_path_designations"].sort("market")
    assert view.drop("trading_day", "path_15_or_26").rows() == [
        ("LINE", "IFM", date(2016, 8, 29), 2, 12, 9, 0.75, True, "tests"),
        ("LINE", "RTM", date(2016, 8, 30), 1, 4, 4, 1.0, False, "too_few_hours"),
    ]


def test_the_view_needs_tests_or_a_list():
    assert path_results(tables(), [DAY], TariffValues()) == {}
    listed = tables(transmission_constraints="constraint_id,path\nLINE,path_26")
    assert (
        path_results(listed, [DAY], TariffValues())["default_path_designations"]["competitive"].to_list() == [True] * 2
    )


@pytest.mark.parametrize(
    ("rows", "found"),
    [
        ([hours(10, back=60)], []),
        ([hours(10, back=61)], ["path_window_stretched"]),
        ([hours(10, name="LNIE")], ["path_untested"]),
        ([hours(10, back=0)], []),
    ],
)
def test_a_doubtful_designation_of_a_dispatch_is_reported(rows, found):
    dispatch = """
        dispatch_id,resource_id,start,end,mw,reason,constraint_id
        X,ALDER,2016-08-31 22:00,2016-09-01 00:00,50,constraint,LINE
    """
    days = [DAY + timedelta(days=offset) for offset in (-1, 0, 1)]
    results = path_results(given(*rows, exceptional_dispatches=dispatch), days, TariffValues())
    findings = results["findings"].select("trading_day", "resource_id", "code").rows() if "findings" in results else []
    assert findings == [(DAY, "ALDER", code) for code in found]


def test_a_result_reaches_every_day_after_its_own():
    first, last = INPUT_TABLES["path_tests"].affects
    assert given(hours(1, after=23))["path_tests"].select(first=first, last=last).rows() == [(DAY, None)]
