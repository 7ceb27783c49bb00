"""The report's tables of the comparison with the ISO, over the days from $1 to $2."""

from datetime import date

from makewhole.published import Published
from makewhole.show.workbook import Table

DAYS = "trading_day BETWEEN $1 AND $2"
OPEN, PASSED, DISPUTED, ACCEPTED = STATUSES = ("open", "past its deadline", "disputed", "accepted")

_SAME_LINE = """
    (x.trading_day, x.sc_id, x.resource_id, x.charge_code) IS NOT DISTINCT FROM
    (r.trading_day, r.sc_id, r.resource_id, r.charge_code)
"""
_DECIDED = "SELECT * FROM worklist WHERE kind = 'difference'"
_NOTHING_DECIDED = """
    SELECT trading_day, sc_id, resource_id, charge_code, 'open' AS status, NULL::TEXT AS note, NULL::TEXT AS dispute_id
    FROM reconciliation WHERE false
"""
_DIFFERING = f"""
    SELECT r.trading_day, coalesce(r.resource_id, r.sc_id) AS resource_id, r.charge_code, r.statement, our_usd, iso_usd,
        r.difference_usd, dispute_by, CASE
            WHEN x.status <> 'open' THEN x.status WHEN dispute_by < $3 THEN '{PASSED}' ELSE '{OPEN}'
        END AS status, r.charge, (
            SELECT coalesce(sum(explained_usd), 0) FROM difference_causes AS x
            WHERE {_SAME_LINE} AND x.kind = 'unexplained'
        ) AS unexplained_usd, (
            SELECT string_agg(
                format('{{:,.2f}}: {{}}', explained_usd::DOUBLE, detail), chr(10)
                ORDER BY x.kind = 'unexplained', abs(explained_usd) DESC, detail
            )
            FROM difference_causes AS x WHERE {_SAME_LINE}
        ) AS leads, nullif(concat_ws(': ', 'Dispute ' || x.dispute_id, x.note), '') AS decision
    FROM (FROM reconciliation WHERE {DAYS} AND counts_as = 'difference') AS r LEFT JOIN decided AS x ON {_SAME_LINE}
"""
_OTHERS = {
    "Causes": f"""
        SELECT trading_day, coalesce(resource_id, sc_id) AS resource_id, charge_code, kind, explained_usd, detail
        FROM difference_causes WHERE {DAYS} ORDER BY abs(explained_usd) DESC, 1, 2, 3""",
    "Not checked": f"""
        SELECT charge_code, note, count(*) AS lines, coalesce(sum(iso_usd), 0) AS iso_usd
        FROM reconciliation WHERE {DAYS} AND counts_as = 'not_checked' GROUP BY ALL ORDER BY ALL""",
    "True-ups": f"""
        SELECT trading_day, coalesce(resource_id, sc_id) AS resource_id, charge_code, our_usd, iso_usd, true_up_usd
        FROM reconciliation WHERE {DAYS} AND counts_as = 'true_up' ORDER BY abs(true_up_usd) DESC, 1, 2, 3""",
}


def is_compared(views: Published) -> bool:
    return views.has("difference_causes")


def comparison(views: Published, first_day: date, last_day: date, today: date) -> dict[str, Table]:
    """The lines that differ come by status, and then largest first."""
    if not is_compared(views):
        return {title: (["trading_day"], []) for title in ("Reconciliation", *_OTHERS)}
    differing = f"""
        WITH decided AS ({_DECIDED if views.has("worklist") else _NOTHING_DECIDED}) FROM ({_DIFFERING})
        ORDER BY list_position({list(STATUSES)}, status), abs(difference_usd) DESC, 1, 2, 3"""
    others = {title: views.table(sql, first_day, last_day) for title, sql in _OTHERS.items()}
    return {"Reconciliation": views.table(differing, first_day, last_day, today), **others}
