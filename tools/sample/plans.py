"""What each resource bids, and what the ISO and its operators do with it."""

from dataclasses import dataclass, field

from .clock import Clock

Curve = tuple[tuple[float, float, float], ...]
"""Segments: from MW, to MW, $/MWh."""


@dataclass(frozen=True)
class Commitment:
    market: str
    when: range
    committed_by: str = "iso"
    config_id: str = ""


@dataclass(frozen=True)
class Rerate:
    outage_id: str
    when: range
    reason: str
    pmin_mw: float
    submitted_at: str
    known_to_ifm: bool
    config_id: str = ""


@dataclass(frozen=True)
class Dispatch:
    dispatch_id: str
    when: range
    mw: float


@dataclass(frozen=True)
class Reserve:
    product: str
    when: range
    mw: float


@dataclass(frozen=True)
class Plan:
    resource_id: str
    bids: dict[str, Curve] = field(default_factory=dict)
    """By configuration; a unit that has none is under the empty name."""
    commitments: tuple[Commitment, ...] = ()
    rerates: tuple[Rerate, ...] = ()
    dispatches: tuple[Dispatch, ...] = ()
    reserves: tuple[Reserve, ...] = ()
    fails: range = range(0)
    """When it is dispatched and does not run."""
    hourly_mw: dict[int, float] = field(default_factory=dict)
    """A battery's schedule, by hour of the day."""
    moves: tuple[tuple[range, float], ...] = ()
    """When real time takes a battery to another level."""


@dataclass(frozen=True)
class Sample:
    clock: Clock
    fixed_tables: dict[str, str]
    plans: tuple[Plan, ...]
    hourly_usd_per_mwh: tuple[float, ...]
    node_scales: dict[str, float]
    reserve_shares: dict[str, float]
    """Each product's price, as a share of that of energy."""
    corrected_on: str
    """When the solar farm's meter is put right."""
    demand: dict[str, tuple[float, str]] = field(default_factory=dict)
    """Each coordinator's usual MW and TAC area."""
