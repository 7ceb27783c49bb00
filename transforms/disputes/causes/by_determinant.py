"""Causes among the ISO's own determinants: those that differ from ours, and depend on no other that does."""

from collections import defaultdict
from collections.abc import Sequence

import polars as pl

from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import with_slots
from transforms.disputes import words
from transforms.disputes.causes.inquiry import Inquiry, Row, when
from transforms.disputes.causes.trials import VALUES, Trial, trials_frame
from transforms.disputes.causes.what_if import Outcome, WhatIf
from transforms.disputes.codes import depends_on, needed_for
from transforms.graph.declaration import INTERVALS, RESOURCE_DAYS
from transforms.settling.tariff import graph_in_force, overridable

# The ISO prints a few decimals, and an interval's MWh or dollars are a twelfth of our rate.
_ROUNDING, _ROUNDING_OF_A_RATIO = 1e-3, 1e-5
_ROUNDS = 4
_TOGETHER = ""
_OURS, _THEIRS, _NAME = pl.col("ours"), pl.col("value"), pl.col("determinant")


def by_interval(determinants: pl.DataFrame) -> pl.DataFrame:
    """The ISO's values that can stand in place of ours, as `VALUES`. Of two for the same thing, the later row's."""
    firsts = (graph_in_force().nodes[name].first for name in overridable())
    usable = [each.name for each in firsts if each.per in (INTERVALS, RESOURCE_DAYS) and not each.is_charge]
    slots = pl.int_ranges("lo", "hi", dtype=pl.Int32)
    rows = with_slots(determinants.filter(_NAME.is_in(usable))).select(*RESOURCE_DAY, _NAME, _THEIRS, slot=slots)
    return rows.explode("slot").unique([*RESOURCE_DAY, "slot", "determinant"], keep="last").select(VALUES.names())


def beside_ours(theirs: pl.DataFrame, values: pl.DataFrame) -> pl.DataFrame:
    """With `ours` and `differs`. Where we have no value, the ISO's zero is the same."""
    key = [*RESOURCE_DAY, "slot"]
    pieces = [
        rows.join(values.select(*key, ours=pl.col(name).cast(pl.Float64)), on=key)
        for (name,), rows in theirs.group_by("determinant")
    ]
    ratios = [name for name, unit in overridable().items() if unit == "ratio"]
    rounding = pl.when(_NAME.is_in(ratios)).then(_ROUNDING_OF_A_RATIO).otherwise(_ROUNDING)
    paired = pl.concat([theirs.clear().with_columns(ours=_THEIRS), *pieces])
    return paired.with_columns(differs=(_OURS.fill_null(0.0) - _THEIRS).abs() > rounding)


def try_determinants(what_if: WhatIf, inquiries: Sequence[Inquiry], theirs: pl.DataFrame) -> pl.DataFrame:
    """Returns the ISO's values that were put in place of ours.

    With the first in place, those that still differ have a cause of their own, and are tried in the next round.
    """
    placed, values = theirs.clear(), what_if.baseline.values
    for _ in range(_ROUNDS):
        inquiries = _with_their_neighbours(inquiries)
        waiting = theirs.join(placed, on=[*RESOURCE_DAY, "determinant"], how="anti")
        firsts = _first_to_differ(inquiries, beside_ours(waiting, values.filter(label=_TOGETHER)))
        if not firsts:
            break
        changes = _changes(firsts, theirs, placed)
        trials = [Trial(*row) for row in changes.select(*RESOURCE_DAY, "label").unique().sort(pl.all()).rows()]
        outcome = what_if.settle(trials, changes, with_terms=False)
        inquiries = [each for each in inquiries if each.trial() in firsts]
        for inquiry in inquiries:
            _record(inquiry, firsts[inquiry.trial()], outcome)
        inquiries = [each for each in inquiries if each.trial() not in outcome.held]
        settled = trials_frame({each.trial() for each in inquiries})
        added = changes.join(settled, on=[*RESOURCE_DAY, "label"], how="semi").select(placed.columns)
        placed, values = pl.concat([placed.join(settled, on=RESOURCE_DAY, how="anti"), added]), outcome.values
    return placed


def _with_their_neighbours(inquiries: Sequence[Inquiry]) -> list[Inquiry]:
    """The open ones, and the other lines of their resources, which the same values may move."""
    still_open = {each.trial() for each in inquiries if each.is_open}
    return [each for each in inquiries if each.trial() in still_open]


def _first_to_differ(inquiries: Sequence[Inquiry], paired: pl.DataFrame) -> dict[Trial, list[Row]]:
    bears_on: dict[Trial, set[str]] = defaultdict(set)
    for inquiry in (each for each in inquiries if each.is_open):
        bears_on[inquiry.trial()] |= depends_on(inquiry.code)
    differing: dict[Trial, dict[str, Row]] = defaultdict(dict)
    for row in _summed_up(paired.filter("differs")).iter_rows(named=True):
        trial = Trial(row["trading_day"], row["resource_id"])
        if row["determinant"] in bears_on[trial]:
            differing[trial][row["determinant"]] = row
    return {
        trial: [row for name, row in rows.items() if _sources(name).isdisjoint(rows)]
        for trial, rows in differing.items()
    }


def _summed_up(differing: pl.DataFrame) -> pl.DataFrame:
    return (
        differing.group_by(*RESOURCE_DAY, "determinant")
        .agg(
            slots="slot",
            ours=pl.struct(low=_OURS.min(), high=_OURS.max()),
            theirs=pl.struct(low=_THEIRS.min(), high=_THEIRS.max()),
        )
        .sort(*RESOURCE_DAY, "determinant")
    )


def _changes(firsts: dict[Trial, list[Row]], theirs: pl.DataFrame, placed: pl.DataFrame) -> pl.DataFrame:
    """All of a resource's together, and if there are several, each alone under its name."""
    chosen = [
        (trial.trading_day, trial.resource_id, label, row["determinant"])
        for trial, rows in firsts.items()
        for row in rows
        for label in (_TOGETHER, *[row["determinant"]] * (len(rows) > 1))
    ]
    names = pl.DataFrame(chosen, [*RESOURCE_DAY, "label", "determinant"], orient="row")
    before = placed.join(names.drop("determinant").unique(), on=RESOURCE_DAY)
    return pl.concat([before, theirs.join(names, on=[*RESOURCE_DAY, "determinant"])])


def _record(inquiry: Inquiry, firsts: Sequence[Row], outcome: Outcome) -> None:
    before, together = inquiry.so_far, outcome.of(inquiry.trial(_TOGETHER), inquiry.code)
    firsts = [row for row in firsts if row["determinant"] in depends_on(inquiry.code)]
    names = [row["determinant"] for row in firsts]
    if together is None:
        if names:
            lacks = "the day lacks an input, such as a price, and cannot be settled again"
            inquiry.remarks.append(f"The ISO's {words.in_words(' + '.join(names))} differs, but with it {lacks}.")
        return
    for row in firsts:
        alone = outcome.of(inquiry.trial(row["determinant"]), inquiry.code) if firsts[1:] else together
        _add(inquiry, row, 0 if alone is None else alone - before)
    detail = f"The ISO's {words.in_words(' + '.join(names))} move the line further together than one by one."
    inquiry.add("determinant", " + ".join(names), together - inquiry.so_far, detail)


def _add(inquiry: Inquiry, row: Row, moved: int) -> None:
    name = row["determinant"]
    ours, theirs = (_shown(name, **row[side]) for side in ("ours", "theirs"))
    said = (
        shown if shown == "none" or overridable()[name] == "true or false" else words.with_unit(name, **row[side])
        for side, shown in (("theirs", theirs), ("ours", ours))
    )
    inquiry.add(
        "determinant",
        name,
        moved,
        f"For the {words.in_words(name)}, the ISO has {' against our '.join(said)} in {words.hours(row['slots'])}.",
        our_value=ours,
        iso_value=theirs,
        section=graph_in_force().nodes[name].first.section or None,
        **when(row["slots"]),
    )


def _shown(name: str, low: float | None, high: float | None) -> str:
    if low is None or high is None:
        return "none"
    is_flag = overridable()[name] == "true or false"
    ends = (str(bool(each)).lower() if is_flag else f"{round(each, 5) + 0.0:.10g}" for each in (low, high))
    return " to ".join(dict.fromkeys(ends))


def _sources(name: str) -> frozenset[str]:
    return needed_for(name) - {name}
