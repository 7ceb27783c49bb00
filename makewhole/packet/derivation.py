"""How our side of each disputed line came about: what `explain` says, as rows for the packet."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from makewhole.explain.explanation import Explanation, explain
from makewhole.explain.steps import Step
from makewhole.published import Published
from schemas.errors import UsageError
from transforms.disputes.terms import editions_with_terms
from transforms.disputes.what_if import depends_on
from transforms.graph.declaration import Declaration
from transforms.settling.tariff import graph_in_force

MOST_DERIVED = 50  # each resource-day takes some tenths of a second
STEP_COLUMNS = ("trading_day", "resource_id", "charge_code", "step", "amount_usd", "hours", "section", "readings")
_OVERRIDDEN = "SELECT trading_day, resource_id FROM findings WHERE code = 'overridden'"


@dataclass
class Derivation:
    steps: list[tuple[object, ...]] = field(default_factory=list)
    readings: dict[tuple[int | None, str], tuple[str, str, str]] = field(default_factory=dict)
    """The section, mark and text of each that a step names, by charge code and name."""
    left_out: int = 0


def derivation(views: Published, lines: Iterable[tuple[date, str | None, int, Decimal | None]]) -> Derivation:
    """`lines` are a day, a resource or coordinator, a charge code and our amount, largest first.

    A quantity at a price needs only its rule, as other sheets have its figures, unless the user has changed it.
    """
    found, overridden = Derivation(), set(views.table(_OVERRIDDEN)[1])
    codes: dict[tuple[date, str], list[str]] = defaultdict(list)
    for day, name, charge_code, our_usd in lines:
        rules = [each for each in editions_with_terms(charge_code) if each.first_day <= str(day) <= each.last_day]
        if rules and (day, name) not in overridden and not _has_users_rules(charge_code):
            _add_rule(found, (day, name, charge_code), rules[0], our_usd)
        else:
            codes[day, name or ""].append(str(charge_code))
    found.left_out = max(len(codes) - MOST_DERIVED, 0)
    for day, name in list(codes)[:MOST_DERIVED]:
        try:
            told = explain(views, name, day, charges=codes[day, name])
        except UsageError:  # only the ISO knows the name
            continue
        for code, depth, step in steps_of(told):
            about = step.hours, step.section, ", ".join(step.readings) or None
            amount_usd = step.amount_usd and round(step.amount_usd, 2)
            found.steps.append((day, name, code, "    " * depth + step.text, amount_usd, *about))
            for each in step.readings:
                reading = told.readings[each]
                found.readings[code, each] = reading["section"], reading["mark"], reading["text"]
    return found


def _add_rule(found: Derivation, line: tuple[date, str | None, int], rule: Declaration, usd: Decimal | None) -> None:
    found.steps.append((*line, rule.paragraphs[0], usd, None, rule.section or None, rule.name if rule.mark else None))
    if rule.mark:
        found.readings[line[2], rule.name] = rule.section, rule.mark, rule.doubt


def _has_users_rules(charge_code: int) -> bool:
    return any(each.file for name in depends_on(charge_code) for each in graph_in_force().nodes[name].editions)


def steps_of(told: Explanation) -> Iterator[tuple[int | None, int, Step]]:
    """Each with its charge code, which a refused cost has not, and its depth."""
    for line in told.lines:
        head = Step(f"{line.charge}, as on our statement", line.amount_usd, steps=line.steps)
        yield from ((line.charge_code, *each) for each in _nested([head]))
    if told.refused:
        yield from ((None, *each) for each in _nested([Step("Costs that we refuse", steps=told.refused)]))


def _nested(steps: Sequence[Step], depth: int = 0) -> Iterator[tuple[int, Step]]:
    for step in steps:
        yield depth, step
        yield from _nested(step.steps, depth + 1)
