"""A made-up generator: its master data, daily bids and capacity obligations."""

from decimal import Decimal
from itertools import pairwise

from tests.exact.fleets.rows import add
from tests.reference.clock import ONE_DAY
from tests.reference.tariff import VOM


def amount(rng, low, high, places=2):
    return Decimal(rng.randint(int(low * 10**places), int(high * 10**places))).scaleb(-places)


class Resource:
    """What every kind of made-up resource has: a name, its own dice, and the tables that it adds rows to."""

    def __init__(self, tables, rng, name, days):
        self.tables, self.rng, self.id, self.days = tables, rng, name, days
        # Round numbers make ties and half cents; long ones try the arithmetic.
        self.mw_places, self.price_places = rng.choice([(0, 0), (0, 2), (1, 2), (2, 5)])
        self.often_dispatched = self.runs_at_midnight = False

    @property
    def band(self):
        return max(Decimal(5), self.pmax * 3 / 100)

    def chance(self, probability):
        return self.rng.random() < probability

    def maybe(self, value, probability=0.5):
        return value if self.chance(probability) else None

    def mw(self, low, high):
        return amount(self.rng, low, high, self.mw_places)

    def price(self, low, high):
        return amount(self.rng, low, high, self.price_places)

    def add(self, table, **values):
        add(self.tables, table, resource_id=self.id, **values)

    def register(self, technology, **more):
        place = {"sc_id": self.rng.choice(["SC_A", "SC_B"]), "node": f"{self.id}_NODE"}
        self.add("resources", **place, technology=technology, pmin_mw=self.pmin, pmax_mw=self.pmax, **more)

    def break_points(self):
        inner = [self.mw(self.pmin + 1, self.pmax - 1) for _ in range(self.rng.randint(0, 3))]
        return sorted({self.pmin, self.pmax, *inner, *([self.pmax * 8 / 10] if self.chance(0.5) else [])})

    def curve(self, low, high):
        segments = list(pairwise(self.break_points()))
        prices = sorted(self.price(low, high) for _ in segments)
        return [{"from_mw": a, "to_mw": b, "usd_per_mwh": p} for (a, b), p in zip(segments, prices, strict=True)]


class Plant(Resource):
    def __init__(self, tables, rng, name, days):
        super().__init__(tables, rng, name, days)
        self.pmax = Decimal(rng.choice(["60", "100", "250", "333.3", "410"]))
        self.pmin = Decimal(0) if self.chance(0.1) else self.mw(4, self.pmax / 2)
        self.ramp = rng.choice([None, Decimal("0.7"), Decimal(2), Decimal(2), Decimal("4.5")])
        self.burns_gas = self.chance(0.6)
        self.often_dispatched = self.chance(0.4)
        self._register()
        self._add_costs()
        self._add_start_ups()
        self._add_daily_bids()
        self._add_capacity()

    def _register(self):
        self.add(
            "resources",
            sc_id=self.rng.choice(["SC_A", "SC_B"]),
            node=f"{self.id}_NODE",
            technology=self.rng.choice(sorted(VOM)),
            pmin_mw=self.pmin,
            pmax_mw=self.pmax,
            fuel_region=self.rng.choice(["NORTH", "SOUTH"] * 8 + ["UNPRICED"]) if self.burns_gas else None,
            ghg_tonnes_per_mmbtu=self.maybe("0.053165", 0.6 if self.burns_gas else 0.1),
            vom_usd_per_mwh=self.maybe(self.price(0, 6), 0.3),
            aux_usd_per_mwh=self.maybe(self.price(40, 90)),
            maintenance_usd_per_start=self.maybe(self.price(0, 900)),
            maintenance_usd_per_hour=self.maybe(self.price(0, 90)),
            ramp_mw_per_minute=self.ramp,
        )

    def _add_costs(self):
        if self.chance(0.75):
            for mw in self.break_points():
                heat_rate = self.rng.randint(8_000, 11_000) if self.burns_gas else None
                cost = None if self.burns_gas else self.price(30, 45)
                self.add("operating_points", mw=mw, avg_btu_per_kwh=heat_rate, avg_usd_per_mwh=cost)
        if self.chance(0.85):
            for segment in self.curve(20, 80):
                self.add("negotiated_bids", **segment)

    def _add_start_ups(self):
        for down_minutes in self.rng.choice([[], [0], [0, 15, 30], [0, 30, 60], [0, 60, 2000]]):
            self.add(
                "start_ups",
                down_minutes=down_minutes,
                start_minutes=self.rng.randint(10, 200),
                fuel_mmbtu=self.price(50, 900) if self.burns_gas else None,
                aux_mwh=self.maybe(self.price(0, 9)),
                cost_usd=None if self.burns_gas else self.price(200, 5000),
            )

    def _add_daily_bids(self):
        for day in self.days:
            for market in ("IFM", "RTM"):
                if self.chance(0.4):
                    self.add("min_load_bids", market=market, trading_day=day, usd_per_hour=self.price(500, 9000))
                for down in self.rng.choice([[], [], [], [0], [0, 15, 45]]):
                    usd = self.price(500, 900) + 50 * down
                    self.add("start_up_bids", market=market, trading_day=day, usd=usd, down_minutes=down)

    def _some_days(self):
        first, last = self.rng.choice([(0, -1), (0, -1), (0, -1), (1, -1), (0, 1)])
        return {"first_day": self.days[first], "last_day": self.days[last] + ONE_DAY * (last == -1)}

    def _add_capacity(self):
        """Declined designations are small, so that an hour or two of dispatch reaches the cap."""
        for name, kind, status, probability, mw in (
            ("first", "exceptional_dispatch", "declined", 0.85, amount(self.rng, 0.05, 1.5)),
            ("second", "exceptional_dispatch", "declined", 0.3, amount(self.rng, 0.05, 1.5)),
            ("event", "significant_event", "declined", 0.3, amount(self.rng, 0.05, 1.5)),
            ("taken", "exceptional_dispatch", "accepted", 0.2, self.mw(1, self.pmax / 3)),
        ):
            if self.chance(probability):
                row = {"designation_id": f"{self.id}-{name}", "kind": kind, "status": status}
                self.add("cpm_designations", **row, **self._some_days(), mw=mw)
        for kind, probability in (("ra", 0.4), ("rmr", 0.15), ("csp_offer", 0.12)):
            if self.chance(probability):
                self.add("capacity", kind=kind, **self._some_days(), mw=self.mw(1, self.pmax * 6 / 10))
