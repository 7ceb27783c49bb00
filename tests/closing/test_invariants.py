"""What must hold of the books, whatever arrives in whatever order."""

import random
from collections import Counter
from datetime import date
from decimal import Decimal

import pytest

from flows.closing.close import close_month
from tests.closing.conftest import AUGUST, DAYS, JULY, JUNE, meter
from tests.support import THOROUGH, seeds

_LINE = "sc_id, resource_id, charge_code, basis"
_STATEMENT = "trading_day,sc_id,resource_id,charge_code,amount_usd,statement"


def cents(draw):
    return Decimal(draw.choice([-1, 1]) * draw.randint(1, 10 ** draw.randint(0, 8))) / 100


@pytest.mark.parametrize("seed", seeds([2]))
def test_closes_add_up_to_the_accruals_and_never_change(unmetered, seed):
    draw, frozen = random.Random(seed), {}
    arrivals = [("meter", meter(draw.randint(250, 350), day)) for day in DAYS * 2]
    for day, name in ((DAYS[0], "T+9B"), (DAYS[0], "T+70B"), (DAYS[1], "T+9B")):
        rows = (f"{day},SC1,{line},{draw.randint(1, 10**6) / 100},{name}" for line in ("L,6011", ",8076"))
        arrivals.append(("iso_statement", "\n".join([_STATEMENT, *rows])))
    draw.shuffle(arrivals)
    for at, month in enumerate((JUNE, JULY, AUGUST)):
        unmetered.deliver(**dict(arrivals[at::3]))
        close_month(unmetered.root, month)
        assert unmetered.sql(
            f"SELECT trading_month, {_LINE}, sum(amount_usd) AS usd FROM closes "
            "GROUP BY ALL HAVING usd <> 0 ORDER BY ALL"
        ) == unmetered.sql(
            f"SELECT date_trunc('month', trading_day)::DATE AS month, {_LINE}, sum(amount_usd) FROM accruals "
            f"WHERE month <= '{month}' GROUP BY ALL ORDER BY ALL"
        )
        now = {each: unmetered.sql(f"FROM closes WHERE month = '{each}' ORDER BY ALL") for each in (*frozen, month)}
        assert all(now[each] == rows for each, rows in frozen.items())
        frozen = now
    assert THOROUGH or unmetered.sql("FROM closes WHERE trading_month < month"), "this seed adjusts nothing"


@pytest.mark.parametrize("seed", seeds(range(3)))
def test_every_journal_balances_and_books_each_row_once(ask, seed):
    draw = random.Random(seed)
    lines = [(name, code) for name in ("A", "B", None) for code in (6011, 6475, 8076)]
    closes = [
        {"month": month, "trading_month": JUNE, "resource_id": name, "charge_code": code, "amount_usd": cents(draw)}
        for month in (JUNE, JULY)
        for name, code in draw.sample(lines, 7)
    ]
    mapped = {line: f"account {at}" for at, line in enumerate(draw.sample(lines, 4))}
    accounts = [{"resource_id": name, "charge_code": code, "account": to} for (name, code), to in mapped.items()]
    expected, found, entries = Counter(), Counter(), Counter()
    for month, _, name, code, usd in map(dict.values, closes):
        expected[month, mapped.get((name, code)) or mapped.get((None, code), "Suspense")] += usd
        expected[month, "CAISO"] -= usd
    query = "SELECT month, entry, account, debit_usd, credit_usd FROM journal"
    for month, entry, account, debit, credit in ask(query, closes=closes, accounts=accounts):
        assert min(debit, credit) == 0
        found[month, account] += debit - credit
        entries[month, entry] += debit - credit
    assert found == expected
    assert list(entries.values()) == [0] * len(closes)


@pytest.mark.parametrize("seed", seeds(range(3)))
def test_shares_add_up_to_the_cent_and_each_is_within_one(ask, seed):
    draw, shares, lines = random.Random(seed), {}, {}
    for name in map(str, range(30)):
        weights = [draw.randint(1, 9) for _ in range(draw.randint(1, 7))]
        whole = sum(weights) + draw.choice([0, 0, 1, 5])
        shares |= {(name, str(party)): weight / whole for party, weight in enumerate(weights)}
        lines |= {(name, code): cents(draw) for code in range(1, 6)}
    found = ask(
        "SELECT resource_id, charge_code, counterparty, amount_usd FROM counterparty_lines",
        shares=[{"resource_id": name, "counterparty": party, "share": each} for (name, party), each in shares.items()],
        statement_lines=[
            {"trading_day": date(2026, 1, 1), "resource_id": name, "charge_code": code, "amount_usd": usd}
            for (name, code), usd in lines.items()
        ],
    )
    sums = Counter()
    for name, code, party, usd in found:
        sums[name, code] += usd
        assert party is None or abs(float(usd) - shares[name, party] * float(lines[name, code])) < 0.012
    assert sums == lines
