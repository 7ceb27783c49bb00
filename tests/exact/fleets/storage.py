"""Made-up resources that may take energy: pumps, loads, batteries and imports."""

from decimal import Decimal
from itertools import pairwise

from tests.exact.fleets import events
from tests.exact.fleets.plants import Resource
from tests.exact.fleets.runs import HAIR, ZERO, add_prices, over, parts, run_slots


class Signed(Resource):
    technology = ""
    takes = gives = True
    has_a_pump = False

    def __init__(self, tables, rng, name, days):
        super().__init__(tables, rng, name, days)
        self.pmin = -self.mw(40, 200) if self.takes else ZERO
        self.pmax = self.mw(40, 300) if self.gives else ZERO
        self.has_cards, self.self_schedules = self.chance(0.4), self.chance(0.5)
        costs = {"pumping_usd_per_hour": self.price(200, 3000), "pump_shut_down_usd": self.price(100, 900)}
        self.register(self.technology, **(costs if self.has_a_pump and self.chance(0.3) else {}))

    def level(self):
        return self.rng.choice([self.pmin, self.pmax, ZERO, *[self.mw(self.pmin, self.pmax)] * 3])

    def bid_range(self):
        return self.pmin, self.pmax

    def own_part(self, mw):
        """What the coordinator schedules itself."""
        return self.maybe(self.rng.choice([mw, mw, mw / 2]), 0.35) if self.self_schedules and mw else None

    def award(self, market, slots, mw, **more):
        self.add("awards", market=market, **over(slots), mw=mw, **more)

    def commit(self, market, slots, mw):
        if mw and self.chance(0.6):
            who = self.rng.choice(["iso"] * 5 + ["self"])
            self.add("commitments", market=market, **over(slots), committed_by=who)

    def add_bids(self, hour):
        low, high = self.bid_range()
        for market in ("IFM", "RTM"):
            points = sorted({low, high, ZERO, self.mw(low, high)}) if self.chance(0.9) else []
            prices = sorted(self.price(-10, 90) for _ in points[1:])
            for (from_mw, to_mw), price in zip(pairwise(points), prices, strict=True):
                self.add("energy_bids", market=market, **over(hour), from_mw=from_mw, to_mw=to_mw, usd_per_mwh=price)

    def add_pump_bids(self):
        for day in self.days:
            for market, probability in (("IFM", 0.85), ("RTM", 0.5)):
                if self.chance(probability):
                    usd = {"pumping_usd_per_hour": self.maybe(self.price(200, 3000), 0.85)}
                    usd["shut_down_usd"] = self.maybe(self.price(100, 900), 0.85)
                    self.add("pump_bids", market=market, trading_day=day, **usd)

    def add_card(self, slots):
        start, end = map(events.time_text, events.stretch(self, slots))
        less_taken = {"pmin_mw": self.rng.choice([ZERO, self.mw(self.pmin, 0)])}
        less_given = {"pmax_mw": self.rng.choice([ZERO, self.mw(0, self.pmax)])}
        level = self.rng.choice([less_taken] * self.takes + [less_given] * self.gives)
        self.add("outages", outage_id=f"{self.id}-{slots[0]}", start=start, end=end, reason="PLANT_TROUBLE", **level)


class Pump(Signed):
    technology, has_a_pump = "pumped_storage", True

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.add_pump_bids()

    def level(self):
        return self.rng.choice([self.pmin] * 5 + [self.pmin / 2, ZERO, ZERO, self.mw(1, self.pmax)])

    def bid_range(self):
        return ZERO, self.pmax


class Load(Signed):
    technology, gives, has_a_pump = "load", False, True

    def __init__(self, *arguments):
        super().__init__(*arguments)
        if self.chance(0.7):
            self.add_pump_bids()
        for day in self.days if self.chance(0.6) else []:
            market = self.rng.choice(["IFM", "RTM"])
            self.add("min_load_bids", market=market, trading_day=day, usd_per_hour=self.price(500, 6000))

    def level(self):
        return self.rng.choice([self.pmin, self.pmin, ZERO, self.mw(self.pmin, 0)])

    def bid_range(self):
        return ZERO, ZERO


class Battery(Signed):
    technology = "battery"


class Import(Signed):
    technology, takes = "import", False

    def award(self, market, slots, mw, **more):
        super().award(market, slots, mw, **more, hourly_block=self.maybe("true", 0.1) if market != "RTD" else None)


def reading(resource, ifm, rtd, habit):
    if habit == "idle":
        return ZERO
    if habit == "follows" or resource.chance(0.5):
        return rtd
    edge = rtd + resource.rng.choice([1, -1]) * (resource.band + resource.rng.choice([0, HAIR]))
    return resource.rng.choice([edge, edge, ZERO, ifm, (ifm + rtd) / Decimal(2), resource.level()])


def operate_hour(resource, hour, ifm, moves, habit):
    """Yields (slots, metered MW)."""
    if ifm:
        resource.award("IFM", hour, ifm, self_schedule_mw=resource.own_part(ifm))
        resource.commit("IFM", hour, ifm)
    for part in parts(hour, resource.rng.choice([3, 6, 12])):
        fmm = resource.level() if resource.chance(moves) else ifm
        resource.award("FMM", part, fmm, self_schedule_mw=resource.own_part(fmm))
        if fmm != ifm:
            resource.commit("RTM", part, fmm)
        for quarter in parts(part, 3):
            rtd = resource.level() if resource.chance(moves / 4) else fmm
            if rtd != fmm:
                resource.award("RTD", quarter, rtd)
            yield quarter, reading(resource, ifm, rtd, habit)


def operate(resource):
    """Most runs end in an hour without a schedule, in which a pump is seen to stop."""
    readings = []
    for slots in run_slots(resource):
        add_prices(resource, slots)
        if resource.has_cards:
            resource.add_card(slots)
        scheduled, moves = resource.chance(0.7), resource.rng.choice([0, 0.3, 0.7])
        habit = resource.rng.choice(["follows"] * 5 + ["strays"] * 3 + ["idle"])
        for number, hour in enumerate(parts(slots, 12)):
            resource.add_bids(hour)
            ends = number > 0 and hour[-1] == slots[-1] and resource.chance(0.7)
            ifm = resource.level() if scheduled and not ends else ZERO
            readings += operate_hour(resource, hour, ifm, moves, habit)
    return readings
