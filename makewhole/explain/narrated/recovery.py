"""Bid cost recovery: each cost and revenue of a market's day, and what was refused."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from math import inf
from operator import itemgetter

from makewhole.explain.narrated.costs import basis, default_bids
from makewhole.explain.replayed import Replay
from makewhole.explain.steps import Range, Step, Subject, as_spans
from makewhole.published import Row
from makewhole.show.clock import clock, clock_span
from makewhole.show.text import figure, usd
from schemas.calendar import INTERVALS_PER_HOUR
from schemas.tariff.refusals import REFUSALS, tried_to_start

_INTERVALS = """
    FROM (FROM bcr_intervals WHERE trading_day = $1 AND resource_id = $2 AND market = $3)
    LEFT JOIN (FROM levels WHERE trading_day = $1 AND resource_id = $2) USING (trading_day, interval_start, resource_id)
    ORDER BY interval_start
"""
_COSTS = ("start_up", "min_load", "transition", "energy", "reserve", "pump")
_FACTORS = {"adjustment_factor": "takes_adjustment_factor", "performance_metric": "keeps_ifm_costs"}
"""Each with the determinant that says where the IFM's amounts take it."""
_FLAGS = {
    "unbid_energy": ("partly without a bid, so at the LMP", "unbid", "ifm_unbid_mw"),
    "persistent_deviation": ("under persistent deviation", "deviation", "persistent_deviation"),
    "on_mitigated_ramp": ("on the ramp of a mitigated dispatch", "ramp", "on_mitigated_ramp"),
}
_DECOMMITTED = ("decommitted by the ISO", "decommitted")
_MOVED_LOWER = ("moved to a lower configuration", "moved lower")
_START_READINGS = {"never_on": "on_runs", "already_claimed": "start_claims"}


class Recovery:
    """One market: IFM, or RT for RUC and the RTM together."""

    def __init__(self, subject: Subject, daily: Row) -> None:
        self._subject, self._daily, self._replay, self._market = subject, daily, subject.replay, daily["market"]
        self._is_battery = self._replay.scope.plant.get("technology") == "battery"
        self._intervals = _intervals(self._replay, self._market)
        self._periods = self._of_market(subject.rows("commitment_periods", "period_start, market"))
        self._moves = self._of_market(subject.rows("transitions", "transition_start, market"))
        self._said: set[str] = set()

    def steps(self) -> list[Step]:
        daily, day_ahead = self._daily, self._market == "IFM"
        if not (daily["cost_usd"] or daily["revenue_usd"]):
            return []
        costs = [
            *self._start_ups(),
            *self._transitions(),
            *self._minimum_load(),
            *self._energy(),
            *self._part("reserve_cost", "Reserve and RUC capacity bids", "ifm_reserve_cost_usd_per_hour"),
            *self._part("pump_cost", "Pumping and pump shut-down", "ifm_pumping_bid_usd_per_hour"),
            *(self._of_storage() if self._is_battery and not day_ahead else ()),
        ]
        revenues = [
            *self._part("min_load_revenue", "Minimum load energy at the LMP"),
            *self._part("energy_revenue", "Other energy at the LMP"),
            *self._part("reserve_revenue", "Reserves" if day_ahead else "Reserves, RUC capacity and flexible ramping"),
        ]
        if not (daily["uplift_usd"] or self._subject.every_range or self._subject.hours):  # the headings will do
            costs, revenues = ([replace(step, steps=[]) for step in steps] for steps in (costs, revenues))
        charge, shortfall = (f"{self._market.lower()}_{name}_usd" for name in ("bid_cost_recovery", "shortfall"))
        outcome = (
            f"Uplift paid. {self._sentence(shortfall)}" if daily["uplift_usd"] else "No uplift: revenue covers cost"
        )
        valued = ["ifm_energy_value_usd_per_hour"] * day_ahead
        return [
            Step("Cost", daily["cost_usd"], _rule(self._market, "cost"), steps=costs),
            Step("Revenue", daily["revenue_usd"], _rule(self._market, "revenue"), valued, revenues),
            Step(outcome, daily["uplift_usd"], charge, [charge] + ["ifm_bid_mw"] * self._is_battery),
        ]

    def refused(self) -> Iterator[Step]:
        for period in self._periods:
            if (reason := period["refusal_reason"]) and tried_to_start(period):
                when = clock_span(period["period_start"], period["period_end"])
                text = f"{period['market']} start-up, {when}: {REFUSALS[reason]}"
                readings = [_START_READINGS[reason]] if reason in _START_READINGS else []
                yield Step(text, period["refused_usd"], _rule(period["market"], "start_up_cost"), readings)
        for move in self._moves:
            if reason := move["refusal_reason"]:
                readings = ["moves"] * (reason == "already_claimed")
                text = f"{_move(move)}: {REFUSALS[reason]}"
                yield Step(text, move["refused_usd"], _rule(move["market"], "transition_cost"), readings)
        for each in self._ranges("refusal_reason", kind=("refusal_reason",)):
            reason, amount = each.first["refusal_reason"], each.total("refused_min_load_usd")
            text = f"{self._market} {'minimum load' if amount else 'recovery'}, {each}: {REFUSALS[reason]}"
            yield Step(
                text, amount or None, _rule(self._market, "min_load_cost"), ["tolerance_band_mw"] * (reason == "off")
            )
        cuts = self._ranges("factor_cut_usd", *_FACTORS)
        for names in dict.fromkeys(each.first["factors"] for each in cuts):
            spans = [_cut(each, names) for each in cuts if each.first["factors"] == names]
            text = f"{self._market} net cost that the {_in_words(names)} took off, where the meter was off dispatch"
            total_usd = sum((span.amount_usd or Decimal(0) for span in spans), Decimal(0))
            yield Step(text, total_usd, names[0], ["on_cost", "tolerance_band_mw"], spans)

    def _sentence(self, name: str) -> str:
        return "".join(each.paragraphs[0] for each in self._replay.declarations([name]).values())

    def _of_market(self, rows: list[Row]) -> list[Row]:
        return [row for row in rows if (row["market"] == "IFM") == (self._market == "IFM")]

    def _ranges(self, having: str, *alike: str, kind: tuple[str, ...] = ()) -> list[Range]:
        return self._subject.ranges(
            [row for row in self._intervals if row[having]],
            lambda row: tuple(row[name] for name in alike),
            itemgetter("factors", "decommitted", "moved_lower", *kind),
        )

    def _after_factors(self, each: Range, *among: str) -> str:
        words = {name: f"after the {_in_words([name])} of" for name in each.first["factors"] if name in among}
        return "".join(f", {self._once(text, 'factor')} {each.of(name)}" for name, text in words.items())

    def _once(self, words: str, for_short: str) -> str:
        """The words in full where they first come, and after that for short."""
        if words in self._said:
            return for_short
        self._said.add(words)
        return words

    def _start_ups(self) -> Iterator[Step]:
        for period in (each for each in self._periods if not each["refusal_reason"]):
            text = f"Start-up, {period['market']} period {clock_span(period['period_start'], period['period_end'])}"
            text += f": started at {clock(period['started_at'])}" if period["started_at"] else ""
            text += f" after {figure(period['off_minutes'])} minutes off" if period["off_minutes"] else ""
            text += f"; terminated, so {figure(period['share'])} of it" if period["share"] != 1 else ""
            which = {name: period[name] for name in ("config_id", "down_minutes")}
            below = list(basis(self._subject, period["market"], "start_up", **which))
            yield Step(text, period["start_up_cost_usd"], _rule(period["market"], "start_up_cost"), steps=below)

    def _transitions(self) -> Iterator[Step]:
        for move in (each for each in self._moves if not each["refusal_reason"]):
            which = {"config_id": move["from_config_id"], "to_config_id": move["to_config_id"]}
            below = list(basis(self._subject, move["market"], "transition", **which))
            yield Step(_move(move), move["transition_cost_usd"], _rule(move["market"], "transition_cost"), steps=below)

    def _minimum_load(self) -> Iterator[Step]:
        alike = ("min_load_cost_usd", "rerate_cost_usd", "ifm_min_load_mw", "rt_min_load_mw")
        ranges = self._ranges("min_load_cost_usd", *alike, kind=("ifm_config_id", "rt_config_id", "min_load_market"))
        if not ranges:
            return
        used = {
            (each.first["min_load_market"], each.first[name]): None
            for each in ranges
            for name in ("ifm_config_id", "rt_config_id")[: 1 + (self._market == "RT")]
            if each.first["min_load_market"]
        }
        steps = [self._minimum_load_range(each) for each in ranges]
        steps += [
            step for market, config_id in used for step in basis(self._subject, market, "min_load", config_id=config_id)
        ]
        yield Step(
            "Minimum load",
            self._daily["min_load_cost_usd"],
            _rule(self._market, "min_load_cost"),
            steps=[*steps, *self._rerates()],
        )

    def _minimum_load_range(self, each: Range) -> Step:
        first, rerated = each.first, any(row["rerate_cost_usd"] for row in each.rows)
        level = "ifm_min_load_mw" if self._market == "IFM" else "rt_min_load_mw"
        rate = _hourly(each, lambda row: row["min_load_cost_usd"] - row["rerate_cost_usd"])
        if rerated:
            rate += f" + {_hourly(each, itemgetter('rerate_cost_usd'))}"
        text = f"{each} at {each.of(level)} MW: {rate} an hour"
        readings = ["ifm_min_load_mw"] * rerated
        if first["decommitted"] or first["moved_lower"]:
            how = _DECOMMITTED if first["decommitted"] else _MOVED_LOWER
            text += f", {self._once(*how)}"
            readings.append("takes_adjustment_factor")
        if self._market == "RT" and first["ifm_config_id"] != first["rt_config_id"]:
            text += f", for {first['rt_config_id']} in place of {first['ifm_config_id']}"
            readings.append("ruc_min_load_base_usd_per_hour")
        return Step(
            text + self._after_factors(each, "performance_metric"),
            each.total("min_load_cost_usd"),
            "ifm_rerate_adder_usd_per_hour" if rerated else None,
            readings,
        )

    def _rerates(self) -> Iterator[Step]:
        for card in self._subject.rows("rerates"):
            added = card[f"{self._market.lower()}_added_cost_usd"]
            if not added:
                continue
            low, high = card["registered_pmin_mw"], card["pmin_mw"]
            text = f"Card {card['outage_id']} ({card['reason']}, so {card['classification']}) re-rates PMin"
            readings = ["classification"] * card["reason"].upper().startswith("PLANT")
            readings += ["late_rerate_adder_usd_per_hour"] * (not card["known_to_ifm"])
            configurations = {
                row[f"{self._market.lower()}_config_id"] for row in self._intervals if row["rerate_cost_usd"]
            }
            curve = default_bids(self._subject, "IFM" if self._market == "IFM" else "RTM", low, high, configurations)
            text += f" from {figure(low)} to {figure(high)} MW, which adds {usd(added)} at the default energy bid"
            yield Step(text, None, "classification", readings, list(curve))

    def _energy(self) -> Iterator[Step]:
        steps = []
        for each in self._ranges("bid_mw", "bid_mw", "energy_cost_usd", kind=tuple(_FLAGS)):
            flags = [_FLAGS[name] for name in _FLAGS if each.first[name]]
            price = _hourly(each, lambda row: row["energy_cost_usd"] / Decimal(str(row["bid_mw"])))
            text = f"{each}: {each.of('bid_mw')} MW at a mean {price} $/MWh"
            text += "".join(f", {self._once(words, for_short)}" for words, for_short, _ in flags)
            text += self._after_factors(each, *_FACTORS)
            steps.append(Step(text, each.total("energy_cost_usd"), readings=[reading for *_, reading in flags]))
        if steps:
            text = f"Energy bid cost, for {figure(self._daily['bid_mwh'])} MWh"
            yield Step(text, self._daily["energy_cost_usd"], _rule(self._market, "energy_cost"), steps=steps)

    def _part(self, part: str, words: str, *readings: str) -> Iterator[Step]:
        name = f"{part}_usd"
        if self._daily[name]:
            ranges = self._ranges(name, name)
            spans = [Step(f"{each}: {_hourly(each, itemgetter(name))} an hour", each.total(name)) for each in ranges]
            yield Step(words, self._daily[name], _rule(self._market, part), list(readings), spans)

    def _of_storage(self) -> Iterator[Step]:
        """What the later rules do to a battery's real-time cost."""
        if self._replay.where(limited := "storage_bid_limited"):
            curve = default_bids(self._subject, "RTM", -inf, inf, {None})
            yield Step(self._sentence(limited), None, limited, [limited], list(curve))
        rest_usd = self._daily["cost_usd"] - sum(self._daily[f"{part}_cost_usd"] for part in _COSTS)
        if round(rest_usd, 2):
            readings = ["under_state_of_charge_limit", "under_end_of_hour_limit"]
            yield Step("Less what is barred under storage_limits", rest_usd, _rule("RT", "barred_cost"), readings)


def _intervals(replay: Replay, market: str) -> list[Row]:
    """Each with the `factors` that it takes, if they took anything off."""
    rows = as_spans(replay.views.rows(_INTERVALS, replay.scope.day, replay.scope.name, market))
    is_asked = market == "IFM" and any(row["factor_cut_usd"] for row in rows)
    takes = {factor: replay.where(flag) for factor, flag in _FACTORS.items() if is_asked}
    for row in rows:
        taken = tuple(name for name in takes if row["start"].timestamp() in takes[name]) or ("performance_metric",)
        row["factors"] = taken if row["factor_cut_usd"] else ()
    return rows


def _hourly(each: Range, amount: Callable[[Row], Decimal]) -> str:
    return each.spread(lambda row: amount(row) * INTERVALS_PER_HOUR, usd)


def _cut(each: Range, factors: Sequence[str]) -> Step:
    text = f"{each}: meter {each.of('metered_mw')} MW, dispatch {each.of('rtd_mw')}, factor "
    return Step(text + " and ".join(map(each.of, factors)), each.total("factor_cut_usd"))


def _in_words(names: Sequence[str]) -> str:
    return " and the ".join(names).replace("_", " ")


def _move(move: Row) -> str:
    when = clock(move["transition_start"])
    return f"{move['market']} transition at {when}, {move['from_config_id']} to {move['to_config_id']}"


def _rule(market: str, amount: str) -> str:
    """The determinant of an amount in a market. Those of real time hold the RTM's."""
    return f"{market.lower().replace('rtm', 'rt')}_{amount}_usd_per_hour"
