"""A made-up multi-stage unit, whose markets often disagree about its configuration, and whose meter may follow none."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations, pairwise

from tests.exact.fleets import events
from tests.exact.fleets.plants import Resource
from tests.exact.fleets.runs import COMMITTED_IN, HAIR, ZERO, add_prices, over, parts, run_slots


@dataclass(frozen=True, order=True)
class Stage:
    pmin: Decimal
    pmax: Decimal
    id: str


class MultiStagePlant(Resource):
    def __init__(self, tables, rng, name, days):
        super().__init__(tables, rng, name, days)
        self.stages = list(self._stages())
        self.pmin, self.pmax = self.stages[0].pmin, self.stages[-1].pmax
        self.ramp = rng.choice([None, Decimal(2), Decimal("4.5")])
        self.has_cards = self.chance(0.35)
        self.self_schedules = self.chance(0.35)
        self.register("combined_cycle", ramp_mw_per_minute=self.ramp)
        for stage in self.stages:
            self._register_stage(stage)
        for day in days:
            self._add_daily_bids(day)

    def _stages(self):
        """Their ranges overlap, leave a gap or share a PMin, and their names are in no order."""
        pmin, pmax = self.mw(40, 120), ZERO
        for name in self.rng.sample(["ONE", "TWO", "DUCT", "AUG"], self.rng.choice([2, 3, 3])):
            pmax = max(pmin, pmax) + self.mw(40, 140)
            yield Stage(pmin, pmax, name)
            overlapping, apart = self.mw(pmin + 20, pmax), pmax + self.mw(0, 60)
            pmin = self.rng.choice([overlapping] * 3 + [apart] * 3 + [pmin])

    def stage_curve(self, stage, low, high):
        points = sorted({stage.pmin, stage.pmax, self.mw(stage.pmin + 1, stage.pmax - 1)})
        prices = sorted(self.price(low, high) for _ in points[1:])
        for (from_mw, to_mw), price in zip(pairwise(points), prices, strict=True):
            yield {"config_id": stage.id, "from_mw": from_mw, "to_mw": to_mw, "usd_per_mwh": price}

    def _register_stage(self, stage):
        own, size = {"config_id": stage.id}, self.stages.index(stage) + 1
        maintenance = {
            "maintenance_usd_per_start": self.price(100, 300) * size,
            "maintenance_usd_per_hour": self.price(2000, 3000) * size,
        }
        self.add("configurations", **own, pmin_mw=stage.pmin, pmax_mw=stage.pmax, **maintenance)
        for segment in self.stage_curve(stage, 20, 80):
            self.add("negotiated_bids", **segment)
        for down in (0, 60):
            cost = self.price(900, 2000) * size + 20 * down
            self.add("start_ups", **own, down_minutes=down, start_minutes=30 * size, cost_usd=cost)

    def _add_daily_bids(self, day):
        for market, probability in (("IFM", 0.85), ("RTM", 0.5)):
            bid = {"market": market, "trading_day": day}
            for size, stage in enumerate(self.stages, 1):
                if self.chance(probability):
                    self.add("min_load_bids", **bid, config_id=stage.id, usd_per_hour=self.price(3000, 5500) * size)
                for down in self.rng.choice([[0], [0, 15, 45]]) if self.chance(probability) else []:
                    usd = self.price(2000, 2500) * size + 50 * down
                    self.add("start_up_bids", **bid, config_id=stage.id, usd=usd, down_minutes=down)
            for lower, higher in combinations(self.stages, 2):
                if self.chance(probability):
                    pair = {"from_config_id": lower.id, "to_config_id": higher.id}
                    self.add("transition_bids", **bid, **pair, usd=self.price(500, 6000))

    def level_in(self, stage):
        return self.rng.choice([stage.pmin, stage.pmax, *[self.mw(stage.pmin, stage.pmax)] * 3]) if stage else ZERO

    def perhaps_another(self, stage, probability):
        return self.rng.choice(self.stages) if stage is None or self.chance(probability) else stage


def commit(plant, market, slots, stage):
    who = plant.rng.choice(["iso"] * 12 + ["self", "self", "rmr"])
    plant.add("commitments", market=market, **over(slots), committed_by=who, config_id=stage.id)


def add_bids(plant, hour):
    for market in ("IFM", "RTM"):
        for stage in plant.stages:
            for segment in plant.stage_curve(stage, 25, 90) if plant.chance(0.92) else []:
                plant.add("energy_bids", market=market, **over(hour), **segment)


def add_card(plant, slots, name):
    """A re-rate or a derate, of one configuration or of the plant."""
    stage = plant.rng.choice(plant.stages)
    start, end = events.stretch(plant, slots)
    inside = plant.mw(stage.pmin + 1, stage.pmax)
    level = plant.rng.choice([{"pmin_mw": inside}] * 2 + [{"pmax_mw": inside}, {"pmax_mw": ZERO}])
    plant.add(
        "outages",
        outage_id=name,
        start=events.time_text(start),
        end=events.time_text(end),
        reason=plant.rng.choice(events.CARD_REASONS),
        submitted_at=events.submission(plant, start),
        config_id=stage.id if "pmin_mw" in level else plant.maybe(stage.id),
        **level,
    )


def reading(plant, stage, rtd, habit):
    if habit == "follows" or plant.chance(0.5) or stage is None:
        return rtd
    if habit == "stays low":
        return min(rtd, plant.level_in(plant.stages[0]))
    edge = plant.rng.choice([stage.pmin - plant.band, rtd - plant.band, rtd + plant.band])
    return plant.rng.choice([edge, edge, edge - HAIR, edge + HAIR, ZERO, plant.mw(0, plant.pmax)])


def plan_hour(plant, hour, markets, stage):
    """Adds the day-ahead rows. Returns the schedule, its configuration, and the one that real time is handed."""
    ifm, scheduled, planned = ZERO, None, None
    if "IFM" in markets:
        scheduled = planned = plant.perhaps_another(stage, 0.4)
        commit(plant, "IFM", hour, planned)
        ifm = plant.level_in(planned)
        own = plant.maybe(min(ifm, plant.level_in(plant.rng.choice(plant.stages))), 0.5 * plant.self_schedules)
        plant.add("awards", market="IFM", **over(hour), mw=ifm, self_schedule_mw=own)
    if "RUC" in markets:
        planned = max(plant.perhaps_another(planned or stage, 0.7), planned or plant.stages[0])
        commit(plant, "RUC", hour, planned)
    return ifm, scheduled, planned


def operate_hour(plant, hour, markets, stage, habit, readings):
    """Returns the configuration in which the hour ends."""
    ifm, scheduled, planned = plan_hour(plant, hour, markets, stage)
    for quarter in parts(hour, 3):
        if planned and plant.chance(0.05):
            stage = None
            plant.add("commitments", market="RTM", **over(quarter), committed_by="iso_off")
        elif "RTM" in markets and plant.chance(0.9):
            stage = plant.perhaps_another(plant.rng.choice([stage, stage, stage, planned]) or planned, 0.2)
            commit(plant, "RTM", quarter, stage)
        else:
            stage = planned
        fmm = ifm if stage == scheduled and plant.chance(0.5) else plant.level_in(stage)
        own = plant.maybe(min(fmm, plant.level_in(plant.rng.choice(plant.stages))), 0.25 * plant.self_schedules)
        plant.add("awards", market="FMM", **over(quarter), mw=fmm, self_schedule_mw=own)
        for part in parts(quarter, plant.rng.choice([1, 3, 3])):
            rtd = fmm if plant.chance(0.6) else plant.level_in(stage)
            if rtd != fmm:
                plant.add("awards", market="RTD", **over(part), mw=rtd)
            readings.append((part, reading(plant, stage, rtd, habit)))
    return stage


def operate(plant):
    readings, stage = [], None
    choices = [markets for markets in COMMITTED_IN if markets] + [["IFM", "RTM"]] * 6 + [["IFM", "RUC", "RTM"]] * 5
    for slots in run_slots(plant):
        add_prices(plant, slots)
        if plant.has_cards:
            add_card(plant, slots, f"{plant.id}-{slots[0]}")
        markets, habit = plant.rng.choice(choices), plant.rng.choice(["follows", "follows", "strays", "stays low"])
        for hour in parts(slots, 12):
            markets = plant.rng.choice(choices) if plant.chance(0.3) else markets
            add_bids(plant, hour)
            stage = operate_hour(plant, hour, markets, stage, habit, readings)
    return readings
