"""Minimum load cost and its revenue (§11.8.2.1.2, §11.8.3.1.2, §11.8.4.1.2), in $/h."""

from tests.reference import pumps
from tests.reference.costs import added_cost, min_load_cost
from tests.reference.inputs import number


def is_on(i):
    return i.unit.mode(i.metered) == "generating" and i.metered >= i.ifm_min - i.unit.band


def could_have_run(i):
    return i.committed["IFM"] == "iso" and i.unit.mode(i.ifm) == "generating" and i.available >= i.ifm_min


def is_decommitted(i):
    mode = i.unit.mode(i.rtd)
    taken_off = mode != "generating" if i.shut_down else (i.committed_by["RTM"], mode) == ("iso", "pumping")
    return could_have_run(i) and taken_off and i.unit.recovers_commitment_costs


def is_moved_lower(i):
    """§11.8.2.1.2(d)."""
    return could_have_run(i) and i.running.pmin < i.scheduled.pmin and i.committed[list(i.configuration)[-1]] == "iso"


def above_self_schedule(i, market, bids, unit, level):
    """The cost of a configuration at a level, and the MW from which its revenue counts."""
    cost, own = min_load_cost(unit, bids, level), i.self_scheduled_in(market)
    if own is None:
        return cost, 0
    if own.size >= unit.size:
        return 0, level
    return max(0, cost - min_load_cost(own, bids, own.pmin)), own.pmin


def ifm_min_load(i):
    """Cost and revenue."""
    if i.committed["IFM"] != "iso" or not i.unit.recovers_commitment_costs:
        return 0, 0
    if not (is_on(i) or is_decommitted(i) or is_moved_lower(i)):
        return 0, 0
    cost, from_mw = above_self_schedule(i, "IFM", "IFM", i.scheduled, i.ifm_min)
    mw = max(0, min(i.ifm, i.ifm_min) - from_mw)
    return cost, mw * i.lmp("IFM") if mw else 0


def revenue_between(i, low, high):
    pieces = [piece for piece in i.pieces if piece.band.energy_type == "minimum_load"]
    return sum(piece.sign * max(0, min(high, piece.high) - max(low, piece.low)) * piece.lmp for piece in pieces)


def in_one_configuration(i):
    market = next(iter(i.configuration))
    own = i.self_scheduled_in(market)
    if i.committed[market] != "iso" or (own and own.size >= i.running.size):  # nor is a re-rate of its own paid
        return 0, 0
    if market == "IFM":
        return added_cost(i.running, "RTM", max(i.ifm_min, i.ifm), i.rt_min), revenue_between(i, 0, i.rt_min)
    if market == "RUC":
        cost, from_mw = above_self_schedule(i, "RUC", "IFM", i.running, i.ifm_min)
        cost += added_cost(i.running, "RTM", i.ifm_min, i.rt_min)
    else:
        cost, from_mw = above_self_schedule(i, "RTM", "RTM", i.running, i.rt_min)
    return cost, revenue_between(i, from_mw, i.rt_min)


def across_configurations(i):
    """RUC and the RTM each bear the difference that they made. A RUC configuration that did not run is not costed."""
    cost = revenue = 0
    before, before_mw = i.configuration.get("IFM"), i.ifm_min if i.committed["IFM"] else 0
    for market, bids in (("RUC", "IFM"), ("RTM", "RTM")):
        unit = i.configuration.get(market)
        if unit and unit.size > i.running.size:
            unit = i.running if before is None or i.running.size > before.size else None
        if unit is None or unit is before:
            continue
        mw = i.rt_min if unit is i.running else unit.pmin
        if i.committed[market] == "iso" and (before is None or unit.size > before.size):
            own = i.self_scheduled_in(market)
            if own and (before is None or own.size > before.size):
                before, before_mw = (own, own.pmin) if own.size < unit.size else (unit, mw)
            cost += min_load_cost(unit, bids, mw) - (min_load_cost(before, bids, before_mw) if before else 0)
            revenue += revenue_between(i, before_mw, mw)
        elif i.committed[market] == "iso" and (could_have_run(i) or unit.pmin == before.pmin):
            cost += min_load_cost(unit, bids, mw) - min_load_cost(before, bids, before_mw)
        before, before_mw = unit, mw
    return cost, revenue


def reduces_load(i):
    """A participating load's minimum load is running at reduced consumption (§30.7.10.3)."""
    return i.unit.technology == "load" and i.committed["RTM"] == "iso" and i.ifm < i.rtd


def rt_min_load(i):
    """Cost and revenue."""
    if reduces_load(i):
        return sum(
            number(row, "usd_per_hour") for row in i.unit.bid_rows("min_load_bids", "RTM")
        ), pumps.intake_revenue(i)
    if is_decommitted(i):
        return -min_load_cost(i.scheduled, "RTM", i.ifm_min), 0
    if i.unit.mode(i.rtd) != "generating" or i.testing or not i.configuration or not i.unit.recovers_commitment_costs:
        return 0, 0
    return in_one_configuration(i) if i.scheduled is i.running else across_configurations(i)
