"""The steps of some statement lines, with the rules and readings that they cite."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal

from makewhole.explain.charges import charge_steps, determinant_steps
from makewhole.explain.hours import Hours
from makewhole.explain.narrated.dispatch import dispatch_steps
from makewhole.explain.narrated.recovery import Recovery
from makewhole.explain.repeats import told_once
from makewhole.explain.steps import Step, Subject, every
from makewhole.published import Row
from makewhole.show.text import figure
from schemas.tariff.texts import editions_of
from schemas.user_rules import YOURS
from transforms.graph.declaration import OPEN_START, RECALLED, SEEN, Declaration
from transforms.settling.derivations.derived import Derived

_DISPATCH = "exceptional_dispatch_uplift"
_RECOVERIES = {"ifm_bid_cost_recovery": "IFM", "rt_bid_cost_recovery": "RT"}
_ENERGIES = {"day_ahead_energy": "IFM", "fmm_energy": "FMM", "rtd_energy": "RTD"}
_BY_TYPE = "(SELECT trading_day, resource_id, market, energy_type, sum(mwh) AS mwh FROM energy GROUP BY ALL)"


@dataclass(frozen=True)
class Line:
    charge: str
    charge_code: int
    amount_usd: Decimal
    """As on the statement: negative is paid. Zero if the statement has no such line."""
    steps: list[Step]
    derivation: list[Derived]
    """The trees that add up to it, as far as they were worked out."""


@dataclass(frozen=True)
class Lines:
    lines: list[Line]
    refused: list[Step]
    readings: dict[str, Row]
    rules: dict[str, Row]
    editions: list[str]
    notes: list[str]
    """A warning, if today's rules do not give the stored lines."""


def lines_of(subject: Subject, wanted: Collection[str], whole: bool = False) -> Lines:
    """Of the charges `wanted`. With `whole`, each line's derivation goes down to the input rows."""
    replay, clock = subject.replay, Hours(subject.replay.scope.day)
    codes = {charge: code for charge, code in replay.codes().items() if charge in wanted}
    steps, refusals = _narrated(subject, codes) if replay.is_resource else ({}, [])
    asked = [charge for charge in codes if charge in replay.billed or not replay.is_held]
    told_in_full = set(steps) if replay.is_as_stored and not subject.every_range else set()
    trees = replay.charges([charge for charge in asked if charge not in told_in_full], whole=subject.every_range)
    moved = replay.moved(trees)
    for charge, own in trees.items():
        steps[charge] = _derived(subject, own, steps.get(charge, []), moved.get(charge))
    for charge in codes.keys() & _ENERGIES if replay.is_resource else ():
        steps[charge] = [*steps.get(charge, []), *_energy_types(subject, _ENERGIES[charge])]
    if whole and not subject.every_range:
        trees = replay.charges(asked, whole=True)

    def shown(found: Sequence[Step]) -> list[Step]:
        return clock.labelled(told_once(clock.labelled(found, subject.hours)))

    lines = [
        Line(charge, code, replay.billed.get(charge, Decimal("0.00")), shown(own_steps), trees.get(charge, []))
        for charge, code in codes.items()
        if (own_steps := steps.get(charge, [])) or charge in replay.billed
    ]
    refused = shown(refusals)
    told = list(every([*(step for line in lines for step in line.steps), *refused]))
    cited = replay.declarations({name for step in told for name in (step.rule, *step.readings) if name})
    rules, readings = _cited(told, cited)
    return Lines(lines, refused, readings, rules, _editions(told, cited), replay.notes(trees))


def _narrated(subject: Subject, charges: Collection[str]) -> tuple[dict[str, list[Step]], list[Step]]:
    """The steps of those that are told by hand, and the costs that were refused."""
    steps, refused = {_DISPATCH: dispatch_steps(subject)} if _DISPATCH in charges else {}, list[Step]()
    for charge in (each for each in _RECOVERIES if each in charges):
        steps[charge] = []
        for daily in (row for row in subject.rows("bcr_daily") if row["market"] == _RECOVERIES[charge]):
            recovery = Recovery(subject, daily)
            refused += recovery.refused()
            steps[charge] = recovery.steps()
    return steps, refused


def _derived(subject: Subject, trees: list[Derived], narrated: list[Step], moved: str | None) -> list[Step]:
    """A narration stands, unless the user has replaced or overridden the charge itself."""
    if narrated and not any(tree.is_users or tree.override for tree in trees):
        below = (determinant_steps(subject, tree, not subject.every_range) for tree in trees if not moved)
        return [*narrated, *(step for each in below for step in each)]
    warning = Step(f"WARNING: by today's rules {moved}. These steps are today's, and not the stored line's.")
    return [*[warning] * bool(moved), *charge_steps(subject, trees)]


def _energy_types(subject: Subject, market: str) -> list[Step]:
    types = [f"{row['energy_type']} {figure(row['mwh'])}" for row in subject.rows(_BY_TYPE) if row["market"] == market]
    return [Step(f"By type, in MWh: {', '.join(types)}", rule="energy_view")] if types else []


def _cited(steps: Sequence[Step], cited: dict[str, Declaration]) -> tuple[dict[str, Row], dict[str, Row]]:
    """Give each step the section of its rule, and list the rules and the readings."""
    rules, readings = dict[str, Row](), dict[str, Row]()
    for step in steps:
        if rule := cited.get(step.rule or ""):
            step.section = rule.section or None
            rules[rule.name] = {"section": rule.section, "text": rule.paragraphs[0]}
            step.readings += [rule.name] * (rule.mark in (SEEN, RECALLED))
        marked = [cited[name] for name in step.readings if name in cited and cited[name].mark not in ("", YOURS)]
        known = {row["text"]: name for name, row in readings.items()}
        for each in marked:  # two declarations may rest on one doubt, which is told once
            name = known.setdefault(each.doubt, each.name)
            readings.setdefault(name, {"mark": each.mark, "section": each.section, "text": each.doubt})
        step.readings = list(dict.fromkeys(known[each.doubt] for each in marked))
    return rules, readings


def _editions(steps: Sequence[Step], cited: dict[str, Declaration]) -> list[str]:
    """The texts that the cited sections come from, and the rules among them that have dates of their own."""
    texts = editions_of(step.section for step in steps if step.section)
    dated = (rule for _, rule in sorted(cited.items()) if rule.first_day != OPEN_START)
    return [
        *(f"{', '.join(sections)} as in {text}" for text, sections in texts.items()),
        *dict.fromkeys(f"{rule.section or rule.name} as amended from {rule.first_day}" for rule in dated),
    ]
