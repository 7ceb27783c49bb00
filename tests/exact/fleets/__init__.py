"""Seeded random fleets, as rows of text, in which awkward things meet far more often than in a real market."""

from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from random import Random

from tests import reference
from tests.exact.fleets import crossed, extras, gaps, meters, plants, reserves, runs, stages, storage
from tests.exact.fleets.rows import add, squared, text

# The seed picks one: each has a change of clocks or of rules on its second day.
FIRST_DAYS = (
    date(2016, 5, 22),  # re-rates begin to add cost
    date(2016, 11, 5),  # 25 hours
    date(2017, 3, 11),  # 23 hours
    date(2016, 2, 29),  # the soft offer cap begins
    date(2020, 12, 31),  # the meter deadline moves
)
SEEDS = range(len(FIRST_DAYS))
DAYS_AFTER_THE_FIRST = (0, 1, 2, 29, 30)  # the last two straddle the end of a supplemental revenue window


def add_indices(tables, rng, days):
    """Some days have none, and fall back on an earlier one."""
    long_ago = days[0] - timedelta(days=rng.choice([2, 45]))
    first_ghg_day = days[0] if days[0] == FIRST_DAYS[0] else long_ago  # too late for that day's IFM
    for day in [long_ago, days[0] - timedelta(days=1), *days]:
        if day >= first_ghg_day and (day == first_ghg_day or rng.random() < 0.7):
            add(tables, "ghg_prices", trading_day=day, usd_per_tonne=plants.amount(rng, 10, 30))
        for region in ("NORTH", "SOUTH"):
            for market in [None] if day == long_ago else rng.choice([[None], ["IFM", "RTM"], ["IFM"], ["RTM"], []]):
                price = plants.amount(rng, -1, 9)
                add(tables, "gas_prices", fuel_region=region, trading_day=day, market=market, usd_per_mmbtu=price)
    for name in ("market_services_usd_per_mwh", "system_operations_usd_per_mwh", "bid_segment_fee_usd"):
        add(tables, "tariff_values", name=name, first_day=rng.choice(days[:2]), value=plants.amount(rng, 0, 1))


def days_of(seed):
    return [FIRST_DAYS[seed % len(FIRST_DAYS)] + timedelta(days=after) for after in DAYS_AFTER_THE_FIRST]


def fleet(seed, size=20):
    """Single-configuration generators. Table name -> list of dicts of text."""
    rng, tables, days = Random(seed), defaultdict(list), days_of(seed)
    add_indices(tables, rng, days)
    for number in range(size):
        plant = plants.Plant(tables, Random(f"{seed}/{number}"), f"UNIT_{number}", days)
        readings = runs.operate(plant)
        meters.submit(plant, readings)
        if plant.chance(0.25):
            gaps.lose_a_row(plant)
    meters.add_threshold_ties(tables, rng, days[0])
    gaps.add_an_error_in_a_half_priced_hour(tables, days[0])
    gaps.add_a_deviation_without_an_index(tables, days[0])
    return squared(tables)


def operate_generator(plant):
    """Also real-time self-schedules, and ramp rates that are registered by range."""
    first_award, readings = len(plant.tables["awards"]), runs.operate(plant)
    for row in plant.tables["awards"][first_award:]:
        if row["market"] != "IFM" and plant.chance(0.1):
            row["self_schedule_mw"] = text(plant.mw(0, Decimal(row["mw"])))
    for low, high in pairwise(plant.break_points()) if plant.chance(0.7) else []:
        rates = {"min_mw_per_minute": "0.5", "max_mw_per_minute": plant.rng.randint(1, 4)}
        plant.add("ramp_rates", from_mw=low, to_mw=high, **rates)
    return readings


KINDS = {
    "STAGED": (stages.MultiStagePlant, stages.operate),
    "PUMP": (storage.Pump, storage.operate),
    "LOAD": (storage.Load, storage.operate),
    "BATTERY": (storage.Battery, storage.operate),
    "IMPORT": (storage.Import, storage.operate),
    "UNIT": (plants.Plant, operate_generator),
}
MIX = ("STAGED", "PUMP", "UNIT", "STAGED", "BATTERY", "LOAD", "STAGED", "PUMP", "STAGED", "IMPORT")


def mixed_fleet(seed, size=30, kinds=MIX, whole_market=False):
    """Resources of every kind, some with reserves. `whole_market` adds what the reference leaves out."""
    rng, tables, days = Random(seed), defaultdict(list), days_of(seed)[:3]
    add_indices(tables, rng, days)
    for number in range(size):
        kind = kinds[number % len(kinds)]
        make, operate = KINDS[kind]
        resource = make(tables, Random(f"mixed/{seed}/{number}"), f"{kind}_{number}", days)
        readings = operate(resource)
        meters.add_version(resource, readings, None)
        if kind == "UNIT" or resource.chance(0.25):
            reserves.award(resource, readings)
        if whole_market:
            extras.add_instructions(resource, readings)
    reserves.add_regional_prices(tables, rng, days)
    if whole_market:
        extras.add_demand(tables, rng, days)
    return squared(tables)


def crossed_fleet(seed):
    return crossed.crossed_fleet(seed, days_of(seed)[0])


FLEETS = {"plain": fleet, "mixed": mixed_fleet, "crossed": crossed_fleet}
TESTED = [(kind, seed) for kind in FLEETS for seed in SEEDS]


@lru_cache(maxsize=len(TESTED))
def expected(kind, seed):
    return reference.settle(FLEETS[kind](seed))
