"""Each matter as a paragraph for CAISO's dispute form."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from makewhole.packet.choice import Choice
from makewhole.published import Row
from transforms.disputes.words import dollars, in_words
from transforms.settling.tariff import charges

_PARTS = """
    SELECT l.trading_day, l.sc_id, l.resource_id, l.charge_code, l.charge, l.statement, l.dispute_by, l.by_month,
        l.iso_usd, l.our_usd, l.difference_usd, c.kind, c.cause, c.explained_usd, c.detail, c.hours, c.section,
        coalesce(c.matter, c.detail) AS matter
    FROM lines AS l JOIN causes AS c ON (c.trading_day, c.sc_id, c.resource_id, c.charge_code)
        IS NOT DISTINCT FROM (l.trading_day, l.sc_id, l.resource_id, l.charge_code)
    WHERE differs ORDER BY abs(c.explained_usd) DESC, 1, 2, 3, 4
"""


class Matter(NamedTuple):
    """The lines of a day and coordinator that differ for one cause."""

    trading_day: date
    sc_id: str | None
    matter: str
    statement: str | None
    dispute_by: date | None
    charge_codes: str
    difference_usd: Decimal
    cause: str
    text: str


def matters_of(choice: Choice) -> list[Matter]:
    """The one with the largest line comes first."""
    parts: dict[tuple[date, str | None, str], list[Row]] = defaultdict(list)
    for part in choice.rows(_PARTS):
        parts[part["trading_day"], part["sc_id"], part["matter"]].append(part)
    return [
        Matter(
            *key,
            statement=own[0]["statement"],
            dispute_by=min(filter(None, (each["dispute_by"] for each in own)), default=None),
            charge_codes=", ".join(dict.fromkeys(str(each["charge_code"]) for each in own)),
            difference_usd=sum((each["explained_usd"] for each in own), Decimal(0)),
            cause=" ".join(_sentences(own)),
            text=_paragraph(own),
        )
        for key, own in parts.items()
    ]


def _sentences(parts: Sequence[Row]) -> list[str]:
    causes = [each for each in parts if each["cause"] != "rounding"] or parts
    return list(dict.fromkeys(each["detail"] for each in causes))


def _paragraph(parts: Sequence[Row]) -> str:
    first, lines = parts[0], defaultdict(list)
    for part in parts:
        lines[part["resource_id"], part["charge_code"]].append(part)
    period = (
        f"Trading month {first['trading_day']:%Y-%m}" if first["by_month"] else f"Trading day {first['trading_day']}"
    )
    hours = ", ".join(dict.fromkeys(filter(None, (each["hours"] for each in parts))))
    head = ", ".join(filter(None, (period, first["statement"] and f"statement {first['statement']}", hours)))
    # What we tried, and what to export, is for the analyst and not for CAISO.
    why = ["We have not found the cause."] if first["kind"] == "unexplained" else _sentences(parts)
    sections = ", ".join(dict.fromkeys(filter(None, (each["section"] for each in parts))))
    total = sum(each["explained_usd"] for each in parts)
    due = f"{dollars(float(abs(total)))} is due to {'the scheduling coordinator' if total > 0 else 'the ISO'}"
    return " ".join(
        [
            f"{head}.",
            *map(_line, lines.values()),
            *why,
            *[f"See {sections} of the tariff."] * bool(sections),
            f"On our figures {due}; negative amounts are payments." if total else "The amounts offset each other.",
            "Please review it.",
        ]
    )


def _line(parts: Sequence[Row]) -> str:
    line, share = parts[0], sum(each["explained_usd"] for each in parts)
    own = [each for each in charges().values() if each.code == line["charge_code"]]
    name = in_words(line["charge"] or (own[0].name if own else ""))
    about = ", ".join(filter(None, (name, *dict.fromkeys(each.section for each in own))))
    theirs, ours = (dollars(float(line[side])) if line[side] else "nothing" for side in ("iso_usd", "our_usd"))
    part = f", of which {dollars(float(share))} is this matter" * (share != line["difference_usd"])
    whose = f"For {line['resource_id'] or line['sc_id']} under code {line['charge_code']}{f' ({about})' * bool(about)}"
    difference = dollars(float(line["difference_usd"]))
    return f"{whose}, the statement has {theirs} and we calculate {ours}: a difference of {difference}{part}."
