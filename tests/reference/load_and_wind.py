"""Load, imports, wind and solar."""

from fractions import Fraction

from tests.reference.clock import day_of, slots_of_day
from tests.reference.curves import price_above
from tests.reference.intervals import levels

FORECAST_FEE = Fraction("0.10")


def _on_the_day(unit, by_market_and_slot, *markets):
    return any((market, slot) in by_market_and_slot for market in markets for slot in slots_of_day(unit.day))


def uninstructed_market(unit):
    hourly = unit.technology == "load" and not _on_the_day(unit, unit.resource.awards, "FMM", "RTD")
    return "LAP" if hourly and _on_the_day(unit, unit.lmps, "LAP") else "RTD"


def assumed_tags(resource, units, meter):
    """On a day with no tag at all, an import delivered its dispatch."""
    untagged = {day for day, unit in units.items() if unit.technology == "import"} - set(map(day_of, meter))
    return {slot: levels(resource, slot)[2] for slot in resource.active_slots() if day_of(slot) in untagged}


def forecast(i, market):
    forecasts = i.unit.resource.forecasts
    return forecasts.get((market, i.slot), forecasts.get(("FMM", i.slot)))


def is_weather(i, piece):
    """Of a piece of optimal or exceptional energy."""
    if (most := forecast(i, piece.market)) is not None:
        return piece.low >= most
    bid = price_above(i.bids["RTM"], piece.low) if piece.low >= max(i.ifm_min, i.rt_self_schedule) else None
    is_a_drop = i.unit.technology in ("wind", "solar") and piece.band.energy_type == "optimal" and piece.sign < 0
    return is_a_drop and bid is not None and piece.lmp > bid


def forecast_fee(unit, intervals):
    has_forecast = _on_the_day(unit, unit.resource.forecasts, "FMM", "RTD")
    return has_forecast * FORECAST_FEE * Fraction(sum(max(0, i.metered) for i in intervals), 12)
