"""How our side of each disputed line came about: what `explain` says, as rows for the packet."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from itertools import islice

from makewhole.explain.lines import Lines
from makewhole.packet.workings import PartyDay, steps_of
from makewhole.published import Published
from transforms.disputes.terms import editions_with_terms
from transforms.disputes.what_if import depends_on
from transforms.graph.declaration import Declaration
from transforms.settling.tariff import graph_in_force

MOST_DERIVED = 50
STEP_COLUMNS = ("trading_day", "resource_id", "charge_code", "step", "amount_usd", "hours", "section", "readings")
_OVERRIDDEN = "SELECT trading_day, resource_id FROM findings WHERE code = 'overridden'"


class Derivation:
    """A quantity at a price needs only its rule, as other sheets have its figures, unless the user has changed it."""

    def __init__(self, views: Published, lines: Iterable[tuple[date, str, int, Decimal | None]]) -> None:
        """`lines` are a day, a resource or coordinator, a charge code and our amount, largest first."""
        self.steps: list[tuple[object, ...]] = []
        self.readings: dict[tuple[int | None, str], tuple[str, str, str]] = {}
        """The section, mark and text of each that a step names, by charge code and name."""
        overridden, codes = set(views.table(_OVERRIDDEN)[1]), defaultdict(list)
        for day, name, code, our_usd in lines:
            rules = [each for each in editions_with_terms(code) if each.first_day <= str(day) <= each.last_day]
            if rules and (day, name) not in overridden and not _has_users_rules(code):
                self._add_rule((day, name, code), rules[0], our_usd)
            else:
                codes[day, name].append(code)
        self.to_tell: dict[PartyDay, list[int]] = dict(islice(codes.items(), MOST_DERIVED))
        """The codes that need their steps."""
        self.left_out = len(codes) - len(self.to_tell)

    def add_steps(self, party: PartyDay, told: Lines) -> None:
        for code, text, step in steps_of(told):
            amount_usd, readings = step.amount_usd and round(step.amount_usd, 2), ", ".join(step.readings) or None
            self.steps.append((*party, code, text, amount_usd, step.hours, step.section, readings))
            for name in step.readings:
                reading = told.readings[name]
                self.readings[code, name] = reading["section"], reading["mark"], reading["text"]

    def _add_rule(self, line: tuple[date, str, int], rule: Declaration, usd: Decimal | None) -> None:
        self.steps.append(
            (*line, rule.paragraphs[0], usd, None, rule.section or None, rule.name if rule.mark else None)
        )
        if rule.mark:
            self.readings[line[2], rule.name] = rule.section, rule.mark, rule.doubt


def _has_users_rules(charge_code: int) -> bool:
    return any(each.file for name in depends_on(charge_code) for each in graph_in_force().nodes[name].editions)
