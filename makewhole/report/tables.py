"""The report's tables. Each is SQL on the published views, over the days from $1 to $2."""

from datetime import date

from makewhole.published import Published
from makewhole.show.workbook import Table

_DAYS = "trading_day BETWEEN $1 AND $2"
_UPLIFT = "charge IN ('ifm_bid_cost_recovery', 'rt_bid_cost_recovery')"
_TOTALS = f"""
    -sum(amount_usd) AS paid_usd, -coalesce(sum(amount_usd) FILTER (charge LIKE '%energy'), 0) AS energy_usd,
    -coalesce(sum(amount_usd) FILTER ({_UPLIFT}), 0) AS uplift_usd,
    -coalesce(sum(amount_usd) FILTER (charge NOT LIKE '%energy' AND NOT {_UPLIFT}), 0) AS other_usd
    FROM statement_lines WHERE {_DAYS}
"""
SUMMARY = {
    "By charge": f"""
        SELECT charge, charge_code, -sum(amount_usd) AS paid_usd FROM statement_lines WHERE {_DAYS}
        GROUP BY ALL ORDER BY charge_code, charge""",
    "By coordinator": f"SELECT sc_id, {_TOTALS} GROUP BY ALL ORDER BY paid_usd DESC, sc_id",
    "By resource": f"""
        SELECT resource_id, sc_id, {_TOTALS} AND resource_id IS NOT NULL GROUP BY ALL ORDER BY uplift_usd DESC, 1""",
    "Uplift": f"""
        SELECT trading_day, resource_id, market, cost_usd, revenue_usd, uplift_usd, rerate_cost_usd
        FROM bcr_daily WHERE {_DAYS} AND uplift_usd > 0 ORDER BY uplift_usd DESC, 1, 2, 3""",
    "Re-rates": f"""
        SELECT trading_day, resource_id, outage_id, reason, classification, registered_pmin_mw, pmin_mw, added_cost_usd
        FROM rerates WHERE {_DAYS} ORDER BY added_cost_usd DESC, 1, 2, 3""",
    "Supplemental revenues": f"""
        SELECT trading_day, resource_id, window_start, accrued_usd, running_usd, cap_usd, cap_reached_at
        FROM supplemental_revenues WHERE {_DAYS} ORDER BY resource_id, trading_day""",
    "Penalties": f"""
        SELECT trading_day, sc_id, resource_id, error_id AS id, 'meter_error' AS kind, penalty_usd, adjustment_usd,
            reason
        FROM meter_penalties WHERE {_DAYS}
        UNION ALL SELECT trading_day, sc_id, resource_id, violation_id, kind, sanction_usd, NULL, reason
        FROM sanctions WHERE {_DAYS} ORDER BY penalty_usd DESC, 1, 4""",
    "Findings": f"""
        SELECT severity, trading_day, resource_id, code, message FROM findings
        WHERE coalesce({_DAYS}, true) ORDER BY ALL""",
}
DETAIL = {
    "Statement lines": f"FROM statement_lines WHERE {_DAYS} ORDER BY ALL",
    "Bid cost recovery": f"FROM bcr_daily WHERE {_DAYS} ORDER BY trading_day, resource_id, market",
}


def tables(views: Published, queries: dict[str, str], first_day: date, last_day: date) -> dict[str, Table]:
    return {title: views.table(sql, first_day, last_day) for title, sql in queries.items()}
