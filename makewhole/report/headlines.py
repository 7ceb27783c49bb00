"""The figures at the head of a report: where the comparison stands, what the totals lack, and the totals."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

from makewhole.published import Published, Row
from makewhole.report.comparison import ACCEPTED, DAYS, DISPUTED, OPEN, PASSED, is_compared
from makewhole.report.tables import GROUPS, without_lines
from makewhole.show.rows import records
from makewhole.show.text import usd
from makewhole.show.workbook import Table
from schemas.words import day_ranges, how_many

# A monthly code is compared on one day of its month, which says nothing of that day's own statement.
_COVERAGE = f"""
    WITH checked AS (
        SELECT trading_day, sc_id, count(*) AS lines, bool_or(period = 'day') AS is_compared
        FROM compared_lines WHERE {DAYS} AND is_latest AND checked GROUP BY ALL
    ), billed AS (SELECT DISTINCT trading_day, sc_id FROM statement_lines WHERE {DAYS})
    SELECT trading_day, sc_id, coalesce(lines, 0) AS lines, coalesce(is_compared, false) AS is_compared
    FROM checked FULL JOIN billed USING (trading_day, sc_id) ORDER BY ALL
"""
_MOST_NAMED = 5


@dataclass(frozen=True)
class Figure:
    name: str
    value: str
    note: str
    urgent: bool = False


def figures(views: Published, found: dict[str, Table], first_day: date, last_day: date) -> dict[str, list[Figure]]:
    """By their places on the page."""
    refused = _sum(records(found["Refused costs"]), "refused_cost_usd")
    accrued = -_sum(records(found["Supplemental revenues"]), "accrued_usd")
    paid = "paid, as part of the net" if accrued else "none"
    return {
        "standing": _standing(views, found, first_day, last_day),
        "gaps": [_gaps(views, found, first_day, last_day)],
        "refused": [Figure("Refused costs", _dollars(refused), "Costs that were kept out of bid cost recovery.")],
        "totals": _totals(views, first_day, last_day),
        "supplemental": [Figure("Supplemental revenues", _dollars(accrued), paid)],
    }


def _standing(views: Published, found: dict[str, Table], first_day: date, last_day: date) -> list[Figure]:
    """The differences by status, and then what the comparison does not cover."""
    coverage = views.rows(_COVERAGE, first_day, last_day) if is_compared(views) else []
    lines, checked = records(found["Reconciliation"]), sum(each["lines"] for each in coverage)
    figures = [Figure("Open differences", "Not compared", "No line was checked against a statement of the ISO's.")]
    if checked:
        figures = [*_by_status(lines), _days_compared(views, coverage, len(lines), first_day, last_day)]
    if unchecked := records(found["Not checked"]):
        note = f"The net of {how_many(sum(each['lines'] for each in unchecked), 'line')} of the ISO's with which we "
        figures.append(Figure("Not checked", _dollars(_sum(unchecked, "iso_usd")), f"{note}have nothing to compare."))
    if true_ups := records(found["True-ups"]):
        note = f"Net, in {how_many(len(true_ups), 'line')} that matched until later data came; due on a next statement."
        figures.append(Figure("True-ups", _dollars(_sum(true_ups, "true_up_usd")), note))
    return figures


def _gaps(views: Published, found: dict[str, Table], first_day: date, last_day: date) -> Figure:
    """The headline of the table Holds and errors."""
    days = first_day, last_day
    unsettled = _unsettled(views, *days)
    counts = {
        "unsettled day": sum((last - first).days + 1 for first, last in unsettled),
        "refused file": len({each.message for each in views.catalog.refused.values()}),
        "held resource-day": _count(views, "held", *days),
        "held charge": _count(views, "held_charges", *days) if views.has("held_charges") else 0,
    }
    lacking = ", ".join(how_many(count, noun) for noun, count in counts.items() if count)
    named = ", ".join(f"{first}" + f" to {last}" * (last > first) for first, last in unsettled)
    errors = _count(views, "(FROM findings WHERE severity = 'error')", *days)
    notes = [f"Never settled: {named}."] * bool(named) + [f"{how_many(errors, 'error')} in settling."] * bool(errors)
    note = " ".join(notes) if lacking or errors else "Every day is settled, nothing is held, and no file was refused."
    return Figure("Missing from the totals", lacking or "Nothing", note, bool(lacking or found["Holds and errors"][1]))


def _totals(views: Published, first_day: date, last_day: date) -> list[Figure]:
    """The first is the sum of the others."""
    groups = {"Net of all lines": "true", **dict(GROUPS.values())}
    sums = ", ".join(f"coalesce(sum(amount_usd) FILTER ({which}), 0)" for which in groups.values())
    (amounts,) = views.table(f"SELECT {sums} FROM statement_lines WHERE {DAYS}", first_day, last_day)[1]
    return [
        Figure(name, _dollars(amount), "paid" if amount < 0 else "charged" if amount else "none")
        for name, amount in zip(groups, amounts, strict=True)
    ]


def cautions(views: Published, first_day: date, last_day: date) -> list[str]:
    """A report is passed on, so what the command would warn of is in it too."""
    stale = [day for day, state in views.catalog.days.items() if state.stale and first_day <= day <= last_day]
    lost = [day for day, _ in without_lines(views, first_day, last_day)]
    said = {
        "Inputs have changed since these days were settled, so their amounts may be out of date": stale,
        "The changes leave out versions of these days, whose lines are damaged or were given up": lost,
    }
    found = [f"{what}: {day_ranges(days)}." for what, days in said.items() if days]
    if not views.has("worklist"):
        lacking = "which lines are disputed" if is_compared(views) else "the comparison with the ISO"
        found.append(f"An earlier release published these results. `makewhole run` adds {lacking}.")
    return found


def _dollars(amount: Decimal) -> str:
    return f"{'-' * (amount < 0)}${usd(abs(amount))}"


def _by_status(lines: list[Row]) -> Iterable[Figure]:
    names = {OPEN: "Open differences", PASSED: "Past their deadline", DISPUTED: "Disputed", ACCEPTED: "Accepted"}
    for status, name in names.items():
        own = [line for line in lines if line["status"] == status]
        if not own:
            yield from [Figure(name, "$0.00", "None among the lines that were compared.")] * (status == OPEN)
            continue
        against = _sum([line for line in own if line["difference_usd"] > 0], "difference_usd")
        note = f"In {how_many(len(own), 'line')}, regardless of sign; {_dollars(against)} is against the coordinator"
        deadlines = [line["dispute_by"] for line in own if line["dispute_by"]]
        if is_waiting := status in (OPEN, PASSED):
            note += f", and {_dollars(_size(own, 'unexplained_usd'))} is unexplained. "
        if status == OPEN:
            note += f"The next deadline to dispute is {min(deadlines)}" if deadlines else "No deadline is known"
        elif status == PASSED:
            note += f"Nobody has decided these, and the last deadline passed on {max(deadlines)}"
        yield Figure(name, _dollars(_size(own, "difference_usd")), f"{note}.", is_waiting)


def _days_compared(views: Published, coverage: list[Row], differing: int, first_day: date, last_day: date) -> Figure:
    compared = {each["trading_day"] for each in coverage if each["is_compared"]}
    lacking = [each for each in coverage if not each["is_compared"] and each["trading_day"] in compared]
    settled, asked = set(_settled(views, first_day, last_day)), (last_day - first_day).days + 1
    note = f"Of {how_many(sum(each['lines'] for each in coverage), 'line')} compared, {differing:,} "
    note += "differs." if differing == 1 else "differ."
    if settled - compared:
        note += f" Never compared: {day_ranges(settled - compared)}."
    if names := sorted({each["sc_id"] or "no coordinator" for each in lacking}):
        more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
        days = day_ranges(each["trading_day"] for each in lacking)
        note += f" On {days}, some coordinators were not: {', '.join(names[:_MOST_NAMED])}{more}."
    if never := asked - len(settled | compared):
        note += f" {how_many(never, 'day')} never settled."
    return Figure("Days compared", f"{len(compared):,} of {asked:,}", note, bool(len(compared) < asked or lacking))


def _settled(views: Published, first_day: date, last_day: date) -> list[date]:
    """Not the days that have only a penalty or the like, and no results of their own."""
    versions = views.catalog.published_versions()
    return sorted(day for day, version in versions.items() if first_day <= day <= last_day and version.own)


def _unsettled(views: Published, first_day: date, last_day: date) -> list[tuple[date, date]]:
    """The first and last day of each run of them."""
    edges = [-1, *((day - first_day).days for day in _settled(views, first_day, last_day))]
    between = (pair for pair in pairwise([*edges, (last_day - first_day).days + 1]) if pair[1] - pair[0] > 1)
    return [(first_day + timedelta(before + 1), first_day + timedelta(after - 1)) for before, after in between]


def _count(views: Published, rows: str, first_day: date, last_day: date) -> int:
    return int(views.values(f"SELECT count(*) FROM {rows} WHERE coalesce({DAYS}, true)", first_day, last_day)[0])


def _sum(rows: list[Row], column: str) -> Decimal:
    return sum((Decimal(str(row[column])) for row in rows), Decimal(0))


def _size(rows: list[Row], column: str) -> Decimal:
    return sum((abs(row[column]) for row in rows), Decimal(0))
