"""The whole settlement: resource by resource, day by day."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from tests.reference import (
    coordinators,
    energy,
    exceptional,
    later,
    load_and_wind,
    penalties,
    products,
    recovery,
    reserves,
)
from tests.reference.clock import day_of, hour_of, slots_of_span
from tests.reference.costs import Unit
from tests.reference.deviation import deviating_hours
from tests.reference.entries import stays_by_slot, transition_costs
from tests.reference.inputs import Held, resources
from tests.reference.intervals import intervals_of
from tests.reference.shut_downs import shut_down_costs
from tests.reference.start_ups import start_up_costs, starts_by_slot


@dataclass
class Day:
    """One resource's settled day. Amounts are exact, in CAISO's signs."""

    unit: Unit
    intervals: list
    amounts: Counter = field(default_factory=Counter)  # by charge
    shortfalls: dict = field(default_factory=dict)  # cost less revenue, for IFM and RT
    start_ups: Counter = field(default_factory=Counter)  # like the next two, dollars by market
    transitions: Counter = field(default_factory=Counter)
    shut_downs: Counter = field(default_factory=Counter)
    penalties: dict = field(default_factory=dict)  # by error, before the threshold
    error_values: dict = field(default_factory=dict)  # by error
    cap_reached_in: int | None = None  # the slot, on this or an earlier day of a day with a dispatch


@dataclass
class Settlement:
    days: dict = field(default_factory=dict)  # (day, resource) -> Day
    held: dict = field(default_factory=dict)  # (day, resource) -> why
    lines: dict = field(default_factory=dict)  # (day, resource, charge) -> Decimal

    def energy(self):
        """MWh by resource, slot, market and energy type, zeros left out."""
        return {
            (resource_id, i.slot, *key): Fraction(mw, 12)
            for (_, resource_id), day in self.days.items()
            for i in day.intervals
            for key, mw in energy.energy_by_type(i).items()
            if mw
        }


def to_cents(usd):
    """Half away from zero."""
    cents = int(abs(usd) * 100 + Fraction(1, 2))
    return Decimal(cents if usd > 0 else -cents).scaleb(-2)


def shortfalls(i, deviating, sales):
    """Cost less revenue, $/h, for the IFM and for real time."""
    ifm = recovery.ifm_shortfall(i, deviating) + reserves.ifm_shortfall(i)
    real_time = recovery.rt_shortfall(i, deviating) + reserves.rt_shortfall(i)
    real_time += sum(sales[charge][i.slot] for charge in products.RAMPING if charge in sales)
    real_time = later.counted(i, real_time)
    eligible = recovery.is_eligible(i.unit)
    return {market: usd if eligible and not i.block[market] else 0 for market, usd in (("IFM", ifm), ("RT", real_time))}


def settle_day(unit, meter, errors, starts, stays, deviating):
    day = Day(unit, intervals_of(unit, meter))
    sales, unit.unpriced = products.charges_by_slot(day.intervals), set()
    hourly = Counter({charge: by_slot.total() for charge, by_slot in sales.items()})
    day.amounts.update(products.grid_management(unit, day.intervals))
    day.amounts["forecast_fee"] = load_and_wind.forecast_fee(unit, day.intervals)
    uninstructed_market = load_and_wind.uninstructed_market(unit)
    for i in day.intervals:
        i.stay = stays.get(i.slot)
        i.pieces = energy.real_time_pieces(i)
        i.dispatch_payments = exceptional.payments(i)
        hourly.update(energy.energy_charges(i, uninstructed_market))
        i.shortfalls = shortfalls(i, hour_of(i.slot) in deviating, sales)
    day.amounts.update({charge: Fraction(usd, 12) for charge, usd in hourly.items()})
    day.start_ups = start_up_costs(unit, day.intervals, starts, stays, meter)
    day.transitions = transition_costs(day.intervals)
    day.shut_downs = shut_down_costs(unit, meter)
    for netted, markets in (("IFM", ["IFM"]), ("RT", ["RUC", "RTM"])):
        once = sum(costs[market] for costs in (day.start_ups, day.transitions, day.shut_downs) for market in markets)
        day.shortfalls[netted] = once + Fraction(sum(i.shortfalls[netted] for i in day.intervals), 12)
    for market, usd in day.shortfalls.items():
        day.amounts[f"{market.lower()}_bid_cost_recovery"] = -max(0, usd)
        if market in unit.unpriced and to_cents(usd) > 0:
            raise Held("uplift without a reserve price")
    for error, mwh_by_hour in errors.items():
        day.penalties[error], adjustment = penalties.assess(unit, error, mwh_by_hour)
        day.amounts["meter_market_adjustment"] += adjustment
        day.error_values[error] = day.penalties[error] / penalties.RATES[error.found_by]
    return day


def add_dispatch_uplift(resource, days):
    windows = defaultdict(exceptional.Window)
    for date, start in exceptional.window_starts(resource).items():
        if day := days.get(date):
            window, cap = windows[start], exceptional.cap(day.unit, start)
            day.amounts["exceptional_dispatch_uplift"] = -sum(window.pay(i, cap) for i in day.intervals)
            day.cap_reached_in = window.reached_in


def add_penalties(days):
    by_error = defaultdict(dict)
    for date, day in days.items():
        for error, usd in day.penalties.items():
            by_error[error][date] = usd
    for penalty_by_day in by_error.values():
        for date, usd in penalties.imposed(penalty_by_day).items():
            days[date].amounts["meter_penalty"] += usd if date < later.ONE_PENALTY_FROM else 0


def settle_resource(resource):
    units = {date: Unit(resource, date) for date in resource.days()}
    meter, errors = penalties.read_meter(resource)
    meter |= load_and_wind.assumed_tags(resource, units, meter)
    starts, deviating = starts_by_slot(units, meter), deviating_hours(units, meter)
    stays, days, held = stays_by_slot(units, meter), {}, {}
    for date, unit in units.items():
        try:
            days[date] = settle_day(unit, meter, errors[date], starts, stays, deviating)
        except Held as gap:
            held[date] = str(gap)
    add_dispatch_uplift(resource, days)
    add_penalties(days)
    return days, held


def settle(rows_by_table):
    """Takes, by table name, lists of dicts of text. Settles every day that has awards, commitments or meter data."""
    result, fleet, virtual_awards = (
        Settlement(),
        list(resources(rows_by_table)),
        rows_by_table.get("virtual_awards", []),
    )
    settled = {date for resource in fleet for date in resource.days()}
    settled |= {day_of(slot) for row in virtual_awards for slot in slots_of_span(row)}
    fees = coordinators.monthly_fees(fleet[0].market, rows_by_table, settled)
    for (date, _, charge), usd in {**products.virtual_charges(fleet[0].market, virtual_awards), **+fees}.items():
        result.lines[date, None, charge] = result.lines.get((date, None, charge), 0) + to_cents(usd)
    for resource in fleet:
        days, held = settle_resource(resource)
        result.held |= {(date, resource.id): why for date, why in held.items()}
        fees = products.segment_fees(resource, settled - held.keys())
        result.lines |= {
            (date, resource.id, "bid_segments"): to_cents(usd) for date, usd in fees.items() if to_cents(usd)
        }
        for date, day in days.items():
            result.days[date, resource.id] = day
            rounded = {charge: to_cents(usd) for charge, usd in day.amounts.items()}
            result.lines |= {(date, resource.id, charge): usd for charge, usd in rounded.items() if usd}
    shares = later.coordinator_penalties(result.days)
    result.lines |= {(*key, "meter_penalty"): Decimal(cents).scaleb(-2) for key, cents in shares.items() if cents}
    return result
