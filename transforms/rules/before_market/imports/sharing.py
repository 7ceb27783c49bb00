"""Sharing MW by load share, in exact fractions."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TypeVar

from transforms.graph import R, rule

K = TypeVar("K")
Amounts = Mapping[str, Fraction]
ZERO = Fraction()


def total(amounts: Mapping[K, Fraction]) -> Fraction:
    return sum(amounts.values(), ZERO)


@rule("§40.4.6.2.1", R, part_of=["import_capability"])
def up_to_claims(room_mw: Fraction, claims: Amounts, shares: Amounts) -> dict[str, Fraction]:
    """In step 4 an intertie is shared by load share, and what a satisfied claim leaves is shared again.

    Claimants whose share is zero come last, and share equally.
    """
    assigned: dict[str, Fraction] = {}
    unmet = dict(claims)
    while unmet:
        offered = _pro_rata(room_mw, {name: shares[name] for name in unmet})
        satisfied = [name for name in unmet if unmet[name] <= offered[name]]
        if not satisfied:
            return assigned | offered
        for name in satisfied:
            assigned[name] = unmet.pop(name)
            room_mw -= assigned[name]
    return assigned


def on_top_of_holdings(room_mw: Fraction, held: Amounts, shares: Amounts) -> dict[str, Fraction]:
    """Step 5: what brings the totals into proportion to the shares, with none below what it holds."""
    rising = dict(held)
    while True:
        totals = _pro_rata(room_mw + total(rising), {name: shares[name] for name in rising})
        still = {name: mw for name, mw in rising.items() if mw <= totals[name]}
        if still == rising:
            return {name: totals.get(name, mw) - mw for name, mw in held.items()}
        rising = still


def _pro_rata(mw: Fraction, weights: Amounts) -> dict[str, Fraction]:
    whole = total(weights)
    return {name: mw * weight / whole if whole else mw / len(weights) for name, weight in weights.items()}
