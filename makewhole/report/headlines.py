"""The figures at the head of a report: what needs attention, and the statement's totals."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from makewhole.published import Published, Row
from makewhole.report.tables import DAYS, IS_ENERGY, IS_RECOVERY, is_compared, without_lines
from makewhole.show.text import usd
from makewhole.show.workbook import Table
from schemas.words import how_many

_COMPARED = f"""
    SELECT count(*) AS lines, count(*) FILTER (counts_as = 'difference') AS differing,
        count(DISTINCT trading_day) AS days,
        coalesce(sum(abs(difference_usd)) FILTER (counts_as = 'difference'), 0) AS apart_usd,
        min(dispute_by) FILTER (counts_as = 'difference' AND dispute_by >= current_date) AS next_deadline,
        max(dispute_by) FILTER (counts_as = 'difference') AS last_deadline,
        (SELECT count(DISTINCT trading_day) FROM versions WHERE {DAYS}) AS settled_days
    FROM compared_lines WHERE {DAYS} AND is_latest AND checked
"""
_TOTALS = {
    "Net of all lines": "true",
    "Energy": IS_ENERGY,
    "Bid cost recovery": IS_RECOVERY,
    "Penalties and sanctions": "charge IN ('meter_penalty', 'sanction')",
}


@dataclass(frozen=True)
class Figure:
    name: str
    value: str
    note: str
    urgent: bool = False


def attention(views: Published, found: dict[str, Table], first_day: date, last_day: date) -> list[Figure]:
    """One for each of the tables Unexplained, Holds and errors, and Refused costs."""
    (compared,) = views.rows(_COMPARED, first_day, last_day) if is_compared(views) else [{"lines": 0}]
    (held,) = views.values(f"SELECT count(*) FROM held WHERE {DAYS}", first_day, last_day)
    errors = len(found["Holds and errors"][1])
    refused_usd = _size(found["Refused costs"], "refused_cost_usd")
    return [
        _unexplained(compared, _size(found["Unexplained"], "unexplained_usd")),
        Figure(
            "Resource-days held",
            f"{held:,}",
            "A held resource has no amounts, so the totals lack them. " * bool(held)
            + f"{how_many(errors, 'error') if errors else 'No errors'}.",
            bool(held or errors),
        ),
        Figure("Refused costs", dollars(refused_usd), "Costs that were kept out of bid cost recovery."),
    ]


def totals(views: Published, first_day: date, last_day: date) -> list[Figure]:
    sums = ", ".join(f"coalesce(sum(amount_usd) FILTER ({which}), 0)" for which in _TOTALS.values())
    accrued = f"(SELECT -coalesce(sum(accrued_usd), 0) FROM supplemental_revenues WHERE {DAYS})"
    (amounts,) = views.table(f"SELECT {sums}, {accrued} FROM statement_lines WHERE {DAYS}", first_day, last_day)[1]
    return [
        Figure(name, dollars(amount), "paid" if amount < 0 else "charged" if amount else "none")
        for name, amount in zip((*_TOTALS, "Supplemental revenues"), amounts, strict=True)
    ]


def cautions(views: Published, first_day: date, last_day: date) -> list[str]:
    """A report is passed on, so what the command would warn of is in it too."""
    stale = sorted(day for day, state in views.catalog.days.items() if state.stale and first_day <= day <= last_day)
    lost = sorted({day for day, _ in without_lines(views, first_day, last_day)})
    said = {
        "Inputs have changed since these days were settled, so their amounts may be out of date": stale,
        "The changes leave out versions of these days, whose lines are damaged or were given up": lost,
    }
    earlier = ["An earlier release published these results. `makewhole run` adds the comparison with the ISO."]
    dated = [f"{what}: {', '.join(map(str, days))}." for what, days in said.items() if days]
    return dated if is_compared(views) else dated + earlier


def dollars(amount: Decimal) -> str:
    return f"{'-' * (amount < 0)}${usd(abs(amount))}"


def _unexplained(compared: Row, unexplained_usd: Decimal) -> Figure:
    name = "Unexplained differences"
    if not compared["lines"]:
        return Figure(name, "Not compared", "No line of these days was checked against a statement of the ISO's.")
    note = f"{compared['differing']:,} of {how_many(compared['lines'], 'line')} on {compared['days']:,} of "
    note += f"{how_many(compared['settled_days'], 'day')} differ from the ISO's"
    if compared["differing"]:
        note += f", by {dollars(compared['apart_usd'])} regardless of sign. {_deadline(compared)}"
    return Figure(name, dollars(unexplained_usd), f"{note}.", bool(compared["differing"]))


def _deadline(compared: Row) -> str:
    if compared["next_deadline"]:
        return f"The next deadline to dispute is {compared['next_deadline']}"
    return (
        f"The last deadline passed on {compared['last_deadline']}"
        if compared["last_deadline"]
        else "No deadline is known"
    )


def _size(table: Table, column: str) -> Decimal:
    names, rows = table
    return sum((abs(Decimal(str(row[names.index(column)]))) for row in rows), Decimal(0))
