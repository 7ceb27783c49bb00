"""The charges for all that a resource sells besides energy, and for grid management, in CAISO's signs."""

from collections import Counter, defaultdict
from fractions import Fraction

from tests.reference import reserves
from tests.reference.clock import day_of, hour_of, slots_of_span
from tests.reference.inputs import grouped, number
from tests.reference.reserves import SERVICES, awarded, bought, rescinded

RAMPING = ("flexible_ramp_up", "flexible_ramp_down", "forecasted_movement")


def service_parts(i, product):
    """Each part is a charge, the MW that are paid, a market and the product whose price they take."""
    paid = {"IFM": bought(i, product), "FMM": max(0, reserves.added_in_real_time(i, product))}
    yield f"day_ahead_{product}", paid["IFM"], "IFM", product
    yield f"real_time_{product}", paid["FMM"], "FMM", product
    if whole := sum(paid.values()):
        for market, mw in paid.items():
            yield f"{product}_no_pay", -min(rescinded(i, product), whole) * mw / whole, market, product


def ramping_parts(i, product):
    fmm = awarded(i, "FMM", product)
    fmm, rtd = fmm.mw, i.unit.resource.reserves[product].get(("RTD", i.slot), fmm).mw
    taken = min(rescinded(i, product), max(abs(fmm), abs(rtd)))
    rtd -= taken if (rtd or fmm) > 0 else -taken
    signs = {"flexible_ramp_up": 1, "flexible_ramp_down": -1} if product == "forecasted_movement" else {product: 1}
    for priced_as, sign in signs.items():
        yield product, sign * fmm, "FMM", priced_as
        yield product, sign * (rtd - fmm), "RTD", priced_as


def mileage_parts(i, row):
    name, regulation = f"mileage_{row['direction']}", f"regulation_{row['direction']}"
    ifm, fmm = (awarded(i, market, regulation).mw for market in ("IFM", "FMM"))
    share = ifm / max(ifm, fmm) if ifm else 0
    an_hour = number(row, "mileage_mw") * number(row, "accuracy") * 12 / len(slots_of_span(row))
    yield name, an_hour * share, "IFM", name
    yield name, an_hour * (1 - share), "FMM", name


def parts(i):
    for product in i.unit.resource.reserves:
        if product in SERVICES:
            yield from service_parts(i, product)
        elif product in RAMPING:
            yield from ramping_parts(i, product)
        else:
            paid = max(0, reserves.ruc_beyond_obligations(i)) if product == "ruc" else bought(i, product)
            payment, no_pay = ("ruc_availability", "ruc_no_pay") if product == "ruc" else (product, product)
            yield payment, paid, "IFM", product
            yield no_pay, -min(paid, rescinded(i, product)), "IFM", product
    for row in i.unit.resource.rows_at("mileage", i.slot):
        yield from mileage_parts(i, row)


def charges_by_slot(intervals):
    """In $/h. A charge that needs a price which was never given is left out for the day."""
    amounts, left_out = defaultdict(Counter), set()
    for i in intervals:
        for charge, mw, market, product in (part for part in parts(i) if part[1]):
            price = reserves.price(i, market, product)
            if price is None:
                left_out.add(charge)
            else:
                amounts[charge][i.slot] -= mw * price
    return {charge: by_slot for charge, by_slot in amounts.items() if charge not in left_out}


def segments_bid(resource, day):
    """Each hour, market and configuration has one bid: the one with the most segments."""
    most = Counter()
    for (market, config_id, slot), segments in resource.bids.items():
        if day_of(slot) == day:
            most[market, config_id, hour_of(slot)] = max(most[market, config_id, hour_of(slot)], len(segments))
    return most.total()


def grid_management(unit, intervals):
    def market_mw(i):
        capacity = (name for name in unit.resource.reserves if name not in RAMPING)
        awards = sum(max(awarded(i, market, name).mw for market in ("IFM", "FMM")) for name in capacity)
        return abs(i.ifm) + abs(i.fmm - i.ifm) + abs(i.rtd - i.fmm) + awards

    mwh = {
        "market_services": sum(map(market_mw, intervals)),
        "system_operations": sum(abs(i.metered) for i in intervals),
    }
    tariff = unit.resource.market.tariff
    return {name: Fraction(each, 12) * tariff.number(f"{name}_usd_per_mwh", unit.day) for name, each in mwh.items()}


def segment_fees(resource, days):
    """A resource pays on any settled day on which it bid."""
    bid_on = {day_of(slot) for (_, _, slot), segments in resource.bids.items() if segments} & days
    fees = {day: resource.market.tariff.number("bid_segment_fee_usd", day) for day in bid_on}
    return {day: fee * segments_bid(resource, day) for day, fee in fees.items() if fee}


def virtual_charges(market, rows):
    """By day, coordinator and charge. It trusts that every price is there."""
    amounts = Counter()
    for sc_id, awards in grouped(rows, "sc_id").items():
        for row, slot in ((each, slot) for each in awards for slot in slots_of_span(each)):
            mwh, day, lmps = number(row, "mw") / 12, day_of(slot), market.lmps[row["node"]]
            supplied = mwh if row["direction"] == "supply" else -mwh
            amounts[day, sc_id, "virtual_day_ahead"] -= supplied * lmps["IFM", slot]
            amounts[day, sc_id, "virtual_real_time"] += supplied * lmps["FMM", slot]
            amounts[day, sc_id, "market_services"] += mwh * market.tariff.number("market_services_usd_per_mwh", day)
    return amounts
