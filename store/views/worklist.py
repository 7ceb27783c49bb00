"""The SQL of the worklist and its reminders."""

from schemas.results import worklist
from store.views.relations import Relation

STANDING_DECISIONS = Relation("standing_decisions", worklist.StandingDecisions)
REMINDER_DAYS = Relation("reminder_days", worklist.ReminderDays)
MISSING_INPUTS = Relation("missing_inputs", worklist.MissingInputs)
TABLES = (STANDING_DECISIONS, REMINDER_DAYS, MISSING_INPUTS)

# A later delivery outranks an earlier one. Within one, the narrower row does, and then the one that reopens.
# A dispute covers the difference of the statement that it was filed against, and not a larger one.
_DIFFERENCES = """
    WITH differing AS (
        SELECT c.*, coalesce(c.published_on, k.published_on) AS came_on
        FROM (FROM stored.compared_lines WHERE counts_as = 'difference') AS c
        LEFT JOIN stored.statement_calendar AS k USING (trading_day, statement)
    ), lines AS (
        SELECT trading_day, sc_id, resource_id, charge_code, bool_or(is_latest) AS stands,
            arg_max_null(difference_usd, sequence) AS usd, arg_max_null(statement, sequence) AS statement,
            max(dispute_by) FILTER (is_latest) AS due_on,
            list({'came_on': came_on, 'usd': abs(difference_usd)} ORDER BY sequence) AS history
        FROM differing GROUP BY ALL
    ), decided AS (
        SELECT l.*, d.decision, d.run_id, d.dispute_id IS NOT NULL AS is_dispute,
            {
                'delivery': d.delivery, 'of_one': d.resource_id IS NOT NULL,
                'shortness': d.trading_day - coalesce(d.last_day, d.trading_day), 'of_one_sc': d.sc_id IS NOT NULL,
                'reopens': d.decision = 'reopen', 'note': d.note, 'dispute_id': d.dispute_id,
                'decided_by': d.decided_by, 'decided_at': d.decided_at, 'decision': d.decision
            } AS said,
            abs(usd) <= CASE WHEN d.dispute_id IS NULL THEN coalesce(d.up_to_usd, abs(usd)) ELSE coalesce(
                [h.usd FOR h IN history IF h.came_on <= d.filed_on][-1], history[1].usd
            ) END AS is_covered
        FROM lines AS l LEFT JOIN stored.standing_decisions AS d ON d.charge_code = l.charge_code
            AND l.trading_day BETWEEN d.trading_day AND coalesce(d.last_day, d.trading_day)
            AND coalesce(d.resource_id = l.resource_id, d.resource_id IS NULL) AND coalesce(d.sc_id = l.sc_id, true)
    ), weighed AS (
        SELECT *, is_covered AND coalesce(if(
            is_dispute, run_id >= max(run_id) FILTER (decision = 'reopen') OVER line,
            said > max(said) FILTER (decision = 'reopen') OVER line
        ), true) AND decision NOT IN ('reopen', 'withdrawn') AS closes
        FROM decided WINDOW line AS (PARTITION BY trading_day, sc_id, resource_id, charge_code)
    ), judged AS (
        SELECT trading_day, sc_id, resource_id, charge_code, stands, usd, statement, due_on,
            coalesce(
                max(said) FILTER (closes AND decision IN ('filed', 'accepted')), max(said) FILTER (closes), max(said)
            ) AS ruling,
            bool_or(closes) AS is_closed, bool_or(NOT is_covered AND decision <> 'reopen') AS has_grown
        FROM weighed GROUP BY ALL
    )
    SELECT 'difference' AS kind, trading_day, sc_id, resource_id, charge_code, if(stands, usd, 0) AS difference_usd,
        due_on, statement, remind_from, ruling.dispute_id, ruling.decided_by, ruling.decided_at, ruling.delivery,
        CASE WHEN NOT stands THEN 'resolved' WHEN is_closed IS NOT TRUE THEN 'open'
            WHEN ruling.decision = 'accept' THEN 'accepted' ELSE 'disputed' END AS status,
        nullif(concat_ws('; ', CASE
            WHEN NOT stands THEN 'it differed by ' || usd || ' until a later statement'
            WHEN ruling.decision IN ('denied', 'withdrawn') THEN 'the dispute was ' || ruling.decision
            WHEN has_grown AND is_closed IS NOT TRUE AND NOT ruling.reopens THEN 'it is larger than what was decided'
        END, ruling.note), '') AS note
    FROM judged LEFT JOIN stored.reminder_days USING (due_on)
"""

_HELD = """
    WITH held AS (
        SELECT trading_day, max(r.sc_id) AS sc_id, h.resource_id, NULL AS charge_code, (
            SELECT string_agg(DISTINCT message, ' ' ORDER BY message) FROM stored.findings AS f
            WHERE (f.trading_day, f.resource_id) = (h.trading_day, h.resource_id) AND severity = 'error'
        ) AS note
        FROM stored.held AS h LEFT JOIN stored.resources AS r ON r.resource_id = h.resource_id
            AND trading_day BETWEEN coalesce(first_day, trading_day) AND coalesce(last_day, trading_day)
        GROUP BY h.trading_day, h.resource_id
        UNION ALL SELECT trading_day, sc_id, NULL, charge_code,
            string_agg(charge, ' and ' ORDER BY charge) || ' could not be worked out; see findings.'
        FROM stored.held_charges GROUP BY trading_day, sc_id, charge_code
    ), dated AS (
        SELECT *, (
            SELECT min(dispute_by) FROM stored.compared_lines AS c
            WHERE is_latest AND c.trading_day = h.trading_day
                AND coalesce(c.resource_id = h.resource_id, c.sc_id = h.sc_id AND c.charge_code = h.charge_code)
        ) AS due_on FROM held AS h
    )
    SELECT 'held' AS kind, 'open' AS status, * FROM dated LEFT JOIN stored.reminder_days USING (due_on)
"""

# CAISO publishes the later recalculations only if it needs to. A statement without a name may be either of these two.
_OVERDUE = """
    WITH awaited AS (
        SELECT DISTINCT trading_day, sc_id, statement, published_on
        FROM stored.statement_lines JOIN stored.statement_calendar USING (trading_day)
        WHERE statement IN ('T+9B', 'T+70B') AND published_on < current_date
            AND sc_id IN (SELECT sc_id FROM stored.compared_lines)
    ), received AS (
        SELECT DISTINCT trading_day, sc_id, statement FROM stored.compared_lines
        WHERE iso_usd IS NOT NULL AND period = 'day'
    )
    SELECT 'overdue_statement' AS kind, 'open' AS status, trading_day, sc_id, min(published_on) AS due_on,
        arg_min(statement, published_on) AS statement, 'Get it from CAISO, and give it to a run.' AS note
    FROM awaited AS a WHERE NOT EXISTS (
        FROM received AS r WHERE (r.trading_day, r.sc_id) = (a.trading_day, a.sc_id)
            AND (a.statement = 'T+9B' OR r.statement IS DISTINCT FROM 'T+9B')
    ) GROUP BY trading_day, sc_id
"""

_WORKLIST = f"""
    FROM (
        ({_DIFFERENCES}) UNION ALL BY NAME ({_HELD}) UNION ALL BY NAME ({_OVERDUE})
        UNION ALL BY NAME (SELECT *, 'open' AS status FROM stored.missing_inputs)
    ) ORDER BY status <> 'open', kind, due_on, abs(difference_usd) DESC, trading_day, sc_id, resource_id, charge_code
"""

_REMINDERS = f"""
    WITH unexplained AS (
        SELECT trading_day, sc_id, resource_id, charge_code, sum(abs(explained_usd)) AS usd
        FROM stored.difference_causes WHERE kind = 'unexplained' GROUP BY ALL
    ), due AS (
        SELECT due_on AS dispute_by, remind_from, count(*) AS lines, sum(abs(difference_usd)) AS open_usd,
            sum(greatest(difference_usd, 0)) AS against_usd, coalesce(sum(u.usd), 0) AS unexplained_usd,
            min(w.trading_day) AS first_day, max(w.trading_day) AS last_day
        FROM ({_DIFFERENCES}) AS w
        LEFT JOIN unexplained AS u ON (u.trading_day, u.charge_code) = (w.trading_day, w.charge_code)
            AND u.sc_id IS NOT DISTINCT FROM w.sc_id AND u.resource_id IS NOT DISTINCT FROM w.resource_id
        WHERE status = 'open' AND due_on IS NOT NULL GROUP BY due_on, remind_from
    )
    SELECT *, format(
        'Dispute by {{}}: ${{:,.2f}} is open, in {{:,}} {{}} of {{}}{{}}; '
        || '${{:,.2f}} of it is against the coordinator, and ${{:,.2f}} is unexplained.',
        dispute_by, open_usd::DOUBLE, lines,
        if(lines = 1, 'line', 'lines'), first_day, if(last_day > first_day, ' to ' || last_day, ''),
        against_usd::DOUBLE, unexplained_usd::DOUBLE
    ) || if(dispute_by < current_date, ' That deadline has passed.', '') AS message
    FROM due ORDER BY dispute_by
"""

VIEWS = (
    Relation("worklist", worklist.Worklist, _WORKLIST),
    Relation("dispute_reminders", worklist.DisputeReminders, _REMINDERS),
)
