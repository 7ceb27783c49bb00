"""The ISO's amounts beside ours."""

from collections.abc import Iterator
from datetime import date, datetime
from zoneinfo import ZoneInfo

from makewhole.explain.steps import Subject
from makewhole.published import Row
from makewhole.show.text import usd
from schemas.calendar import PACIFIC

_SHOWN = (
    "charge_code",
    "charge",
    "statement",
    "kind",
    "checked",
    "our_usd",
    "iso_usd",
    "difference_usd",
    "dispute_by",
    "note",
    "counts_as",
)


def iso_lines(subject: Subject) -> list[Row]:
    """The lines of the ISO's latest statement, and ours that it lacks, each with its `causes`."""
    if not subject.replay.views.has("compared_lines"):
        return []

    def own(view: str, order: str) -> list[Row]:
        return [row for row in subject.rows(view, order) if subject.replay.is_resource or not row["resource_id"]]

    causes = own("difference_causes", "abs(explained_usd) DESC, detail")
    return [
        {name: line[name] for name in _SHOWN}
        | {
            "causes": [
                {name: each[name] for name in ("kind", "cause", "explained_usd", "detail")}
                for each in causes
                if each["charge_code"] == line["charge_code"]
            ]
        }
        for line in own("compared_lines", "charge_code")
        if line["is_latest"] and (line["our_usd"] or line["iso_usd"])
    ]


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
