"""Bid cost recovery (§11.8): each interval's cost less its revenue, in $/h."""

from fractions import Fraction

from tests.reference.costs import added_cost, min_load_cost
from tests.reference.curves import edges, first_given, price_above, slices
from tests.reference.events import MITIGATED
from tests.reference.inputs import Held


def is_on(i):
    return i.metered > 0 and i.metered >= i.ifm_min - i.unit.band


def is_decommitted(i):
    return i.committed["IFM"] == "iso" and i.ifm > 0 and i.rtd == 0 and i.available >= i.ifm_min and i.shut_down


def shortfall(cost, revenue, factor):
    """A factor can only lower the uplift."""
    if cost > 0:
        cost *= factor
    if revenue < 0:
        revenue *= factor
    return cost - revenue


def adjustment_factor(i):
    """The day-ahead metered energy adjustment factor."""
    expected, metered, minimum = min(i.rtd, i.ifm), i.metered, i.ifm_min
    if expected <= 0:
        if i.ifm > 0 and metered <= 0:
            return 1
        return 0
    if expected < minimum:
        return 1
    if metered <= 0 or metered < minimum - i.unit.band:
        return 0
    if abs(metered - expected) <= i.unit.band or expected == minimum:
        return 1
    return min(1, max(0, Fraction(metered - minimum) / (expected - minimum)))


def performance_metric(i):
    if abs(i.metered - i.rtd) <= i.unit.band:
        return 1
    if (i.metered - i.ifm) * (i.rtd - i.ifm) <= 0:
        return 0
    return min(1, Fraction(i.metered - i.ifm) / (i.rtd - i.ifm))


def ifm_shortfall(i):
    cost = revenue = 0
    for low, high in slices(max(i.ifm_min, i.self_schedule), i.ifm, edges(i.bids["IFM"])):
        cost += (high - low) * first_given(price_above(i.bids["IFM"], low), i.lmp("IFM"))
        revenue += (high - low) * i.lmp("IFM")
    load_cost = load_revenue = 0
    if i.committed["IFM"] == "iso" and (is_on(i) or is_decommitted(i)):
        load_cost = min_load_cost(i.unit, "IFM", i.ifm_min)
        load_revenue = min(i.ifm, i.ifm_min) * i.lmp("IFM") if min(i.ifm, i.ifm_min) else 0
    if is_decommitted(i):
        return shortfall(cost + load_cost, revenue + load_revenue, performance_metric(i))
    return shortfall(cost, revenue, adjustment_factor(i)) + load_cost - load_revenue


def dispatch_ramp_top(i):
    """How high the ramp to or from a mitigated upward dispatch reaches (§11.8.4.1.5)."""
    mitigated = [dispatch for dispatch in i.all_dispatches if dispatch.upward and dispatch.kind in MITIGATED]
    levels = [dispatch.ramp_level(i.slot, i.rtd, i.unit.ramp) for dispatch in mitigated]
    return max([i.ifm] + [level for level in levels if level is not None])


def optimal_price(i, piece, mw, deviating, ramp_top):
    """What the optimal energy just above a level is taken to cost."""
    bid = price_above(i.bids["RTM"], mw)
    if bid is None:
        return piece.lmp
    if not deviating and not i.ifm <= mw < ramp_top:
        return bid
    deb = price_above(i.unit.deb["RTM"], mw) if i.unit.deb["RTM"] else bid
    if deb is None:
        raise Held("no index for the default energy bid")
    if not deviating:
        return min(bid, deb)
    if mw >= i.ifm:
        return min(bid, deb, piece.lmp)
    return max(bid, deb, piece.lmp)


def rt_min_load_cost(i):
    """None where the ISO has not committed the resource to anything."""
    if i.rtd <= 0 or i.testing:
        return None
    market = next((market for market, who in i.committed.items() if who), None)
    if market is None or i.committed[market] != "iso":
        return None
    if market == "IFM":
        return added_cost(i.unit, "RTM", max(i.ifm_min, i.ifm), i.rt_min)
    if market == "RUC":
        return min_load_cost(i.unit, "IFM", i.ifm_min) + added_cost(i.unit, "RTM", i.ifm_min, i.rt_min)
    return min_load_cost(i.unit, "RTM", i.rt_min)


def rt_shortfall(i, deviating):
    load_cost = rt_min_load_cost(i)
    cost, revenue = load_cost or 0, 0
    if is_decommitted(i):
        cost = -min_load_cost(i.unit, "RTM", i.ifm_min)
    for piece in i.pieces:
        if piece.band.energy_type == "minimum_load" and load_cost is not None:
            revenue += piece.mw * piece.lmp
        elif piece.band.energy_type == "optimal" and piece.low >= i.ifm_min:
            revenue += piece.mw * piece.lmp
            ramp_top = dispatch_ramp_top(i)
            for low, high in slices(piece.low, piece.high, [ramp_top]):
                cost += piece.sign * (high - low) * optimal_price(i, piece, low, deviating, ramp_top)
        elif piece.band.energy_type == "optimal" and is_decommitted(i):
            revenue += piece.mw * piece.lmp
    return shortfall(cost, revenue, performance_metric(i))
