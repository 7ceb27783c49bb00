"""The SQL of the views that sum up by month."""

from schemas.results import summaries
from store.views.relations import Relation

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

VIEWS = (
    Relation("monthly_totals", summaries.MonthlyTotals, _MONTHLY_TOTALS),
    Relation("rerate_uplift", summaries.RerateUplift, _RERATE_UPLIFT),
)
