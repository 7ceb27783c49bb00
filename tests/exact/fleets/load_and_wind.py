"""Loads, imports, and plants with and without forecasts, around the days on which clocks change."""

from collections import defaultdict
from decimal import Decimal
from random import Random

from tests.exact.fleets import add_indices, days_of, meters, operate_generator, plants, storage
from tests.exact.fleets.rows import add, squared
from tests.exact.fleets.runs import over, parts
from tests.reference.clock import day_of, slots_of_day


def add_plant(tables, rng, name, days):
    plant = plants.Plant(tables, rng, name, days)
    if not plant.burns_gas or plant.chance(0.7):
        tables["resources"][-1]["technology"] = rng.choice(["wind", "solar"])
    readings = operate_generator(plant)
    meters.add_version(plant, readings, None)
    markets = rng.choice([["FMM", "RTD"], ["FMM", "RTD"], ["FMM"], ["RTD"], []])
    for market, (slots, metered) in ((market, reading) for market in markets for reading in readings):
        if plant.chance(0.8):
            mw = rng.choice([max(metered, Decimal(0)), plant.mw(0, plant.pmax), plant.mw(0, plant.pmax)])
            plant.add("forecasts", market=market, **over(slots), forecast_mw=mw)


def add_import(tables, rng, name, days):
    resource = storage.Import(tables, rng, name, days)
    untagged = rng.choice([None, *days])
    tags = [(slots, mw) for slots, mw in storage.operate(resource) if day_of(slots[0]) != untagged]
    meters.add_version(resource, tags, None)


def add_load(tables, rng, name, days):
    """Some days lack the hourly price, an hour of it, or every other real-time price; some have an FMM award."""
    load = plants.Resource(tables, rng, name, days)
    load.pmin, load.pmax = Decimal(-500), Decimal(0)
    load.register("load")
    for day in days:
        lengths = rng.choice([{"LAP": 12}, {"LAP": 12}, {"LAP": 12, "FMM": 3, "RTD": 4}, {"FMM": 3, "RTD": 4}])
        has_gaps, is_dispatched = load.chance(0.2), "FMM" in lengths and load.chance(0.4)
        for hour in parts(slots_of_day(day), 12):
            load.add("awards", market="IFM", **over(hour), mw=-load.mw(200, 400))
            load.add("meter", **over(hour), mwh=-load.mw(200, 400))
            if is_dispatched and load.chance(0.2):
                load.add("awards", market="FMM", **over(hour), mw=-load.mw(200, 400))
            for market, length in {"IFM": 12, **lengths}.items():
                for slots in [] if has_gaps and market == "LAP" and load.chance(0.1) else parts(hour, length):
                    price = load.price(-20, 150)
                    add(tables, "lmps", node=f"{name}_NODE", market=market, **over(slots), usd_per_mwh=price)


def load_and_wind_fleet(seed, size=24):
    tables, days = defaultdict(list), days_of(seed)[:3]
    add_indices(tables, Random(seed), days)
    for number in range(size):
        add_resource = (add_plant, add_load, add_plant, add_import, add_plant, add_plant)[number % 6]
        add_resource(tables, Random(f"load_and_wind/{seed}/{number}"), f"RESOURCE_{number}", days)
    return squared(tables)
