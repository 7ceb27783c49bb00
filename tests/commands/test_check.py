"""check on several files."""

import pytest

from tests.homes import DAYS, MASTER_FILE, METER, daily_tables, each_day
from tests.support import ROOT, write_inbox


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


HOUR = "2026-03-10 14:00,2026-03-10 15:00"
RESOURCES = "resource_id,sc_id,node,technology,pmin_mw,pmax_mw\n"
LMPS = "node,market,start,end,usd_per_mwh,congestion_usd_per_mwh\n"
RIGHT = "crr_id,sc_id,source,sink,first_day,last_day,time_of_use,mw\nC,SC,A,B,2026-03-01,2026-03-31,on_peak,5"
RATE = "name,first_day,value\ncrr_services_usd_per_mwh,2026-01-01,0.01"


def one_resource(row, mw):
    return {
        "resources": f"{RESOURCES}R,SC,A,{row}",
        "awards": f"resource_id,market,start,end,mw\nR,IFM,{HOUR},{mw}",
        "meter": f"resource_id,start,end,mwh\nR,{HOUR},{mw}",
        "lmps": f"{LMPS}A,IFM,{HOUR},30,\nA,RTD,{HOUR},30,",
    }


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (one_resource("load,-9,0", -5), "To settle 2026-03-10, still needed: lmps of market LAP for A."),
        (one_resource("wind,0,9", 5), "For wind and solar, still needed: forecasts for R."),
        (
            {"trades": f"trade_id,sc_id,market,node,start,end,side,mw\nT,SC,FMM,HUB,{HOUR},buy,5"},
            "To settle 2026-03-10, still needed: trades' lmps of the FMM for HUB.",
        ),
        (
            {"crrs": RIGHT},
            "To settle 2026-03-01, still needed: rights' lmps of the IFM, with congestion_usd_per_mwh, for A, B; "
            "crr_services_usd_per_mwh in tariff_values.",
        ),
        (
            {"crrs": RIGHT, "tariff_values": RATE, "lmps": f"{LMPS}A,IFM,{HOUR},30,2\nB,IFM,{HOUR},30,"},
            "To settle 2026-03-10, still needed: rights' lmps of the IFM, with congestion_usd_per_mwh, for B.",
        ),
    ],
)
def test_what_a_load_a_wind_farm_a_trade_and_a_right_need(command, tmp_path, tables, said):
    assert said in command("check", write_inbox(tmp_path / "inbox", **tables), "--home", tmp_path / "home").out


def test_the_samples_load_wind_trade_and_right_need_nothing(command, tmp_path):
    out = command("check", ROOT / "data/2026/retail", "--home", tmp_path).out
    assert "still needed" not in out and out.endswith("2026-08-26 to 2026-08-28, every needed table is there.\n")
