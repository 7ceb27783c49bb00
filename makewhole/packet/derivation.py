"""How our side of each disputed line came about: what `explain` says, as rows for the packet."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from makewhole.explain.explanation import Explanation, explain
from makewhole.explain.steps import Step
from makewhole.published import Published
from schemas.errors import UsageError

MOST_DERIVED = 50  # each resource-day takes some tenths of a second
STEP_COLUMNS = ("trading_day", "resource_id", "charge_code", "step", "amount_usd", "hours", "section", "readings")


@dataclass
class Derivation:
    steps: list[tuple[object, ...]] = field(default_factory=list)
    readings: dict[tuple[int | None, str], tuple[str, str, str]] = field(default_factory=dict)
    """The section, mark and text of each that a step names, by charge code and name."""
    left_out: int = 0


def derivation(views: Published, lines: Iterable[tuple[date, str | None, int]]) -> Derivation:
    """`lines` are a day, a resource or coordinator, and a charge code, largest first."""
    codes: dict[tuple[date, str], list[str]] = defaultdict(list)
    for day, name, charge_code in lines:
        codes[day, name or ""].append(str(charge_code))
    found = Derivation(left_out=max(len(codes) - MOST_DERIVED, 0))
    for day, name in list(codes)[:MOST_DERIVED]:
        try:
            told = explain(views, name, day, charges=codes[day, name])
        except UsageError:  # only the ISO knows the name
            continue
        for code, depth, step in _steps(told):
            about = step.hours, step.section, ", ".join(step.readings) or None
            amount_usd = step.amount_usd and round(step.amount_usd, 2)
            found.steps.append((day, name, code, "    " * depth + step.text, amount_usd, *about))
            for each in step.readings:
                reading = told.readings[each]
                found.readings[code, each] = reading["section"], reading["mark"], reading["text"]
    return found


def _steps(told: Explanation) -> Iterator[tuple[int | None, int, Step]]:
    for line in told.lines:
        head = Step(f"{line.charge}, as on our statement", line.amount_usd, steps=line.steps)
        yield from ((line.charge_code, *each) for each in _nested([head]))
    if told.refused:
        yield from ((None, *each) for each in _nested([Step("Costs that we refuse", steps=told.refused)]))


def _nested(steps: Sequence[Step], depth: int = 0) -> Iterator[tuple[int, Step]]:
    for step in steps:
        yield depth, step
        yield from _nested(step.steps, depth + 1)
