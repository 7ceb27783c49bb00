"""The SQL of the views that follow from `accruals` and `closes`."""

from schemas.inputs import books as inputs
from schemas.results import accruals as results
from schemas.tables.shares import ROUNDING, WHOLE
from store.views.accruals import ACCRUALS
from store.views.relations import Relation

CLOSES = Relation("closes", results.Closes)
ACCOUNTS = Relation("accounts", inputs.Accounts)
SHARES = Relation("shares", inputs.Shares)
ISO_INVOICES = Relation("iso_invoices", inputs.IsoInvoices)
SUSPENSE, CAISO = "Suspense", "CAISO"

_JOURNAL = f"""
    WITH entries AS (
        SELECT c.*, coalesce(own.account, any_resource.account) AS mapped, row_number() OVER (
            PARTITION BY month ORDER BY trading_month DESC, sc_id, c.resource_id, c.charge_code, basis
        ) AS entry
        FROM stored.closes AS c
        LEFT JOIN stored.accounts AS own ON own.charge_code = c.charge_code AND own.resource_id = c.resource_id
        LEFT JOIN stored.accounts AS any_resource
            ON any_resource.charge_code = c.charge_code AND any_resource.resource_id IS NULL
    ), sides AS (
        SELECT *, coalesce(mapped, '{SUSPENSE}') AS account, amount_usd AS usd, mapped IS NULL AS is_unmapped
        FROM entries
        UNION ALL SELECT *, coalesce((
            SELECT arg_min(account, a.resource_id IS NULL) FROM stored.accounts AS a
            WHERE a.charge_code = 0 AND (a.resource_id IS NULL OR a.resource_id = entries.resource_id)
        ), '{CAISO}'), -amount_usd, false FROM entries
    )
    SELECT *, greatest(usd, 0) AS debit_usd, greatest(-usd, 0) AS credit_usd,
        CASE WHEN trading_month = month THEN 'accrual' ELSE 'prior_period_adjustment' END AS kind
    FROM sides ORDER BY month, entry, usd DESC
"""

# Each part is rounded down, and the cents that are left go to the largest remainders. Shares over 100% are refused
# when they come; where a withdrawal has left some, the whole line is unshared, and a finding says so.
_COUNTERPARTY_LINES = f"""
    WITH lines AS (
        SELECT trading_day, resource_id, charge_code, basis, sum(amount_usd) AS line_usd FROM accruals
        WHERE resource_id IN (SELECT resource_id FROM stored.shares) GROUP BY ALL
    ), given AS (
        SELECT l.*, counterparty, arg_min(round(share * {WHOLE})::HUGEINT, s.charge_code IS NULL) AS weight
        FROM lines AS l JOIN stored.shares AS s USING (resource_id)
        WHERE coalesce(s.charge_code = l.charge_code, true)
            AND trading_day BETWEEN coalesce(first_day, trading_day) AND coalesce(last_day, trading_day)
        GROUP BY ALL
    ), sound AS (
        FROM given QUALIFY sum(weight) OVER (PARTITION BY trading_day, resource_id, charge_code, basis)
            <= {WHOLE + ROUNDING}
    ), weights AS (
        FROM sound UNION ALL BY NAME
        SELECT lines.*, {WHOLE} - coalesce(sum(weight), 0) AS rest, CASE WHEN rest > {ROUNDING} THEN rest END AS weight
        FROM lines LEFT JOIN sound USING (trading_day, resource_id, charge_code, basis) GROUP BY ALL
    ), floors AS (
        SELECT *, abs(line_usd * 100)::HUGEINT AS line_cents, sum(weight) OVER of_line AS whole,
            line_cents * weight // whole AS floor_cents, line_cents * weight % whole AS remainder
        FROM weights WHERE weight > 0 WINDOW of_line AS (PARTITION BY trading_day, resource_id, charge_code, basis)
    ), parts AS (
        SELECT *, floor_cents + (row_number() OVER (of_line ORDER BY remainder DESC, counterparty)
            <= line_cents - sum(floor_cents) OVER of_line)::INTEGER AS cents
        FROM floors WINDOW of_line AS (PARTITION BY trading_day, resource_id, charge_code, basis)
    )
    SELECT *, sign(line_usd) * cents::DECIMAL(18, 0) * 0.01 AS amount_usd, weight / {WHOLE} AS share
    FROM parts WHERE cents <> 0 ORDER BY trading_day, resource_id, charge_code, basis, counterparty
"""

_INVOICE_TIE_OUT = """
    WITH issued AS (
        SELECT sc_id, issued_on, string_agg(invoice_id, ', ' ORDER BY invoice_id) AS invoice_id,
            sum(amount_usd)::DECIMAL(18, 2) AS invoiced_usd
        FROM stored.iso_invoices GROUP BY ALL
    ), billed AS (
        SELECT sc_id, issued_on, sum(iso_usd) AS statements_usd, bool_or(days_received < days) AS lacks_some
        FROM invoices
        JOIN (SELECT sc_id, min(issued_on) AS lo, max(issued_on) AS hi FROM issued GROUP BY ALL) USING (sc_id)
        WHERE issued_on BETWEEN lo AND hi GROUP BY ALL
    )
    SELECT *, coalesce(invoiced_usd, 0) - coalesce(statements_usd, 0) AS difference_usd, CASE
        WHEN invoice_id IS NULL THEN 'no_invoice' WHEN difference_usd = 0 THEN 'ties'
        WHEN statements_usd IS NULL OR lacks_some THEN 'statements_missing' ELSE 'differs' END AS status
    FROM issued FULL JOIN billed USING (sc_id, issued_on)
    WHERE invoice_id IS NOT NULL OR statements_usd <> 0 ORDER BY issued_on, sc_id
"""

_PRODUCTS = {
    "energy": (6011, 6460, 6470, 6475),
    "reserves": (
        *(first + step for first in (6100, 6200, 6500, 6600) for step in (0, 24, 70)),
        *(6800, 6824, 7251, 7261, 8071, 8081, 8800, 8810),
    ),
    "ramping": (7070, 7071, 7081),
    "uplift": (6488, 6620, 6630),
    "capacity": (7891, 8830, 8831),
}
_BY_PRODUCT = ", ".join(
    f"coalesce(-sum(amount_usd) FILTER (charge_code IN {codes}), 0) AS {name}_usd" for name, codes in _PRODUCTS.items()
)

_RESOURCE_MONTHS = f"""
    WITH energy AS (
        SELECT trading_day, resource_id, sum(mwh) AS mwh FROM (
            SELECT trading_day, resource_id, mwh FROM stored.energy_charges
            UNION ALL SELECT trading_day, resource_id, mwh FROM stored.estimated_lines
        ) GROUP BY ALL
    ), unknown AS (
        SELECT trading_day, resource_id FROM stored.held
        UNION SELECT trading_day, resource_id FROM accruals WHERE charge_code IN {_PRODUCTS["energy"]}
            AND trading_day NOT IN (SELECT trading_day FROM stored.versions WHERE is_newest AND deliveries <> '')
        EXCEPT SELECT trading_day, resource_id FROM energy
    ), quantities AS (
        SELECT date_trunc('month', trading_day) AS month, resource_id, sum(mwh) AS net_mwh, count(is_unknown) AS days
        FROM (FROM energy UNION ALL BY NAME SELECT *, true AS is_unknown FROM unknown) GROUP BY ALL
    ), revenue AS (
        SELECT date_trunc('month', trading_day) AS month, resource_id, arg_max(sc_id, trading_day) AS sc_id,
            {_BY_PRODUCT}, -sum(amount_usd) AS revenue_usd,
            coalesce(-sum(amount_usd) FILTER (basis IN ('estimated', 'run_rate')), 0) AS estimated_usd
        FROM accruals WHERE resource_id IS NOT NULL GROUP BY ALL
    )
    SELECT *, round(coalesce(net_mwh, 0), 6) AS mwh, coalesce(days, 0) AS days_unknown,
        revenue_usd - {" - ".join(f"{name}_usd" for name in _PRODUCTS)} AS other_usd,
        CASE WHEN days = 0 AND abs(net_mwh) >= 0.001 AND resource_id NOT IN (
            SELECT resource_id FROM stored.resources WHERE technology IN ('battery', 'pumped_storage')
        ) THEN revenue_usd / net_mwh END AS usd_per_mwh
    FROM revenue LEFT JOIN quantities USING (month, resource_id) ORDER BY month, resource_id
"""

TABLES = (CLOSES, ACCOUNTS, SHARES, ISO_INVOICES)
VIEWS = (
    ACCRUALS,
    Relation("journal", results.Journal, _JOURNAL),
    Relation("counterparty_lines", results.CounterpartyLines, _COUNTERPARTY_LINES),
    Relation("invoice_tie_out", results.InvoiceTieOut, _INVOICE_TIE_OUT),
    Relation("resource_months", results.ResourceMonths, _RESOURCE_MONTHS),
)
