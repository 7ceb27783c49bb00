"""Bid cost recovery (§11.8): each interval's cost less its revenue, in $/h."""

from fractions import Fraction

from tests.reference import later, pumps
from tests.reference.curves import edges, first_given, price_above, slices
from tests.reference.events import MITIGATED
from tests.reference.inputs import Held
from tests.reference.min_load import ifm_min_load, is_decommitted, is_moved_lower, reduces_load, rt_min_load


def is_eligible(unit):
    return unit.technology != "load" or pumps.participates(unit)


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
    if i.unit.technology == "battery":
        return 1
    if i.ifm < 0 and i.unit.mode(i.rtd) == "pumping":
        return min(1, max(0, metered / i.rtd))
    if i.ifm < 0:
        return int(i.unit.mode(metered) != "pumping")
    if expected <= 0:
        if i.ifm > 0 and i.unit.mode(metered) != "generating":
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


def dispatch_ramp_top(i):
    """How high the ramp to or from a mitigated upward dispatch reaches (§11.8.4.1.5)."""
    mitigated = [dispatch for dispatch in i.all_dispatches if dispatch.upward and dispatch.kind in MITIGATED]
    levels = [dispatch.ramp_level(i.slot, i.rtd, i.running.ramp) for dispatch in mitigated]
    return max([i.ifm] + [level for level in levels if level is not None])


def default_price(i, market, mw, bid):
    """A unit with no default energy bid there has only its own."""
    if not any(low <= mw < high for low, high, _ in i.debs[market]):
        return bid
    if price_above(i.debs[market], mw) is None:
        raise Held("no index for the default energy bid")
    return price_above(i.debs[market], mw)


def ifm_price(i, mw, deviating):
    bid = price_above(i.bids["IFM"], mw)
    if bid is None or not deviating:
        return first_given(bid, i.lmp("IFM"))
    return (min if i.ifm > 0 else max)(bid, default_price(i, "IFM", mw, bid), i.lmp("IFM"))


def ifm_energy(i, deviating):
    """Cost and revenue of what was scheduled beyond minimum load and the self-schedule."""
    sign, low, high = 1, max(i.ifm_min, i.self_schedule), i.ifm
    if i.ifm < 0 and i.unit.technology not in pumps.PUMPING:
        sign, low, high = -1, i.ifm, min(0, i.self_schedule)
    parts = slices(low, high, edges(i.bids["IFM"], i.debs["IFM"]))
    cost = sum(sign * (b - a) * ifm_price(i, a, deviating) for a, b in parts)
    return cost, sum(sign * (b - a) * i.lmp("IFM") for a, b in parts)


def together(*pairs):
    return sum(cost for cost, _ in pairs), sum(revenue for _, revenue in pairs)


def ifm_shortfall(i, deviating):
    energy, (load_cost, load_revenue) = together(ifm_energy(i, deviating), pumps.ifm_pumping(i)), ifm_min_load(i)
    if is_decommitted(i) or is_moved_lower(i):
        return shortfall(*together(energy, (load_cost, load_revenue)), performance_metric(i))
    return shortfall(*energy, adjustment_factor(i)) + load_cost - load_revenue


def optimal_price(i, piece, mw, deviating, ramp_top):
    """What the optimal energy just above a level is taken to cost."""
    bid = price_above(i.bids["RTM"], mw)
    if bid is None:
        return piece.lmp
    bid = later.limited_bid(i, piece, bid, price_above(i.debs["RTM"], mw))
    if not deviating and not i.ifm <= mw < ramp_top:
        return bid
    deb = default_price(i, "RTM", mw, bid)
    if not deviating:
        return min(bid, deb)
    if mw >= i.ifm:
        return min(bid, deb, piece.lmp)
    return max(bid, deb, piece.lmp)


def is_self_scheduled(i, piece):
    """Below minimum load nothing is, since the cost of those MW is given back all the same."""
    own_mw = i.rt_self_schedule
    if own_mw < 0:
        return i.unit.technology == "battery" and piece.low >= own_mw
    return own_mw > 0 and piece.low < own_mw and not 0 <= piece.low < i.ifm_min


def rt_energy(i, deviating):
    """Cost and revenue of optimal energy."""
    cost = revenue = 0
    for piece in i.pieces:
        if piece.band.energy_type != "optimal" or (piece.low < 0 and i.unit.technology in pumps.PUMPING):
            continue
        if is_self_scheduled(i, piece):
            continue
        if piece.low >= i.ifm_min or piece.low < 0:
            revenue += piece.mw * piece.lmp
            ramp_top = dispatch_ramp_top(i)
            for low, high in slices(piece.low, piece.high, [ramp_top]):
                cost += piece.sign * (high - low) * optimal_price(i, piece, low, deviating, ramp_top)
        elif is_decommitted(i) or is_moved_lower(i):
            revenue += piece.mw * piece.lmp
    return cost, revenue


def rt_shortfall(i, deviating):
    bid, revenue = pumps.rt_pumping(i)
    pumping = bid, 0 if reduces_load(i) else revenue  # then minimum load has it
    return shortfall(*together(rt_min_load(i), rt_energy(i, deviating), pumping), performance_metric(i))
