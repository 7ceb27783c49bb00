"""`makewhole close`: what it books and refuses, and that nothing loses a close."""

import csv
import zipfile
from datetime import date

import pytest

from flows.closing.booking import refuse_out_of_order
from flows.closing.close import close_month, reopen_month
from flows.upkeep.removal import prune, withdraw
from schemas.errors import MakewholeError
from schemas.tables.shares import faults
from store.home import Home
from tests.closing.conftest import AUGUST, DAYS, JULY, JUNE, SHARES, meter
from tests.support import tables

BOOKED = "SELECT month(month), month(trading_month), charge_code, basis, amount_usd FROM closes ORDER BY ALL"
JUNE_AS_ESTIMATED = [(6, 6, 6011, "estimated", 15000)]


def test_late_meter_data_is_a_prior_period_adjustment_in_the_next_journal(unmetered, command, tmp_path):
    told = command("explain", "L", DAYS[0], "--home", unmetered.root).out
    assert "day_ahead_energy (6011): 15,000.00" in told.replace("$", "")
    assert "Assumed: the dispatch stands in for missing meter data." in told
    june = command("close", "2016-06", "--home", unmetered.root, "--parties", tmp_path / "parties")
    assert june.status == 0
    assert "no data for 2016-06-01 to 2016-06-29" in june.err
    county, city = sorted((tmp_path / "parties").iterdir(), reverse=True)
    assert (city.name, county.name) == ("2016-06_City.xlsx", "2016-06_County_East.xlsx")
    lines = zipfile.ZipFile(city).read("xl/worksheets/sheet2.xml").decode()
    assert "<v>9000" in lines
    assert "3750" not in lines

    unmetered.deliver(meter=meter(310, DAYS[0]))
    assert "closed already" in command("close", "2016-06", "--home", unmetered.root).err
    assert unmetered.sql(BOOKED) == JUNE_AS_ESTIMATED
    july = command("close", "2016-07", "--home", unmetered.root, "--out", tmp_path / "july.csv")
    assert "6475 in the account Suspense" in july.err
    rows = list(csv.DictReader((tmp_path / "july.csv").read_text("utf-8").splitlines()))
    assert [(row["trading_month"][:7], row["account"], float(row["debit_usd"])) for row in rows[::2]] == [
        ("2016-07", "5100 Purchased power", 15000),
        ("2016-06", "CAISO", 15000),
        ("2016-06", "5100 Purchased power", 15000),
        ("2016-06", "Suspense", 10 * 70),
    ]

    with pytest.raises(MakewholeError, match="Only the last close can be reopened, and that is 2016-07"):
        reopen_month(unmetered.root, JUNE)
    assert command("close", "2016-07", "--reopen", "--home", unmetered.root).status == 0
    assert unmetered.sql(BOOKED) == JUNE_AS_ESTIMATED


def test_books_that_begin_later_never_book_an_earlier_month(unmetered):
    close_month(unmetered.root, JULY, first=True)
    assert close_month(unmetered.root, AUGUST).adjustments == {}
    assert unmetered.sql(BOOKED) == [(7, 7, 6011, "estimated", 15000)]


@pytest.mark.parametrize(
    ("month", "closed", "fix"),
    [
        (JULY, [], "`makewhole close 2016-06`. If no month before 2016-07 is ever to be booked, add --first"),
        (AUGUST, [JUNE], "Close that first: `makewhole close 2016-07`"),
        (JUNE, [JULY], "`makewhole close 2016-07 --reopen`"),
        (date(2061, 6, 1), [], "has some from 2016-06 to 2016-07"),
    ],
)
def test_a_month_out_of_order_is_refused_with_the_fix(month, closed, fix):
    with pytest.raises(MakewholeError, match=fix):
        refuse_out_of_order(month, closed, {JUNE, JULY}, is_first=False)


def test_faulty_shares_are_refused_and_nothing_is_closed_on_inputs_that_wait(unmetered):
    summary = unmetered.deliver(shares=f"{SHARES}\nL,,Town,0.2,2016-07-01,\nLL,,Town,0.1,,", meter=meter(310, JULY))
    assert (
        "line 2: the shares of L on 2016-07-01 add up to 105%: City 0.6, County/East 0.25, Town 0.2"
        in summary.refused[0]
    )
    assert "line 3: LL is not in resources. Correct the name, or add it to resources." in summary.refused[0]
    with pytest.raises(MakewholeError, match="The books are unchanged"):
        close_month(unmetered.root, JUNE)


def test_shares_that_a_withdrawal_takes_over_the_whole_are_not_used(unmetered):
    unmetered.deliver(shares=f"{SHARES}\nL,,City,0,,")
    lowered = len(Home.at(unmetered.root).catalog().deliveries)
    assert not unmetered.deliver(shares=f"{SHARES}\nL,,Town,0.75,,").refused
    withdraw(unmetered.root, [str(lowered)])
    assert unmetered.sql("SELECT DISTINCT counterparty FROM counterparty_lines") == [(None,)]
    assert "160%" in unmetered.sql("SELECT message FROM findings WHERE code = 'shares_not_used'")[0][0]


def test_shares_can_pass_the_whole_where_a_lower_share_of_one_code_ends():
    rows = "L,,City,0.6,,\nL,6011,City,0.1,,2026-03-31\nL,6011,Town,0.9,,"
    (fault,) = faults(tables(shares=f"{SHARES}\n{rows}")["shares"].with_columns(delivery=1), {"L"})
    assert "under code 6011 on 2026-04-01 add up to 150%" in fault.message


def test_a_close_outlives_pruning_damage_and_a_new_database(unmetered):
    close_month(unmetered.root, JUNE)
    prune(unmetered.root, damaged=True)
    prune(unmetered.root)
    one, other = (unmetered.root / "lake" / "closes").iterdir()
    one.write_bytes(b"damaged")
    (unmetered.root / "settlement.duckdb").unlink()
    assert not unmetered.deliver(meter=meter(310, DAYS[0])).failed
    assert one.read_bytes() == other.read_bytes()
    assert unmetered.sql(BOOKED) == JUNE_AS_ESTIMATED

    one.unlink(), other.unlink()
    with pytest.raises(MakewholeError, match="It holds the close of 2016-06"):
        close_month(unmetered.root, JULY)


@pytest.mark.parametrize("step", ["flows.running.context.RunContext.publish", "store.publishing.draft.Draft.swap_in"])
def test_a_close_that_is_killed_is_finished_by_the_same_command(unmetered, monkeypatch, step):
    def die(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(step, die)
        patch.setattr("flows.running.context._record_failure", lambda *_: None)
        with pytest.raises(KeyboardInterrupt):
            close_month(unmetered.root, JUNE)
    assert unmetered.sql(BOOKED) == []
    assert close_month(unmetered.root, JUNE).by_basis == {"estimated": 15000}
    assert unmetered.sql(BOOKED) == JUNE_AS_ESTIMATED
    assert len(list((unmetered.root / "lake" / "closes").iterdir())) == 2
