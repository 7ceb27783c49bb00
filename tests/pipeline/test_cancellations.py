"""A cancellation takes its card back, or a note says that it matched nothing."""

import pytest

pytestmark = pytest.mark.usefixtures("settling_once")
CARD = (
    "outage_id,resource_id,start,end,reason,pmin_mw,status\n"
    "{},A,2016-07-12 00:00,2016-07-12 01:00,AMBIENT_DUE_TO_TEMP,60,{}"
)


def test_a_cancellation_says_if_it_matches_nothing(home):
    home.deliver(outages=CARD.format("1234567", "active"))
    (note,) = home.deliver(outages=CARD.format("1234576", "cancelled")).notes
    assert "line 2: outage_id 1234576 is cancelled, but no file has given it" in note and "1234567" in note
    assert home.deliver(outages=CARD.format("1234567.0", "cancelled")).notes == []
    assert home.sql("SELECT DISTINCT status FROM input_outages") == [("cancelled",)]
