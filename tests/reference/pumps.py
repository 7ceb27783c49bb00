"""Pumped storage and participating load: the cost and revenue of pumping, in $/h (§11.8.4.2.1(a))."""

from tests.reference.clock import midpoint
from tests.reference.costs import PUMPING
from tests.reference.events import span
from tests.reference.inputs import number
from tests.reference.intervals import levels, self_schedule

REGISTERED = {"pumping_usd_per_hour": "pumping_usd_per_hour", "shut_down_usd": "pump_shut_down_usd"}


def bid(unit, market, column):
    """The market's own, else the IFM's, else the master file's (§30.5.2.3)."""
    rows = unit.bid_rows("pump_bids", market) + unit.bid_rows("pump_bids", "IFM")
    return next((number(row, column) for row in rows if row.get(column)), number(unit.row, REGISTERED[column]))


def bids_to_reduce(unit):
    return unit.technology == "load" and bool(unit.bid_rows("min_load_bids", "RTM"))


def participates(unit):
    return bids_to_reduce(unit) or any(bid(unit, "RTM", column) is not None for column in REGISTERED)


def ran_itself(unit, market, slot):
    """In the IFM only a schedule to pump counts; in real time the coordinator may also be the one to stop the pump."""
    resource = unit.resource
    if market == "IFM" and unit.mode(levels(resource, slot)[0]) != "pumping":
        return False
    own_mw = self_schedule(resource, slot, *(["IFM"] if market == "IFM" else ["RTD", "FMM"]))
    return own_mw != 0 or resource.committed_by(market, slot) in ("self", "rmr")


def limiting_cards(unit, level):
    """The spans of the cards that keep it from pumping at a level."""
    for row in unit.resource.standing("outages"):
        takes_all = number(row, "pmax_mw") == 0 and unit.pmax > 0
        if number(row, "pmin_mw") > level if row.get("pmin_mw") else takes_all:
            yield span(row)


def ifm_pumping(i):
    """Cost and revenue."""
    if i.unit.mode(i.ifm) != "pumping" or ran_itself(i.unit, "IFM", i.slot):
        return 0, 0
    usd = bid(i.unit, "IFM", "pumping_usd_per_hour")
    return (0, 0) if usd is None else (-usd, i.ifm * i.lmp("IFM"))


def intake_revenue(i):
    return sum(piece.mw * piece.lmp for piece in i.pieces if piece.high <= 0)


def rt_pumping(i):
    """Cost and revenue. The bid counts when real time starts or stops the pump."""
    if i.unit.technology not in PUMPING or ran_itself(i.unit, "RTM", i.slot):
        return 0, 0
    if i.ifm < min(0, i.rtd) and any(start <= midpoint(i.slot) < end for start, end in limiting_cards(i.unit, i.ifm)):
        return 0, 0
    usd = bid(i.unit, "RTM", "pumping_usd_per_hour")
    if usd is None:
        return 0, 0
    return usd * ((i.unit.mode(i.ifm) == "pumping") - (i.unit.mode(i.rtd) == "pumping")), intake_revenue(i)
