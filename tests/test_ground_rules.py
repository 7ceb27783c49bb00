"""The calendar, dated values, and rounding."""

from datetime import date, timedelta

import polars as pl
import pytest

from schemas import calendar
from schemas.tariff.values import TariffValues, built_in_values
from tests.support import tables
from transforms.core import exact


@pytest.mark.parametrize(
    ("day", "intervals"), [(date(2016, 3, 13), 276), (date(2016, 7, 12), 288), (date(2016, 11, 6), 300)]
)
def test_a_day_has_its_intervals(day, intervals):
    first, end = (calendar.slot_of(calendar.pacific_time(pl.lit(each))) for each in (day, day + timedelta(days=1)))
    assert pl.select(end - first).item() == intervals


@pytest.mark.parametrize(
    ("day", "count", "due"),
    [
        (date(2016, 11, 23), 1, date(2016, 11, 28)),  # Thanksgiving, the day after, and a weekend
        (date(2016, 7, 2), 1, date(2016, 7, 5)),  # from a Saturday, over Independence Day
        (date(2018, 12, 4), 1, date(2018, 12, 5)),  # a national day of mourning is no federal holiday
    ],
)
def test_business_days(day, count, due):
    assert pl.select(calendar.business_days_after(pl.lit(day), count)).item() == due


@pytest.mark.parametrize(
    ("name", "first_day", "before", "after"),
    [
        ("rerate_adjustment_in_force", date(2016, 5, 23), 0, 1),
        ("commitment_bid_cap_share", date(2014, 12, 30), 1, 1.25),
        ("cpm_soft_offer_cap_usd_per_kw_month", date(2016, 3, 1), None, 6.31),
        ("cpm_soft_offer_cap_usd_per_kw_month", date(2024, 6, 1), 6.31, 7.34),
        ("cpm_fixed_usd_per_kw_year", date(2016, 3, 1), 70.88, None),
        ("energy_bid_hard_cap_usd_per_mwh", date(2021, 3, 20), 1000, 2000),
        ("meter_deadline_business_days", date(2021, 1, 1), 48, 52),
    ],
)
def test_a_value_changes_on_its_day(name, first_day, before, after):
    days = pl.DataFrame({"trading_day": [first_day - timedelta(days=1), first_day]})
    assert days.select(TariffValues().number(name)).to_series().to_list() == [before, after]


def test_a_users_value_overrides_later_built_in_ones():
    name = "cpm_soft_offer_cap_usd_per_kw_month"
    values = TariffValues(tables(tariff_values=f"name,first_day,value\n{name},2020-01-01,7")["tariff_values"])
    days = pl.DataFrame({"trading_day": [date(2019, 12, 31), date(2020, 1, 1), date(2025, 1, 1)]})
    assert days.select(values.number(name)).to_series().to_list() == [6.31, 7, 7]


def test_every_value_cites_its_section():
    assert [value.name for value in built_in_values() if not value.section.startswith(("§", "Appendix"))] == []


@pytest.mark.parametrize(
    ("usd", "cents"), [(1.005, 101), (-1.005, -101), (2.675, 268), (0.004999, 0), (1e7 + 0.005, 10**9 + 1)]
)
def test_half_a_cent_goes_away_from_zero(usd, cents):
    assert pl.select(exact.to_cents(pl.lit(usd))).item() == cents


def test_an_allocation_adds_up_and_ties_go_by_identifier():
    shares = pl.DataFrame({"all": 0, "sc_id": ["C", "A", "B"], "weight": 1.0})
    split = exact.allocate(shares, pl.lit(100), pl.col("weight"), ["all"], ["sc_id"])
    assert dict(split.select("sc_id", "share_cents").rows()) == {"A": 34, "B": 33, "C": 33}
