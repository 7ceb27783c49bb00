"""The ISO's amounts beside ours."""

from collections.abc import Iterator
from datetime import date, datetime
from zoneinfo import ZoneInfo

from makewhole.published import Published, Row
from makewhole.show.text import usd
from schemas.calendar import PACIFIC

_OWN = "trading_day = $1 AND coalesce(resource_id, sc_id) = $2"
_LINES = f"""
    SELECT charge_code, charge, statement, kind, checked, our_usd, iso_usd, difference_usd, dispute_by, note, counts_as,
        coalesce(causes, []) AS causes
    FROM compared_lines LEFT JOIN (
        SELECT charge_code, list(struct_pack(kind, cause, explained_usd, detail) ORDER BY -abs(explained_usd), detail)
        FROM difference_causes WHERE {_OWN} GROUP BY ALL
    ) AS by_code (charge_code, causes) USING (charge_code)
    WHERE {_OWN} AND is_latest AND (our_usd <> 0 OR iso_usd <> 0) ORDER BY charge_code
"""


def iso_lines(views: Published, name: str, day: date) -> list[Row]:
    """The lines of the ISO's latest statement, and ours that it lacks, each with its `causes`."""
    return views.rows(_LINES, day, name) if views.has("compared_lines") else []


def in_words(line: Row) -> Iterator[str]:
    whose = f"The ISO's {line['statement'] or 'statement'}"
    shared = f" for {line['charge']} together" * (" + " in (line["charge"] or ""))
    has = f"{whose} has {'no such line' if line['iso_usd'] is None else usd(line['iso_usd'])}{shared}"
    if not line["checked"]:
        yield f"{has}, which is not checked: {line['note']}."
    elif line["kind"] == "matches":
        yield f"{has}, which matches{' within the tolerance' * bool(line['difference_usd'])}."
    elif line["counts_as"] == "true_up":
        yield f"{has}, which matched when it came: a true-up of {usd(-line['difference_usd'])} is to follow."
    else:
        side = "against" if line["difference_usd"] > 0 else "in favour of"
        tense = "was" if (line["dispute_by"] or date.max) < datetime.now(ZoneInfo(PACIFIC)).date() else "is"
        deadline = f" The last day to dispute it {tense} {line['dispute_by']}." * bool(line["dispute_by"])
        yield f"{has}: a difference of {usd(line['difference_usd'])}, {side} the coordinator.{deadline}"
    for cause in line["causes"]:
        yield f"{usd(cause['explained_usd'])} of it: {cause['detail']}"
