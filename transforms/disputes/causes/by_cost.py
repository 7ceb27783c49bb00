"""The pattern `cost_left_out`: the ISO's recovery is ours without a start, a transition or some minimum load."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from transforms.disputes import words
from transforms.disputes.causes.inquiry import Inquiry, when
from transforms.disputes.causes.what_if import Outcome
from transforms.settling.tariff import charge_codes, graph_in_force

_MARKETS = {charge_codes()["ifm_bid_cost_recovery"]: "ifm", charge_codes()["rt_bid_cost_recovery"]: "rt"}
MIN_LOAD_COSTS = [f"{market}_min_load_cost_usd_per_hour" for market in _MARKETS.values()]
_DETERMINANTS = {"start": "start_up_cost", "transition": "transition_cost", "minimum load": "min_load_cost"}


class _Cost(NamedTuple):
    kind: str
    cents: int
    text: str
    slots: Sequence[int]


def try_costs(inquiries: Sequence[Inquiry], outcome: Outcome) -> None:
    for inquiry in (each for each in inquiries if each.is_open and each.code in _MARKETS and each.left > 0):
        market, own = _MARKETS[inquiry.code], {"trading_day": inquiry.day, "resource_id": inquiry.party}
        events = list(_events(outcome.costs.filter((pl.col("market") == "IFM") == (market == "ifm"), **own)))
        hours = _min_load(outcome.values.filter(**own), f"{market}_min_load_cost_usd_per_hour")
        same = [each for each in (*events, *hours) if abs(each.cents - inquiry.left) <= 1]
        if same:
            _add(inquiry, same, market)
        elif not inquiry.theirs and (larger := [each.text for each in events if each.cents > inquiry.left]):
            inquiry.advice.append(f"We too would have no recovery without {' or without '.join(larger[:2])}.")


def _events(costs: pl.DataFrame) -> Iterator[_Cost]:
    """Each, and all of a kind together."""
    for (kind,), own in costs.sort("kind", "slot").group_by("kind", maintain_order=True):
        for slot, usd in own.select("slot", "usd").rows():
            yield _Cost(
                kind, round(usd * 100), f"the {_whole(usd)} {kind} at {words.start_of(slot):%H:%M}", _hour_of(slot)
            )
        if own.height > 1:
            usd = float(own["usd"].sum())
            yield _Cost(
                kind,
                round(usd * 100),
                f"all {own.height} {kind}s, of {_whole(usd)}",
                sorted({each for slot in own["slot"] for each in _hour_of(slot)}),
            )


def _min_load(values: pl.DataFrame, name: str) -> Iterator[_Cost]:
    """Each stretch of the hours that have a cost."""
    hours = (
        values.filter(pl.col(name) != 0)
        .group_by(hour=pl.col("slot") // INTERVALS_PER_HOUR)
        .agg("slot", usd=pl.col(name).sum() / INTERVALS_PER_HOUR)
        .sort("hour")
        .rows()
    )
    for stretch in (hours[first:last] for last in range(len(hours) + 1) for first in range(last)):
        usd, slots = sum(each[2] for each in stretch), [slot for each in stretch for slot in each[1]]
        count = f"{len(stretch)} hour{'s' * (len(stretch) > 1)}"
        yield _Cost("minimum load", round(usd * 100), f"{_whole(usd)} of minimum load cost, for {count}", slots)


def _add(inquiry: Inquiry, same: Sequence[_Cost], market: str) -> None:
    """Where several costs are of that size, it cannot be told which."""
    first, texts = same[0], list(dict.fromkeys(each.text for each in same))
    is_placed = len(same) == 1
    where = f" ({words.hours(first.slots)})" if is_placed and first.kind == "minimum load" else ""
    kinds = list(dict.fromkeys(each.kind for each in same))
    node = graph_in_force().nodes[f"{market}_{_DETERMINANTS[first.kind]}_usd_per_hour"]
    inquiry.add(
        "pattern",
        "cost_left_out",
        inquiry.left,
        f"The ISO's amount is ours without {' or '.join(texts[:3])}{where}.",
        matter=f"{inquiry.party}: {' or '.join(kinds)} left out",
        our_value=words.number(first.cents / 100),
        iso_value="0",
        section=(node.first.section or None) if len(kinds) == 1 else None,
        **when(first.slots if is_placed else ()),
    )


def _hour_of(slot: int) -> range:
    first = slot - slot % INTERVALS_PER_HOUR
    return range(first, first + INTERVALS_PER_HOUR)


def _whole(usd: float) -> str:
    return words.dollars(round(usd, 2)).removesuffix(".00")
