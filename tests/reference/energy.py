"""Energy types and energy charges (§11.5.5, Appendix A)."""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction

from tests.reference.curves import edges, slices
from tests.reference.events import Event
from tests.reference.load_and_wind import forecast, is_weather
from tests.reference.tariff import RERATE_COSTS_FROM


@dataclass(frozen=True)
class Band:
    energy_type: str
    low: Fraction
    high: Fraction
    is_ramp: bool = False
    dispatch: Event | None = None


@dataclass(frozen=True)
class Piece:
    """A stretch of a real-time step within which the energy type and the bids are constant."""

    market: str
    low: Fraction
    high: Fraction
    sign: int
    band: Band
    lmp: Fraction

    @property
    def mw(self):
        return self.sign * (self.high - self.low)


OPTIMAL, WEATHER, ADJUSTMENT = (Band(name, 0, 0) for name in ("optimal", "derate", "operational_adjustment"))


def day_ahead_energy(i):
    if i.ifm < 0:
        self_scheduled = max(i.ifm, min(0, i.self_schedule))
        return {"self_scheduled": self_scheduled, "bid_awarded": i.ifm - self_scheduled}
    minimum_load = min(i.ifm, i.ifm_min) if i.committed["IFM"] else 0
    self_scheduled = max(0, min(i.ifm, i.self_schedule) - minimum_load)
    bid_awarded = i.ifm - minimum_load - self_scheduled
    return {"minimum_load": minimum_load, "self_scheduled": self_scheduled, "bid_awarded": bid_awarded}


def bands(i):
    """In order of precedence. One whose top is not above its bottom is empty."""
    unit, from_schedule = i.running, max(0, i.ifm)
    if unit.day < RERATE_COSTS_FROM:
        yield Band("minimum_load", from_schedule, unit.pmin)
        yield Band("derate", from_schedule, i.rt_min)
    else:
        yield Band("minimum_load", from_schedule, i.rt_min)
    yield Band("derate", i.available, i.ifm)
    for card in i.intake_limits:
        yield Band("derate", i.ifm, card.mw)
    for card in i.ineligible:
        yield Band("derate", i.ifm, card.mw)
    for card in i.counting_cards:
        if (level := card.ramp_level(i.slot, i.rtd, unit.ramp)) is not None:
            yield Band("derate", max(i.ifm, unit.pmin), level, is_ramp=True)
    for dispatch in i.dispatches:
        if dispatch.upward:
            yield Band("exceptional", i.ifm, min(dispatch.mw, i.before_adjustment), dispatch=dispatch)
        else:
            yield Band("exceptional", max(dispatch.mw, i.before_adjustment), i.ifm, dispatch=dispatch)


def real_time_pieces(i):
    if i.ifm == i.fmm == i.rtd:
        return []
    ranked = list(bands(i))
    cuts = [mw for band in ranked for mw in (band.low, band.high)]
    cuts += [0, i.ifm, i.ifm_min, i.rt_min, i.rt_self_schedule, *edges(i.bids["RTM"], i.debs["RTM"])]
    cuts += [mw for market in ("FMM", "RTD") if (mw := forecast(i, market)) is not None]
    pieces = []
    for market, before, after in (("FMM", i.ifm, i.fmm), ("RTD", i.fmm, i.before_adjustment)):
        for low, high in slices(min(before, after), max(before, after), cuts):
            band = next((band for band in ranked if band.low <= low < band.high), OPTIMAL)
            lmp = i.lmp("RTD" if band.is_ramp else market)
            piece = Piece(market, low, high, 1 if after > before else -1, band, lmp)
            by_weather = band.energy_type in ("optimal", "exceptional") and is_weather(i, piece)
            pieces.append(replace(piece, band=WEATHER) if by_weather else piece)
    if i.rtd != i.before_adjustment:
        ends, sign = sorted([i.before_adjustment, i.rtd]), 1 if i.rtd > i.before_adjustment else -1
        pieces.append(Piece("RTD", *ends, sign, ADJUSTMENT, i.lmp("RTD")))
    return pieces


def energy_by_type(i):
    """MW by market and energy type."""
    energy = Counter({("IFM", energy_type): mw for energy_type, mw in day_ahead_energy(i).items()})
    for piece in i.pieces:
        energy[piece.market, piece.band.energy_type] += piece.mw
    return energy


def energy_charges(i, uninstructed_market):
    """$/h, in CAISO's signs."""
    charges = Counter()
    if i.ifm:
        charges["day_ahead_energy"] = -i.ifm * i.lmp("IFM")
    for piece in i.pieces:
        charges[f"{piece.market.lower()}_energy"] -= piece.mw * piece.lmp
    if i.metered != i.rtd:
        charges["uninstructed_energy"] = -(i.metered - i.rtd) * i.lmp(uninstructed_market)
    return charges
