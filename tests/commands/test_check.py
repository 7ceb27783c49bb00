"""check on several files."""

from tests.homes import DAYS, MASTER_FILE, METER, daily_tables, each_day
from tests.support import write_inbox


def test_a_folder_ends_with_a_line_for_each_file_and_what_is_still_needed(command, tmp_path):
    tables = daily_tables() | {"meter": daily_tables(DAYS[:1])["meter"], "gas_prices": "Date,Price\n2016-07-11,3"}
    inbox = write_inbox(tmp_path / "inbox", **MASTER_FILE, **tables)
    done = command("check", inbox, "--home", tmp_path / "home")
    lines = done.out.replace(f"{inbox}/", "").splitlines()
    assert done.status == 1 and len(lines) == 8 + 2 and not (tmp_path / "home").exists()
    assert lines[0] == "awards.csv: 3 rows of awards (2016-07-11 to 2016-07-13)."
    assert lines[2] == "gas_prices.csv: refused, for 1 problem."
    assert lines[-2:] == [
        "To settle 2016-07-11, still needed: gas_prices for R.",
        "To settle 2016-07-12 to 2016-07-13, still needed: meter; gas_prices for R.",
    ]
    assert "needs the column fuel_region" in done.err and 'constants.fuel_region = "?"' in done.err


def test_what_the_home_has_is_not_needed(command, home):
    inbox = write_inbox(home.folder / "late", meter=each_day(METER, "A,{0} 00:00,{0} 01:00,49", days=DAYS[:1]))
    done = command("check", inbox, "--home", home.root)
    assert (done.status, done.out.splitlines()[-1]) == (0, "To settle 2016-07-11, every needed table is there.")
    alone = command("check", inbox, "--home", home.folder / "none").out
    assert alone.endswith("still needed: resources; awards; lmps of the RTD.\n")


def test_a_reserve_award_needs_its_prices(command, home):
    award = "resource_id,market,product,start,end,mw\nA,IFM,Spin,2016-07-11 00:00,2016-07-11 01:00,5"
    done = command("check", write_inbox(home.folder / "late", awards=award), "--home", home.root)
    assert done.out.endswith("To settle 2016-07-11, still needed: reserve_prices.\n")


def test_files_that_a_run_would_refuse_for_disagreeing(command, tmp_path):
    text = "trading_day,usd_per_tonne\n2016-07-11,"
    write_inbox(tmp_path, ghg_prices_a=text + "12", ghg_prices_b=text + "13")
    done = command("check", tmp_path / "ghg_prices_a.csv", tmp_path / "ghg_prices_b.csv")
    assert done.status == 1 and done.out.count("refused") == 2 and done.err.count("disagree about") == 1
