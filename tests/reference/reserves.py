"""Reserves and RUC availability in bid cost recovery (§11.8.3.1, §11.8.4.2.1): cost less revenue, in $/h."""

from tests.reference.clock import slots_of_day
from tests.reference.exceptional import total_mw
from tests.reference.inputs import Award, Held, number

SERVICES = ("regulation_up", "regulation_down", "spinning", "non_spinning")


def price(i, market, product):
    """The sum over the node and the regions, or None if none has it on the day. A service needs every region."""
    node, regions = i.unit.row["node"], [name for name in i.unit.row.get("reserve_regions", "").split("+") if name]
    found, is_given = [], False
    for place in (node, *regions):
        prices = i.unit.resource.market.reserve_prices.get((place, product), {})
        priced_today = any((market, slot) in prices for slot in slots_of_day(i.unit.day))
        is_given |= priced_today
        if priced_today or (place != node and product in SERVICES):
            found.append(prices.get((market, i.slot)))
    if not is_given:
        return None
    if None in found:
        raise Held("no reserve price")
    return sum(found)


def shortfall(i, market, product, mw):
    """An award with no bid is costed at its price."""
    if mw <= 0:
        return 0
    paid = price(i, market, product)
    if paid is None:
        if product in (*SERVICES, "ruc"):
            i.unit.unpriced.add("IFM" if market == "IFM" and product != "ruc" else "RT")
        return 0
    bids = i.unit.resource.rows_at("reserve_bids", i.slot, market="IFM" if market == "IFM" else "RTM", product=product)
    return mw * (number(bids[0], "usd_per_mw") - paid) if bids else 0


def awarded(i, market, product):
    return i.unit.resource.reserves[product].get((market, i.slot), Award())


def rescinded(i, product):
    return sum(number(row, "mw") for row in i.unit.resource.rows_at("no_pay", i.slot, product=product))


def sold(i, *beginnings):
    return [product for product in i.unit.resource.reserves if product.startswith(beginnings)]


def bought(i, product):
    award = awarded(i, "IFM", product)
    return award.mw - (award.own_mw or 0) * (product in (*SERVICES, "ruc"))


def ifm_shortfall(i):
    return sum(shortfall(i, "IFM", each, bought(i, each)) for each in sold(i, *SERVICES, "imbalance_reserve"))


def added_in_real_time(i, product):
    """What the ISO bought in the FMM beyond what it had bought in the IFM. Self-provided MW stay so."""
    ifm, fmm = awarded(i, "IFM", product), awarded(i, "FMM", product)
    return fmm.mw - ifm.mw - max(0, (fmm.own_mw or 0) - (ifm.own_mw or 0))


def ruc_beyond_obligations(i):
    """RUC capacity lies above the schedule, minimum load and upward reserves; RA and CPM capacity counts from zero."""
    obliged = total_mw(i.unit, "capacity", "kind", "ra") + total_mw(i.unit, "cpm_designations", "status", "accepted")
    day_ahead = [i.configuration[market] for market in ("IFM", "RUC") if market in i.configuration] or [i.unit]
    upward = sold(i, "regulation_up", "spinning", "non_spinning", "imbalance_reserve_up")
    bottom = max(i.ifm, *(unit.pmin for unit in day_ahead)) + sum(awarded(i, "IFM", each).mw for each in upward)
    return bottom + awarded(i, "IFM", "ruc").mw - max(bottom, obliged)


def rt_shortfall(i):
    """No-pay takes back no more than real time and RUC added."""
    usd = sum(
        shortfall(i, "FMM", each, added_in_real_time(i, each) - rescinded(i, each)) for each in sold(i, *SERVICES)
    )
    usd += sum(shortfall(i, "IFM", each, bought(i, each) - rescinded(i, each)) for each in sold(i, "reliability"))
    if "ruc" in i.unit.resource.reserves:
        usd += shortfall(i, "IFM", "ruc", ruc_beyond_obligations(i) - rescinded(i, "ruc"))
    return usd
