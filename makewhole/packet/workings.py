"""The hours, intervals and steps of lines that differ, for the packet and the report. They are worked out again."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from math import inf
from time import monotonic

import polars as pl

from flows.comparing.packet_evidence import can_be_settled_again, evidence_for
from flows.running.home_rules import rules_of_day
from makewhole.explain.lines import Lines, lines_of
from makewhole.explain.replayed import Replay
from makewhole.explain.steps import Step, Subject
from makewhole.published import Published
from schemas.errors import UsageError
from transforms.graph.evaluation import Evaluation

MOST_RESOURCE_DAYS = 200
PartyDay = tuple[date, str]
"""A trading day, and a resource or coordinator."""
Rows = Sequence[Sequence[object]]


@dataclass
class Workings:
    hours: pl.DataFrame = field(default_factory=pl.DataFrame)
    intervals: pl.DataFrame = field(default_factory=pl.DataFrame)
    told: dict[PartyDay, Lines | UsageError] = field(default_factory=dict)
    """An error is of a name that only the ISO knows, or the like."""
    left_out: int = 0
    """Resource-days beyond the largest, which have no hours or intervals."""


def workings(
    views: Published,
    compared_lines: Rows,
    to_tell: Mapping[PartyDay, Collection[int]],
    causes: Rows | None = None,
    seconds: float = inf,
) -> Workings:
    """For rows of compared_lines, largest first, and the codes whose steps are wanted.

    It stops `seconds` after the first. The intervals come only with `causes`, which are rows of difference_causes.
    """
    catalog, deadline = views.catalog, inf
    again = can_be_settled_again(catalog, compared_lines)
    parties = list(dict.fromkeys((each.day, each.party) for each in again))
    found, largest = Workings(left_out=len(parties[MOST_RESOURCE_DAYS:])), set(parties[:MOST_RESOURCE_DAYS])
    again = [each for each in again if (each.day, each.party) in largest]

    def evaluations() -> Iterator[tuple[PartyDay, Evaluation | None]]:
        for evidence in evidence_for(views.home, catalog, again):
            with rules_of_day(catalog, evidence.batch[0].day):
                found.hours = pl.concat([found.hours, evidence.hours()], how="diagonal")
                if causes is not None:
                    found.intervals = pl.concat([found.intervals, evidence.intervals(causes)], how="diagonal")
            own = {(each.day, each.party) for each in evidence.batch}
            yield from ((party, evidence.evaluation) for party in to_tell if party in own)
        yield from ((party, None) for party in to_tell if party not in largest)

    for (day, name), evaluation in evaluations():
        with rules_of_day(catalog, day):
            try:
                replay = Replay(views, name, day, evaluation=evaluation)
                charges = [charge for charge, code in replay.codes().items() if code in to_tell[day, name]]
                found.told[day, name] = lines_of(Subject(replay), charges)
            except UsageError as error:
                found.told[day, name] = error
        deadline = min(deadline, monotonic() + seconds)  # the first bears the cost of the evaluation
        if monotonic() >= deadline:
            break
    found.intervals = found.intervals.select(column for column in found.intervals if column.count())
    return found


def steps_of(told: Lines) -> Iterator[tuple[int | None, str, Step]]:
    """Each with its charge code, which a refused cost has not, and its text indented."""
    for line in told.lines:
        head = Step(f"{line.charge}, as on our statement", line.amount_usd, steps=line.steps)
        yield from _nested(line.charge_code, head)
    if told.refused:
        yield from _nested(None, Step("Costs that we refuse", steps=told.refused))


def _nested(code: int | None, step: Step, indent: str = "") -> Iterator[tuple[int | None, str, Step]]:
    yield code, indent + step.text, step
    for each in step.steps:
        yield from _nested(code, each, f"{indent}    ")
