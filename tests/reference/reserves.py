"""Ancillary services and RUC availability in bid cost recovery (§11.8.3.1, §11.8.4.2.1): cost less revenue, in $/h."""

from tests.reference.clock import slots_of_day
from tests.reference.exceptional import total_mw
from tests.reference.inputs import Award, Held, number


def price(i, market, product):
    """The sum over the node and the regions. The node need have no price, nor a region one for RUC."""
    node, regions = i.unit.row["node"], [name for name in i.unit.row.get("reserve_regions", "").split("+") if name]
    found = []
    for place in (node, *regions):
        prices = i.unit.resource.market.reserve_prices.get((place, product), {})
        priced_today = any((market, slot) in prices for slot in slots_of_day(i.unit.day))
        if priced_today or (place != node and product != "ruc"):
            found.append(prices.get((market, i.slot)))
    if not found or None in found:
        raise Held("no reserve price")
    return sum(found)


def shortfall(i, market, product, mw):
    """An award with no bid is costed at its price."""
    if mw <= 0:
        return 0
    paid = price(i, market, product)
    bids = i.unit.resource.rows_at("reserve_bids", i.slot, market="IFM" if market == "IFM" else "RTM", product=product)
    return mw * (number(bids[0], "usd_per_mw") - paid) if bids else 0


def awarded(i, market, product):
    return i.unit.resource.reserves[product].get((market, i.slot), Award())


def rescinded(i, product):
    return sum(number(row, "mw") for row in i.unit.resource.rows_at("no_pay", i.slot, product=product))


def services(i):
    return [product for product in i.unit.resource.reserves if product != "ruc"]


def ifm_shortfall(i):
    awards = {product: awarded(i, "IFM", product) for product in services(i)}
    return sum(shortfall(i, "IFM", product, award.mw - (award.own_mw or 0)) for product, award in awards.items())


def added_in_real_time(i, product):
    """What the ISO bought in the FMM beyond what it had bought in the IFM. Self-provided MW stay so."""
    ifm, fmm = awarded(i, "IFM", product), awarded(i, "FMM", product)
    return fmm.mw - ifm.mw - max(0, (fmm.own_mw or 0) - (ifm.own_mw or 0))


def ruc_beyond_obligations(i):
    """RUC capacity lies above the schedule and minimum load; RA and CPM capacity is counted from zero."""
    obliged = total_mw(i.unit, "capacity", "kind", "ra") + total_mw(i.unit, "cpm_designations", "status", "accepted")
    bottom = max(i.ifm, i.scheduled.pmin)
    return bottom + awarded(i, "IFM", "ruc").mw - max(bottom, obliged)


def rt_shortfall(i):
    """No-pay takes back no more than real time and RUC added."""
    usd = sum(shortfall(i, "FMM", each, added_in_real_time(i, each) - rescinded(i, each)) for each in services(i))
    if "ruc" in i.unit.resource.reserves:
        usd += shortfall(i, "IFM", "ruc", ruc_beyond_obligations(i) - rescinded(i, "ruc"))
    return usd
