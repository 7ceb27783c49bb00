"""What settlement.duckdb promises."""

import struct

from tests.homes import MASTER_FILE, SmallHome

PROMISED = {
    "statement_lines": "trading_day sc_id resource_id charge charge_code amount_usd version",
    "statement_history": "trading_day sc_id resource_id charge charge_code amount_usd version run_id",
    "bcr_daily": "market start_up_cost_usd min_load_cost_usd transition_cost_usd energy_cost_usd "
    "cost_usd revenue_usd uplift_usd",
    "bcr_intervals": "interval_start market cost_usd revenue_usd adjustment_factor performance_metric refusal_reason",
    "energy": "trading_day interval_start market energy_type mwh",
    "rerates": "outage_id resource_id classification added_cost_usd",
    "default_energy_bids": "market from_mw to_mw usd_per_mwh method",
    "proxy_costs": "market kind down_minutes proxy_usd",
    "supplemental_revenues": "window_start accrued_usd running_usd cap_usd",
    "meter_penalties": "error_id error_mwh penalty_usd adjustment_usd",
    "findings": "trading_day resource_id severity code message",
    "runs": "run_id started_at finished_at outcome days files",
}


def test_every_view_exists_even_when_empty(tmp_path):
    home = SmallHome(tmp_path)
    assert home.deliver(resources=MASTER_FILE["resources"]).ok
    for view, columns in PROMISED.items():
        assert len(home.sql(f"SELECT {columns.replace(' ', ', ')} FROM {view}")) == (view == "runs")


def test_everything_has_a_comment_and_dollars_are_decimal(home):
    assert home.sql("SELECT view_name FROM duckdb_views() WHERE NOT internal AND coalesce(comment, '') = ''") == []
    ours = "SELECT table_name, column_name FROM duckdb_columns() WHERE database_name = 'settlement' AND NOT internal"
    assert len(home.sql(ours)) > 500
    assert home.sql(f"{ours} AND coalesce(comment, '') = ''") == []
    assert home.sql(f"{ours} AND column_name LIKE '%usd%' AND data_type NOT LIKE 'DECIMAL%'") == []


def test_the_file_has_the_storage_format_of_duckdb_1_0(home):
    assert struct.unpack_from("<8x4sQ", (home.root / "settlement.duckdb").read_bytes()) == (b"DUCK", 64)


def test_uplift_owed_to_a_rerate_is_at_most_the_uplift(home):
    """10 MW more at 1.1 × $30 add $330. The uplift is 800 + 330 - 200, or at $35 a MWh only 30."""
    hour = "2016-07-{0} 00:00,2016-07-{0} 01:00"
    home.deliver(
        outages="outage_id,resource_id,start,end,reason,pmin_mw\n1,A,2016-07-11 00:00,,PLANT_TROUBLE,60",
        awards="\n".join(["resource_id,market,start,end,mw", *(f"A,IFM,{hour.format(day)},60" for day in (11, 12))]),
        meter="\n".join(["resource_id,start,end,mwh", *(f"A,{hour.format(day)},60" for day in (11, 12))]),
        lmps=f"node,market,start,end,usd_per_mwh\nN,IFM,{hour.format(12)},35",
    )
    assert home.uplifts() == [930, 30, 800]
    assert home.sql("SELECT reason, cards, days, added_cost_usd, uplift_usd FROM rerate_uplift") == [
        ("PLANT_TROUBLE", 1, 3, 660, 360)
    ]
    assert home.sql("SELECT days, paid_usd FROM monthly_totals WHERE charge_code = 6630") == [(3, 1760)]
