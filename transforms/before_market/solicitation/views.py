"""A solicitation's outcome as rows, each with its reason."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from schemas.result_table import Results
from transforms.before_market.rows import Row, about, as_written, shown, view
from transforms.before_market.solicitation.sets import Offer, Outcome
from transforms.core.outputs import merge, warning

_POOL, _LEAST_COST, _RIVALS, _AMOUNT = "§43A.4.2.1", "§43A.4.2.2", "§43A.4.2.3", "§43A.4.3"


def solicitation_views(need: Row, rows: Sequence[Row], pool: Sequence[Offer], outcome: Outcome) -> Results:
    best, needed_mw = outcome.best, as_written(need["mw"])
    summary = {
        "needed_mw": needed_mw,
        "effective_mw": best.effective_mw,
        "shortfall_mw": max(needed_mw - best.effective_mw, Fraction()),
        "monthly_cost_usd": best.monthly_cost_usd,
        "rival_sets": len(outcome.rivals),
        "more_rivals": outcome.more_rivals,
    }
    offers = {offer.resource_id: offer for offer in pool}
    return merge(
        view("cpm_solicitations", [summary], **need),
        view("cpm_selections", (_selection(row, offers.get(row["resource_id"]), outcome) for row in rows), **need),
        view("cpm_rival_sets", _rivals(outcome), **need),
        *(warning(about(need["trading_day"]), code, message) for code, message in _warnings(need, outcome)),
    )


def _selection(row: Row, offer: Offer | None, outcome: Outcome) -> Row:
    mw = outcome.best.mw.get(offer, Fraction()) if offer else Fraction()
    reason, section = _reason_in_pool(offer, mw, outcome) if offer else (_reason_outside_pool(row), _POOL)
    if offer and row["usd_per_kw_month"] is None:
        reason = f"not offered, but the offers fall short, so it counts at the soft offer cap; {reason}"
        section = f"{_POOL}, {section}"
    return {
        "resource_id": row["resource_id"],
        "available_mw": row["mw"],
        "selected_mw": mw,
        "effective_mw": mw * as_written(row["effectiveness"]),
        "usd_per_kw_month": offer.usd_per_kw_month if offer else row["usd_per_kw_month"],
        "monthly_cost_usd": offer.monthly_cost_usd(mw) if offer else 0.0,
        "reason": reason,
        "section": section,
    }


def _reason_outside_pool(row: Row) -> str:
    if row["excluded"]:
        return "excluded"
    return "not offered, and the offers suffice" if row["mw"] and row["effectiveness"] else "it meets none of the need"


def _reason_in_pool(offer: Offer, mw: Fraction, outcome: Outcome) -> tuple[str, str]:
    if any(rival.mw.get(offer, 0) != mw for rival in outcome.rivals):
        return f"{'in' if mw else 'not in'} this set of least cost, but CAISO may choose a rival set", _RIVALS
    if not mw:
        return "a set with it costs no less", _LEAST_COST
    if mw == offer.mw:
        return "all of it is in the set of least cost", _LEAST_COST
    if mw == offer.least_mw:
        return "in the set of least cost, at its smallest designation", _AMOUNT
    return "in the set of least cost, for what is left of the need", _LEAST_COST


def _rivals(outcome: Outcome) -> Iterator[Row]:
    for number, rival in enumerate(outcome.rivals, 1):
        cost_usd = rival.monthly_cost_usd
        of_set = {"set_cost_usd": cost_usd, "extra_cost_usd": cost_usd - outcome.best.monthly_cost_usd}
        for offer, mw in rival.mw.items():
            own = {"selected_mw": mw, "monthly_cost_usd": offer.monthly_cost_usd(mw)}
            yield {"rival": number, **vars(offer), **own, **of_set}


def _warnings(need: Row, outcome: Outcome) -> Iterator[tuple[str, str]]:
    name, met_mw = f"Need {need['need_id']}", outcome.best.effective_mw
    if (shortfall_mw := as_written(need["mw"]) - met_mw) > 0:
        message = (
            f"{name} is {shown(shortfall_mw)} MW short: all its capacity in cpm_offers, offered or not, meets "
            f"{shown(met_mw)} of {shown(need['mw'])} MW. CAISO may lower the need ({_POOL})."
        )
        yield "cpm_shortfall", message
    if outcome.rivals:
        near = f"within {shown(need['rival_share'] * 100)}% of the least cost" if need["rival_share"] else "as cheaply"
        listed = f"the {len(outcome.rivals)} cheapest of them" if outcome.more_rivals else "them"
        message = (
            f"{name} can be met {near} by other sets, and the choice is CAISO's ({_RIVALS}). cpm_selections shows "
            f"one set of least cost, and cpm_rival_sets shows {listed}."
        )
        yield "cpm_rival_sets", message
    if outcome.cut_short:
        message = (
            f"{name} has so many sets of nearly the same cost that the search was cut short. A set up to "
            f"${outcome.doubt_usd:,.2f} a month cheaper may exist, and rival sets may be missing."
        )
        yield "cpm_search_cut_short", message
