"""Reserve and RUC awards, with their bids, prices and no-pay."""

from tests.exact.fleets.plants import amount
from tests.exact.fleets.rows import add
from tests.exact.fleets.runs import over, parts
from tests.reference.clock import hour_of, slots_of_day

SERVICES = ("regulation_up", "regulation_down", "spinning", "non_spinning")


def add_regional_prices(tables, rng, days):
    for day in [*days, days[-1] + (days[1] - days[0])]:  # a run may pass midnight
        for region in ("SYSTEM", "COAST"):
            for market, products in (("IFM", (*SERVICES, "ruc")), ("FMM", SERVICES)):
                for product in products:
                    priced = {"region": region, "market": market, "product": product, **over(slots_of_day(day))}
                    add(tables, "reserve_prices", **priced, usd_per_mw=amount(rng, 0, 6))


def add_award(resource, market, product, slots):
    mw = resource.mw(0, resource.pmax if product == "ruc" else 40)
    own = None if product == "ruc" else resource.maybe(resource.mw(0, mw), 0.3)
    resource.add("awards", market=market, **over(slots), product=product, mw=mw, self_schedule_mw=own)


def award_hour(resource, hour, product, at_its_node):
    markets = ["IFM"] if product == "ruc" else resource.rng.choice([["IFM"], ["FMM"], ["IFM", "FMM"], ["IFM", "FMM"]])
    for market in markets:
        for slots in parts(hour, 12 if market == "IFM" else 6):
            add_award(resource, market, product, slots)
        if resource.chance(0.85):
            bid = {"market": "IFM" if market == "IFM" else "RTM", "product": product, **over(hour)}
            resource.add("reserve_bids", **bid, usd_per_mw=resource.price(0, 30))
        if at_its_node and resource.chance(0.99):
            priced = {"region": f"{resource.id}_NODE", "market": market, "product": product, **over(hour)}
            add(resource.tables, "reserve_prices", **priced, usd_per_mw=resource.price(0, 12))
    if resource.chance(0.35):
        resource.add("no_pay", product=product, **over(hour[resource.rng.choice([0, 5]) :]), mw=resource.mw(0, 50))


def award(resource, readings, counts=(0, 1, 2)):
    """In some of the hours in which it is metered."""
    regions = resource.rng.choice(["", "SYSTEM", "SYSTEM+COAST", "SYSTEM+COAST", "COAST"] * 4 + ["SYSTEM+UNPRICED"])
    resource.tables["resources"][-1]["reserve_regions"] = regions
    at_its_node = not regions or resource.chance(0.3)
    for hour in sorted({hour_of(slots.start) for slots, _ in readings}):
        for product in resource.rng.sample([*SERVICES, "ruc"], resource.rng.choice(counts)):
            award_hour(resource, range(hour * 12, hour * 12 + 12), product, at_its_node)
