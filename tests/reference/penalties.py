"""Versions of meter data, and the penalties for late ones (§37.5.2, §37.11)."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from itertools import pairwise

from tests.reference.clock import business_days_after, day_of, hour_of
from tests.reference.inputs import Held
from tests.reference.load_and_wind import uninstructed_market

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


def changed_on(versions, stood, late):
    """The last late submission that changed a value, if any did."""
    values = [stood] + [versions[submitted] for submitted in late]
    return max((day for day, (a, b) in zip(late, pairwise(values), strict=True) if a != b), default=date.min)


def read_meter(resource):
    """The MW that settle, by slot; and the MWh of error by day, error and hour."""
    meter, error_mwh, submitted = {}, Counter(), {}
    declared = {day: declared_error(resource, day) for day in resource.days()}
    allowed = {day: int(resource.market.tariff.number("meter_deadline_business_days", day)) for day in declared}
    for slot, versions in resource.meter_versions.items():
        day, hour, newest = day_of(slot), hour_of(slot), versions[max(versions)]
        meter[slot] = newest
        late = sorted(sent for sent in versions if sent > business_days_after(day, allowed[day]))
        timely = set(versions) - set(late)
        if not late:
            continue
        if not timely and not declared[day]:
            continue
        stood = versions[max(timely)] if timely else Fraction(0)
        error_mwh[hour] += (newest - stood) / 12
        submitted[hour] = max(submitted.get(hour, date.min), changed_on(versions, stood, late))
        if declared[day] and not declared[day].rerun:
            meter[slot] = stood
    errors = defaultdict(lambda: defaultdict(dict))
    for hour, mwh in error_mwh.items():  # an hour has one error, however many submissions made it
        day = day_of(hour * 12)
        errors[day][declared[day] or Error(f"submitted on {submitted[hour]}")][hour] = mwh
    return meter, errors


def hourly_lmp(unit, hour):
    prices = [unit.lmps.get((uninstructed_market(unit), slot)) for slot in range(hour * 12, hour * 12 + 12)]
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
