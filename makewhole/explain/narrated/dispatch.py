"""Exceptional dispatch, and its window of supplemental revenues."""

from collections.abc import Iterator

from makewhole.explain.steps import Range, Step, Subject, as_spans, filled
from makewhole.published import Row
from makewhole.show.clock import clock
from makewhole.show.text import figure, usd

_WINDOW = (
    "Window {window_start} to {window_end}: {running_usd:usd} accrued, {accrued_usd:usd} of it today, "
    "of a cap of {cap_usd:usd} ({declined_mw:n} MW at {cap_usd_per_kw_month:n} $/kW-month)"
)


def dispatch_steps(subject: Subject) -> Iterator[Step]:
    def kind(row: Row) -> tuple[object, ...]:
        return row["dispatch_id"], row["share_under_cap"], bool(row["eligible_mwh"])

    rows = as_spans(subject.rows("exceptional_dispatch_intervals", "interval_start"))
    for each in subject.ranges(rows, lambda row: (row["delivered_mwh"], row["uplift_usd"]), kind):
        first = each.first
        mitigated = "mitigated" if first["mitigated"] else "not mitigated"
        text = f"{each}: " + filled("{dispatch_id}, {direction} to {dispatch_mw:n} MW for {reason}", first)
        values = [
            f"{usd(each.total(name))} at {words}"
            for name, words in (
                ("bid_usd", "its bid"),
                ("default_bid_usd", "its default energy bid"),
                ("lmp_usd", "the LMP"),
            )
            if first[name] is not None
        ]
        details = [
            Step(f"{figure(each.total('delivered_mwh'))} MWh delivered, worth {', '.join(values)}"),
            *_eligibility(each),
        ]
        yield Step(
            f"{text} ({mitigated}); paid above the LMP",
            each.total("uplift_usd"),
            "dispatch_slices",
            ["dispatch_price", "exceptional_top_mw"],
            details,
        )
    for day in subject.rows("supplemental_revenues"):
        if day["cap_usd"]:
            text = filled(_WINDOW, day)
            reached = day["cap_reached_at"]
            yield Step(
                text + (f", reached {reached:%Y-%m-%d} {clock(reached)}" if reached else ""),
                None,
                "supplemental_ledger",
                ["supplemental_cap_usd_per_kw_month"],
            )


def _eligibility(each: Range) -> Iterator[Step]:
    first, share = each.first, each.first["share_under_cap"]
    if first["eligible_mwh"]:
        fate = (
            "all under the cap"
            if share == 1
            else f"{figure(share)} of it fits under the cap"
            if share
            else "but the cap is reached"
        )
        mwh, accrued = figure(each.total("eligible_mwh")), usd(each.total("accrued_usd"))
        text = f"{mwh} MWh eligible for supplemental revenues, {fate}: {accrued} accrues"
        yield Step(text, rule="supplemental_usd_per_hour", readings=["under_cap_share"] * (0 < share < 1))
    elif first["mitigated"] and first["direction"] == "up" and first["delivered_mwh"]:
        text = (
            "None of it is eligible for supplemental revenues. It declined {declined_mw:n} MW of designations, "
            "was {whether} in a solicitation, and has {committed_mw:n} MW of RA, RMR and CPM capacity"
        )
        whether = "offered" if first["offered"] else "not offered"
        yield Step(filled(text, first, whether=whether), rule="may_earn_supplemental")
