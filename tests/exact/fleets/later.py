"""Batteries and generators on the days around the storage rules of December 2024."""

from collections import defaultdict
from datetime import date
from random import Random

from tests.exact.fleets import add_indices, meters, plants, runs, storage
from tests.exact.fleets.rows import add, squared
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
    add_indices(tables, Random(seed), DAYS)
    for number in range(size):
        add_battery(tables, Random(f"battery/{seed}/{number}"), f"BATTERY_{number}")
        plant = plants.Plant(tables, Random(f"later/{seed}/{number}"), f"UNIT_{number}", DAYS)
        meters.submit(plant, runs.operate(plant))
    return squared(tables)
