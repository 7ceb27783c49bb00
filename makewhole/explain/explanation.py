"""A resource's or a coordinator's whole day."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from makewhole.explain.hours import Hours
from makewhole.explain.iso import iso_lines
from makewhole.explain.lines import Lines, lines_of
from makewhole.explain.replayed import Replay, coordinators
from makewhole.explain.steps import Subject
from makewhole.published import Published, Row
from schemas.errors import UsageError, did_you_mean
from transforms.settling.derivations.scope import Source

_FINDINGS = """
    SELECT resource_id, severity, code, message FROM findings WHERE trading_day = ? AND coalesce(resource_id = ?, true)
    ORDER BY severity, code, message
"""
_ESTIMATES = """
    SELECT charge, charge_code, amount_usd, assumed FROM estimated_lines
    WHERE trading_day = ? AND coalesce(resource_id, sc_id) = ? ORDER BY charge_code, charge
"""


@dataclass(frozen=True)
class Explanation(Lines):
    resource_id: str | None
    sc_id: str | None
    trading_day: date
    version: int
    held: bool
    findings: list[Row]
    sources: list[Source]
    iso: list[Row]
    """The ISO's lines, by charge code."""
    charges: list[str]
    """The charges to which the lines were narrowed, if any."""
    hours: list[int]
    """The hours ending to which the steps were narrowed, if any."""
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
    replay = Replay(views, name, day)
    views.require_detail(day, day)
    subject = Subject(replay, every_range, Hours(day).parse(hours))
    iso = iso_lines(views, name, day)
    wanted, codes = _wanted(charges, replay.codes(), {line["charge_code"] for line in iso})
    told = lines_of(subject, wanted, whole)
    estimates = views.rows(_ESTIMATES, day, name) if views.has("estimated_lines") else []
    return Explanation(
        resource_id=name if replay.is_resource else None,
        sc_id=replay.sc_id,
        trading_day=day,
        version=replay.version.number,
        held=replay.is_held,
        findings=_findings(replay),
        sources=replay.sources(tree for line in told.lines for tree in line.derivation),
        iso=[line for line in iso if line["charge_code"] in codes],
        charges=list(charges),
        hours=sorted(subject.hours),
        estimates=[each for each in estimates if not charges or each["charge"] in wanted],
        **vars(told),
    )


def _findings(replay: Replay) -> list[Row]:
    """Its own, and the day's. One about a coordinator has no resource, and says whose it is only in its message."""
    found = replay.views.rows(_FINDINGS, replay.scope.day, replay.scope.name)
    given = (rows["sc_id"].drop_nulls().unique() for rows in replay.tables.values() if "sc_id" in rows)
    names = set(coordinators(replay.views)).union(*given) - {None} if found else set()

    def is_anothers(message: str) -> bool:
        named = {name for name in names if re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", message)}
        return bool(named) and replay.sc_id not in named

    return [each for each in found if each.pop("resource_id") or not is_anothers(each["message"])]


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
