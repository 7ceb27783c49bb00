"""Pumping is neither generating nor being off (§11.8.2.1.2, §11.8.2.1.3, §11.8.4.1.3, §30.5.2.3).

An hour of pumping 100 MW falls short by 2,000 - 1,500 = $500, and one at 50 MW of minimum load by 3,000 - 1,000.
"""

import pytest

from tests.recovery.units import DAY, Fleet, uplift

HOUR, BEFORE, AFTER = "10:00 11:00", "09:00 10:00", "11:00 13:00"
EXPECTED = {
    # The IFM has only its pumping. Real time has the start and minimum load, and gives the pumping back.
    "TURNED_TO_GENERATE": (500, 700 + 2000 - 500),
    # It keeps the IFM's 2,000. Real time gives that back, which outweighs its 500 and the stop.
    "TURNED_TO_PUMP": (2000, 0),
    "PUMPS_ITSELF_THEN_STARTED": (700 + 2000, 0),
    "STATION_LOAD": (500 + 600, 0),
    "SMALL": (3 * 20 - 20 + 600, 0),
    # At 75 MW pumping breaks even.
    "STOP_SEEN_AFTER_MIDNIGHT": (0, 600),
    "DISPATCH_NEVER_FOLLOWED": (500 + 600 * 9 / 12, 0),
    "STOPPED_EARLY": (600, 0),
}


@pytest.fixture(scope="module")
def results():
    fleet = Fleet()
    fleet.pump("TURNED_TO_GENERATE").run("IFM", HOUR, -100, "iso").run("RTM", HOUR, 50, "iso")
    fleet.meter(BEFORE, 0).meter(HOUR, 50)
    fleet.pump("TURNED_TO_PUMP").run("IFM", HOUR, 50, "iso").run("RTM", HOUR, -100, "iso")
    fleet.meter(HOUR, -100).meter(AFTER, 0)
    fleet.pump("PUMPS_ITSELF_THEN_STARTED").run("IFM", BEFORE, -100, "self").run("IFM", HOUR, 50, "iso")
    fleet.meter(BEFORE, -100).meter(HOUR, 50)
    fleet.pump("STATION_LOAD").run("IFM", HOUR, -100).meter(HOUR, -100).meter(AFTER, -6)
    fleet.unit("SMALL", "load", -3, 0, pumping_usd_per_hour=20, pump_shut_down_usd=600)
    fleet.run("IFM", HOUR, -3).meter(HOUR, -3).meter(AFTER, 0)
    fleet.pump("STOP_SEEN_AFTER_MIDNIGHT").run("RTM", "-22:45 -23:45", -75, "iso")
    fleet.meter("-22:45 00:05", -75).meter("00:05 01:00", 0)
    fleet.pump("DISPATCH_NEVER_FOLLOWED").run("IFM", HOUR, -100).run("RTM", "11:15 11:30", -75)
    fleet.meter(HOUR, -100).meter(AFTER, 0)
    fleet.pump("STOPPED_EARLY").run("RTM", BEFORE, -75).run("IFM", HOUR, -75).meter(BEFORE, -75).meter("10:00 13:00", 0)
    fleet.add("pump_bids", market="IFM", trading_day=DAY, pumping_usd_per_hour=0)
    fleet.add("pump_bids", market="RTM", trading_day=DAY, pumping_usd_per_hour=1500)
    return fleet.settle()


@pytest.mark.parametrize("name", EXPECTED)
def test_uplift(results, name):
    assert uplift(results, name) == EXPECTED[name]
