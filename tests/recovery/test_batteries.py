"""A battery's outages, its limits and its default energy bid."""

import os

import polars as pl
import pytest

import makewhole
from tests.recovery.units import DAY, Fleet, span, uplift

HOUR = "10:00 11:00"
KINDS = ("state_of_charge", "end_of_hour")
BUYS_BACK_USD = 60 * (20 - 5)


def buys_back(fleet, name, technology="battery"):
    fleet.unit(name, technology, -60 if technology == "battery" else 0, 60).run("IFM", HOUR, 60).run("RTM", HOUR, 0)
    return fleet.meter(HOUR, 0).add("energy_bids", HOUR, market="RTM", from_mw=0, to_mw=60, usd_per_mwh=5)


@pytest.fixture(scope="module")
def results():
    fleet = Fleet()
    for name, pmax_mw in (("OUT", 0), ("DERATED", 10)):
        fleet.unit(name, "battery", -60, 60).run("IFM", HOUR, -60).run("RTM", HOUR, 0).meter(HOUR, 0)
        fleet.add("energy_bids", HOUR, market="RTM", from_mw=-60, to_mw=0, usd_per_mwh=30)
        fleet.add("outages", HOUR, outage_id=name, reason="PLANT_TROUBLE", pmax_mw=pmax_mw)
    buys_back(fleet, "BOTH").add("storage_limits", "10:00 10:30", kind=KINDS[0])
    fleet.add("storage_limits", "10:15 10:45", kind=KINDS[1])
    for kind in KINDS:
        buys_back(fleet, kind, "hydro").add("storage_limits", HOUR, kind=kind)
    return fleet.settle()


def test_a_card_that_takes_pmax_to_zero_stops_charging_and_a_partial_one_does_not(results):
    assert uplift(results, "OUT") == (0, 0)
    assert uplift(results, "DERATED") == (0, 60 * (30 - 20))


def test_two_kinds_of_limit_may_overlap(results):
    assert uplift(results, "BOTH") == (0, BUYS_BACK_USD / 4)


@pytest.mark.parametrize("kind", KINDS)
def test_a_limit_leaves_what_is_no_battery_alone(results, kind):
    assert uplift(results, kind) == (0, BUYS_BACK_USD)
    assert results["findings"].filter(code="storage_limit_ignored", resource_id=kind).height == 1


def test_none_takes_back_both_kinds_until_one_is_given_again(tmp_path):
    def delivery(*rows):
        return pl.DataFrame([{"resource_id": name, **span(when), "kind": kind} for name, when, kind in rows])

    fleet = buys_back(buys_back(Fleet(), "B"), "AT_ODDS")
    deliveries = [
        delivery(*(("B", HOUR, kind) for kind in KINDS)),
        delivery(("B", HOUR, "none"), ("AT_ODDS", HOUR, "none"), ("AT_ODDS", HOUR, KINDS[0])),
        delivery(("B", "10:00 10:15", KINDS[1])),
    ]
    for day, rows in enumerate(deliveries, 1):
        rows.write_csv(path := tmp_path / f"storage_limits_{day}.csv")
        os.utime(path, (day * 86_400, day * 86_400))
    results = makewhole.settle(fleet.frames() | makewhole.read(tmp_path))
    assert uplift(results, "B") == (0, BUYS_BACK_USD * 3 / 4)
    errors = results["findings"].filter(severity="error").select("resource_id", "code")
    assert errors.rows() == [("AT_ODDS", "storage_limits_disagree")]


def test_of_two_runs_with_one_mean_the_earlier_sets_the_default_energy_bid():
    fleet, expected = Fleet(), {}
    for name, first, second in (("UNEVEN_FIRST", (30, 70), (50, 50)), ("EVEN_FIRST", (50, 50), (30, 70))):
        fleet.unit(name, "battery", -60, 60, storage_mwh=120, round_trip_efficiency=1).meter(HOUR, 0)
        fleet.tables["resources"][-1]["node"] = name
        for hour, price in enumerate([10] * 6 + [*first] + [10] * 10 + [*second] + [10] * 4):
            when = {"start": f"{DAY} {hour:02}:00", "end": f"{DAY} {hour + 1:02}:00"}
            fleet.tables["lmps"].append({"node": name, "market": "IFM", **when, "usd_per_mwh": price})
        expected[name] = 1.1 * min(first)
    bids = fleet.settle()["default_energy_bids"].filter(market="RTM")
    assert dict(bids.select("resource_id", "usd_per_mwh").rows()) == pytest.approx(expected)
