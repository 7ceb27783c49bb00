"""The set of least cost (§43A.4.2.2) and its rivals (§43A.4.2.3), as a mixed-integer programme for HiGHS.

Each offer has its MW, and a switch that holds them at zero or between least_mw and mw. After each solution a constraint
forbids that set and all that contain it, so the next solution is the cheapest set that is really another.
"""

from collections.abc import Collection, Sequence
from fractions import Fraction

from transforms.rules.before_market.solicitation.sets import (
    KW_PER_MW,
    Offer,
    Outcome,
    Selection,
    filled,
    trimmed,
    whole,
)

MOST_RIVALS = 5
MOST_NODES = 20_000  # a limit on work and not on time, so that every machine gives the same answer
HALF_A_CENT = Fraction(1, 200)
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": float(HALF_A_CENT) / KW_PER_MW,
    "mip_feasibility_tolerance": 1e-9,
}


def least_cost(offers: Collection[Offer], needed_mw: Fraction, within: Fraction) -> Outcome:
    """Rivals cost at most the share `within` more. Offers that cannot meet the need are all taken."""
    if not needed_mw:
        return Outcome(Selection({}))
    if whole(offers).effective_mw <= needed_mw:
        return Outcome(whole(offers))
    programme = _Programme(sorted(offers, key=Offer.merit), needed_mw)
    best = programme.next_set() or trimmed(filled(offers, needed_mw), needed_mw)
    doubt_usd = max(float(best.monthly_cost_usd) - programme.bound_usd, 0.0) if programme.cut_short else 0.0
    most_usd, found = best.monthly_cost_usd * (1 + within) + HALF_A_CENT, [best]
    programme.limit_cost(most_usd)
    while len(found) <= MOST_RIVALS + 1 and not programme.cut_short:
        programme.forbid(found[-1].mw)
        rival = programme.next_set()
        if rival is None or rival.monthly_cost_usd > most_usd:
            break
        found = [*(each for each in found if not _improves(rival, each)), rival]
    best, *rivals = sorted(found, key=_order)
    return Outcome(best, rivals[:MOST_RIVALS], len(rivals) > MOST_RIVALS, programme.cut_short, doubt_usd)


def _improves(selection: Selection, other: Selection) -> bool:
    """It does with some of the other's offers, and costs no more."""
    return selection.mw.keys() < other.mw.keys() and selection.monthly_cost_usd <= other.monthly_cost_usd


def _order(selection: Selection) -> tuple[Fraction, list[str]]:
    return selection.monthly_cost_usd, sorted(offer.resource_id for offer in selection.mw)


class _Programme:
    def __init__(self, offers: Sequence[Offer], needed_mw: Fraction) -> None:
        import highspy  # only a home with needs pays for it

        self._needed_mw, self._highs = needed_mw, highspy.Highs()  # type: ignore[no-untyped-call]
        self.cut_short, self.bound_usd = False, 0.0
        for name, value in {**_OPTIONS, "mip_max_nodes": MOST_NODES}.items():
            self._highs.setOptionValue(name, value)
        highs, effective_mw = self._highs, []
        self._is_in = {offer: highs.addBinary() for offer in offers}
        for offer, is_in in self._is_in.items():
            mw = highs.qsum(highs.addVariable(0, float(part.mw), float(part.usd_per_kw_month)) for part in offer.parts)
            highs.addConstr(mw >= float(offer.least_mw) * is_in)
            highs.addConstr(mw <= float(offer.mw) * is_in)
            effective_mw.append(float(offer.effectiveness) * mw)
        highs.addConstr(highs.qsum(effective_mw) >= float(needed_mw))

    def forbid(self, offers: Collection[Offer]) -> None:
        self._highs.addConstr(self._highs.qsum(self._is_in[offer] for offer in offers) <= len(offers) - 1)

    def limit_cost(self, most_usd: Fraction) -> None:
        """So that the solver need not find the best of the sets that are too expensive anyway."""
        self._highs.setOptionValue("objective_bound", float(most_usd / KW_PER_MW))

    def next_set(self) -> Selection | None:
        import highspy

        highs = self._highs
        highs.run()
        info = highs.getInfo()
        self.cut_short = highs.getModelStatus() == highspy.HighsModelStatus.kSolutionLimit
        self.bound_usd = max(info.mip_dual_bound * KW_PER_MW, 0.0)
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        values = highs.getSolution().col_value
        chosen = [offer for offer, is_in in self._is_in.items() if values[is_in.index] > 0.5]
        return trimmed(filled(chosen, self._needed_mw), self._needed_mw)
