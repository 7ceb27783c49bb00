"""Made-up frames with the columns of gridstatus, saved in each way that pandas saves them."""

import io
from datetime import UTC, date, datetime, timedelta

import openpyxl
import polars as pl
import pytest

PACIFIC = "America/Los_Angeles"
FIRST = datetime(2022, 11, 6, 7, tzinfo=UTC)  # the long day's midnight


def frame(hosted, minutes=60, **columns):
    """Three intervals. The hosted service has lower-case names, and UTC with no offset."""
    starts = pl.Series([FIRST + timedelta(minutes=minutes * at) for at in range(3)]).dt.cast_time_unit("ns")
    span = {"Interval Start": starts, "Interval End": starts + timedelta(minutes=minutes)}
    if hosted:
        columns = {name.lower().replace(" ", "_").replace("-", "_"): cells for name, cells in columns.items()}
        span = {f"{name.lower().replace(' ', '_')}_utc": at.dt.replace_time_zone(None) for name, at in span.items()}
    else:
        span = {name: at.dt.convert_time_zone(PACIFIC) for name, at in {"Time": starts, **span}.items()}
    return pl.DataFrame({**span, **columns})


def saved(rows, form):
    content = io.BytesIO()
    if form == "parquet":
        rows.write_parquet(content)
    elif form == "csv":  # with the index, which has no name
        zoned = pl.selectors.datetime(time_zone="*").dt.strftime("%F %T%:z")
        rows.with_columns(zoned).with_row_index("").write_csv(content, datetime_format="%F %T")
    else:  # a workbook holds no offsets
        book = openpyxl.Workbook()
        for row in [rows.columns, *rows.with_columns(pl.selectors.datetime().dt.replace_time_zone(None)).rows()]:
            book.active.append(row)
        book.save(content)
    return content.getvalue()


@pytest.fixture(params=[(hosted, form) for hosted in (False, True) for form in ("csv", "parquet", "xlsx")], ids=str)
def read_saved(request, read):
    hosted, form = request.param

    def read_saved(**columns):
        reading = read(f"saved.{form}", saved(frame(hosted, **columns), form))
        assert reading.warnings == ()
        return reading.rows

    return read_saved


@pytest.mark.parametrize(
    ("word", "minutes", "market"),
    [("DAY_AHEAD_HOURLY", 60, "IFM"), ("REAL_TIME_15_MIN", 15, "FMM"), ("REAL_TIME_5_MIN", 5, "RTD")],
)
def test_prices(read_saved, word, minutes, market):
    prices = [41.5, -3.0, 0.0]
    rows = read_saved(
        minutes=minutes, Market=word, Location="N", LMP=prices, Energy=9, GHG=1, **{"Location Type": "Node"}
    )
    step = timedelta(minutes=minutes)
    assert rows.select("node", "market", "start", "end", "usd_per_mwh").rows() == [
        ("N", market, FIRST + at * step, FIRST + (at + 1) * step, price) for at, price in enumerate(prices)
    ]


def test_gas_and_greenhouse_gas(read_saved):
    gas = read_saved(**{"Fuel Region Id": "FRX", "Price": 6.25})
    assert gas.select("fuel_region", "trading_day", "usd_per_mmbtu").rows() == [("FRX", date(2022, 11, 6), 6.25)]
    ghg = read_saved(minutes=5, **{"GHG Allowance Price": 28.5})
    assert ghg.select("trading_day", "usd_per_tonne").rows() == [(date(2022, 11, 6), 28.5)]


@pytest.mark.parametrize(("given", "market"), [({"Market": "DAM"}, "IFM"), ({"minutes": 15}, "FMM")])
def test_reserves(read_saved, given, market):
    products = {"Non-Spinning Reserves": 1, "Spinning Reserves": 2, "Regulation Up": 3, "Regulation Down": 4}
    products |= {"Regulation Mileage Up": 5, "Regulation Mileage Down": [6, None, float("nan")]}
    rows = read_saved(
        Region="AS_X",
        **given,
        **{k: pl.Series(v, dtype=float) if k.endswith("e Down") else v for k, v in products.items()},
    )
    assert (rows["market"].unique().item(), rows["start"].n_unique(), rows.height) == (market, 3, 3 * 5 + 1)
    assert dict(rows.filter(start=FIRST).select("product", "usd_per_mw").rows()) == {
        **{"non_spinning": 1, "spinning": 2, "regulation_up": 3, "regulation_down": 4},
        **{"mileage_up": 5, "mileage_down": 6},
    }


@pytest.mark.parametrize("columns", [{"Location": "N", "LMP": 1}, {"Region": "AS_X", "Regulation Up": 1}])
def test_the_market_is_not_guessed(refusal, columns):
    assert "lack the column Market" in refusal("saved.csv", saved(frame(False, **columns), "csv"))


@pytest.mark.parametrize("form", ["csv", "parquet", "xlsx"])
def test_outages_follow_their_publish_time(read, form):
    def pacific(*times):
        return pl.Series([at and datetime(2022, 8, *at) for at in times]).dt.replace_time_zone(PACIFIC)

    columns = {
        "Publish Time": pacific((4,), (3,)),
        "Outage MRID": 55,
        "Resource ID": "ELM",
        "Nature of Work": "PLANT_TROUBLE",
        "Curtailment Start Time": pacific((2, 9), (2, 9)),
        "Curtailment End Time": pacific((3, 5), None),
        "Curtailment MW": 12.5,
        "Resource PMAX MW": 90.0,
    }
    rows = read(f"saved.{form}", saved(pl.DataFrame(columns), form)).rows
    assert rows.select("outage_id", "end", "pmax_mw", "reported_on").rows() == [
        ("55", datetime(2022, 8, 3, 12, tzinfo=UTC), 77.5, date(2022, 8, 3))
    ]
