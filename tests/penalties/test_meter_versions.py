from datetime import date

import polars as pl
import pytest

from schemas import calendar
from schemas.tariff.values import TariffValues
from tests.penalties.support import csv_of, meter, meter_error
from tests.support import tables
from transforms.core.meter_versions import deadline, meter_in_force, with_late_values

DAY, TIMELY, LATE = "2019-10-01", "2019-12-12", "2019-12-13"
NO_RERUN = meter_error(rerun="false")


def settled_mwh(*deliveries, error=None):
    rows = [tables(meter=text)["meter"].with_columns(delivery=at) for at, text in enumerate(deliveries)]
    errors = (tables(meter_errors=csv_of(error)) if error else tables())["meter_errors"]
    return meter_in_force(pl.concat(rows), errors, TariffValues()).sort("resource_id", "lo")["mwh"].to_list()


@pytest.mark.parametrize(
    ("day", "last_day"),
    [
        (date(2019, 10, 1), date(2019, 12, 12)),  # 21 in October, 18 in November, 9 in December
        (date(2019, 10, 5), date(2019, 12, 17)),  # a Saturday: 18, 18 and 12
        (date(2020, 12, 31), date(2021, 3, 12)),  # the last day of 48: 19, 19 and 10
        (date(2021, 1, 1), date(2021, 3, 18)),  # the first day of 52: 19, 19 and 14
    ],
)
def test_deadline(day, last_day):
    assert pl.DataFrame({"trading_day": [day]}).select(deadline(TariffValues())).item() == last_day


@pytest.mark.parametrize(
    ("deliveries", "error", "mwh"),
    [
        ([[(1, TIMELY)], [(2, "2019-11-01")]], None, 1),
        ([[(1, "")], [(2, TIMELY)]], None, 2),
        ([[(1, TIMELY)], [(2, "")]], None, 2),
        ([[(1, TIMELY), (2, "")]], None, 1),
        ([[(1, "2019-11-01")], [(2, "")], [(3, "2019-10-15")]], None, 2),
        ([[(1, LATE)], [(2, "")]], None, 1),
        ([[(1, "2020-02-03"), (2, LATE), (3, "")]], None, 1),
        ([[(1, ""), (2, LATE)]], meter_error(), 2),
        ([[(1, ""), (2, LATE)]], NO_RERUN, 1),
        ([[(1, ""), (2, TIMELY)]], NO_RERUN, 2),
        ([[(1, ""), (2, LATE)]], NO_RERUN | {"status": "cancelled"}, 2),
        ([[(1, ""), (2, LATE)]], NO_RERUN | {"first_day": "2019-10-02"}, 2),
        ([[(1, ""), (2, LATE)]], NO_RERUN | {"resource_id": "PEAK"}, 2),
        ([[(2, LATE)]], NO_RERUN, 0),
        ([[(2, LATE)]], None, 2),
    ],
)
def test_the_version_that_settles(deliveries, error, mwh):
    texts = [meter(*((DAY, *version) for version in delivery)) for delivery in deliveries]
    assert settled_mwh(*texts, error=error) == [mwh]


def test_a_correction_replaces_only_its_own_span():
    text = f"""
        resource_id,start,end,mwh,submitted_on
        DAM,{DAY} 00:00,2019-10-02 00:00,240,
        DAM,{DAY} 09:00,{DAY} 09:05,7,{LATE}
        PEAK,{DAY} 00:00,2019-10-02 00:00,48,
    """
    assert settled_mwh(text) == pytest.approx([90, 7, 150 - 10 / 12, 48])


def test_a_single_version_needs_no_holidays(monkeypatch):
    monkeypatch.delattr(calendar, "business_days_after")
    text = meter((DAY, 5, ""))
    assert settled_mwh(text) == [5]
    assert with_late_values(tables(meter=text)["meter"], TariffValues()).is_empty()
