"""The views of the ISO's statements, and the SQL of those that are worked out from `compared_lines`."""

from schemas.inputs.iso_statement import Disputes
from schemas.results import disputes
from store.views.relations import Relation

COMPARED_LINES = Relation("compared_lines", disputes.ComparedLines)
DIFFERENCE_CAUSES = Relation("difference_causes", disputes.DifferenceCauses)
STATEMENT_CALENDAR = Relation("statement_calendar", disputes.StatementCalendar)
MONTHLY_CODES = Relation("monthly_codes", disputes.MonthlyCodes)
FILED_DISPUTES = Relation("filed_disputes", Disputes)

_RECONCILIATION = """
    FROM stored.compared_lines WHERE is_latest AND kind <> 'matches'
    ORDER BY abs(difference_usd) DESC, trading_day, resource_id, sc_id, charge_code
"""

_AGREEMENT = """
    SELECT date_trunc('month', trading_day) AS month, charge_code,
        count(*) FILTER (checked) AS lines_compared, count(*) FILTER (checked AND kind = 'matches') AS lines_matching,
        coalesce(sum(greatest(abs(our_usd), abs(iso_usd))) FILTER (checked), 0) AS compared_usd,
        coalesce(sum(abs(difference_usd)) FILTER (checked AND kind <> 'matches'), 0) AS apart_usd,
        count(*) FILTER (NOT checked) AS lines_not_checked,
        coalesce(sum(iso_usd) FILTER (NOT checked), 0) AS not_checked_usd
    FROM stored.compared_lines WHERE is_latest AND (our_usd <> 0 OR iso_usd <> 0) GROUP BY ALL ORDER BY 1, 2
"""

# The first statement held is never a later one, whatever its date; one without a date is.
_DISPUTE_STATUS = """
    WITH moves AS (
        SELECT dispute_id, c.statement, sequence, change_usd,
            sequence > 1 AND coalesce(coalesce(c.published_on, k.published_on) > filed_on, true) AS is_later
        FROM stored.filed_disputes AS d
        JOIN stored.compared_lines AS c ON (c.trading_day, c.charge_code) = (d.trading_day, d.charge_code)
            AND coalesce(c.resource_id = d.resource_id, d.resource_id IS NULL)
            AND coalesce(c.sc_id = d.sc_id, true)
        LEFT JOIN stored.statement_calendar AS k ON k.trading_day = c.trading_day AND k.statement = c.statement
    ), moved AS (
        SELECT dispute_id, arg_max(statement, sequence) FILTER (NOT is_later) AS disputed_statement,
            arg_max_null(statement, sequence) AS latest_statement, -sum(change_usd) FILTER (is_later) AS usd
        FROM moves GROUP BY dispute_id
    )
    SELECT *, coalesce(usd, 0) AS recovered_usd,
        status IN ('filed', 'accepted') AND coalesce(usd, 0) < round(abs(claimed_usd), 2) AS is_open,
        CASE WHEN moved.dispute_id IS NULL THEN 'no statement that is held has a line of its day, resource and code'
            END AS note
    FROM stored.filed_disputes LEFT JOIN moved USING (dispute_id) ORDER BY filed_on, dispute_id
"""

# A line that was not checked on the statement before is taken to have been billed rightly there.
_INVOICES = """
    WITH lines AS (
        SELECT *, CASE WHEN checked THEN coalesce(our_usd, 0) - true_up_usd ELSE coalesce(iso_usd, 0) END AS right_usd,
            right_usd - lag(right_usd, 1, 0) OVER of_line AS billed_usd,
            CASE WHEN period = 'month' THEN charge_code END AS monthly_code
        FROM stored.compared_lines
        WINDOW of_line AS (PARTITION BY trading_day, sc_id, resource_id, charge_code ORDER BY sequence)
    ), received AS (
        SELECT trading_day, sc_id, monthly_code, statement, sequence, bool_or(by_month) AS by_month,
            sum(change_usd) AS iso_usd, coalesce(sum(billed_usd) FILTER (checked), 0) AS our_usd,
            coalesce(sum(change_usd) FILTER (NOT checked), 0) AS not_checked_usd,
            lag(statement) OVER (PARTITION BY trading_day, sc_id, monthly_code ORDER BY sequence) AS held_before
        FROM lines GROUP BY trading_day, sc_id, monthly_code, statement, sequence
    ), ours AS (
        SELECT trading_day, sc_id, m.charge_code AS monthly_code, sum(amount_usd) AS our_usd
        FROM stored.statement_lines AS s LEFT JOIN stored.monthly_codes AS m ON m.charge_code = s.charge_code
        GROUP BY ALL
    ), awaited AS (
        SELECT ours.*, statement FROM ours JOIN stored.statement_calendar USING (trading_day)
        ANTI JOIN received AS r ON r.sc_id = ours.sc_id AND last_day(r.trading_day) = last_day(ours.trading_day)
            AND coalesce(r.monthly_code, -1) = coalesce(ours.monthly_code, -1)
            AND (r.by_month OR r.trading_day = ours.trading_day)
        WHERE follows IS NULL AND invoice_issued_on IS NOT NULL
    ), trued_up AS (
        SELECT l.trading_day, sc_id, monthly_code, k.statement, sum(true_up_usd) AS our_usd
        FROM lines AS l JOIN stored.statement_calendar AS k ON (k.trading_day, k.follows) = (l.trading_day, l.statement)
        WHERE is_latest AND counts_as = 'true_up' GROUP BY ALL
    ), billed AS (
        SELECT *, CASE WHEN monthly_code IS NULL THEN date_trunc('week', trading_day) END AS week,
            CASE WHEN monthly_code IS NOT NULL THEN date_trunc('month', trading_day) END AS month,
            CASE WHEN monthly_code IS NULL THEN trading_day ELSE last_day(trading_day) END AS dated_by
        FROM (FROM received UNION ALL BY NAME FROM awaited UNION ALL BY NAME FROM trued_up)
    ), invoices AS (
        SELECT sc_id, week, month, b.statement, max(invoice_issued_on) AS issued_on, max(invoice_due_on) AS due_on,
            sum(iso_usd) AS iso_usd, sum(our_usd) AS our_usd, sum(not_checked_usd) AS not_checked_usd,
            count(DISTINCT b.trading_day) AS days, count(DISTINCT b.trading_day) FILTER (sequence > 0) AS days_received,
            CASE WHEN bool_or(sequence > 0 AND follows IS NOT NULL AND held_before IS DISTINCT FROM follows)
                THEN 'the statement before is missing for some day, so this includes what that one billed' END AS gap
        FROM billed AS b
        LEFT JOIN stored.statement_calendar AS k ON k.trading_day = dated_by AND k.statement = b.statement
        GROUP BY ALL
    ), held AS (
        SELECT trading_day, sc_id, resource_id AS name FROM stored.held JOIN stored.resources USING (resource_id)
        WHERE trading_day BETWEEN coalesce(first_day, trading_day) AND coalesce(last_day, trading_day)
        UNION ALL SELECT trading_day, sc_id, 'code ' || charge_code FROM stored.held_charges
    )
    SELECT *, nullif(concat_ws('; ', gap, (
        SELECT 'our amount lacks what is held on some day: ' || string_agg(DISTINCT name, ', ' ORDER BY name)
        FROM held AS h WHERE h.sc_id = i.sc_id
            AND (date_trunc('week', trading_day) = i.week OR date_trunc('month', trading_day) = i.month)
    )), '') AS note
    FROM invoices AS i ORDER BY week, month, issued_on, sc_id
"""

TABLES = (COMPARED_LINES, DIFFERENCE_CAUSES, STATEMENT_CALENDAR, MONTHLY_CODES)
VIEWS = (
    Relation("reconciliation", disputes.Reconciliation, _RECONCILIATION),
    Relation("agreement", disputes.Agreement, _AGREEMENT),
    Relation("dispute_status", disputes.DisputeStatus, _DISPUTE_STATUS),
    Relation("invoices", disputes.Invoices, _INVOICES),
)
