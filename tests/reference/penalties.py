"""Versions of meter data, and the penalties for late ones (§37.5.2, §37.11)."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from fractions import Fraction

from tests.reference.clock import business_days_after, day_of, hour_of
from tests.reference.inputs import Held

RATES = {"sc": Fraction(30, 100), "caiso": Fraction(75, 100)}


@dataclass(frozen=True)
class Error:
    id: str
    found_by: str = "sc"
    rerun: bool = True


def declared_error(resource, day):
    for row in resource.rows_on("meter_errors", day):
        return Error(row["error_id"], row["found_by"], row["rerun"] == "true")
    return None


def read_meter(resource):
    """The MW that settle, by slot; and the MWh of error by day, error and hour."""
    meter, errors = {}, defaultdict(lambda: defaultdict(Counter))
    days = resource.days()
    declared = {day: declared_error(resource, day) for day in days}
    allowed = {day: int(resource.market.tariff.number("meter_deadline_business_days", day)) for day in days}
    for slot, versions in resource.meter_versions.items():
        day, newest = day_of(slot), max(versions)
        meter[slot] = versions[newest]
        timely = [submitted for submitted in versions if submitted <= business_days_after(day, allowed[day])]
        if newest in timely:
            continue
        if not timely and not declared[day]:
            continue
        stood = versions[max(timely)] if timely else Fraction(0)
        error = declared[day] or Error(f"submitted on {newest}")
        errors[day][error][hour_of(slot)] += (versions[newest] - stood) / 12
        if not error.rerun:
            meter[slot] = stood
    return meter, errors


def hourly_lmp(unit, hour):
    prices = [unit.lmps.get(("RTD", slot)) for slot in range(hour * 12, hour * 12 + 12)]
    if None in prices:
        raise Held("no price for a meter error")
    return sum(prices) / 12


def assess(unit, error, mwh_by_hour):
    """One day's penalty by the percentage method, before the threshold, and its market adjustment."""
    penalty = adjustment = 0
    for hour, mwh in mwh_by_hour.items():
        if mwh == 0:
            continue
        lmp = hourly_lmp(unit, hour)
        if error.rerun:
            penalty += abs(mwh) * max(lmp, 10) * RATES[error.found_by]
        elif mwh < 0:
            penalty += abs(mwh) * max(lmp, 10) * RATES[error.found_by]
            adjustment += abs(mwh) * max(lmp, 10)
        else:
            penalty += abs(mwh) * max(lmp, 0) * RATES[error.found_by]
    return penalty, adjustment


def imposed(penalty_by_day):
    """An error's penalty stands for all its days if it is more than $1,000 on one of them."""
    if max(penalty_by_day.values()) > 1000:
        return penalty_by_day
    return {}
