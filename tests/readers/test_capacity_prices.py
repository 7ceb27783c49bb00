"""Made-up prices of imbalance reserves and reliability capacity."""

import pytest

from tests.readers.support import shown

OASIS = (
    "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,MARKET_RUN_ID,NODE,PRODUCT,MARGINAL_CLEARING_PRICE,CAPACITY_PRICE",
    "2026-05-04T17:00:00-00:00,2026-05-04T18:00:00-00:00,DAM",
)
LIBRARY = ("Interval Start,Interval End,Location,Product,MCP,Capacity", "2026-05-04 10:00-07:00,2026-05-04 11:00-07:00")
HOSTED = ("interval_start_utc,interval_end_utc,location,product,mcp,capacity", "2026-05-04 17:00,2026-05-04 18:00")


@pytest.mark.parametrize(("header", "span"), [OASIS, LIBRARY, HOSTED])
def test_the_clearing_price_is_read(read, header, span):
    rows = (f"{span},N,{product},{price},99" for product, price in (("IRU", 4.5), ("RCD", -1), ("XYZ", 2)))
    reading = read("20260504_20260504_DAM_CAP_PRC_GRP_v1.csv", "\n".join([header, *rows]))
    assert shown(reading, "region", "market", "product", "start", "usd_per_mw") == [
        ("N", "IFM", "imbalance_reserve_up", "10:00", 4.5),
        ("N", "IFM", "reliability_capacity_down", "10:00", -1),
    ]
    assert ["XYZ" in warning for warning in reading.warnings] == [True]


def test_a_blank_price_is_no_price_and_refuses_nothing(read):
    header, span = OASIS
    reading = read("prices.csv", f"{header}\n{span},N,IRU,4.5,0\n{span},STRANGER,IRU,,0")
    assert shown(reading, "region", "usd_per_mw") == [("N", 4.5)]
    assert ["line 3: a row with no price" in warning for warning in reading.warnings] == [True]
