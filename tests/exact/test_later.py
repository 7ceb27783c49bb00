"""The rules from after 2016 against the plain reference."""

from collections import defaultdict
from datetime import date
from random import Random

import pytest

from tests import reference
from tests.exact import compare, fleets
from tests.exact.fleets import meters, plants, runs, storage
from tests.exact.fleets.rows import add, squared
from tests.exact.test_agreement import seeds
from tests.reference.clock import slots_of_day

DAYS = [date(2024, 11, 30), date(2024, 12, 1), date(2024, 12, 2)]


def add_battery(tables, rng, name):
    battery = storage.Battery(tables, rng, name, DAYS)
    meters.add_version(battery, storage.operate(battery), None)
    if battery.chance(0.7):
        hours, efficiency = rng.choice([1, 2, 4]), rng.choice(["0.8", "0.87", "1"])
        tables["resources"][-1] |= {"storage_mwh": str(battery.pmax * hours), "round_trip_efficiency": efficiency}
    node = f"{name}_NODE"
    priced = {row["start"] for row in tables["lmps"] if (row["node"], row["market"]) == (node, "IFM")}
    for hour in (runs.over(hour) for day in DAYS for hour in runs.parts(slots_of_day(day), 12)):
        if hour["start"] not in priced:
            add(tables, "lmps", node=node, market="IFM", **hour, usd_per_mwh=battery.price(-10, 90))
        if battery.chance(0.2):
            battery.add("storage_limits", **hour, kind=rng.choice(["state_of_charge", "end_of_hour", "none"]))


def later_fleet(seed, size=8):
    tables = defaultdict(list)
    fleets.add_indices(tables, Random(seed), DAYS)
    for number in range(size):
        add_battery(tables, Random(f"battery/{seed}/{number}"), f"BATTERY_{number}")
        plant = plants.Plant(tables, Random(f"later/{seed}/{number}"), f"UNIT_{number}", DAYS)
        meters.submit(plant, runs.operate(plant))
    return squared(tables)


@pytest.mark.parametrize("seed", seeds() if seeds() != fleets.SEEDS else [0])
def test_holds_lines_and_shortfalls_agree(seed):
    rows = later_fleet(seed)
    results, expected = compare.settle(rows), reference.settle(rows)
    assert compare.held(results) == set(expected.held)
    assert compare.differences(compare.lines(results["statement_lines"]), expected.lines) == {}
    exact = {(*key, market): usd for key, day in expected.days.items() for market, usd in day.shortfalls.items()}
    assert compare.differences(compare.shortfalls(results), exact, tolerance=1e-6) == {}
    told = " ".join(results["findings"].filter(code="later_tariff")["message"])
    assert all(rule in told for rule in ("storage_default_bid_used", "under_end_of_hour_limit"))
