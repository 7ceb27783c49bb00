"""The report's tables, over the days from $1 to $2. What is paid or charged has the statement's sign in all of them."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from makewhole.published import ONLY_COMPARED, Published
from makewhole.report.comparison import DAYS, comparison
from makewhole.report.marks import marked_rules
from makewhole.show.workbook import Table
from schemas.tariff.refusals import REFUSALS, TRIED_TO_START
from store.publishing.worklist import pacific_today
from store.views.warnings import ONCE_EACH

SIGNS = (
    "Amounts have the statement's signs: negative is paid to the scheduling coordinator, and positive is charged to "
    "it. Costs, revenues and caps are what amounts are worked out from, and have no such sign."
)
_NAMED = {
    "energy": ("Energy", "charge LIKE '%energy'"),
    "recovery": ("Bid cost recovery", "charge LIKE '%bid_cost_recovery'"),
    "trades": ("Trades and rights", "charge IN ('day_ahead_trade', 'real_time_trade', 'crr_payment')"),
    "penalty": ("Penalties and sanctions", "charge IN ('meter_penalty', 'sanction')"),
}
GROUPS = _NAMED | {"other": ("All other charges", f"NOT ({' OR '.join(which for _, which in _NAMED.values())})")}
"""Each line is in one of them: by column, its name and its lines."""
_PARTS = (f"coalesce(sum(amount_usd) FILTER ({which}), 0) AS {name}_usd" for name, (_, which) in GROUPS.items())
_TOTALS = f"sum(amount_usd) AS amount_usd, {', '.join(_PARTS)} FROM statement_lines WHERE {DAYS}"
# A start or a move that another market or period was paid for has cost nothing.
_REFUSED = f"""
    SELECT trading_day, resource_id, market, cost, round(sum(usd), 2) AS refused_cost_usd, reason FROM (
        SELECT trading_day, resource_id, market, 'start-up' AS cost, refused_usd AS usd, refusal_reason AS reason
        FROM commitment_periods WHERE {DAYS} AND {TRIED_TO_START}
        UNION ALL SELECT trading_day, resource_id, market, 'transition', refused_usd, refusal_reason
        FROM transitions WHERE {DAYS}
        UNION ALL SELECT trading_day, resource_id, market, 'minimum load', refused_min_load_usd, refusal_reason
        FROM bcr_intervals WHERE {DAYS} AND refusal_reason IS NOT NULL
        UNION ALL SELECT trading_day, resource_id, market, 'net cost', factor_cut_usd, 'it did not follow its dispatch'
        FROM bcr_daily WHERE {DAYS}
    ) WHERE reason NOT IN ('already_claimed', 'overlaps_ifm')
    GROUP BY ALL HAVING refused_cost_usd > 0 ORDER BY refused_cost_usd DESC, 1, 2, 3, 4
"""
_CHANGES = f"""
    WITH restated AS (
        SELECT trading_day, version, run_id FROM versions WHERE {DAYS} AND version > 1
    ), files AS (
        SELECT run_id, list(DISTINCT parse_filename(file) ORDER BY parse_filename(file)) AS names FROM deliveries
        WHERE NOT list_has_all({sorted(ONLY_COMPARED)}, string_split(tables, ', ')) GROUP BY run_id
    ), moved AS (
        SELECT trading_day, restated.version, restated.run_id, sc_id, resource_id, charge,
            coalesce(sum(amount_usd) FILTER (line.version < restated.version), 0) AS before_usd,
            coalesce(sum(amount_usd) FILTER (line.version = restated.version), 0) AS after_usd
        FROM restated JOIN statement_history AS line USING (trading_day)
        WHERE restated.version - line.version IN (0, 1) GROUP BY ALL
    )
    SELECT trading_day, version, sc_id, resource_id, charge, before_usd, after_usd,
        after_usd - before_usd AS change_usd, coalesce(
            array_to_string(names[:3], ', ')
                || CASE WHEN len(names) > 3 THEN ' and ' || len(names) - 3 || ' more' ELSE '' END,
            command
        ) AS run_brought
    FROM moved LEFT JOIN files USING (run_id) LEFT JOIN runs USING (run_id)
    WHERE before_usd <> after_usd ORDER BY moved.run_id DESC, abs(change_usd) DESC, 1, 3, 4, 5
"""
SUMMARY = {
    "Holds and errors": f"""
        SELECT trading_day, resource_id, message FROM findings
        WHERE coalesce({DAYS}, true) AND severity = 'error' ORDER BY ALL""",
    "Refused costs": _REFUSED,
    "By charge": f"""
        SELECT charge, charge_code, sum(amount_usd) AS amount_usd FROM statement_lines WHERE {DAYS}
        GROUP BY ALL ORDER BY charge_code, charge""",
    "By coordinator": f"SELECT sc_id, {_TOTALS} GROUP BY ALL ORDER BY amount_usd, sc_id",
    "By resource": f"""
        SELECT coalesce(resource_id, '(the coordinator''s own)') AS resource_id, sc_id, {_TOTALS}
        GROUP BY statement_lines.resource_id, sc_id
        ORDER BY statement_lines.resource_id IS NOT NULL, recovery_usd, 1, 2""",
    "Changes": _CHANGES,
    "Uplift": f"""
        SELECT trading_day, resource_id, market, cost_usd, revenue_usd, uplift_usd AS shortfall_usd, rerate_cost_usd,
            -uplift_usd AS amount_usd
        FROM bcr_daily WHERE {DAYS} AND uplift_usd > 0 ORDER BY uplift_usd DESC, 1, 2, 3""",
    "Re-rates": f"""
        SELECT trading_day, resource_id, outage_id, reason, classification, registered_pmin_mw, pmin_mw, added_cost_usd
        FROM rerates WHERE {DAYS} ORDER BY added_cost_usd DESC, 1, 2, 3""",
    "Supplemental revenues": f"""
        SELECT trading_day, resource_id, window_start, accrued_usd, running_usd, cap_usd, cap_reached_at
        FROM supplemental_revenues WHERE {DAYS} ORDER BY resource_id, trading_day""",
    "Penalties": f"""
        SELECT trading_day, sc_id, resource_id, error_id AS id, 'meter_error' AS kind, penalty_usd, adjustment_usd,
            reason
        FROM meter_penalties WHERE {DAYS}
        UNION ALL SELECT trading_day, sc_id, resource_id, violation_id, kind, sanction_usd, NULL, reason
        FROM sanctions WHERE {DAYS} ORDER BY penalty_usd DESC, 1, 4""",
    "Findings": f"""
        WITH findings AS (FROM main.findings WHERE coalesce({DAYS}, true))
        SELECT severity, trading_day, resource_id, code, message FROM findings WHERE severity = 'error'
        UNION ALL SELECT 'warning', first_day, resource_id, code,
            if(day_count > 1, 'On ' || days || ': ', '') || message
        FROM ({ONCE_EACH}) ORDER BY ALL""",
}
DETAIL = {
    "Statement lines": f"FROM statement_lines WHERE {DAYS} ORDER BY ALL",
    "Bid cost recovery": f"""
        SELECT * EXCLUDE (uplift_usd), uplift_usd AS shortfall_usd, -uplift_usd AS amount_usd
        FROM bcr_daily WHERE {DAYS} ORDER BY trading_day, resource_id, market""",
}


def tables(views: Published, queries: dict[str, str], first_day: date, last_day: date) -> dict[str, Table]:
    found = comparison(views, first_day, last_day, pacific_today())
    found |= {title: views.table(sql, first_day, last_day) for title, sql in queries.items()}
    names, rows = found["Holds and errors"]
    # From the catalog, since a run that refuses a file may publish nothing.
    refused = dict.fromkeys(f"Refused: {each.message}" for each in views.catalog.refused.values())
    found["Holds and errors"] = (
        names,
        [*((None, None, text) for text in refused), *rows, *_failed(views, first_day, last_day)],
    )
    names, rows = found["Refused costs"]
    found["Refused costs"] = names, [(*row[:-1], REFUSALS.get(str(row[-1]), row[-1])) for row in rows]
    (names, rows), lost = found["Changes"], without_lines(views, first_day, last_day)
    found["Changes"] = names, [row for row in rows if row[:2] not in lost]
    by_day, marks = _day_by_charge_code(views, first_day, last_day), marked_rules(views, first_day, last_day)
    return {**found, "Day by charge code": by_day, "Marked rules": marks}


def _failed(views: Published, first_day: date, last_day: date) -> list[tuple[object, ...]]:
    days = sorted(day for day, state in views.catalog.days.items() if state.failure and first_day <= day <= last_day)
    return [(day, None, views.catalog.days[day].failure) for day in days]


def without_lines(views: Published, first_day: date, last_day: date) -> set[tuple[date, int]]:
    """The versions that cannot be compared with the one before, as the lines of either are damaged or given up."""
    damaged = set(views.catalog.damaged)
    return {
        (day, version.number + after)
        for day, state in views.catalog.days.items()
        if first_day <= day <= last_day
        for version in state.versions
        if version.lost_lines or any(blob.path in damaged for blob in version.files("statement_lines"))
        for after in (0, 1)
    }


def _day_by_charge_code(views: Published, first_day: date, last_day: date) -> Table:
    sql = (
        f"SELECT trading_day, charge_code, sum(amount_usd) FROM statement_lines WHERE {DAYS} GROUP BY ALL ORDER BY ALL"
    )
    days: dict[date, dict[int, Decimal]] = defaultdict(dict)
    for day, code, amount_usd in views.table(sql, first_day, last_day)[1]:
        days[day][code] = amount_usd
    codes = sorted({code for amounts in days.values() for code in amounts})
    rows = [(day, sum(amounts.values()), *map(amounts.get, codes)) for day, amounts in days.items()]
    return ["trading_day", "net_usd", *(f"{code}_usd" for code in codes)], rows
