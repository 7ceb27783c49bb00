"""Sets of offers, and what a set costs. This part is exact; the solver only proposes which offers are in a set."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

KW_PER_MW = 1000


@dataclass(frozen=True)
class Part:
    mw: Fraction
    usd_per_kw_month: Fraction
    offered: bool = True

    def monthly_cost_usd(self, mw: Fraction) -> Fraction:
        return mw * KW_PER_MW * self.usd_per_kw_month


@dataclass(frozen=True)
class Offer:
    """A resource's capacity in the pool: what it offered, what it did not, or both."""

    resource_id: str
    parts: tuple[Part, ...]
    """The cheaper first."""
    least_mw: Fraction
    effectiveness: Fraction

    @property
    def mw(self) -> Fraction:
        return sum((part.mw for part in self.parts), Fraction())

    def split(self, mw: Fraction) -> dict[Part, Fraction]:
        taken = {}
        for part in self.parts:
            taken[part] = min(mw, part.mw)
            mw -= taken[part]
        return taken

    def monthly_cost_usd(self, mw: Fraction) -> Fraction:
        return sum((part.monthly_cost_usd(taken) for part, taken in self.split(mw).items()), Fraction())

    def merit(self, part: int = 0) -> tuple[Fraction, str]:
        """The price of an effective kW; the name only keeps the order the same from run to run."""
        return self.parts[part].usd_per_kw_month / self.effectiveness, self.resource_id


@dataclass(frozen=True)
class Selection:
    mw: Mapping[Offer, Fraction]
    """Only the offers that have some."""

    @property
    def monthly_cost_usd(self) -> Fraction:
        return sum((offer.monthly_cost_usd(mw) for offer, mw in self.mw.items()), Fraction())

    @property
    def effective_mw(self) -> Fraction:
        return sum((offer.effectiveness * mw for offer, mw in self.mw.items()), Fraction())


@dataclass(frozen=True)
class Outcome:
    best: Selection
    rivals: Sequence[Selection] = ()
    more_rivals: bool = False
    cut_short: bool = False
    doubt_usd: float = 0.0
    """If the search was cut short: the most by which some other set might be cheaper."""


def whole(offers: Collection[Offer]) -> Selection:
    return Selection({offer: offer.mw for offer in offers})


def filled(offers: Collection[Offer], needed_mw: Fraction) -> Selection:
    """The cheapest way for these offers to meet a need: each at its least, and then more in order of merit."""
    selected = {offer: offer.least_mw for offer in sorted(offers, key=Offer.merit)}
    unmet_mw = needed_mw - Selection(selected).effective_mw
    parts = [(offer, at) for offer in selected for at in range(len(offer.parts))]
    for offer, at in sorted(parts, key=lambda each: Offer.merit(*each)):
        part = offer.parts[at]
        more_mw = min(part.mw - offer.split(selected[offer])[part], max(unmet_mw, Fraction()) / offer.effectiveness)
        selected[offer] += more_mw
        unmet_mw -= more_mw * offer.effectiveness
    return Selection({offer: mw for offer, mw in selected.items() if mw})


def trimmed(selection: Selection, needed_mw: Fraction) -> Selection:
    """Without the offers that the others can replace at no more cost, such as free capacity beyond the need."""
    spare_mw = whole(selection.mw).effective_mw - needed_mw
    for offer in reversed(list(selection.mw)):
        if offer in selection.mw and offer.mw * offer.effectiveness <= spare_mw:
            without = filled([other for other in selection.mw if other is not offer], needed_mw)
            if without.monthly_cost_usd <= selection.monthly_cost_usd:
                return trimmed(without, needed_mw)
    return selection
