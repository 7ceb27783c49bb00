"""The SQL of `accruals`: the best amount of each line."""

from schemas.results.accruals import Accruals
from store.views.relations import Relation

RUN_RATE_DAYS = 28

# A series is what one statement follows another in: a monthly code, or with 0 all the daily codes.
# An amount for a whole month stands on each of its days.
_RECEIVED = """
    latest AS (
        SELECT *, CASE WHEN period = 'month' THEN charge_code ELSE 0 END AS series
        FROM stored.compared_lines WHERE is_latest
    ), by_day AS (
        SELECT * REPLACE (unnest(CASE WHEN by_month
                THEN generate_series(date_trunc('month', trading_day), last_day(trading_day), INTERVAL 1 DAY)::DATE[]
                ELSE [trading_day] END) AS trading_day),
            iso_usd / CASE WHEN by_month THEN day(last_day(latest.trading_day)) ELSE 1 END AS daily_usd
        FROM latest
    ), received AS (SELECT DISTINCT trading_day, sc_id, series FROM by_day)
"""

_OURS = """
    ours AS (
        SELECT trading_day, sc_id, resource_id, charge_code, 'ours' AS basis, amount_usd
        FROM stored.statement_lines AS s
        ANTI JOIN by_day AS b ON (b.trading_day, b.sc_id, b.charge_code) = (s.trading_day, s.sc_id, s.charge_code)
            AND b.resource_id IS NOT DISTINCT FROM s.resource_id
        UNION ALL
        SELECT e.trading_day, e.sc_id, resource_id, e.charge_code, 'estimated', amount_usd
        FROM stored.estimated_lines AS e LEFT JOIN stored.monthly_codes AS m ON m.charge_code = e.charge_code
        ANTI JOIN received AS r
            ON (r.trading_day, r.sc_id, r.series) = (e.trading_day, e.sc_id, coalesce(m.charge_code, 0))
    )
"""

# The mean is of earlier days, so that a later statement does not restate a closed month. A monthly code that comes by
# day is taken as zero on the daily statements that lack it. A shared cost that had rates cannot be settled without one.
_RUN_RATES = f"""
    statement_days AS (
        SELECT *, row_number() OVER (PARTITION BY sc_id, series ORDER BY trading_day) AS n FROM (
            FROM received UNION SELECT trading_day, sc_id, m.series FROM received AS r
            JOIN (SELECT sc_id, series FROM latest GROUP BY ALL HAVING NOT bool_or(by_month)) AS m USING (sc_id)
            WHERE r.series = 0
        )
    ), awaited AS (
        SELECT d.*, s.n FROM (
            SELECT trading_day, sc_id, series FROM stored.versions, (SELECT DISTINCT sc_id, series FROM received)
            WHERE is_newest AND deliveries <> ''
        ) AS d
        ASOF JOIN statement_days AS s ON s.sc_id = d.sc_id AND s.series = d.series AND s.trading_day <= d.trading_day
        WHERE s.trading_day < d.trading_day
    ), means AS (
        SELECT w.sc_id, w.n, w.series, resource_id, charge_code,
            round(sum(daily_usd::DECIMAL(18, 6)) / least(w.n, {RUN_RATE_DAYS}), 6)::DECIMAL(18, 6) AS usd,
            bool_or(bool_or(our_quantity IS NOT NULL OR rated.charge_code IS NOT NULL
                OR NOT checked AND note NOT LIKE '% is held%' AND note <> 'the day is not settled here'
            )) OVER (PARTITION BY w.sc_id, w.series, w.n, charge_code) AS is_not_settled
        FROM by_day JOIN statement_days AS s USING (trading_day, sc_id, series)
        LEFT JOIN stored.rated_codes AS rated USING (trading_day, charge_code)
        JOIN (SELECT DISTINCT sc_id, series, n FROM awaited) AS w
            ON (w.sc_id, w.series) = (s.sc_id, s.series) AND s.n BETWEEN w.n - {RUN_RATE_DAYS - 1} AND w.n
        GROUP BY w.sc_id, w.n, w.series, resource_id, charge_code
    ), run_rates AS (
        SELECT trading_day, sc_id, resource_id, charge_code, 'run_rate', round(usd, 2)
        FROM awaited JOIN means USING (sc_id, series, n)
        ANTI JOIN stored.rated_codes USING (trading_day, charge_code)
        ANTI JOIN ours USING (trading_day, sc_id, charge_code)
        WHERE is_not_settled AND coalesce(trading_day <= (
            SELECT max(coalesce(last_day, DATE '9999-12-31')) FROM stored.resources AS r
            WHERE r.resource_id = means.resource_id
        ), true)
    )
"""

_ACCRUALS = f"""
    WITH {_RECEIVED}, {_OURS}, {_RUN_RATES}
    SELECT trading_day, sc_id, resource_id, charge_code, basis, sum(amount_usd) AS amount_usd FROM (
        FROM ours UNION ALL FROM run_rates
        UNION ALL SELECT trading_day, sc_id, resource_id, charge_code, 'iso', iso_usd FROM latest
        UNION ALL SELECT trading_day, sc_id, resource_id, charge_code, 'true_up', true_up_usd FROM latest
    ) GROUP BY ALL HAVING sum(amount_usd) <> 0 ORDER BY ALL
"""

ACCRUALS = Relation("accruals", Accruals, _ACCRUALS)
