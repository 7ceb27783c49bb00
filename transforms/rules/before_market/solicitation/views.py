"""A solicitation's outcome as rows, each with its reason."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from schemas.tables.result_table import Results
from transforms.core.outputs import merge, warning
from transforms.rules.before_market.rows import Row, about, as_written, shown, view
from transforms.rules.before_market.solicitation.sets import Offer, Outcome, Part, Selection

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
    suffice = not summary["shortfall_mw"] and all(part.offered for offer in pool for part in offer.parts)
    selections = (_selection(row, offers.get(row["resource_id"]), outcome, suffice) for row in rows)
    return merge(
        view("cpm_solicitations", [summary], **need),
        view("cpm_selections", selections, **need),
        view("cpm_rival_sets", _rivals(outcome), **need),
        *(warning(about(need["trading_day"]), code, message) for code, message in _warnings(need, outcome)),
    )


def _selection(row: Row, offer: Offer | None, outcome: Outcome, suffice: bool) -> Row:
    offered = row["usd_per_kw_month"] is not None
    part = next((each for each in offer.parts if each.offered == offered), None) if offer else None
    mw, price, reason, section = Fraction(), row["usd_per_kw_month"], _reason_outside_pool(row, suffice), _POOL
    if offer and part:
        mw, price = _taken(outcome.best, offer, part), part.usd_per_kw_month
        reason, section = _reason_in_pool(offer, part, outcome)
    if part and not offered:
        reason = f"not offered, but the offers fall short, so it counts at the soft offer cap; {reason}"
        section = f"{_POOL}, {section}"
    return {
        "resource_id": row["resource_id"],
        "available_mw": row["mw"],
        "selected_mw": mw,
        "effective_mw": mw * as_written(row["effectiveness"]),
        "usd_per_kw_month": price,
        "monthly_cost_usd": part.monthly_cost_usd(mw) if part else 0.0,
        "reason": reason,
        "section": section,
    }


def _taken(selection: Selection, offer: Offer, part: Part) -> Fraction:
    return offer.split(selection.mw.get(offer, Fraction()))[part]


def _reason_outside_pool(row: Row, suffice: bool) -> str:
    if row["excluded"]:
        return "excluded"
    if not (row["mw"] and row["effectiveness"]):
        return "it meets none of the need"
    if row["usd_per_kw_month"] is None and suffice:
        return "not offered, and the offers suffice"
    return "it is less than the resource's smallest designation"


def _reason_in_pool(offer: Offer, part: Part, outcome: Outcome) -> tuple[str, str]:
    mw = _taken(outcome.best, offer, part)
    if any(_taken(rival, offer, part) != mw for rival in outcome.rivals):
        return f"{'in' if mw else 'not in'} this set of least cost, but CAISO may choose a rival set", _RIVALS
    if not mw:
        return "a set with it costs no less", _LEAST_COST
    if mw == part.mw:
        return "all of it is in the set of least cost", _LEAST_COST
    if outcome.best.mw[offer] == offer.least_mw:
        return "in the set of least cost, at its smallest designation", _AMOUNT
    return "in the set of least cost, for what is left of the need", _LEAST_COST


def _rivals(outcome: Outcome) -> Iterator[Row]:
    for number, rival in enumerate(outcome.rivals, 1):
        cost_usd = rival.monthly_cost_usd
        of_set = {"set_cost_usd": cost_usd, "extra_cost_usd": cost_usd - outcome.best.monthly_cost_usd}
        for offer, part in ((each, part) for each in rival.mw for part in each.parts):
            if mw := _taken(rival, offer, part):
                own = {"selected_mw": mw, "monthly_cost_usd": part.monthly_cost_usd(mw)}
                yield {"rival": number, "resource_id": offer.resource_id, **vars(part), **own, **of_set}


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
