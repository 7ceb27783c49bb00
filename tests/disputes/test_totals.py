"""The same dollars at several levels are counted once. The statements are made up."""

from datetime import date

import polars as pl
import pytest

from tests.homes import DAYS
from tests.support import tables
from transforms.disputes.statements.names import meanings
from transforms.disputes.statements.rows import standing_rows

BY_HOUR, BY_TIME = (
    "resource_id,charge_code,hour_ending,interval,amount_usd",
    "resource_id,charge_code,start,end,amount_usd",
)
CONTRACT, OTHER = "BA_HRLY_DA_ENGY_CONTRACT@AMOUNT", "RSRC_HRLY_DA_ENGY_LMP_NON_CONTRACT@AMOUNT"
DAY = "2025-07-15"


def standing(*files, header=BY_HOUR, of_coordinators=()):
    texts = ("\n".join([f"trading_day,{header}", *(f"{DAY},{row}" for row in rows.split())]) for rows in files)
    given = pl.concat(
        tables(iso_statement=text)["iso_statement"].with_columns(
            file=pl.lit(f"{at}.csv"), order=at, run_id=1, is_whole=False
        )
        for at, text in enumerate(texts)
    )
    day = date.fromisoformat(DAY)
    booked = pl.DataFrame({"charge_code": of_coordinators}, {"charge_code": pl.Int64}).with_columns(trading_day=day)
    owners = pl.DataFrame({"trading_day": day, "resource_id": ["A", "B"], "sc_id": "SC"})
    rows, notices = standing_rows(given, owners, meanings(tables()["determinant_names"]), lambda: booked)
    amounts = rows.group_by("resource_id").agg(pl.col("amount_usd").sum().round(6))
    return dict(amounts.rows()), [code.removeprefix("statement_") for _, code, _ in notices]


@pytest.mark.parametrize(
    ("rows", "amounts", "notices"),
    [
        ("A,6011,,,30 A,6011,1,0,10 A,6011,2,0,20", {"A": 30}, ["totals"]),
        (",6011,,,37 ,6011,1,,17 ,6011,2,,20 A,6011,0,0,30 A,6011,1,,10 "
         "A,6011,1,1,4 A,6011,1,2,6 A,6011,2,1,20 B,6011,1,1,7", {"A": 30, "B": 7}, ["totals"]),
        ("A,6011,,,10.00 A,6011,1,,3.33 A,6011,2,,3.33 A,6011,3,,3.33", {"A": 10}, ["totals"]),
        ("A,6011,1,,4 A,6011,1,,10 A,6011,1,,6", {"A": 10}, ["totals", "repeats"]),
        (f"A,6011,,,30 A,{CONTRACT},1,,10 A,{OTHER},1,,20", {"A": 30}, ["totals"]),
        (f"A,6011,1,,30 A,{CONTRACT},1,,30", {"A": 30}, ["totals"]),
        (f"A,{CONTRACT},,,10 A,{CONTRACT},1,,10 A,{OTHER},,,5", {"A": 15}, ["totals"]),
        # These are no totals.
        (f"A,{CONTRACT},1,,30 A,{OTHER},1,,30", {"A": 60}, []),
        ("A,6011,1,,10 A,6011,2,,20 A,6011,3,,30 A,6475,,,60", {"A": 120}, []),
        ("A,6011,,,10 B,6011,,,10 ,6011,,,7", {"A": 10, "B": 10, None: 7}, []),
        ("A,6011,,,10 A,6011,,,10", {"A": 20}, ["repeats"]),
        ("A,6011,,,31 A,6011,1,,30", {"A": 61}, ["repeats"]),
        ("A,6011,1,,0.01 A,6011,1,1,0.004", {"A": 0.014}, ["repeats"]),
    ],
)  # fmt: skip
def test_a_row_that_others_add_up_to_is_a_total(rows, amounts, notices):
    assert standing(rows) == (amounts, notices)


def test_spans_by_time():
    spans = (
        ("00:00", "24:00", 9),
        ("10:00", "10:15", 5),
        ("10:00", "10:05", 2),
        ("10:05", "10:10", 3),
        ("11:00", "12:00", 4),
    )
    rows = " ".join(f"A,6011,{DAY}T{start},{DAY}T{end},{usd}" for start, end, usd in spans)
    assert standing(rows, header=BY_TIME) == ({"A": 9}, ["totals"])


def test_the_level_stays_at_which_we_book_the_code_though_the_summary_is_another_file():
    files = (",6636,,,30", "A,6636,1,,10 B,6636,1,,20")
    assert standing(*files) == ({"A": 10, "B": 20}, ["totals"])
    assert standing(*files, of_coordinators=[6636]) == ({None: 30}, ["totals"])


@pytest.mark.usefixtures("searches")
def test_a_statement_with_its_totals_matches(home):
    rows = ("A,6011,,,-1000", "A,6011,1,,-600", "A,6011,2,,-400", ",6011,,,-1000", "A,6630,,,-800")
    summary = home.deliver(iso_statement="\n".join([f"trading_day,{BY_HOUR}", *(f"{DAYS[0]},{row}" for row in rows)]))
    assert home.sql("FROM reconciliation") == []
    assert "line 2: 2 of its rows give the same dollars" in summary.notes[0]


def test_reconcile_says_why_a_cancelled_statement_has_no_amounts(home, command, tmp_path):
    file = tmp_path / "cancelled.csv"
    file.write_text(f"trading_day,charge_code,amount_usd,status\n{DAYS[0]},6011,-1000,Cancelled")
    assert "of a cancelled statement" in command("reconcile", file, "--home", home.root).err
