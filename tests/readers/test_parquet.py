"""What a Parquet file's metadata says of its times. The files are made up."""

import io
from datetime import UTC, date, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.readers.support import shown

INT96 = {"use_deprecated_int96_timestamps": True}


def card(zone, end=datetime(2016, 7, 12, 19), **options):
    times = {"start": datetime(2016, 7, 12, 18), "end": end}
    columns = {"outage_id": [7.0], "resource_id": ["A"], "reason": ["PLANT_TROUBLE"], "pmax_mw": [5]}
    columns |= {name: pa.array([time.replace(tzinfo=UTC)], pa.timestamp("us", zone)) for name, time in times.items()}
    pq.write_table(pa.table(columns), content := io.BytesIO(), **options)
    return content.getvalue()


@pytest.mark.parametrize(
    ("zone", "options", "start", "warned"),
    [
        (None, {**INT96, "store_schema": False}, "11:00", True),
        (None, INT96, "18:00", True),
        ("America/Denver", INT96, "11:00", False),
        ("UTC", {"store_schema": False}, "11:00", False),
        ("+05:30", {}, "11:00", False),
        (None, {}, "18:00", False),
        (None, {"store_schema": False, "version": "1.0"}, "18:00", False),
    ],
)
def test_times_are_based_as_the_file_says(read, zone, options, start, warned):
    reading = read("outages.parquet", card(zone, **options))
    assert shown(reading, "outage_id", "start") == [("7", start)]
    assert ("INT96" in " ".join(reading.warnings)) == warned


@pytest.mark.parametrize("zone", [None, "America/Los_Angeles"])
def test_nanoseconds_are_rounded_to_the_nearest_microsecond(read, refusal, zone):
    def meter(start_off_ns):
        on_the_hour = int(datetime(2016, 7, 12, 18 if zone else 11, tzinfo=UTC).timestamp()) * 10**9
        times = {"start": on_the_hour + start_off_ns, "end": on_the_hour + 3600 * 10**9 - 1}
        columns = {name: pa.array([time], pa.timestamp("ns", zone)) for name, time in times.items()}
        pq.write_table(pa.table({"resource_id": ["A"], **columns, "mwh": [1.0]}), content := io.BytesIO())
        return content.getvalue()

    for off_ns in (-300, 300):
        assert shown(read("meter.parquet", meter(off_ns)), "start", "end") == [("11:00", "12:00")]
    assert "five-minute mark" in refusal("meter.parquet", meter(900))


def test_the_last_time_that_pandas_has_is_an_open_end(read):
    table = pq.read_table(io.BytesIO(card(None))).drop_columns("end")
    pq.write_table(table.append_column("end", pa.array([2**63 - 1], pa.timestamp("ns"))), content := io.BytesIO())
    assert read("outages.parquet", content.getvalue()).rows["end"].to_list() == [None]


def test_texts_may_be_delta_encoded(read):
    content = card("UTC", use_dictionary=False, column_encoding={"resource_id": "DELTA_BYTE_ARRAY"})
    assert shown(read("outages.parquet", content), "resource_id") == ["A"]


def test_other_types_are_read_as_they_show(read):
    columns = {
        "fuel_region": pa.array(["R"]).dictionary_encode(),
        "trading_day": [date(2016, 7, 12)],
        "usd_per_mmbtu": [Decimal("2.35")],
        "tags": [["a", "b"]],
        "blob": [b"\xff"],
        "nothing": [None],
    }
    pq.write_table(pa.table(columns), content := io.BytesIO())
    assert read("gas_prices.parquet", content.getvalue()).rows.row(0)[:3] == ("R", date(2016, 7, 12), 2.35)


def test_the_year_9999_in_int96_is_an_open_end(read):
    content = card("UTC", datetime(9999, 12, 31), store_schema=False, **INT96)
    assert shown(read("outages.parquet", content), "end") == [None]
