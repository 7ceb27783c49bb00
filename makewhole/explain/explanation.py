"""A resource's or a coordinator's whole day."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from makewhole.explain.charges import charge_steps, determinant_steps
from makewhole.explain.energy import dispatch_steps, energy_types
from makewhole.explain.hours import Hours
from makewhole.explain.iso import iso_lines
from makewhole.explain.recovery import Recovery
from makewhole.explain.repeats import told_once
from makewhole.explain.replayed import Replay
from makewhole.explain.steps import Step, Subject, every
from makewhole.published import Published, Row
from schemas.errors import UsageError, did_you_mean
from schemas.tariff.texts import editions_of
from schemas.user_rules import YOURS
from transforms.graph.declaration import OPEN_START, RECALLED, SEEN, Declaration
from transforms.graph.editions import holds_on
from transforms.settling.derived import Derived
from transforms.settling.scope import Source
from transforms.settling.tariff import graph_in_force

_FINDINGS = """
    SELECT severity, code, message FROM findings WHERE trading_day = ? AND coalesce(resource_id = ?, true) ORDER BY ALL
"""
_ESTIMATES = """
    SELECT charge, charge_code, amount_usd, assumed FROM estimated_lines
    WHERE trading_day = ? AND coalesce(resource_id, sc_id) = ? ORDER BY charge_code, charge
"""


@dataclass(frozen=True)
class Line:
    charge: str
    charge_code: int
    amount_usd: Decimal
    """As on the statement: negative is paid. Zero if the statement has no such line."""
    steps: list[Step]
    derivation: list[Derived]
    """The trees that add up to it."""


@dataclass(frozen=True)
class Explanation:
    resource_id: str | None
    sc_id: str | None
    trading_day: date
    version: int
    held: bool
    lines: list[Line]
    refused: list[Step]
    findings: list[Row]
    readings: dict[str, Row]
    rules: dict[str, Row]
    sources: list[Source]
    iso: list[Row]
    """The ISO's lines, by charge code."""
    editions: list[str]
    charges: list[str]
    """The charges to which the lines were narrowed, if any."""
    hours: list[int]
    """The hours ending to which the steps were narrowed, if any."""
    notes: list[str]
    """A warning, if today's rules do not give the stored lines."""
    estimates: list[Row]
    """Of what is held, each with what it assumed. They are in the accruals, and never on the statement."""


def explain(
    views: Published,
    name: str,
    day: date,
    every_range: bool = False,
    charges: Sequence[str] = (),
    hours: Sequence[str] = (),
    whole: bool = False,
) -> Explanation:
    """`charges` are names or codes, and `hours` hours ending or ranges of them. None of either is all.

    With `whole`, each line's derivation goes down to the input rows.
    """
    clock = Hours(day)
    views.require_detail(day, day)
    replay = Replay(views, name, day)
    subject = Subject(views, name, day, every_range, replay.scope.column, clock.parse(hours))
    iso = iso_lines(subject)
    wanted, codes = _wanted(charges, replay.codes(), {line["charge_code"] for line in iso})
    in_order = [each for each in replay.codes().items() if each[0] in wanted]
    asked = [charge for charge, _ in in_order if charge in replay.billed or not replay.is_held]
    trees = replay.charges(asked, whole=every_range)
    steps, refusals = _steps(subject, replay, trees)

    if whole and not every_range:
        trees = replay.charges(asked, whole=True)

    def shown(found: Sequence[Step]) -> list[Step]:
        return clock.labelled(told_once(clock.labelled(found, subject.hours)))

    lines = [
        Line(charge, code, replay.billed.get(charge, Decimal("0.00")), shown(steps[charge]), trees.get(charge, []))
        for charge, code in in_order
        if charge in replay.billed or steps[charge]
    ]
    refused = shown([step for charge, found in refusals.items() if charge in wanted for step in found])
    told = list(every([*(step for line in lines for step in line.steps), *refused]))
    cited = _declarations(told, replay)
    rules, readings = _cited(told, cited)
    estimates = views.rows(_ESTIMATES, day, name) if views.has("estimated_lines") else []
    return Explanation(
        resource_id=name if replay.is_resource else None,
        sc_id=replay.scope.plant.get("sc_id") if replay.is_resource else name,
        trading_day=day,
        version=replay.version.number,
        held=replay.is_held,
        lines=lines,
        refused=refused,
        findings=views.rows(_FINDINGS, day, name),
        readings=readings,
        rules=rules,
        sources=replay.sources(trees),
        iso=[line for line in iso if line["charge_code"] in codes],
        editions=_editions(told, cited),
        charges=list(charges),
        hours=sorted(subject.hours),
        notes=replay.notes(trees),
        estimates=[each for each in estimates if not charges or each["charge"] in wanted],
    )


def _steps(
    subject: Subject, replay: Replay, trees: dict[str, list[Derived]]
) -> tuple[dict[str, list[Step]], dict[str, list[Step]]]:
    """By charge: the steps, and the costs that were refused."""
    steps, refused = _narrated(subject, replay)
    moved = replay.moved(trees)
    for charge, own in trees.items():
        if steps[charge] and not any(tree.is_users or tree.override for tree in own):
            below = (determinant_steps(subject, tree, not subject.every_range) for tree in own if charge not in moved)
            steps[charge] += [step for each in below for step in each]
            continue
        steps[charge] = list(charge_steps(subject, own))
        if charge in moved:
            text = f"WARNING: by today's rules {moved[charge]}. These steps are today's, and not the stored line's."
            steps[charge].insert(0, Step(text))
    for charge, step in energy_types(subject) if replay.is_resource else ():
        steps[charge].append(step)
    return steps, refused


def _wanted(charges: Sequence[str], ours: dict[str, int], iso_codes: set[int]) -> tuple[set[str], set[int]]:
    """The names and the codes that are asked for. A code may be one that only the ISO has."""
    if not charges:
        return set(ours), iso_codes
    known = [*ours, *map(str, sorted({*ours.values(), *iso_codes}))]
    if unknown := next((each for each in charges if each not in known), None):
        hint = did_you_mean(unknown, known) or " Give a name, such as rtd_energy, or a code, such as 6470."
        raise UsageError(f"--charge {unknown}: there is no such charge.{hint}")
    names = {name for name, code in ours.items() if name in charges or str(code) in charges}
    return names, {ours.get(each) or int(each) for each in charges}


def _narrated(subject: Subject, replay: Replay) -> tuple[dict[str, list[Step]], dict[str, list[Step]]]:
    """The charges that read better when told by hand, from their stored results; and the costs that were refused."""
    steps: dict[str, list[Step]] = defaultdict(list)
    refused: dict[str, list[Step]] = {}
    if not replay.is_resource:
        return steps, refused
    steps["exceptional_dispatch_uplift"] = list(dispatch_steps(subject))
    for daily in subject.rows("bcr_daily"):
        name = f"{daily['market'].lower()}_bid_cost_recovery"
        recovery = Recovery(subject, daily, replay)
        refused[name] = list(recovery.refused())
        if daily["cost_usd"] or daily["revenue_usd"]:
            steps[name] = recovery.steps()
    return steps, refused


def _declarations(steps: Sequence[Step], replay: Replay) -> dict[str, Declaration]:
    """Those that the steps name, in the day's editions."""
    names = {name for step in steps for name in (step.rule, *step.readings)}
    named = [each for each in graph_in_force().declarations if each.name in names]
    in_force = (each for each in named if holds_on(each, replay.scope.day, replay.inputs.values))
    return {each.name: each for each in in_force}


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
