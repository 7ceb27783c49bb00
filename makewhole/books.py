"""A closed month's journal, and each party's workbook, as the content of files."""

import io
import re
from datetime import date

from makewhole.published import Published
from makewhole.show.rows import write_csv
from makewhole.show.workbook import Table, workbook
from schemas.errors import MakewholeError
from store.lake import closes

_UNMAPPED = "SELECT DISTINCT charge_code FROM journal WHERE month = ? AND is_unmapped ORDER BY 1"
_BY_ACCOUNT = """
    SELECT account, sum(debit_usd) AS debit_usd, sum(credit_usd) AS credit_usd FROM journal WHERE month = ?
    GROUP BY ALL ORDER BY ALL
"""
_SHARED = """
    SELECT counterparty, trading_day, resource_id, charge_code, basis, line_usd, share, amount_usd
    FROM counterparty_lines WHERE date_trunc('month', trading_day) = ? AND counterparty IS NOT NULL ORDER BY ALL
"""
_SHARED_TOTALS = f"""
    SELECT counterparty, resource_id, charge_code, basis, sum(amount_usd) AS amount_usd FROM ({_SHARED})
    GROUP BY ALL ORDER BY ALL
"""
_ABOUT = (
    "Amounts are in CAISO's signs: negative is paid to you, and positive is charged to you.",
    "They are the best known when this was written, and later statements may change them.",
    "The basis is iso for CAISO's latest statement, true_up for what its next should add, and ours for a line that is "
    "on no statement yet. With estimated, meter data or prices are missing; run_rate is the mean of earlier days.",
)


def journal(views: Published, month: date) -> Table:
    return views.table("SELECT * EXCLUDE (is_unmapped) FROM journal WHERE month = ?", month)


def by_account(views: Published, month: date) -> Table:
    return views.table(_BY_ACCOUNT, month)


def closed_months(views: Published) -> list[date]:
    """A close that books nothing is one too."""
    return [each.month for each in closes.of(views.catalog)]


def journal_csv(views: Published, month: date) -> bytes:
    text = io.StringIO()
    write_csv(text, *journal(views, month), for_spreadsheet=True)
    return text.getvalue().encode()


def journal_workbook(views: Published, month: date) -> bytes:
    return workbook({"Journal": journal(views, month), "By account": by_account(views, month)})


def unmapped_codes(views: Published, month: date) -> list[int]:
    """Those of a close that go to the suspense account."""
    return views.values(_UNMAPPED, month)


def party_workbooks(views: Published, month: date) -> dict[str, bytes]:
    """By counterparty: its part of a trading month's accruals as they are now, and nothing of any other party's."""
    if faults := views.values("SELECT message FROM findings WHERE code = 'shares_not_used'"):
        raise MakewholeError("\n".join([*faults, "No party's workbook was written."]))
    sheets = {"Totals": views.table(_SHARED_TOTALS, month), "Lines": views.table(_SHARED, month)}

    def of(party: str) -> bytes:
        own = {
            title: (names[1:], [row[1:] for row in rows if row[0] == party]) for title, (names, rows) in sheets.items()
        }
        return workbook({**own, "About": ([f"{party}, {month:%Y-%m}"], [[text] for text in _ABOUT])})

    return {party: of(party) for party in dict.fromkeys(row[0] for row in sheets["Totals"][1])}


def file_names(parties: list[str], month: date) -> dict[str, str]:
    """Safe on any system, and different even where case does not count."""
    names: dict[str, str] = {}
    for party in parties:
        stem = f"{month:%Y-%m}_" + re.sub(r"[^\w-]+", "_", party)[:80]
        while f"{stem}.xlsx".casefold() in map(str.casefold, names.values()):
            stem += "_"
        names[party] = f"{stem}.xlsx"
    return names
