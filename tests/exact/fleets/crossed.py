"""Resources in which modes, configurations, RUC, reserves and RA capacity all meet, and every run passes midnight."""

from collections import defaultdict
from decimal import Decimal
from random import Random

from tests.exact.fleets import meters, reserves, stages, storage
from tests.exact.fleets.plants import Resource
from tests.exact.fleets.rows import squared
from tests.exact.fleets.runs import COMMITTED_IN, HAIR, ZERO, add_prices, over, parts, run_slots
from tests.reference.clock import ONE_DAY, slots_of_day


class Committed(storage.Signed):
    """It has a generator's PMin and commitment costs, and its markets commit it in any mode."""

    def __init__(self, tables, rng, name, days):
        Resource.__init__(self, tables, rng, name, days)
        self.pmin, self.pmax = rng.choice([ZERO, Decimal(8), *[self.mw(20, 80)] * 3]), self.mw(120, 300)
        self.pump_mw = -self.mw(60, 150) if self.has_a_pump else ZERO
        self.self_schedules = self.chance(0.3)
        specific = None if self.has_a_pump else rng.choice(["true", "true", "false", None])
        self.register(self.technology, resource_specific=specific)
        for day in days:
            for market in ("IFM", "RTM"):
                self.add("min_load_bids", market=market, trading_day=day, usd_per_hour=self.price(2000, 6000))
                self.add("start_up_bids", market=market, trading_day=day, usd=self.price(500, 3000), down_minutes=0)
        if self.has_a_pump:
            self.add_pump_bids()

    def level(self):
        return self.rng.choice([self.pump_mw] * 3 + [ZERO, ZERO, self.pmin, self.mw(self.pmin, self.pmax)])

    def bid_range(self):
        return ZERO, self.pmax

    def add_card(self, slots):
        level = self.rng.choice([{"pmax_mw": ZERO}, {"pmin_mw": self.pump_mw / 2}])
        when = over(slots[self.rng.randrange(len(slots) - 3) :])
        self.add("outages", outage_id=f"{self.id}-{slots[0]}", **when, reason="PLANT_TROUBLE", **level)

    def commit(self, market, slots):
        who = self.rng.choice(["iso"] * 8 + ["self"] + ["iso_off"] * 2 * (market == "RTM"))
        self.add("commitments", market=market, **over(slots), committed_by=who)

    def reading(self, rtd, before):
        """It lags its dispatch, and standing still it reads on or near the edge of the band."""
        idle = self.rng.choice([ZERO, Decimal("0.3"), self.band, self.band + HAIR]) * self.rng.choice([-1, -1, 1])
        return self.rng.choice([rtd or idle] * 5 + [before, before, idle])


class Reversible(Committed):
    technology, has_a_pump = "pumped_storage", True


class CommittedImport(Committed):
    technology = "import"


def operate_hour(resource, hour, readings):
    markets = resource.rng.choice([*COMMITTED_IN, *[["IFM", "RTM"]] * 6])
    ifm = resource.level() if "IFM" in markets else ZERO
    resource.award("IFM", hour, ifm, self_schedule_mw=resource.own_part(ifm))
    for market in (market for market in markets if market != "RTM"):
        resource.commit(market, hour)
    for quarter in parts(hour, 3):
        rtd = resource.level() if resource.chance(0.4) else ifm
        resource.award("FMM", quarter, rtd, self_schedule_mw=resource.own_part(rtd))
        if "RTM" in markets:
            resource.commit("RTM", quarter)
        readings.append((quarter, resource.reading(rtd, readings[-1][1] if readings else ZERO)))


def operate(resource):
    readings = []
    for slots in run_slots(resource):
        add_prices(resource, slots)
        if resource.chance(0.25):
            resource.add_card(slots)
        for hour in parts(slots, 12):
            resource.add_bids(hour)
            operate_hour(resource, hour, readings)
    return readings


def operate_slowly(plant):
    """A multi-stage unit that is often still on its way up at midnight."""
    readings, midnights = stages.operate(plant), [slots_of_day(day).stop for day in plant.days if plant.chance(0.6)]
    for midnight in midnights:
        began = midnight - plant.rng.choice([3, 6])
        for at, (slots, _) in enumerate(readings):
            if midnight - 24 <= slots.start < midnight:
                readings[at] = slots, plant.rng.choice([plant.pmin] * 3 + [plant.pmin / 2]) * (slots.start >= began)
    return readings


KINDS = {
    "REVERSIBLE": (Reversible, operate),
    "STAGED": (stages.MultiStagePlant, operate_slowly),
    "IMPORT": (CommittedImport, operate),
    "BATTERY": (storage.Battery, storage.operate),
}
MIX = ("REVERSIBLE", "STAGED") * 5 + ("IMPORT", "IMPORT", "BATTERY")


def crossed_fleet(seed, first_day):
    tables, days = defaultdict(list), [first_day + ONE_DAY * after for after in range(3)]
    for number, kind in enumerate(MIX):
        make, run = KINDS[kind]
        resource = make(tables, Random(f"crossed/{seed}/{number}"), f"{kind}_{number}", days)
        resource.runs_at_midnight, resource.days = True, days[:-1]
        readings = run(resource)
        meters.add_version(resource, readings, None)
        reserves.award(resource, readings, counts=(0, 3))
        resource.add("capacity", kind="ra", first_day=days[0], last_day=days[-1], mw=resource.mw(0, resource.pmax))
    reserves.add_regional_prices(tables, Random(seed), days[:-1])
    return squared(tables)
