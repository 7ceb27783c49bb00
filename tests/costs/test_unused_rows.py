"""Rows that no resource takes up change an amount by their absence, so they get a warning."""

import pytest

import makewhole
from tests.homes import MASTER_FILE, daily_tables
from tests.support import frame

HOUR = "2016-07-12 00:00,2016-07-12 01:00"
BIDS = "resource_id,market,start,end,from_mw,to_mw,usd_per_mwh\n{},IFM," + HOUR + ",50,100,30"
CARDS = "outage_id,resource_id,start,end,reason,pmin_mw,segment\n1,{}," + HOUR + ",AMBIENT,60,{}"


def messages(code, **texts):
    frames = {
        name: frame(text.replace("\nA,", "\nALDER,")) for name, text in (MASTER_FILE | daily_tables() | texts).items()
    }
    return makewhole.settle(frames)["findings"].filter(code=code)["message"].to_list()


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("energy_bids", BIDS.format("ALDR")),
        ("outages", CARDS.format("ALDR", "")),
        ("min_load_bids", "resource_id,market,trading_day,usd_per_hour\nALDR,IFM,2016-07-12,900"),
    ],
)
def test_a_misspelt_resource_gets_the_nearest_name(table, text):
    (message,) = messages("rows_of_unknown_resource", **{table: text})
    assert message.startswith(table) and "Did you mean ALDER?" in message


def test_other_peoples_resources_in_caisos_reports_are_no_finding():
    assert (
        messages("rows_of_unknown_resource", energy_bids=BIDS.format("123456"), outages=CARDS.format("B", "report 1"))
        == []
    )


def test_a_configuration_that_is_not_registered():
    bids = "resource_id,market,trading_day,usd_per_hour,config_id\nALDER,IFM,2016-07-12,900,2X1"
    assert ["2X1" in message for message in messages("unknown_cost_configuration", min_load_bids=bids)] == [True]
