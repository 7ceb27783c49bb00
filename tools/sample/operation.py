"""A toy market: the levels that follow from a plan and its prices, and what the meter then shows."""

from random import Random

from .clock import INTERVALS, PER_DAY, PER_HOUR, hours
from .plans import Plan
from .prices import REPORTS, Prices

Levels = dict[str, list[float]]
"""MW in each interval, by market."""

_SOLAR_MW = (0, 0, 0, 0, 0, 0, 9, 38, 66, 84, 93, 97, 98, 96, 91, 81, 63, 36, 10, 0, 0, 0, 0, 0)
_METER_NOISE = 0.012
UNDER_READ, UNDER_READ_SHARE = hours(27, 9, 16), 0.75


def levels(plan: Plan, technology: str, prices: Prices, ramp_mw: float, random: Random) -> Levels:
    if technology == "battery":
        scheduled = [plan.hourly_mw.get(_hour(interval), 0) for interval in INTERVALS]
        moves = {interval: mw for when, mw in plan.moves for interval in when}
        moved = [moves.get(interval, mw) for interval, mw in enumerate(scheduled)]
        return {"IFM": scheduled, "FMM": moved, "RTD": moved}
    if technology == "solar":
        forecast: list[float] = [_SOLAR_MW[_hour(interval)] for interval in INTERVALS]
        haze = [random.uniform(0.92, 1.02) for _ in INTERVALS[::3]]
        actual = [round(mw * haze[interval // 3], 1) for interval, mw in enumerate(forecast)]
        return {"IFM": forecast, "FMM": actual, "RTD": actual}
    wanted = {market: [_level(plan, market, at, prices[market][at]) for at in INTERVALS] for market in REPORTS}
    return wanted | {"RTD": _ramped(wanted["RTD"], ramp_mw)}


def metered_mwh(plan: Plan, rtd_mw: list[float], random: Random) -> list[float]:
    return [
        0 if interval in plan.fails else round(mw / PER_HOUR * (1 + random.uniform(-1, 1) * _METER_NOISE), 3)
        for interval, mw in enumerate(rtd_mw)
    ]


def _hour(interval: int) -> int:
    return interval % PER_DAY // PER_HOUR


def _level(plan: Plan, market: str, interval: int, price: float) -> float:
    """A committed unit runs every segment that its price covers, and at least what a card or a dispatch requires."""
    real_time = market != "IFM"
    committed = [each for each in plan.commitments if interval in each.when and (real_time or each.market == "IFM")]
    if not committed:
        return 0
    curve = plan.bids[committed[0].config_id]
    return max(
        curve[0][0],
        *(to_mw if price >= bid else 0 for _, to_mw, bid in curve),
        *(card.pmin_mw for card in plan.rerates if interval in card.when and (real_time or card.known_to_ifm)),
        *(dispatch.mw for dispatch in plan.dispatches if interval in dispatch.when and real_time),
    )


def _ramped(wanted_mw: list[float], ramp_mw: float) -> list[float]:
    """A running unit falls no faster than it can ramp, and sets out early for a higher level."""
    mw = list(wanted_mw)
    for order, step in ((INTERVALS[1:], -1), (INTERVALS[-2::-1], 1)):
        for interval in order:
            if mw[interval]:
                mw[interval] = max(mw[interval], mw[interval + step] - ramp_mw)
    return mw
