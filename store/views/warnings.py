"""The warnings, each said once with its days."""

from schemas.results.worklist import Warnings
from store.views.relations import Relation

# The warning later_tariff differs from day to day only in the rules and resources that it names.
ONCE_EACH = """
    WITH warned AS (
        SELECT *, code = 'later_tariff' AND count(DISTINCT message) OVER (PARTITION BY code) > 1 AS is_summed_up
        FROM findings WHERE severity = 'warning'
    ), said AS (
        SELECT DISTINCT trading_day, if(is_summed_up, NULL, resource_id) AS resource_id, code, if(
            is_summed_up,
            'Amounts rest on the tariff as we hold it, which ends in 2016, and on later rules that were only seen in a '
            || 'guide or recalled. The view findings names them for each day. To end this warning, set '
            || 'later_tariff_warning to 0 in tariff_values.', message
        ) AS message FROM warned
    ), numbered AS (
        SELECT *, trading_day - (row_number() OVER (PARTITION BY resource_id, code, message ORDER BY trading_day))::INT
            AS stretch FROM said
    ), stretches AS (
        SELECT resource_id, code, message, min(trading_day) AS first_day, max(trading_day) AS last_day,
            count(trading_day) AS day_count FROM numbered GROUP BY resource_id, code, message, stretch
    )
    SELECT resource_id, code, message, min(first_day) AS first_day, max(last_day) AS last_day,
        sum(day_count) AS day_count,
        string_agg(first_day || if(last_day > first_day, ' to ' || last_day, ''), ', ' ORDER BY first_day) AS days
    FROM stretches GROUP BY ALL ORDER BY first_day NULLS FIRST, resource_id NULLS FIRST, code, message
"""
WARNINGS = Relation("warnings", Warnings, ONCE_EACH)
