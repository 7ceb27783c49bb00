"""What CAISO inserts into one unit's bids for one hour and market (§30.7.3.1 step 3, §30.7.3.4, §30.7.3.5)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from transforms.core.exact import MARGIN

_STEP_3, _AFTER_CLOSE, _MULTI_STAGE = "§30.7.3.1", "§30.7.3.4", "§30.7.3.5"


class Unit(NamedTuple):
    """A configuration, or a plant that has none."""

    config_id: str | None
    pmin_mw: float
    pmax_mw: float
    startable: bool


class Segment(NamedTuple):
    config_id: str | None
    from_mw: float
    to_mw: float
    usd_per_mwh: float | None = None
    basis: str = "bid"
    reason: str = ""
    section: str = ""


class Hour(NamedTuple):
    market: str
    must_offer_mw: float
    schedule_mw: float
    reserve_top_mw: float
    ruc_top_mw: float
    self_mw: float
    ifm_config_id: str | None
    ruc_config_id: str | None
    bids: tuple[Segment, ...]


def insertions(hour: Hour, units: Sequence[Unit]) -> list[Segment]:
    """`units` are in order, from the lowest. Each rule sees what those before it have inserted."""
    offered = list(hour.bids)
    for rule in (_self_schedule, _for_awards, _for_must_offer, _between_configurations):
        for segment in rule(hour, units, offered):
            offered.append(segment._replace(section=_MULTI_STAGE) if segment.config_id else segment)
    return offered[len(hour.bids) :]


def _self_schedule(hour: Hour, units: Sequence[Unit], offered: Sequence[Segment]) -> Iterator[Segment]:
    """It is made up to a day-ahead schedule that has no real-time bid, or extended to the foot of a single curve."""
    if not offered and hour.market == "RTM":
        unit = _unit_for(hour.schedule_mw, units, hour.ifm_config_id)
        to_mw, reason = hour.schedule_mw, "day_ahead_schedule"
    elif offered and hour.self_mw and not units[0].config_id:
        unit, to_mw, reason = units[0], min(bid.from_mw for bid in offered), "gap"
    else:
        return
    if to_mw > hour.self_mw + MARGIN:
        yield Segment(unit.config_id, hour.self_mw, to_mw, None, "self_schedule", reason, _STEP_3)


def _for_awards(hour: Hour, units: Sequence[Unit], offered: Sequence[Segment]) -> Iterator[Segment]:
    """Real time needs bids up to the top of each award, and the IFM up to that of a RUC award."""
    awards = (
        ("day_ahead_schedule", hour.schedule_mw, hour.ifm_config_id, _STEP_3),
        ("reserves", hour.reserve_top_mw, hour.ifm_config_id, "§30.7.6.1"),
        ("ruc", hour.ruc_top_mw, hour.ruc_config_id or hour.ifm_config_id, _STEP_3),
    )
    for reason, level_mw, config_id, section in awards:
        unit = _unit_for(level_mw, units, config_id)
        is_due = level_mw and (hour.market == "RTM" or reason == "ruc")
        if is_due and not (unit.config_id and _is_offered(hour, offered, level_mw)):
            yield from _at_proxy_cost(hour, unit, level_mw, offered, reason, section)


def _for_must_offer(hour: Hour, units: Sequence[Unit], offered: Sequence[Segment]) -> Iterator[Segment]:
    """The default RA configuration's last segment is extended; with no bid in it, energy is at proxy cost."""
    default = _unit_for(hour.must_offer_mw, units)
    due_mw = min(hour.must_offer_mw, default.pmax_mw)
    if default.config_id and _is_offered(hour, offered, due_mw):
        return
    if default.config_id and (own := [bid for bid in hour.bids if bid.config_id == default.config_id]):
        price = max(own, key=lambda bid: bid.to_mw).usd_per_mwh
        top_mw = max(each.to_mw for each in offered if each.config_id == default.config_id)
        yield Segment(default.config_id, top_mw, due_mw, price, "last_segment", "must_offer")
        return
    for unit in [default] if default.startable else units:
        yield from _at_proxy_cost(hour, unit, due_mw, offered, "must_offer", _STEP_3 if hour.bids else _AFTER_CLOSE)


def _between_configurations(hour: Hour, units: Sequence[Unit], offered: Sequence[Segment]) -> Iterator[Segment]:
    """Together they must cover all up to their top. A gap goes to the lowest configuration that has it."""
    top_mw = max((bid.to_mw for bid in hour.bids), default=0.0)
    for unit in units if units[0].config_id else ():
        for from_mw, to_mw in _uncovered(max(unit.pmin_mw, hour.self_mw), min(unit.pmax_mw, top_mw), offered):
            yield Segment(unit.config_id, from_mw, to_mw, None, "proxy_cost", "gap")


def _at_proxy_cost(
    hour: Hour, unit: Unit, level_mw: float, offered: Sequence[Segment], reason: str, section: str
) -> Iterator[Segment]:
    own = [each for each in offered if each.config_id == unit.config_id]
    for from_mw, to_mw in _uncovered(max(unit.pmin_mw, hour.self_mw, 0.0), min(level_mw, unit.pmax_mw), own):
        yield Segment(unit.config_id, from_mw, to_mw, None, "proxy_cost", reason, section)


def _unit_for(level_mw: float, units: Sequence[Unit], config_id: str | None = None) -> Unit:
    """The one that is named, else the lowest that reaches a level."""
    named = (unit for unit in units if unit.config_id == config_id)
    return next(named, None) or next((unit for unit in units if unit.pmax_mw >= level_mw - MARGIN), units[-1])


def _is_offered(hour: Hour, offered: Sequence[Segment], level_mw: float) -> bool:
    """Whether the self-schedule, or a segment of any configuration, goes up to a level."""
    return max([hour.self_mw, *(each.to_mw for each in offered)]) >= level_mw - MARGIN


def _uncovered(from_mw: float, to_mw: float, segments: Sequence[Segment]) -> list[tuple[float, float]]:
    gaps = []
    for start_mw, end_mw in [*sorted((each.from_mw, each.to_mw) for each in segments), (to_mw, to_mw)]:
        if min(start_mw, to_mw) > from_mw + MARGIN:
            gaps.append((from_mw, min(start_mw, to_mw)))
        from_mw = max(from_mw, end_mw)
    return gaps
