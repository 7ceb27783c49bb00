"""The four energy charges, and exceptional dispatch."""

from collections.abc import Iterator

from makewhole.explain.steps import Range, Step, Subject, clock, filled
from makewhole.published import Row
from makewhole.show.text import figure, usd

# The market whose energy types it has, the levels that it lies between, and its price.
CHARGES = {
    "day_ahead_energy": ("IFM", None, "ifm_mw", "ifm_usd_per_mwh"),
    "fmm_energy": ("FMM", "ifm_mw", "fmm_mw", "fmm_usd_per_mwh"),
    "rtd_energy": ("RTD", "fmm_mw", "rtd_mw", "rtd_usd_per_mwh"),
    "uninstructed_energy": (None, "rtd_mw", "metered_mw", "rtd_usd_per_mwh"),
}
_LEVELS = {"ifm_mw": "schedule", "fmm_mw": "FMM", "rtd_mw": "RTD", "metered_mw": "meter"}
_WINDOW = (
    "Window {window_start} to {window_end}: {running_usd:usd} accrued, {accrued_usd:usd} of it today, "
    "of a cap of {cap_usd:usd} ({declined_mw:n} MW at {cap_usd_per_kw_month:n} $/kW-month)"
)
_SAME_MW = 1e-9


def energy_steps(subject: Subject, charge: Row, levels: list[Row], by_type: list[Row]) -> list[Step]:
    market, start, end, price = CHARGES[charge["charge"]]
    moved = [row for row in levels if abs(row[end] - (row[start] if start else 0)) > _SAME_MW]

    def described(each: Range) -> Step:
        mw = ", ".join(f"{_LEVELS[name]} {each.of(name)} MW" for name in (start, end) if name)
        return Step(f"{each}: {mw}, at {each.of(price, usd)} $/MWh")

    by_price = subject.every_range or bool(subject.hours)  # else an hour at one level would be told twelve times
    ranges = subject.ranges(moved, lambda row: (row.get(start or ""), row[end], by_price and row[price]))
    steps = [
        Step(
            f"{figure(charge['mwh'])} MWh, valued at the LMP",
            charge["paid_usd"],
            f"{charge['charge']}_usd_per_hour",
            steps=list(map(described, ranges)),
        )
    ]
    types = [row for row in by_type if row["market"] == market]
    if types:
        text = "By type, in MWh: " + ", ".join(f"{row['energy_type']} {figure(row['mwh'])}" for row in types)
        steps.append(Step(text, rule="energy_view", readings=_type_readings(subject, types, levels)))
    return steps


def _type_readings(subject: Subject, types: list[Row], levels: list[Row]) -> list[str]:
    names = {row["energy_type"] for row in types}
    codes = {row["code"] for row in subject.rows("findings")}
    on_ramp = any((row["rerate_ramp_mw"] or 0) > max(row["ifm_mw"], row["rt_min_load_mw"]) for row in levels)
    return [
        *["rerate_ramp_mw"] * ("derate" in names and on_ramp),
        *["at_zero_unasked"] * ("derate" in names and "went_off" in codes),
        *["rt_ineligible_card_mw"]
        * (bool(names & {"derate", "self_scheduled"}) and "rerate_ineligible_reason" in codes),
    ]


def dispatch_steps(subject: Subject) -> Iterator[Step]:
    def kind(row: Row) -> tuple[object, ...]:
        return row["dispatch_id"], row["share_under_cap"], bool(row["eligible_mwh"])

    rows = subject.rows("exceptional_dispatch_intervals", "interval_start")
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
                ["supplemental_cap"],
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
        yield Step(text, rule="supplemental_usd_per_hour", readings=["share_under_cap"] * (0 < share < 1))
    elif first["mitigated"] and first["direction"] == "up" and first["delivered_mwh"]:
        within = f"it lies within {figure(first['committed_mw'])} MW of RA, RMR and CPM capacity"
        why = (
            "it declined no designation"
            if not first["declined_mw"]
            else "it was offered in a solicitation"
            if first["offered"]
            else within
        )
        yield Step(f"Not eligible for supplemental revenues: {why}", rule="may_earn_supplemental")
