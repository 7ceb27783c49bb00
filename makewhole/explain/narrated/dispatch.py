"""Exceptional dispatch, and its window of supplemental revenues."""

from collections.abc import Iterator

from makewhole.explain.steps import Range, Step, Subject, as_spans
from makewhole.published import Row
from makewhole.show.clock import clock
from makewhole.show.text import figure, usd

_VALUES = {"bid_usd": "its bid", "default_bid_usd": "its default energy bid", "lmp_usd": "the LMP"}


def dispatch_steps(subject: Subject) -> list[Step]:
    ranges = subject.ranges(
        as_spans(subject.rows("exceptional_dispatch_intervals", "interval_start")),
        lambda row: (row["delivered_mwh"], row["uplift_usd"]),
        lambda row: (row["dispatch_id"], row["share_under_cap"], bool(row["eligible_mwh"])),
    )
    return [*map(_dispatch, ranges), *(_window(day) for day in subject.rows("supplemental_revenues") if day["cap_usd"])]


def _dispatch(each: Range) -> Step:
    first = each.first
    text = f"{each}: {first['dispatch_id']}, {first['direction']} to {figure(first['dispatch_mw'])} MW"
    text += f" for {first['reason']} ({'mitigated' if first['mitigated'] else 'not mitigated'}); paid above the LMP"
    values = (f"{usd(each.total(name))} at {words}" for name, words in _VALUES.items() if first[name] is not None)
    below = [
        Step(f"{figure(each.total('delivered_mwh'))} MWh delivered, worth {', '.join(values)}"),
        *_eligibility(each),
    ]
    return Step(text, each.total("uplift_usd"), "dispatch_slices", ["dispatch_price", "exceptional_top_mw"], below)


def _window(day: Row) -> Step:
    text = (
        f"Window {day['window_start']} to {day['window_end']}: {usd(day['running_usd'])} accrued, "
        f"{usd(day['accrued_usd'])} of it today, of a cap of {usd(day['cap_usd'])} "
        f"({figure(day['declined_mw'])} MW at {figure(day['cap_usd_per_kw_month'])} $/kW-month)"
    )
    if reached := day["cap_reached_at"]:
        text += f", reached {reached:%Y-%m-%d} {clock(reached)}"
    return Step(text, None, "supplemental_ledger", ["supplemental_cap_usd_per_kw_month"])


def _eligibility(each: Range) -> Iterator[Step]:
    first, share = each.first, each.first["share_under_cap"]
    if first["eligible_mwh"]:
        fates = {1: "all under the cap", 0: "but the cap is reached"}
        fate = fates.get(share or 0) or f"{figure(share)} of it fits under the cap"
        mwh, accrued = figure(each.total("eligible_mwh")), usd(each.total("accrued_usd"))
        text = f"{mwh} MWh eligible for supplemental revenues, {fate}: {accrued} accrues"
        yield Step(text, rule="supplemental_usd_per_hour", readings=["under_cap_share"] * (0 < share < 1))
    elif first["mitigated"] and first["direction"] == "up" and first["delivered_mwh"]:
        text = (
            f"None of it is eligible for supplemental revenues. It declined {figure(first['declined_mw'])} MW of "
            f"designations, was {'offered' if first['offered'] else 'not offered'} in a solicitation, and has "
            f"{figure(first['committed_mw'])} MW of RA, RMR and CPM capacity"
        )
        yield Step(text, rule="may_earn_supplemental")
