"""A resource's or a coordinator's whole day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from makewhole.explain import ledgers
from makewhole.explain.energy import dispatch_steps, energy_steps
from makewhole.explain.products import product_steps
from makewhole.explain.recovery import Recovery
from makewhole.explain.sources import Source, sources
from makewhole.explain.steps import Step, Subject
from makewhole.published import Published, Row
from schemas.charges import CHARGE_CODES
from schemas.determinants import declared
from schemas.errors import UsageError, did_you_mean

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


def explain(views: Published, name: str, day: date, every_range: bool = False) -> Explanation:
    subject = _subject(views, name, day, every_range)
    views.require_days(day, day)
    views.require_detail(day, day)
    (version,) = views.rows("FROM versions WHERE trading_day = ? AND is_newest", day)
    is_resource = subject.column == "resource_id"
    resource = next(iter(views.rows(_REGISTERED, name, day)), {}) if is_resource else {}
    steps: dict[str, list[Step]] = defaultdict(list)
    refused = _add_own_day(subject, resource, steps) if is_resource else []
    of_ledgers = ledgers.of_resource if is_resource else ledgers.of_coordinator
    for charge, step in (*of_ledgers(subject), *product_steps(subject)):
        steps[charge].append(step)
    billed = {
        row["charge"]: row["amount_usd"]
        for row in subject.rows("statement_lines")
        if is_resource or not row["resource_id"]
    }
    lines = [
        Line(charge, code, billed.get(charge, Decimal("0.00")), steps[charge])
        for charge, code in CHARGE_CODES.items()
        if charge in billed or steps[charge]
    ]
    findings = views.rows(_FINDINGS, day, name)
    chosen = views.catalog.days[day].versions[-1].tariff_values
    rules, readings = _cited([*(step for line in lines for step in line.steps), *refused], day, chosen)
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
    )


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


def _add_own_day(subject: Subject, resource: Row, steps: dict[str, list[Step]]) -> list[Step]:
    """Returns the costs that were refused."""
    levels, by_type = subject.rows("levels", "interval_start"), subject.rows(_BY_TYPE)
    for charge in subject.rows("energy_charges"):
        steps[charge["charge"]] = energy_steps(subject, charge, levels, by_type)
    steps["exceptional_dispatch_uplift"] = list(dispatch_steps(subject))
    intervals, refused = (
        subject.views.rows(f"FROM {_INTERVALS} ORDER BY interval_start", subject.day, subject.name),
        list[Step](),
    )
    for daily in subject.rows("bcr_daily"):
        recovery = Recovery(subject, daily, intervals, resource.get("technology") == "battery")
        refused += recovery.refused()
        if daily["cost_usd"] or daily["revenue_usd"]:
            steps[f"{daily['market'].lower()}_bid_cost_recovery"] = recovery.steps()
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
        readings.update(
            {each.name: {"mark": each.mark, "text": each.doubt} for each in marked if each.doubt not in known}
        )
    return rules, readings


def _every(steps: Iterable[Step]) -> Iterator[Step]:
    for step in steps:
        yield step
        yield from _every(step.steps)
