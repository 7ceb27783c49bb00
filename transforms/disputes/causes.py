"""Why lines differ: by determinant, then by reading, then by pattern. What is left is unexplained."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from schemas.results.disputes import TRUE_UP
from schemas.tables.input_table import Tables
from transforms.disputes import by_pattern, by_reading
from transforms.disputes.by_determinant import by_interval, try_determinants
from transforms.disputes.comparison import UNKNOWN_RESOURCE
from transforms.disputes.inquiry import Inquiry, cents
from transforms.disputes.what_if import DISPATCH_CODE, Outcome, settle_trials
from transforms.settling.day import Inputs
from transforms.settling.tariff import charge_codes

NOT_AGAIN = "It could not be settled again, so no determinant or reading was tried"
_FEW = 10
_OFTEN_NOTHING = (charge_codes()["ifm_bid_cost_recovery"], charge_codes()["rt_bid_cost_recovery"], DISPATCH_CODE)


@dataclass(frozen=True)
class Evidence:
    """What there is for some resources and days."""

    inputs: Inputs
    determinants: pl.DataFrame
    """The ISO's, under our names and in our units."""
    around: Callable[[], Tables]


@dataclass(frozen=True)
class Ledger:
    """What patterns are looked for in."""

    unlike: pl.DataFrame
    """The compared lines that do not match."""
    earlier: Callable[[Inquiry], Mapping[int, int]]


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
            f"{theirs} MWh against our {ours}, valued span by span at the ISO's price. Only the quantity was checked."
        )
        inquiry.add("quantity", "shared_cost_mw", inquiry.left, detail, our_value=ours, iso_value=theirs)


def why_not_settled_again(inquiry: Inquiry) -> str | None:
    if inquiry.line["note"] == UNKNOWN_RESOURCE:
        return "The resource is not in resources."
    return None if inquiry.line["resource_id"] else f"{NOT_AGAIN}: it is the coordinator's, and no resource's."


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
        inquiry.causes, inquiry.explained = [], 0
        inquiry.remarks = ["The statement has no line of this code at all. Check that all of it was exported."]


def settle_again(inquiries: Sequence[Inquiry], evidence: Evidence, ledger: Ledger) -> None:
    inputs, theirs = evidence.inputs, by_interval(evidence.determinants)
    shown = {*by_pattern.SHIFTED, *theirs["determinant"].unique()}
    baseline = settle_trials(inputs, dict.fromkeys(each.trial() for each in inquiries), shown=sorted(shown))
    faithful = [each for each in inquiries if _is_reproduced(each, baseline)]
    placed = try_determinants(inputs, faithful, theirs, baseline)
    rivals = by_reading.try_readings(inputs, _open(faithful), placed)
    for inquiry, moving in rivals.items():
        by_reading.take_those_that_reproduce(inquiry, moving)
    try_patterns(inquiries, ledger)
    if untouched := [each for each in _open(faithful) if not each.causes]:
        by_pattern.try_shifts(inputs, untouched, baseline, evidence.around())
    for inquiry in _open(faithful):
        by_reading.take_the_nearest(inquiry, rivals.get(inquiry, []))


def try_patterns(inquiries: Sequence[Inquiry], ledger: Ledger) -> None:
    """Those that need no settling."""
    for inquiry in _open(inquiries):
        by_pattern.try_versions(inquiry, ledger.earlier(inquiry))
    for inquiry in _open(inquiries):
        by_pattern.try_arithmetic(inquiry)
    by_pattern.try_other_codes(_open(inquiries), ledger.unlike)


def _open(inquiries: Sequence[Inquiry]) -> list[Inquiry]:
    return [each for each in inquiries if each.is_open]


def _is_reproduced(inquiry: Inquiry, baseline: Outcome) -> bool:
    """A trial means something only if settling the resource's day alone gives the line that is stored."""
    if baseline.of(inquiry.trial(), inquiry.code) == inquiry.ours:
        return True
    why = "it rests on other days or resources, or was settled by other code"
    inquiry.remarks.append(f"{NOT_AGAIN}: {'it rests on the 30-day cap' if inquiry.code == DISPATCH_CODE else why}.")
    return False
