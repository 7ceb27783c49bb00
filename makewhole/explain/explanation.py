"""A resource's or a coordinator's whole day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from makewhole.explain import ledgers
from makewhole.explain.energy import dispatch_steps, energy_steps
from makewhole.explain.hours import Hours
from makewhole.explain.iso import iso_lines
from makewhole.explain.products import product_steps
from makewhole.explain.recovery import Recovery
from makewhole.explain.repeats import told_once
from makewhole.explain.sources import Source, sources
from makewhole.explain.steps import Step, Subject
from makewhole.published import Published, Row
from schemas.errors import UsageError, did_you_mean
from schemas.tariff.texts import editions_of
from transforms.settling.catalogue import declared
from transforms.settling.tariff import charge_codes

_INTERVALS = """(
    FROM (FROM bcr_intervals WHERE trading_day = $1 AND resource_id = $2)
    LEFT JOIN (FROM levels WHERE trading_day = $1 AND resource_id = $2) USING (trading_day, interval_start, resource_id)
)"""
_BY_TYPE = "(SELECT trading_day, resource_id, market, energy_type, sum(mwh) AS mwh FROM energy GROUP BY ALL)"
_FINDINGS = """
    SELECT severity, code, message FROM findings WHERE trading_day = ? AND coalesce(resource_id = ?, true) ORDER BY ALL
"""
_REGISTERED = """
    FROM resources WHERE resource_id = $1 AND coalesce(first_day <= $2, true) AND coalesce(last_day >= $2, true)
"""


@dataclass(frozen=True)
class Line:
    charge: str
    charge_code: int
    amount_usd: Decimal
    """As on the statement: negative is paid. Zero if the statement has no such line."""
    steps: list[Step]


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


def explain(
    views: Published,
    name: str,
    day: date,
    every_range: bool = False,
    charges: Sequence[str] = (),
    hours: Sequence[str] = (),
) -> Explanation:
    """`charges` are names or codes, and `hours` hours ending or ranges of them. None of either is all."""
    clock = Hours(day)
    subject = replace(_subject(views, name, day, every_range), hours=clock.parse(hours))
    views.require_days(day, day)
    views.require_detail(day, day)
    (version,) = views.rows("FROM versions WHERE trading_day = ? AND is_newest", day)
    is_resource = subject.column == "resource_id"
    resource = next(iter(views.rows(_REGISTERED, name, day)), {}) if is_resource else {}
    steps: dict[str, list[Step]] = defaultdict(list)
    iso = iso_lines(subject)
    wanted, codes = _wanted(charges, {line["charge_code"] for line in iso})
    refusals = _add_own_day(subject, resource, steps) if is_resource else {}
    of_ledgers = ledgers.of_resource if is_resource else ledgers.of_coordinator
    of_products = product_steps(subject) if views.has("product_charges") else ()
    for charge, step in (*of_ledgers(subject), *of_products):
        steps[charge].append(step)
    billed = {
        row["charge"]: row["amount_usd"]
        for row in subject.rows("statement_lines")
        if is_resource or not row["resource_id"]
    }

    def shown(found: Sequence[Step]) -> list[Step]:
        return clock.labelled(told_once(clock.labelled(found, subject.hours)))

    lines = [
        Line(charge, code, billed.get(charge, Decimal("0.00")), shown(steps[charge]))
        for charge, code in charge_codes().items()
        if charge in wanted and (charge in billed or steps[charge])
    ]
    refused = shown([step for charge, found in refusals.items() if charge in wanted for step in found])
    findings = views.rows(_FINDINGS, day, name)
    chosen = views.catalog.days[day].versions[-1].tariff_values
    told = [*(step for line in lines for step in line.steps), *refused]
    rules, readings = _cited(told, day, chosen)
    return Explanation(
        resource_id=name if is_resource else None,
        sc_id=resource.get("sc_id") if is_resource else name,
        trading_day=day,
        version=version["version"],
        held=is_resource and bool(subject.rows("held")),
        lines=lines,
        refused=refused,
        findings=findings,
        readings=readings,
        rules=rules,
        sources=sources(subject, {int(each) for each in version["deliveries"].split(",") if each}, resource),
        iso=[line for line in iso if line["charge_code"] in codes],
        editions=_editions(told, day, chosen),
        charges=list(charges),
        hours=sorted(subject.hours),
    )


def _wanted(charges: Sequence[str], iso_codes: set[int]) -> tuple[set[str], set[int]]:
    """The names and the codes that are asked for. A code may be one that only the ISO has."""
    if not charges:
        return set(charge_codes()), iso_codes
    known = [*charge_codes(), *map(str, sorted({*charge_codes().values(), *iso_codes}))]
    if unknown := next((each for each in charges if each not in known), None):
        hint = did_you_mean(unknown, known) or " Give a name, such as rtd_energy, or a code, such as 6470."
        raise UsageError(f"--charge {unknown}: there is no such charge.{hint}")
    names = {name for name, code in charge_codes().items() if name in charges or str(code) in charges}
    return names, {charge_codes().get(each) or int(each) for each in charges}


def _editions(steps: Sequence[Step], day: date, chosen: dict[str, str]) -> list[str]:
    """The texts that the cited sections come from, and the rules among them that have dates of their own."""
    texts = editions_of(step.section for step in _every(steps) if step.section)
    names = {name for step in _every(steps) for name in (step.rule, *step.readings) if name}
    dated = (rule for name in sorted(names) if (rule := declared(name, day, chosen)).first_day)
    return [
        *(f"{', '.join(sections)} as in {text}" for text, sections in texts.items()),
        *dict.fromkeys(f"{rule.section or rule.name} as amended from {rule.first_day}" for rule in dated),
    ]


def _subject(views: Published, name: str, day: date, every_range: bool) -> Subject:
    subject = Subject(views, name, day, every_range)
    resources = views.values("SELECT resource_id FROM resources UNION SELECT resource_id FROM held")
    if name in resources:
        return subject
    coordinators = views.values("SELECT sc_id FROM resources UNION SELECT sc_id FROM statement_lines")
    if name in coordinators:
        return replace(subject, column="sc_id")
    hint = (
        did_you_mean(name, [*resources, *coordinators]) or f" Some that there are: {', '.join(sorted(resources)[:5])}."
    )
    raise UsageError(f"There is no resource or coordinator {name}.{hint}")


def _add_own_day(subject: Subject, resource: Row, steps: dict[str, list[Step]]) -> dict[str, list[Step]]:
    """Returns the costs that were refused, by charge."""
    levels, by_type = subject.rows("levels", "interval_start"), subject.rows(_BY_TYPE)
    for charge in subject.rows("energy_charges"):
        steps[charge["charge"]] = energy_steps(subject, charge, levels, by_type)
    steps["exceptional_dispatch_uplift"] = list(dispatch_steps(subject))
    intervals = subject.views.rows(f"FROM {_INTERVALS} ORDER BY interval_start", subject.day, subject.name)
    refused = {}
    for daily in subject.rows("bcr_daily"):
        name = f"{daily['market'].lower()}_bid_cost_recovery"
        recovery = Recovery(subject, daily, intervals, resource.get("technology") == "battery")
        refused[name] = list(recovery.refused())
        if daily["cost_usd"] or daily["revenue_usd"]:
            steps[name] = recovery.steps()
    return refused


def _cited(steps: Iterable[Step], day: date, chosen: dict[str, str]) -> tuple[dict[str, Row], dict[str, Row]]:
    """Give each step the section of its rule, in the day's edition, and list the rules and the readings."""
    rules, readings = dict[str, Row](), dict[str, Row]()
    for step in _every(steps):
        if step.rule:
            rule = declared(step.rule, day, chosen)
            step.section = rule.section
            rules[rule.name] = {"section": rule.section, "text": rule.sentence}
            step.readings += [rule.name] * (rule.mark in ("seen", "recalled"))
        marked = [each for name in dict.fromkeys(step.readings) if (each := declared(name, day, chosen)).mark]
        # Two declarations may rest on one doubt, which is told once.
        known = {row["text"]: name for name, row in readings.items()}
        step.readings = [known.get(each.doubt, each.name) for each in marked]
        for each in (each for each in marked if each.doubt not in known):
            readings[each.name] = {"mark": each.mark, "section": each.section, "text": each.doubt}
    return rules, readings


def _every(steps: Iterable[Step]) -> Iterator[Step]:
    for step in steps:
        yield step
        yield from _every(step.steps)
