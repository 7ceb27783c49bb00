"""A change restates the days that it reaches, and no others. See tests/homes.py for the figures."""

from datetime import date

import pytest

from flows.run import backfill
from flows.settling import days as settle
from flows.settling import settler
from schemas.errors import UsageError
from tests.homes import DAYS, GAS, MASTER_FILE, METER, RESOURCES, SmallHome, daily_tables
from tests.support import SAMPLE_OF_2016, write_inbox

pytestmark = pytest.mark.usefixtures("settling_once")


def test_a_gas_price_reaches_its_day(home):
    assert home.deliver(gas_prices=f"{GAS}\nR,2016-07-12,4").settled == [DAYS[1]]


def test_a_gas_price_reaches_the_days_that_fall_back_on_it(tmp_path):
    home = SmallHome(tmp_path)
    home.deliver(**MASTER_FILE, **daily_tables() | {"gas_prices": f"{GAS}\nR,2016-07-01,3\nR,2016-07-13,3"})
    assert home.deliver(gas_prices=f"{GAS}\nR,2016-07-08,4").settled == list(DAYS[:2])
    assert home.uplifts() == [1400, 1400, 800]


def test_a_master_file_change_reaches_the_days_from_its_first(home):
    summary = home.deliver(resources=f"{RESOURCES}\nA,SC1,N,combustion_turbine,50,100,R,2,2016-07-13,")
    assert (summary.settled, home.uplifts()) == ([DAYS[2]], [800, 800, 900])


def test_an_ra_contract_reaches_the_whole_month_of_a_designation_that_it_rescinds(home):
    header = "designation_id,resource_id,kind,status,first_day,last_day,mw"
    home.deliver(cpm_designations=f"{header}\nD,A,retirement,accepted,2016-07-12,2016-08-31,50")
    contract = "resource_id,kind,first_day,last_day,mw\nA,ra,2016-{0}-25,2016-{0}-31,20"
    assert home.deliver(capacity=contract.format("08")).settled == []
    assert home.deliver(capacity=contract.format("07")).settled == list(DAYS[1:])


def test_yesterdays_last_meter_value_takes_todays_start_away(home):
    summary = home.deliver(meter=f"{METER}\nA,2016-07-11 23:55,2016-07-12 00:00,5")
    assert (summary.restated, home.uplifts()) == (list(DAYS[:2]), [800, 500, 800])


def test_an_unchanged_result_makes_no_version(home):
    summary = home.deliver(lmps="node,market,start,end,usd_per_mwh\nELSEWHERE,IFM,2016-07-12 00:00,2016-07-12 01:00,9")
    assert (summary.settled, summary.restated, home.versions()) == ([DAYS[1]], [], [1, 1, 1])


def test_a_correction_of_an_earlier_day_restates_the_later_days_of_its_window(tmp_path):
    home = SmallHome(tmp_path)
    home.run(*SAMPLE_OF_2016)
    accrued = "SELECT accrued_usd FROM supplemental_revenues ORDER BY trading_day"
    assert home.sql(accrued)[2] == (0,)
    header = "dispatch_id,resource_id,start,end,mw,reason,status"
    home.deliver(exceptional_dispatches=f"{header}\nED-1,FIR_CT,2016-07-26 13:00,2016-07-26 20:00,45,other,cancelled")
    assert sum(usd for (usd,) in home.sql(accrued)) == 126_200  # 20 MW at $6.31
    assert home.sql(accrued)[-1][0] > 0


def test_a_violation_that_arrives_late_restates_the_later_steps(home):
    header = "violation_id,kind,trading_day,resource_id"
    home.deliver(violations=f"{header}\nV2,unapproved_outage,2016-07-13,A")
    assert home.deliver(violations=f"{header}\nV1,unapproved_outage,2016-02-01,A").restated == [
        date(2016, 2, 1),
        DAYS[2],
    ]
    assert home.sql("SELECT violation_id, sanction_usd FROM sanctions ORDER BY 1") == [("V1", 5000), ("V2", 10000)]


def test_results_do_not_depend_on_how_days_are_batched(tmp_path, monkeypatch):
    together, apart = SmallHome(tmp_path / "together"), SmallHome(tmp_path / "apart")
    together.run(*SAMPLE_OF_2016)
    monkeypatch.setattr(settle, "BATCH_DAYS", 1)
    apart.run(*SAMPLE_OF_2016)
    for view in ("statement_lines", "bcr_daily", "bcr_intervals", "commitment_periods", "findings"):
        assert apart.sql(f"FROM {view} ORDER BY ALL") == together.sql(f"FROM {view} ORDER BY ALL")


def failing_on(monkeypatch, day, error):
    settle_days = settler.settle_days

    def or_fail(inputs):
        if day in inputs.days:
            raise error
        return settle_days(inputs)

    monkeypatch.setattr(settler, "settle_days", or_fail)


def test_one_failing_day_does_not_lose_the_others(home, monkeypatch):
    write_inbox(home.inbox, operating_points="resource_id,mw,avg_btu_per_kwh\nA,50,12000\nA,100,12000")
    with monkeypatch.context() as patch:
        failing_on(patch, DAYS[1], ZeroDivisionError("made up"))
        assert not home.run().published
        summary = backfill(home.root, DAYS[0], DAYS[2])
    assert (summary.ok, home.uplifts()) == (False, [1100, 800, 1100])
    assert home.sql("SELECT trading_day FROM findings WHERE code = 'day_failed'") == [(DAYS[1],)]
    assert home.run().ok
    assert home.uplifts() == [1100] * 3


def test_an_interrupted_backfill_resumes(home, monkeypatch):
    monkeypatch.setattr(settle, "BATCH_DAYS", 1)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        failing_on(patch, DAYS[2], KeyboardInterrupt())
        backfill(home.root, DAYS[0], DAYS[2])
    assert backfill(home.root, DAYS[0], DAYS[2]).settled == [DAYS[2]]
    assert backfill(home.root, DAYS[0], DAYS[2]).settled == list(DAYS)


def test_a_backfill_of_unknown_days_names_the_nearest(home):
    with pytest.raises(UsageError, match="nearest is 2016-07-13"):
        backfill(home.root, date(2016, 8, 1), date(2016, 8, 2))
