"""The rules from after 2016: default adders, a battery's bids and limits, and one meter penalty for a coordinator."""

from collections import defaultdict
from datetime import date
from fractions import Fraction
from math import ceil

from tests.reference.clock import business_days_after, slots_of_day
from tests.reference.inputs import number

STORAGE_BID_FROM, ADDERS_FROM = date(2021, 11, 1), date(2022, 1, 1)
ONE_PENALTY_FROM, BID_LIMIT_FROM = date(2024, 4, 1), date(2024, 12, 1)
NO_SHORTFALL_FROM = {"end_of_hour": date(2021, 11, 1), "state_of_charge": date(2022, 9, 20)}
VOM = {
    **{"coal": "2.69", "steam": "0.33", "nuclear": "1.08", "biomass": "1.65", "geothermal": "1.16", "wind": "0.28"},
    **{"landfill_gas": "1.21", "reciprocating": "1.1", "combined_cycle": "0.59", "combustion_turbine": "0.97"},
    "aeroderivative": "2.15",
}
MAINTENANCE = {  # for each MW of PMax
    "maintenance_usd_per_hour": {
        "combined_cycle": "1.74",
        "aeroderivative": "4.38",
        "hydro": "0.65",
        "pumped_storage": "0.65",
    },
    "maintenance_usd_per_start": {"combustion_turbine": "52.13"},
}


def maintenance(unit, column):
    rows = unit.resource.rows_on("configurations", unit.day) or [unit.row]
    if unit.day < ADDERS_FROM or any(row.get(name) for row in rows for name in MAINTENANCE):
        return number(unit.row, column, 0)
    return Fraction(MAINTENANCE[column].get(unit.technology, 0)) * max(0, unit.pmax)


def storage_curve(unit):
    mwh, efficiency, pmin = (number(unit.row, name) for name in ("storage_mwh", "round_trip_efficiency", "pmin_mw"))
    hourly = [unit.lmps.get(("IFM", slot)) for slot in slots_of_day(unit.day)[::12]]
    if unit.day < STORAGE_BID_FROM or not mwh or None in hourly:
        return []

    def runs(hours):
        return [hourly[first : first + ceil(hours)] for first in range(len(hourly) - ceil(hours) + 1)]

    cheapest, highest = min(runs(mwh / efficiency / -pmin), key=sum), max(runs(mwh / unit.pmax), key=sum)
    energy = max(0, sum(cheapest) / len(cheapest)) / efficiency + unit.vom
    return [(pmin, unit.pmax, max(energy, min(highest)) * 11 / 10)]


def limited_bid(i, piece, bid, deb):
    if i.unit.technology != "battery" or i.unit.day < BID_LIMIT_FROM:
        return bid
    prices = [price for price in (i.lmp("IFM") if i.ifm else None, deb, piece.lmp) if price is not None]
    return min(bid, max(prices)) if piece.sign > 0 else max(bid, min(prices))


def counted(i, shortfall):
    limits = i.unit.resource.rows_at("storage_limits", i.slot)
    is_barred = any(i.unit.day >= NO_SHORTFALL_FROM.get(row["kind"], date.max) for row in limits)
    return min(0, shortfall) if is_barred and i.unit.technology == "battery" else shortfall


def lateness_usd(unit):
    """For the interval whose data was the last to come at all."""
    versions = unit.resource.meter_versions
    came_on = max(min(versions[slot]) for slot in slots_of_day(unit.day) if slot in versions)
    allowed = int(unit.resource.market.tariff.number("meter_deadline_business_days", unit.day))
    steps = {allowed: 1000, 214: 4000}
    return max([0] + [usd for count, usd in steps.items() if came_on > business_days_after(unit.day, count)])


def coordinator_penalties(days):
    """Cents by day and resource. All meter data is taken to be actual."""
    errors, lateness, cents = defaultdict(dict), defaultdict(list), defaultdict(int)
    for (when, resource_id), day in days.items():
        for error, usd in day.error_values.items() if when >= ONE_PENALTY_FROM else ():
            errors[when, day.unit.row["sc_id"]][resource_id, error.id] = usd
            lateness[when, day.unit.row["sc_id"]].append(lateness_usd(day.unit))
    for (when, sc_id), values in errors.items():
        whole = sum(values.values())
        due = int(max(min(1000, whole * 3 / 10), *lateness[when, sc_id]) * 100 + Fraction(1, 2))
        shares = {key: due * usd / whole if whole else Fraction(due, len(values)) for key, usd in values.items()}
        spare = due - sum(map(int, shares.values()))
        for place, key in enumerate(sorted(shares, key=lambda key: (-(shares[key] % 1), key))):
            cents[when, key[0]] += int(shares[key]) + (place < spare)
    return cents
