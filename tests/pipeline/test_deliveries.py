"""Deliveries and corrections. See tests/homes.py for the figures."""

import pytest

from flows.dry_run import dry_run
from flows.ingesting.ingest import IngestOptions
from flows.upkeep.removal import prune, withdraw
from schemas.errors import UsageError
from schemas.settings.model import ReadingSettings
from tests.homes import DAYS, GAS, METER, each_day
from tests.support import write_inbox

pytestmark = pytest.mark.usefixtures("settling_once")
HIGHER_GAS = f"{GAS}\nR,2016-07-12,4"  # 600 MMBtu at $1 more
CARD = "outage_id,resource_id,start,end,reason,pmin_mw,status\n1,A,{0} 00:00,{0} 01:00,AMBIENT_DUE_TO_TEMP,60,{1}"


def test_an_unchanged_file_changes_nothing(home):
    (home.inbox / "meter.csv").touch()
    summary = home.run()
    assert (summary.ingested, summary.settled, home.versions()) == (0, [], [1, 1, 1])


def test_later_rows_replace_earlier_ones_and_history_stays(home):
    home.deliver(gas_prices=HIGHER_GAS)
    home.run()  # the first file is still in the inbox, and must not come back
    assert home.uplifts() == [800, 1400, 800]
    history = (
        "SELECT version, amount_usd FROM statement_history WHERE trading_day = '2016-07-12' AND charge_code = 6630"
    )
    assert sorted(home.sql(history)) == [(1, -800), (2, -1400)]


def test_a_span_is_replaced_interval_by_interval(home):
    home.deliver(lmps="node,market,start,end,usd_per_mwh\nN,IFM,2016-07-12 00:30,2016-07-12 01:00,30")
    assert home.uplifts() == [800, 800 - 25 * 10, 800]


def test_a_curve_is_replaced_whole(home):
    home.deliver(start_ups="resource_id,down_minutes,start_minutes,fuel_mmbtu\nA,0,10,100\nA,60,10,200")
    assert home.uplifts() == [1100] * 3
    home.deliver(start_ups="resource_id,down_minutes,start_minutes,fuel_mmbtu\nA,0,10,50")
    assert home.uplifts() == [650] * 3


def test_a_card_is_replaced_whole_and_can_be_cancelled(home):
    home.deliver(outages=CARD.format(DAYS[0], ""))
    home.deliver(outages=CARD.format(DAYS[2], ""))
    assert home.sql("SELECT trading_day FROM rerates") == [(DAYS[2],)]
    home.deliver(outages=CARD.format(DAYS[2], "cancelled"))
    assert home.sql("FROM rerates") == []


def test_of_two_files_in_one_run_the_newer_wins_with_a_warning(home):
    write_inbox(home.inbox, gas_prices_a=HIGHER_GAS, gas_prices_b=f"{GAS}\nR,2016-07-12,5")
    home.age("gas_prices_b.csv", minutes=2)
    (note,) = home.run().notes
    assert "gas_prices_a.csv" in note and "gas_prices_b.csv" in note
    assert home.uplifts() == [800, 1400, 800]


def test_two_files_of_the_same_minute_that_disagree_are_refused(home):
    write_inbox(home.inbox, gas_prices_a=HIGHER_GAS, gas_prices_b=f"{GAS}\nR,2016-07-12,5")
    assert "less than a minute" in home.run().refused[0]
    assert home.uplifts() == [800] * 3


def test_a_file_changed_in_place_withdraws_what_it_said_of_the_days_that_it_now_covers(home):
    write_inbox(
        home.inbox, commitments=f"resource_id,market,start,end,committed_by\nA,RUC,{DAYS[1]} 00:00,{DAYS[1]} 01:00,self"
    )
    home.run()
    assert home.sql("SELECT market FROM commitment_periods ORDER BY trading_day") == [("IFM",), ("RUC",), ("IFM",)]


def test_a_meter_file_changed_in_place_keeps_its_earlier_submission(home):
    write_inbox(home.inbox, meter=f"{METER},submitted_on\nA,{DAYS[0]} 00:00,{DAYS[0]} 01:00,52,2017-01-05")
    home.run()
    assert home.sql("SELECT stood_mwh, newest_mwh FROM meter_penalty_hours") == [(50, 52)]


def test_a_refused_file_stores_nothing_and_stops_publishing(home):
    write_inbox(home.inbox, gas_prices_new=HIGHER_GAS, meter_new=f"{METER}\nA,2016-07-12 00:00,2016-07-12 01:00,x")
    summary = home.run()
    assert (summary.ok, summary.published, summary.ingested, home.uplifts()) == (False, False, 1, [800] * 3)

    summary = home.run(skip_refused=True)
    assert (summary.ok, summary.published, home.uplifts()) == (False, True, [800, 1400, 800])
    assert home.sql("SELECT code FROM findings WHERE severity = 'error'") == [("file_refused",)]

    (home.inbox / "meter_new.csv").unlink()
    assert home.run().ok
    assert home.sql("FROM findings WHERE severity = 'error'") == []


def test_a_held_resource_settles_when_its_data_comes(home):
    summary = home.deliver(awards="resource_id,market,start,end,mw\nA,IFM,2016-07-12 05:00,2016-07-12 06:00,50")
    assert (summary.ok, summary.held, home.uplifts()) == (False, 1, [800, 800])
    assert home.deliver(lmps="node,market,start,end,usd_per_mwh\nN,IFM,2016-07-12 05:00,2016-07-12 06:00,20").ok
    assert home.uplifts() == [800] * 3


def test_a_delivery_can_be_withdrawn_and_stand_again(home):
    write_inbox(home.inbox, gas_prices_wrong=HIGHER_GAS)
    home.run()
    withdraw(home.root, ["gas_prices_wrong.csv"])
    home.run()
    assert (home.uplifts(), home.versions()) == ([800] * 3, [1, 3, 1])
    withdraw(home.root, ["gas_prices_wrong.csv"], undo=True)
    assert home.uplifts() == [800, 1400, 800]
    with pytest.raises(UsageError, match=r"Did you mean gas_prices_wrong\.csv"):
        withdraw(home.root, ["gas_price_wrong.csv"])


def test_pruning_takes_only_old_interval_detail(home):
    home.deliver(gas_prices=HIGHER_GAS)
    before = [home.sql(f"FROM {view} ORDER BY ALL") for view in ("statement_history", "bcr_intervals", "levels")]
    pruned = prune(home.root)
    assert (pruned.versions, pruned.freed_bytes > 0) == (1, True)
    (home.root / "settlement.duckdb").unlink()
    assert home.run().ok
    assert [
        home.sql(f"FROM {view} ORDER BY ALL") for view in ("statement_history", "bcr_intervals", "levels")
    ] == before


def test_a_dry_run_prices_a_correction_and_stores_nothing(home):
    def contents():
        return {path: path.read_bytes() for path in home.root.rglob("*.*")}

    before = contents()
    late = write_inbox(
        home.folder / "late",
        meter=each_day(f"{METER},submitted_on", "A,{0} 00:00,{0} 01:00,250,2017-01-05", days=DAYS[:1]),
    )
    _, changes = dry_run(home.root, [late], IngestOptions(ReadingSettings()))
    assert dict(changes.select("charge", "change_usd").rows()) == {
        "meter_penalty": 200 * 20 * 0.3,
        "uninstructed_energy": -200 * 20,
    }
    assert contents() == before
