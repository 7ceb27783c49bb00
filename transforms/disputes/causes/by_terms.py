"""Causes in the statement's own quantities and prices, and what each does to the resource's other lines."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from transforms.core.fleet import RESOURCE_DAY
from transforms.disputes.causes import gaps
from transforms.disputes.causes.gaps import KINDS, PRICE, QUANTITY
from transforms.disputes.causes.inquiry import Inquiry, Row
from transforms.disputes.causes.trials import VALUES, Trial, trials_frame
from transforms.disputes.causes.what_if import Outcome, WhatIf
from transforms.disputes.codes import editions_with_terms, needed_for
from transforms.graph.declaration import INTERVALS
from transforms.settling.tariff import graph_in_force, overridable

# What a step between two levels, or a price that is one of two, can be traced to.
_BASICS = {QUANTITY: ("metered_mw", "rtd_mw", "fmm_mw", "ifm_mw"), PRICE: ("rtd_usd_per_mwh", "lap_usd_per_mwh")}
_ROUNDS = 5
_RESOURCE_DAYS_AT_ONCE = 100  # each has some ten trials
_CENTS = 2  # two amounts were each rounded
_VALUE, _OURS = pl.col("value"), pl.col("ours")


class _Lead(NamedTuple):
    """The rows of a line in which the ISO has another value of one term."""

    inquiry: Inquiry
    kind: str
    name: str
    rows: pl.DataFrame


@dataclass(eq=False)
class _Candidate:
    """One determinant whose change might give a lead."""

    lead: _Lead
    name: str
    trial: Trial
    changes: pl.DataFrame
    """`VALUES`, with `ours`."""


def shown_for(codes: Collection[int]) -> set[str]:
    """The determinants whose values `try_terms` needs."""
    terms = [term for code in codes for each in editions_with_terms(code) for term in each.terms]
    named = {(QUANTITY, term.quantity) for term in terms} | {(PRICE, term.price) for term in terms}
    return {each for kind, name in named if _can_be_set(name) for each in (name, *_sources(kind, name))}


def try_terms(
    what_if: WhatIf,
    inquiries: Sequence[Inquiry],
    spans: pl.DataFrame,
    state: Outcome,
    placed: pl.DataFrame,
    silent: Collection[tuple[Trial, int]],
) -> pl.DataFrame:
    """Returns `placed`, the values that stand in place of ours, with those that the statement reveals.

    `state` is settled with `placed`. The `silent` lines say nothing for or against a value.
    In each round a resource takes the one value that leaves fewest of its lines apart, a quantity before a price.
    """
    lines: dict[Trial, list[Inquiry]] = defaultdict(list)
    for inquiry in inquiries:
        lines[inquiry.trial()].append(inquiry)
    targets = {
        trial: {**state.cents.get(trial, {}), **{each.code: each.theirs for each in own}}
        for trial, own in lines.items()
    }
    spent: set[tuple[Inquiry, str, str]] = set()
    found = gaps.of_open_lines(inquiries, spans, state.terms)
    for _ in range(_ROUNDS):
        leads = {trial: _leads(own, found, spent) for trial, own in lines.items()}
        if not (trials := [trial for trial, own in leads.items() if own]):
            break
        for at in range(0, len(trials), _RESOURCE_DAYS_AT_ONCE):
            candidates = {each: _candidates(leads[each], state) for each in trials[at : at + _RESOURCE_DAYS_AT_ONCE]}
            outcome = _settle(what_if, [each for own in candidates.values() for each in own], placed)
            chosen = []
            for trial, own in candidates.items():
                if best := _best(own, outcome, targets[trial], silent):
                    _record(best, lines[trial], outcome)
                    chosen.append(best)
                spent.update((lead.inquiry, lead.kind, lead.name) for lead in ([best.lead] if best else leads[trial]))
            placed = _latest(pl.concat([placed, *(each.changes.select(VALUES.names()) for each in chosen)]))
            state = state.with_those_of(outcome, [each.trial for each in chosen])
        found = gaps.of_open_lines(inquiries, spans, state.terms)
    gaps.take(found)
    return placed


def _leads(
    inquiries: Sequence[Inquiry], found: Mapping[Inquiry, pl.DataFrame], spent: Collection[tuple[Inquiry, str, str]]
) -> list[_Lead]:
    """A row tells the value of each of its intervals only if it has one term and one price."""
    is_plain = pl.col("is_flat") & pl.col("has_one_term") & ~pl.col("is_daily")
    differs = {QUANTITY: pl.col("quantity_differs"), PRICE: pl.col("price_differs") & ~pl.col("quantity_differs")}
    for kind in KINDS:
        leads = [
            _Lead(inquiry, kind, name, rows)
            for inquiry in inquiries
            if inquiry in found and found[inquiry][f"{kind}_differs"].any()
            for (name,), rows in found[inquiry].filter(is_plain, differs[kind]).group_by(f"{kind}_name")
            if _can_be_set(name) and (inquiry, kind, name) not in spent
        ]
        if leads:
            return sorted(leads, key=lambda each: (len(needed_for(each.name)), each.name))
    return []


def _can_be_set(name: str) -> bool:
    return name in overridable() and graph_in_force().nodes[name].first.per == INTERVALS


def _sources(kind: str, name: str) -> list[str]:
    """The meter is among them wherever it bears on the term, since an import's RTD level is its tag."""
    graph = graph_in_force()
    near = {*graph.nodes[name].sources.values(), *{"metered_mw"} & needed_for(name)}
    return [] if name in _BASICS[kind] else [each for each in _BASICS[kind] if each in near]


def _candidates(leads: Sequence[_Lead], state: Outcome) -> list[_Candidate]:
    trial = leads[0].inquiry.trial()
    values = state.values.filter(trading_day=trial.trading_day, resource_id=trial.resource_id)
    changes = [(lead, *each) for lead in leads for each in _changes(lead, values)]
    return [
        _Candidate(lead, name, trial._replace(label=str(at)), rows) for at, (lead, name, rows) in enumerate(changes)
    ]


def _changes(lead: _Lead, values: pl.DataFrame) -> Iterator[tuple[str, pl.DataFrame]]:
    """The term itself comes first. A source of it may have moved either way."""
    gap_mw = (pl.col("iso_quantity") - pl.col("quantity")) * INTERVALS_PER_HOUR / (pl.col("hi") - pl.col("lo"))
    slots = lead.rows.select("iso_price", gap_mw=gap_mw, slot=pl.int_ranges("lo", "hi", dtype=pl.Int32))
    rows = slots.explode("slot").join(values, on="slot")
    signs = (1, -1) if lead.kind == QUANTITY else (1,)
    for name, sign in [(lead.name, 1), *((name, sign) for name in _sources(lead.kind, lead.name) for sign in signs)]:
        value = (pl.col(name) + sign * pl.col("gap_mw")).round(7) if lead.kind == QUANTITY else pl.col("iso_price")
        changed = rows.select(*RESOURCE_DAY, "slot", determinant=pl.lit(name), value=value, ours=name)
        yield name, changed.drop_nulls("value")


def _settle(what_if: WhatIf, candidates: Sequence[_Candidate], placed: pl.DataFrame) -> Outcome:
    trials = [each.trial for each in candidates]
    before = placed.join(trials_frame(trials), on=RESOURCE_DAY)
    own = (each.changes.select(*VALUES, label=pl.lit(each.trial.label)) for each in candidates)
    return what_if.settle(trials, _latest(pl.concat([before, *own])))


def _latest(changes: pl.DataFrame) -> pl.DataFrame:
    return changes.unique([name for name in changes.columns if name != "value"], keep="last", maintain_order=True)


def _best(
    candidates: Sequence[_Candidate],
    outcome: Outcome,
    targets: Mapping[int, int],
    silent: Collection[tuple[Trial, int]],
) -> _Candidate | None:
    """A source is named in place of its term only if it does no worse, and no other source does as well."""

    def apart(each: _Candidate) -> tuple[int, int]:
        amounts, trial = outcome.cents.get(each.trial, {}), each.lead.inquiry.trial()
        codes = (code for code in {*amounts, *targets} if (trial, code) not in silent)
        sizes = [size for code in codes if (size := abs(amounts.get(code, 0) - targets.get(code, 0))) > _CENTS]
        return len(sizes), sum(sizes)

    by_lead: dict[tuple[Inquiry, str], list[_Candidate]] = defaultdict(list)
    for each in (each for each in candidates if _gives_its_lead(each, outcome)):
        by_lead[each.lead.inquiry, each.lead.name].append(each)
    winners = []
    for own in by_lead.values():
        least = min(map(apart, own))
        sources = [each for each in own if apart(each) == least and each.name != each.lead.name]
        winners += sources if len(sources) == 1 else [each for each in own if each.name == each.lead.name]

    def rank(each: _Candidate) -> tuple[bool, int, bool]:
        """A level or price that the statement itself shows is certain, and others may follow from it."""
        basics = _BASICS[each.lead.kind]
        return each.lead.name not in basics, apart(each)[0], each.name not in basics

    return min(winners, key=rank, default=None)


def _gives_its_lead(candidate: _Candidate, outcome: Outcome) -> bool:
    inquiry, kind, _, rows = candidate.lead
    amount = outcome.of(candidate.trial, inquiry.code)
    gap = (pl.col(f"iso_{kind}") - pl.col(kind)) * pl.col(PRICE if kind == QUANTITY else QUANTITY) * pl.col("sign")
    expected = 100 * rows.select(gap.sum()).item()
    return amount is not None and amount != inquiry.so_far and abs(amount - inquiry.so_far - expected) <= _CENTS


def _record(chosen: _Candidate, inquiries: Sequence[Inquiry], outcome: Outcome) -> None:
    lead, rows = chosen.lead, chosen.changes
    if lead.kind == QUANTITY:
        rows = rows.with_columns(_VALUE / INTERVALS_PER_HOUR, _OURS / INTERVALS_PER_HOUR)
    cause: Row = gaps.described(lead.inquiry, lead.kind, chosen.name, rows["value"], rows["ours"], rows["slot"])
    if chosen.name != lead.name:
        cause["detail"] = cause["detail"].replace(" shows ", " implies ")
    for inquiry in (each for each in inquiries if each.is_open):
        moved = (outcome.of(chosen.trial, inquiry.code) or 0) - inquiry.so_far
        inquiry.add(moved=moved, **cause, is_carried=inquiry is not lead.inquiry)
