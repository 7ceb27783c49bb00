"""A coordinator's own charges: trades, rights, shared costs and its monthly fee. It trusts that all prices are there.

Each gives exact dollars by day, coordinator and charge.
"""

from collections import Counter, defaultdict
from datetime import date, datetime
from fractions import Fraction

from tests.reference import clock
from tests.reference.clock import day_of, hour_of, slots_of_day, slots_of_span
from tests.reference.inputs import Award, covers, number

# Typed again here, so that a slip in the product's table shows.
CODES = {
    "metered_demand": (6474, 6807, 7076, 6594, 6694, 6596, 6696, 7256, 7266),
    "measured_demand": (6477, 6774, 6790, 550, 6985, 6947, 6791, 6637, 6678, 6458, 4989, 4999),
    "reserve_demand": (6194, 6294, 6196, 6296, 6090),
    "load_uplift_obligation": (6636,),
    "demand_over_schedule": (6806,),
}
OBLIGATIONS = {6194: "spinning", 6294: "non_spinning", 6594: "regulation_up", 6694: "regulation_down"}


def slots_of_hour(hour):
    return range(hour * 12, hour * 12 + 12)


def trade_charges(market, rows):
    amounts, hours = Counter(), set()
    for row, slot in ((each, slot) for each in rows for slot in slots_of_span(each) if number(each, "mw")):
        lmps, line = market.lmps[row["node"]], (day_of(slot), row["sc_id"])
        sold_mwh = number(row, "mw") / 12 * (1 if row["side"] == "sell" else -1)
        if row["market"] == "IFM":
            amounts[*line, "day_ahead_trade"] += sold_mwh * lmps["IFM", slot]
        else:
            quarters = slots_of_hour(hour_of(slot))[::3]
            amounts[*line, "real_time_trade"] += sold_mwh * sum(lmps["FMM", each] for each in quarters) / 4
        hours.add((line, row["trade_id"], hour_of(slot)))
    amounts.update((*line, "trade_fee") for line, _, _ in hours)
    return amounts


def is_on_peak(slot):
    local = datetime.fromtimestamp(slot * clock.SLOT_SECONDS, clock.PACIFIC)
    fixed = (date(local.year, 1, 1), date(local.year, 7, 4), date(local.year, 12, 25))
    holidays = {day + clock.ONE_DAY * (day.weekday() == clock.SUNDAY) for day in fixed}
    floating = ((5, clock.MONDAY, -1), (9, clock.MONDAY, 1), (11, clock.THURSDAY, 4))
    holidays |= {clock.nth_weekday(local.year, *each) for each in floating}
    return 6 <= local.hour < 22 and local.weekday() != clock.SUNDAY and local.date() not in holidays


def right_charges(market, tables, days):
    rights = tables["crrs"]
    priced = (row for row in tables["lmps"] if row["market"] == "IFM" and row.get("congestion_usd_per_mwh"))
    congestion = {
        (row["node"], slot): number(row, "congestion_usd_per_mwh") for row in priced for slot in slots_of_span(row)
    }
    amounts = Counter()
    for right, day in ((each, on) for each in rights for on in days if covers(each, on)):
        for slot in slots_of_day(day)[::12]:
            if is_on_peak(slot) == (right["time_of_use"] == "on_peak"):
                usd = number(right, "mw") * (congestion[right["sink"], slot] - congestion[right["source"], slot])
                amounts[day, right["sc_id"], "crr_payment"] -= max(usd, 0) if right.get("kind") == "option" else usd
                rate = market.tariff.number("crr_services_usd_per_mwh", day)
                amounts[day, right["sc_id"], "crr_services"] += number(right, "mw") * rate
    return amounts


def monthly_fees(market, tables, days):
    amounts = Counter()
    for day in (day for day in days if (day + clock.ONE_DAY).day == 1):
        dated = (row for name in ("resources", "crrs") for row in tables.get(name, []) if covers(row, day))
        spans = (row for name in ("trades", "virtual_awards") for row in tables.get(name, []))
        traded = (row for row in spans if day in map(day_of, slots_of_span(row)))
        for row in (*dated, *traded):
            amounts[day, row["sc_id"], "coordinator_fee"] = market.tariff.number("monthly_coordinator_fee_usd", day)
    return amounts


def levels_by_coordinator(settled_days):
    """MW by coordinator, then by what they are and slot."""
    found = defaultdict(Counter)
    for day in settled_days:
        unit, resource = day.unit, day.unit.resource
        levels = found[unit.row["sc_id"]]
        for i in day.intervals:
            if unit.technology == "load":
                levels["load", i.slot] += max(-i.metered, 0)
                levels["load schedule", i.slot] += max(-i.ifm, 0)
            if unit.technology == "import":
                levels["export" if i.metered < 0 else "import", i.slot] += abs(i.metered)
                levels["export schedule", i.slot] += max(-i.ifm, 0)
            own_mw = resource.awards.get(("IFM", i.slot), Award()).own_mw or 0
            levels["own supply", i.slot] += max(min(own_mw, i.ifm), 0)
            for service in OBLIGATIONS.values():
                awards = (resource.reserves.get(service, {}).get((each, i.slot), Award()) for each in ("IFM", "FMM"))
                levels[service, i.slot] += max(min(award.own_mw or 0, award.mw) for award in awards)
    return found


def base_mw(base, levels, slot):
    load, export = levels["load", slot], levels["export", slot]
    if base == "load_uplift_obligation":
        hour = slots_of_hour(hour_of(slot))
        net = sum(levels["load schedule", s] + levels["export schedule", s] - levels["own supply", s] for s in hour)
        return max(Fraction(net, 12), 0)
    return {
        "metered_demand": load,
        "measured_demand": load + export,
        "reserve_demand": Fraction(6 * load + 3 * export - 3 * levels["import", slot], 100),
        "demand_over_schedule": max(load - levels["load schedule", slot], 0),
    }[base]


def shared_costs(tables, settled_days):
    """By code in place of the charge's name."""
    bases = {code: base for base, codes in CODES.items() for code in codes}
    bases |= {int(row["charge_code"]): row["base"] for row in tables.get("charge_bases", [])}
    amounts = Counter()
    for sc_id, levels in levels_by_coordinator(settled_days).items():
        for row in tables["charge_rates"]:
            code = int(row["charge_code"])
            if (rate := number(row, "usd_per_mwh")) is None:
                rate = number(row, "total_usd") / number(row, "total_mwh")
            for slot in slots_of_span(row):
                mw = base_mw(bases[code], levels, slot) * number(row, "factor", 1) - levels[OBLIGATIONS.get(code), slot]
                amounts[day_of(slot), sc_id, code] += mw * rate / 12
    return amounts
