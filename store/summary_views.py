"""The SQL of the views that are worked out from the others."""

from schemas.charges import CHARGE_CODES
from schemas.results import summaries
from store.relations import Relation

_MONTHLY_TOTALS = """
    SELECT date_trunc('month', trading_day) AS month, sc_id, resource_id, charge, charge_code,
        count(*) AS days, -sum(amount_usd) AS paid_usd
    FROM stored.statement_lines GROUP BY ALL
"""

_RERATE_UPLIFT = """
    WITH by_market AS (
        SELECT *, 'IFM' AS market, ifm_added_cost_usd AS added FROM stored.rerates
        UNION ALL SELECT *, 'RT', rt_added_cost_usd FROM stored.rerates
    )
    SELECT date_trunc('month', trading_day) AS month, card.sc_id, resource_id, reason, classification,
        count(DISTINCT outage_id) AS cards, count(DISTINCT trading_day) AS days,
        coalesce(sum(added), 0) AS added_cost_usd,
        coalesce(sum(CASE
            WHEN rerate_cost_usd <= 0 THEN 0
            WHEN uplift_usd >= rerate_cost_usd THEN added
            ELSE CAST(uplift_usd * (added / rerate_cost_usd) AS DECIMAL(18, 6))
        END), 0) AS uplift_usd
    FROM by_market AS card LEFT JOIN stored.bcr_daily USING (trading_day, resource_id, market)
    GROUP BY ALL
"""

_RECONCILIATION = f"""
    WITH scope AS (
        SELECT trading_day, max(file) AS file,
            bool_and(names_coordinators) AS names_coordinators, list(DISTINCT sc_id) AS coordinators
        FROM stored.iso_amounts GROUP BY trading_day
    ), ours AS (
        SELECT trading_day, resource_id, charge_code, CASE WHEN resource_id IS NULL THEN sc_id END AS party,
            min(sc_id) AS sc_id, string_agg(DISTINCT charge, ' + ' ORDER BY charge) AS charge, sum(amount_usd) AS usd
        FROM stored.statement_lines JOIN scope USING (trading_day)
        WHERE list_contains(coordinators, sc_id) OR (resource_id IS NOT NULL AND NOT names_coordinators)
        GROUP BY ALL
    ), paired AS (
        SELECT coalesce(ours.trading_day, iso.trading_day) AS trading_day, coalesce(ours.sc_id, iso.sc_id) AS sc_id,
            coalesce(ours.resource_id, iso.resource_id) AS resource_id,
            coalesce(ours.charge_code, iso.charge_code) AS charge_code,
            charge, usd AS our_usd, amount_usd AS iso_usd, coalesce(amount_usd, 0) - coalesce(usd, 0) AS difference_usd,
            tolerance_usd, file, line
        FROM ours FULL JOIN stored.iso_amounts AS iso
            ON ours.trading_day = iso.trading_day AND ours.charge_code = iso.charge_code
            AND coalesce('r' || ours.resource_id, 's' || party) = coalesce('r' || iso.resource_id, 's' || iso.sc_id)
    )
    SELECT paired.* EXCLUDE (file), coalesce(paired.file, scope.file) AS file,
        CASE WHEN our_usd IS NULL THEN 'only_iso' WHEN iso_usd IS NULL THEN 'only_ours' ELSE 'differs' END AS kind,
        CASE
            WHEN our_usd IS NOT NULL THEN NULL
            WHEN charge_code NOT IN {tuple(sorted(set(CHARGE_CODES.values())))} THEN 'this charge is not settled here'
            WHEN trading_day NOT IN (SELECT trading_day FROM stored.versions) THEN 'the day is not settled here'
            WHEN resource_id NOT IN (SELECT resource_id FROM stored.resources) THEN 'the resource is not in resources'
            WHEN EXISTS (
                FROM stored.held WHERE held.trading_day = paired.trading_day AND held.resource_id = paired.resource_id
            ) THEN 'the resource is held; see findings'
        END AS note
    FROM paired JOIN scope USING (trading_day)
    WHERE abs(difference_usd) > CASE WHEN our_usd IS NULL OR iso_usd IS NULL THEN 0 ELSE paired.tolerance_usd END
    ORDER BY abs(difference_usd) DESC, trading_day, resource_id, sc_id, charge_code
"""

SUMMARIES = (
    Relation("monthly_totals", summaries.MonthlyTotals, _MONTHLY_TOTALS),
    Relation("rerate_uplift", summaries.RerateUplift, _RERATE_UPLIFT),
    Relation("reconciliation", summaries.Reconciliation, _RECONCILIATION),
)
