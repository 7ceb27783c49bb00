"""Why lines differ: by determinant, by quantity and price, by reading, then by pattern. The rest is unexplained."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from schemas.results.disputes import TRUE_UP
from schemas.tables.input_table import Tables
from transforms.core.fleet import RESOURCE_DAY
from transforms.disputes.causes import by_cost, by_pattern, by_reading, by_terms, gaps
from transforms.disputes.causes.by_determinant import by_interval, try_determinants
from transforms.disputes.causes.inquiry import Inquiry, Row, cents
from transforms.disputes.causes.trials import Trial, trials_frame
from transforms.disputes.causes.what_if import Amounts, WhatIf, settle_coordinators
from transforms.disputes.codes import DISPATCH_CODE, editions_with_terms
from transforms.disputes.comparing.lines import UNKNOWN_RESOURCE
from transforms.disputes.itemised.spans import spans_of
from transforms.graph.charges import rests_on
from transforms.settling.day import Inputs
from transforms.settling.tariff import charge_codes, graph_in_force

NOT_AGAIN = "It could not be settled again, so no determinant or reading was tried"
_FEW = 10
_MOST_COPIES = 1_000  # of resource-days, for one coordinator and day
_OFTEN_NOTHING = (charge_codes()["ifm_bid_cost_recovery"], charge_codes()["rt_bid_cost_recovery"], DISPATCH_CODE)


@dataclass(frozen=True)
class BatchInputs:
    """What there is for some resources and days."""

    inputs: Inputs
    determinants: pl.DataFrame
    """The ISO's, under our names and in our units."""
    rows: pl.DataFrame
    """Those of the statement that are behind the lines."""
    around: Callable[[], Tables]


@dataclass(frozen=True)
class OtherLines:
    """The lines beside those of a batch, in which patterns are looked for."""

    unlike: pl.DataFrame
    """The compared lines that do not match."""
    earlier: Callable[[Inquiry], Mapping[int, int]]
    """A line's cents in each earlier version of ours that has it."""
    revealed: list[tuple[Row, pl.DataFrame]] = field(default_factory=list)
    """Each cause that is a value of a resource's, with the `VALUES` that stood in place of ours."""


def take_what_the_comparison_found(inquiry: Inquiry) -> None:
    line = inquiry.line
    if line["counts_as"] == TRUE_UP:
        detail = (
            "The ISO's amount is ours of its time. Meter data or prices were corrected since, so the change is due on "
            "the next statement."
        )
        inquiry.add("pattern", "true_up", -cents(line["true_up_usd"]), detail)
    elif line["our_quantity"] is not None:
        theirs, ours = (f"{line[name]:,.3f}".rstrip("0").rstrip(".") for name in ("iso_quantity", "our_quantity"))
        detail = (
            f"The ISO has {theirs} MWh against our {ours}, valued span by span at its price. Only the quantity was "
            "checked."
        )
        matter = f"{inquiry.party}: quantity of code {inquiry.code}"
        inquiry.add("quantity", "shared_cost_mw", inquiry.left, detail, our_value=ours, iso_value=theirs, matter=matter)


def why_not_settled_again(inquiry: Inquiry) -> str | None:
    if inquiry.line["note"] == UNKNOWN_RESOURCE:
        return "The resource is not in resources."
    if inquiry.line["by_month"]:
        return f"{NOT_AGAIN}: it is of a whole month."
    if not (inquiry.line["resource_id"] or editions_with_terms(inquiry.code)):
        return f"{NOT_AGAIN}: it rests on other days or on the whole market."
    return None


def likely_not_exported(inquiries: Sequence[Inquiry], has_determinants: Callable[[date], bool]) -> set[Inquiry]:
    """Lines of a code that the statement lacks altogether, less those that the ISO may well have settled to nothing."""
    lacking = [each for each in inquiries if not each.line["has_code"]]
    count = Counter((each.day, each.code) for each in lacking)
    return {
        each
        for each in lacking
        if count[each.day, each.code] > _FEW or not (each.code in _OFTEN_NOTHING or has_determinants(each.day))
    }


def doubt_the_export(inquiry: Inquiry) -> None:
    """Of a code that the statement lacks, a lead counts only if it takes the whole line away."""
    if inquiry.is_open and not inquiry.line["has_code"]:
        inquiry.causes, inquiry.explained, inquiry.advice = [], 0, []
        inquiry.remarks = ["The statement has no line of this code at all. Check that all of it was exported."]


def say_what_would_tell_more(inquiry: Inquiry) -> None:
    if not inquiry.is_open or inquiry.remarks:
        return
    if not editions_with_terms(inquiry.code):
        inquiry.advice.append("The ISO's determinants of it, in iso_determinants, would tell more.")
    elif inquiry.line["iso_usd"] is not None and not inquiry.is_itemised:
        inquiry.advice.append(f"To tell more, export code {inquiry.code} by interval, with its quantity and price.")


def settle_again(inquiries: Sequence[Inquiry], given: BatchInputs, others: OtherLines) -> None:
    """For lines of resources."""
    theirs = by_interval(given.determinants)
    codes = set(given.rows["charge_code"].unique())
    shown = {*by_pattern.SHIFTED, *by_cost.MIN_LOAD_COSTS, *by_terms.shown_for(codes), *theirs["determinant"].unique()}
    trials = dict.fromkeys(each.trial() for each in inquiries)
    what_if = WhatIf(given.inputs, trials, sorted(shown), codes)
    state = what_if.baseline
    faithful = [each for each in inquiries if _is_reproduced(each, state)]
    placed = try_determinants(what_if, faithful, theirs)
    if trials := dict.fromkeys(each.trial() for each in _open(faithful)):
        if (changes := placed.join(trials_frame(trials), on=RESOURCE_DAY)).height:
            state = what_if.settle(trials, changes)
        _try_slips_of_itemised_lines(faithful, others)
        spans, silent = spans_of(given.rows, state.terms), _silent(faithful, others)
        placed = by_terms.try_terms(what_if, faithful, spans, state, placed, silent)
    others.revealed.extend(_revealed(faithful, placed))
    for inquiry, moving in by_reading.try_readings(what_if, _open(faithful), placed).items():
        by_reading.take_those_that_reproduce(inquiry, moving)
    try_patterns(inquiries, others)
    by_cost.try_costs(faithful, state)
    if untouched := [each for each in _open(faithful) if not each.causes]:
        by_pattern.try_shifts(what_if, untouched, given.around())


def settle_coordinators_again(inquiries: Sequence[Inquiry], given: BatchInputs, others: OtherLines) -> None:
    """What their resources' lines revealed is put in, one value after another. Then their own rows are looked at."""
    steps = {each.trial(): _bearing_on(each.trial(), inquiries, given.inputs, others) for each in inquiries}
    trials = [trial._replace(label=str(at or "")) for trial, own in steps.items() for at in range(len(own) + 1)]
    changes = [
        values.with_columns(label=pl.lit(str(at)))
        for own in steps.values()
        for at in range(1, len(own) + 1)
        for _, values in own[:at]
    ]
    codes, every = {each.code for each in inquiries}, pl.concat(changes) if changes else None
    outcome, terms = settle_coordinators(given.inputs, trials, every, codes)
    faithful = [each for each in inquiries if _is_reproduced(each, outcome)]
    _try_slips_of_itemised_lines(faithful, others)
    for inquiry in faithful:
        for at, (cause, _) in enumerate(steps[inquiry.trial()], 1):
            if inquiry.is_open:
                moved = (outcome.of(inquiry.trial(str(at)), inquiry.code) or 0) - inquiry.so_far
                inquiry.add(moved=moved, **cause)
    last = trials_frame([trial._replace(label=str(len(own) or "")) for trial, own in steps.items()])
    terms = terms.join(last, on=last.columns, how="semi")
    gaps.take(gaps.of_open_lines(faithful, spans_of(given.rows, terms), terms))


def _bearing_on(
    trial: Trial, inquiries: Sequence[Inquiry], inputs: Inputs, others: OtherLines
) -> list[tuple[Row, pl.DataFrame]]:
    owned = set(inputs.units.filter(trading_day=trial.trading_day, sc_id=trial.resource_id).select(RESOURCE_DAY).rows())
    if not (found := [each for each in others.revealed if each[1][RESOURCE_DAY].row(0) in owned]):
        return []
    nodes = (edition.name for each in inquiries if each.trial() == trial for edition in editions_with_terms(each.code))
    needed = rests_on(graph_in_force(), nodes)
    return [each for each in found if each[0]["cause"] in needed][: max(_MOST_COPIES // max(len(owned), 1), 1)]


def _revealed(inquiries: Sequence[Inquiry], placed: pl.DataFrame) -> list[tuple[Row, pl.DataFrame]]:
    causes = {(each.day, each.party, row["cause"]): row for each in inquiries for row in each.causes}
    found = placed.partition_by(*RESOURCE_DAY, "determinant", as_dict=True)
    return [
        ({name: value for name, value in row.items() if name != "explained_usd"} | {"is_carried": True}, found[key])
        for key, row in causes.items()
        if key in found
    ]


def _silent(inquiries: Sequence[Inquiry], others: OtherLines) -> set[tuple[Trial, int]]:
    """The lines that differ for another reason: they are not checked, not exported, or cannot be settled again."""
    unlike = {(Trial(day, name), code) for day, name, code in others.unlike.select(*RESOURCE_DAY, "charge_code").rows()}
    return unlike - {(each.trial(), each.code) for each in inquiries if each.line["has_code"]}


def _try_slips_of_itemised_lines(inquiries: Sequence[Inquiry], others: OtherLines) -> None:
    """An earlier version or another unit shows as another quantity too, and says more."""
    itemised = {each.trial() for each in inquiries if each.is_itemised}
    for inquiry in (each for each in _open(inquiries) if each.trial() in itemised):
        by_pattern.try_slips(inquiry, others.earlier(inquiry))


def try_patterns(inquiries: Sequence[Inquiry], others: OtherLines) -> None:
    """Those that need no settling."""
    for inquiry in _open(inquiries):
        by_pattern.try_slips(inquiry, others.earlier(inquiry))
    by_pattern.try_other_codes(_open(inquiries), others.unlike)


def _open(inquiries: Sequence[Inquiry]) -> list[Inquiry]:
    return [each for each in inquiries if each.is_open]


def _is_reproduced(inquiry: Inquiry, baseline: Amounts) -> bool:
    """A trial means something only if settling the resource's day alone gives the line that is stored."""
    if baseline.of(inquiry.trial(), inquiry.code) == inquiry.ours:
        return True
    why = "it rests on other days or resources, or was settled by other code"
    inquiry.remarks.append(f"{NOT_AGAIN}: {'it rests on the 30-day cap' if inquiry.code == DISPATCH_CODE else why}.")
    return False
