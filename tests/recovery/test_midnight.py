"""A start at or across midnight is paid once (§11.8.2.1.1(c), (e); §11.8.4.1.1(d), (f))."""

import polars as pl
import pytest

from tests.recovery.units import DAY, EVE, Fleet

ACROSS, TERMINATED = "-23:45 01:00", {"terminated_after_minutes": 30}
EXPECTED = {
    "STARTED_AGAIN": {EVE: 700, DAY: 700},
    "STAYED_ON": {EVE: 700},
    "ON_ITS_WAY": {DAY: 700},
    "SHORT_OF_ITS_CONFIGURATION": {DAY: 700},
    "IN_ITS_CONFIGURATION": {EVE: 700},
    "TERMINATED": {EVE: 700 * 30 / 60},
}


@pytest.fixture(scope="module")
def periods():
    fleet = Fleet()
    fleet.unit("STARTED_AGAIN", "steam").costs().run("IFM", "-20:00 00:00", 50, "iso")
    fleet.run("RTM", "-22:00 00:00", 0, "iso_off").run("RTM", "00:00 01:00", 50, "iso")
    fleet.meter("-20:00 -22:00", 50).meter("-22:00 00:00", 0).meter("00:00 01:00", 50)
    fleet.unit("STAYED_ON", "steam").costs().run("RTM", ACROSS, 50, "iso").meter(ACROSS, 50)
    fleet.unit("ON_ITS_WAY", "steam").costs().run("RTM", ACROSS, 50, "iso")
    fleet.meter("-23:45 00:00", 40).meter("00:00 01:00", 50)
    for name, before_mw in (("SHORT_OF_ITS_CONFIGURATION", 118), ("IN_ITS_CONFIGURATION", 120)):
        fleet.unit(name, "combined_cycle").costs(config_id="HIGH").run("RTM", ACROSS, 120, "iso", config_id="HIGH")
        fleet.add("configurations", config_id="LOW", pmin_mw=50, pmax_mw=100)
        fleet.add("configurations", config_id="HIGH", pmin_mw=120, pmax_mw=200)
        fleet.meter("-23:45 00:00", before_mw).meter("00:00 01:00", 120)
    fleet.unit("TERMINATED", "steam").costs().add("start_ups", down_minutes=0, start_minutes=60)
    fleet.run("RTM", "-23:45 00:15", 0, "iso", **TERMINATED).meter("-23:45 00:15", 0)
    return fleet.settle()["commitment_periods"]


@pytest.mark.parametrize("name", EXPECTED)
def test_start_up_costs_by_day(periods, name):
    earned = (
        periods.filter(pl.col("refusal_reason").is_null(), resource_id=name)
        .select("trading_day", "start_up_cost_usd")
        .sort("trading_day")
        .rows()
    )
    assert [(str(day), usd) for day, usd in earned] == list(EXPECTED[name].items())
