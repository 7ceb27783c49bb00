"""The page that a flow run leaves in Prefect: what it did, and its days' dollars, holds and findings."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

import duckdb

from flows.running.summary import Summary
from schemas.errors import MakewholeError
from store.home import Home
from store.publishing.database import connect

_MOST_ROWS = 40
_ENDS_A_CELL = str.maketrans("`|", "'¦")
_DOLLARS = """
    WITH days AS (
        SELECT trading_day, max(version) AS now, max(version) FILTER (run_id < $run) AS before
        FROM versions WHERE list_contains($days, trading_day) AND run_id <= $run GROUP BY trading_day
    ), lines AS (
        SELECT charge, if(version = days.now, amount_usd, 0) AS now, if(version = days.before, amount_usd, 0) AS before
        FROM statement_history JOIN days USING (trading_day) WHERE version IN (days.now, days.before)
    )
    SELECT coalesce(charge, 'total') AS "Charge", sum(now) AS "Amount ($)", sum(now - before) AS "Moved by this run ($)"
    FROM lines GROUP BY ROLLUP (charge) HAVING count(*) > 0 ORDER BY lines.charge NULLS LAST
"""
_HOLDS = """
    SELECT trading_day AS "Day", resource_id AS "Resource", string_agg(DISTINCT code, ', ' ORDER BY code) AS "Why"
    FROM held JOIN findings USING (trading_day, resource_id)
    WHERE severity = 'error' AND list_contains($days, trading_day) GROUP BY ALL ORDER BY ALL
"""
_FINDINGS = """
    SELECT severity AS "Severity", code AS "Code", count(*) AS "Count", min(message) AS "For example"
    FROM findings WHERE trading_day IS NULL OR list_contains($days, trading_day) GROUP BY ALL ORDER BY 1, 3 DESC, 2
"""


def fenced(lines: Sequence[str]) -> str:
    """Users' text must not become markup."""
    text = "\n\n".join(lines)
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}\n{text}\n{fence}"


def page(home: Home, summary: Summary) -> str:
    parts = [fenced(summary.lines())]
    if summary.published:
        try:
            parts += _tables(home, summary)
        except (MakewholeError, duckdb.Error) as error:
            parts.append(fenced([f"The published amounts could not be read for this page: {error}"]))
    return "\n\n".join(parts)


def _tables(home: Home, summary: Summary) -> Iterator[str]:
    days = {"days": sorted({*summary.settled, *summary.restated})}
    sections = (
        ("Dollars", "Negative is paid to the scheduling coordinator.", _DOLLARS, days | {"run": summary.run_id}),
        ("Held", "These resources have no amounts for the day.", _HOLDS, days),
        ("Findings", "The view `findings` has them all.", _FINDINGS, days),
    )
    with connect(home) as db:
        for title, meaning, sql, parameters in sections:
            result = db.execute(sql.replace("$days", "$days::DATE[]"), parameters)
            names, rows = [column[0] for column in result.description], result.fetchall()
            yield f"### {title}"
            yield f"{meaning}\n\n{_table(names, rows)}" if rows else "None on this run's days."


def _table(names: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    rules = ["---:" if isinstance(value, Decimal | int) else "---" for value in rows[0]]
    lines = [names, rules, *([_cell(value) for value in row] for row in rows[:_MOST_ROWS])]
    more = f"\n\nAnd {len(rows) - _MOST_ROWS:,} more." if rows[_MOST_ROWS:] else ""
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) + more


def _cell(value: object) -> str:
    """Text is a code span, so that users' words cannot become markup or a link. Prefect shows escapes raw."""
    if isinstance(value, Decimal | int):
        return f"{value:,}"
    return "`{}`".format(" ".join(str(value).split()).translate(_ENDS_A_CELL))
