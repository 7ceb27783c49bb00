"""A fleet that sells every product, on the days around May 2026 and on that year's long day."""

from collections import defaultdict
from datetime import date
from random import Random

from tests.exact.fleets import reserves
from tests.exact.fleets.plants import Resource, amount
from tests.exact.fleets.rows import add, squared
from tests.exact.fleets.runs import over, parts
from tests.reference.clock import slots_of_day
from tests.reference.products import RAMPING

DAYS = (date(2026, 4, 30), date(2026, 5, 1), date(2026, 11, 1))
OF_MAY = [f"{name}_{way}" for name in ("imbalance_reserve", "reliability_capacity") for way in ("up", "down")]


def add_prices(resource, market, product, hour, every, never):
    """A few have a gap, and those in `never` have no price at all."""
    for slots in parts(hour, every):
        if (market, product) not in never and resource.chance(0.997):
            priced = {"region": f"{resource.id}_NODE", "market": market, "product": product, **over(slots)}
            add(resource.tables, "reserve_prices", **priced, usd_per_mw=resource.price(-3, 20))


def sell(resource, product, hour):
    day_ahead_first = {"IFM": 12, "FMM": 3} if product in reserves.SERVICES else {"IFM": 12}
    markets = {"FMM": 3, "RTD": 4} if product in RAMPING else day_ahead_first
    for market, every in markets.items():
        for slots in (slots for slots in parts(hour, every) if resource.chance(0.7)):
            mw = resource.mw(-30 * (product == "forecasted_movement"), 30)
            own = resource.maybe(resource.mw(0, mw), 0.3) if product in reserves.SERVICES else None
            resource.add("awards", market=market, **over(slots), product=product, mw=mw, self_schedule_mw=own)
        if product not in RAMPING and resource.chance(0.8):
            bid = {"market": "IFM" if market == "IFM" else "RTM", "product": product, **over(hour)}
            resource.add("reserve_bids", **bid, usd_per_mw=resource.price(0, 25))
    if resource.chance(0.4):
        resource.add("no_pay", product=product, **over(hour[2:]), mw=resource.mw(0, 35))
    if product.startswith("regulation"):
        moved = {"mileage_mw": resource.mw(0, 300), "accuracy": amount(resource.rng, 0, 1)}
        resource.add("mileage", direction=product.removeprefix("regulation_"), **over(hour[:7]), **moved)


def operate(resource, hour):
    for market, every in (("IFM", 12), ("FMM", 3), ("RTD", 6)):
        for slots in parts(hour, every):
            resource.add("awards", market=market, **over(slots), mw=resource.mw(0, 90))
            add(resource.tables, "lmps", node=f"{resource.id}_NODE", market=market, **over(slots), usd_per_mwh=30)
    for market, every in (("IFM", 12), ("RTM", 6)):
        for slots in parts(hour, every):
            for segment in resource.curve(10, 60):
                resource.add("energy_bids", market=market, **over(slots), **segment)
    resource.add("meter", **over(hour), mwh=resource.mw(0, 90))


def series_of(products):
    for product in products:
        if product in RAMPING:
            yield from ((market, name, 3) for market in ("FMM", "RTD") for name in RAMPING[:2])
        else:
            yield from ((market, product, 6) for market in ("IFM", "FMM")[: 1 + (product in reserves.SERVICES)])
        if product.startswith("regulation"):
            yield from ((market, product.replace("regulation", "mileage"), 12) for market in ("IFM", "FMM"))


def trade(tables, rng, hour):
    for market, every in (("IFM", 12), ("FMM", 3)):
        for slots in parts(hour, every):
            add(tables, "lmps", node="HUB", market=market, **over(slots), usd_per_mwh=amount(rng, -20, 90, 5))
    for direction in ("supply", "demand"):
        add(
            tables, "virtual_awards", sc_id="SC_A", node="HUB", **over(hour), direction=direction, mw=amount(rng, 0, 99)
        )


def product_fleet(seed, size=12):
    rng, tables = Random(seed), defaultdict(list)
    add(tables, "tariff_values", name="system_operations_usd_per_mwh", first_day=DAYS[1], value=amount(rng, 0, 1, 4))
    hours = {day: [slots_of_day(day)[at : at + 12] for at in (12, 24)] for day in DAYS}
    for hour in (hour for of_day in hours.values() for hour in of_day):
        trade(tables, rng, hour)
    for number in range(size):
        resource = Resource(tables, Random(f"products/{seed}/{number}"), f"SELLER_{number}", DAYS)
        resource.pmin, resource.pmax = amount(rng, 0, 0), amount(rng, 100, 100)
        resource.register("hydro")
        resource.add("capacity", kind="ra", first_day=DAYS[0], last_day=DAYS[-1], mw=resource.mw(0, 100))
        for day in DAYS:
            products = resource.rng.sample([*reserves.SERVICES, *RAMPING, *(["ruc"] if day == DAYS[0] else OF_MAY)], 4)
            series = sorted(set(series_of(products)))
            never = {(market, product) for market, product, _ in series if resource.chance(0.06)}
            for hour in hours[day]:
                operate(resource, hour)
                for product in products:
                    sell(resource, product, hour)
                for market, product, every in series:
                    add_prices(resource, market, product, hour, every, never)
    return squared(tables)
