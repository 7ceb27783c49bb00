import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.penalties.support import LMPS, RESOURCES, charged, csv_of, day_results, found, meter, meter_error, penalties
from tests.support import tables

DAY, NEXT_DAY, UNPRICED_DAY, LATE = "2019-10-01", "2019-10-02", "2019-10-04", "2020-02-03"
LARGE = meter((DAY, 200, ""), (DAY, 100, LATE))  # 30% of 100 MWh at $40 is $1,200
SHARES = "sc_id,first_day,last_day,share\nEAST,2019-10-01,2019-10-01,1"


def prices(usd_per_mwh):
    return LMPS.replace(",40", f",{usd_per_mwh}")


def method(name):
    return f"name,first_day,value\nmeter_penalty_method,2019-01-01,{name}"


def test_nothing_late_is_no_work():
    given = tables(resources=RESOURCES, meter=meter((DAY, 200, ""), (DAY, 100, "2019-12-12")))
    assert day_results(given) == {}
    assert penalties()["statement_lines"].is_empty()


def test_the_day_after_the_deadline_is_late():
    results = penalties(meter=meter((DAY, 500, ""), (DAY, 200, "2019-12-12"), (DAY, 100, "2019-12-13")))
    assert charged(results, "meter_penalty") == ["1200.00"]


@pytest.mark.parametrize(
    ("newest_mwh", "amounts"),
    [
        (8.3, []),  # 40% of 62.5 MWh at $40 is $1,000 exactly, though 70.8 - 8.3 is not 62.5 in floats
        (8.299, ["1000.02"]),
    ],
)
def test_a_tie_is_not_over_the_threshold(newest_mwh, amounts):
    rate = "name,first_day,value\nmeter_penalty_sc_share,2019-01-01,0.4"
    results = penalties(meter=meter((DAY, 70.8, ""), (DAY, newest_mwh, LATE)), tariff_values=rate)
    assert charged(results, "meter_penalty") == amounts


def test_a_half_cent_spread_over_a_day_rounds_up():
    # 30% of 100.1 MWh at $850.50 is $25,540.515, and a 24th of 100.1 does not end.
    span = f"DAM,{DAY} 00:00,{NEXT_DAY} 00:00"
    text = f"resource_id,start,end,mwh,submitted_on\n{span},5000.3,\n{span},4900.2,{LATE}"
    assert charged(penalties(meter=text, lmps=prices(850.5)), "meter_penalty") == ["25540.52"]


def test_a_change_taken_back_is_no_error():
    results = penalties(meter=meter((DAY, 200, ""), (DAY, 100, LATE), (DAY, 200, "2020-03-02")))
    assert results["meter_penalties"].is_empty()


def test_a_late_value_alone_gets_only_a_warning():
    results = penalties(meter=meter((DAY, 100, LATE)))
    assert charged(results, "meter_penalty") == []
    assert "2019-12-12" in found(results, "meter_late_without_earlier")[0]["message"]


@pytest.mark.parametrize(("came_on", "usd"), [("2024-10-01", "1000.00"), ("2025-06-02", "4000.00")])
def test_since_2024_that_warning_says_what_is_at_stake(came_on, usd):
    given = {
        "meter": meter(("2024-06-04", 100, came_on)),
        "lmps": "node,market,start,end,usd_per_mwh\nMID,RTD,2024-06-04 09:00,2024-06-04 10:00,40",
    }
    assert f"the penalty is ${usd}" in found(penalties(**given), "meter_late_without_earlier")[0]["message"]
    declared = csv_of(meter_error(first_day="2024-06-04", last_day="2024-06-04"))
    assert charged(penalties(**given, meter_errors=declared), "meter_penalty") == [usd]


def test_a_declared_late_value_alone_is_an_error_from_zero():
    results = penalties(meter=meter((DAY, 100, LATE)), meter_errors=csv_of(meter_error()))
    assert charged(results, "meter_penalty") == ["1200.00"]


def test_understated_consumption_owes_the_market():
    results = penalties(meter=meter((DAY, -10, ""), (DAY, -30, LATE)), meter_errors=csv_of(meter_error(rerun="false")))
    assert charged(results, "meter_market_adjustment") == ["800.00"]


@pytest.mark.parametrize(
    ("changes", "outcome", "amounts"),
    [
        ({"excuse": "uncontrollable_force"}, "excused", []),
        ({"appeal": "pending"}, "tolled", []),
        ({"appeal": "waived"}, "waived", []),
        ({"appeal": "upheld"}, "imposed", ["1200.00"]),
        ({"assessed_on": "2021-02-03"}, "imposed", ["1200.00"]),
        ({"assessed_on": "2021-02-04"}, "time_barred", []),  # discovered no later than it was corrected
        ({"discovered_on": "2020-01-01", "investigated_on": "2020-04-01"}, "time_barred", []),
    ],
)
def test_the_adjustment_stands_whatever_becomes_of_the_penalty(changes, outcome, amounts):
    results = penalties(meter=LARGE, meter_errors=csv_of(meter_error(rerun="false", **changes)))
    assert results["meter_penalties"]["outcome"].to_list() == [outcome]
    assert charged(results, "meter_penalty") == amounts
    assert charged(results, "meter_market_adjustment") == ["4000.00"]


def test_three_years_bar_each_day_by_itself():
    sent = "2022-10-02"
    results = penalties(meter=meter((DAY, 200, ""), (DAY, 100, sent), (NEXT_DAY, 200, ""), (NEXT_DAY, 190, sent)))
    assert results["meter_penalties"].sort("trading_day")["outcome"].to_list() == ["time_barred", "imposed"]
    assert charged(results, "meter_penalty") == ["120.00"]


def test_the_warning_about_the_method_ends_once_it_is_set():
    assert len(found(penalties(meter=LARGE), "meter_penalty_method_not_set")) == 1
    assert penalties(meter=LARGE, tariff_values=method("percentage"))["findings"].is_empty()


@pytest.mark.parametrize(("name", "amounts"), [("per_day", [1000, 0]), ("lesser_of", [720, 280])])
def test_two_errors_of_a_day_share_the_daily_amount(name, amounts):
    text = f"""
        resource_id,start,end,mwh,submitted_on
        DAM,{DAY} 09:00,{DAY} 11:00,200,
        DAM,{DAY} 10:00,{DAY} 11:00,40,{LATE}
        DAM,{DAY} 09:00,{DAY} 10:00,40,2020-03-02
    """
    results = penalties(meter=text, tariff_values=method(name))
    assert results["meter_penalties"].sort("submitted_on")["penalty_usd"].to_list() == pytest.approx(amounts)


def test_rows_that_overlap_and_disagree_hold_the_day():
    results = penalties(meter=LARGE, meter_errors=csv_of(meter_error(), meter_error(error_id="E2", found_by="caiso")))
    [finding] = found(results, "meter_errors_disagree")
    assert (finding["severity"], finding["resource_id"]) == ("error", "DAM")
    assert "E1 and E2" in finding["message"]


def test_rows_that_overlap_and_agree_count_once():
    results = penalties(meter=LARGE, meter_errors=csv_of(meter_error(), meter_error(error_id="E2")))
    assert charged(results, "meter_penalty") == ["1200.00"]
    assert found(results, "meter_errors_overlap")[0]["message"].endswith("under E1.")


@pytest.mark.parametrize(
    ("error", "warnings"),
    [(None, 1), (meter_error(last_day=UNPRICED_DAY), 1), (meter_error(), 0)],
)
def test_a_held_day_puts_the_threshold_in_doubt(error, warnings):
    text = meter((DAY, 200, ""), (DAY, 190, LATE), (UNPRICED_DAY, 200, ""), (UNPRICED_DAY, 0, LATE))
    results = penalties(meter=text, **({"meter_errors": csv_of(error)} if error else {}))
    assert len(found(results, "meter_penalty_price_missing")) == 1
    assert len(found(results, "meter_threshold_depends_on_held_day")) == warnings


def test_an_error_for_an_unknown_resource():
    results = penalties(meter=LARGE, meter_errors=csv_of(meter_error(resource_id="DAMM")))
    assert found(results, "penalty_resource_unknown")[0]["message"].endswith("Did you mean DAM?")


def test_an_error_whose_correction_has_no_date():
    results = penalties(meter=meter((DAY, 100, "")), meter_errors=csv_of(meter_error()))
    assert len(found(results, "meter_error_without_change")) == 1


def test_an_adjustment_is_returned_only_with_shares_for_all_its_days():
    no_rerun = csv_of(meter_error(rerun="false"))
    returned = penalties(meter=LARGE, meter_errors=no_rerun, ufe_shares=SHARES)
    assert charged(returned, "meter_market_adjustment") == ["-4000.00", "4000.00"]
    two_days = meter((DAY, 200, ""), (DAY, 100, LATE), (NEXT_DAY, 200, ""), (NEXT_DAY, 190, LATE))
    kept = penalties(meter=two_days, meter_errors=no_rerun, ufe_shares=SHARES)
    assert charged(kept, "meter_market_adjustment") == ["4000.00", "400.00"]
    assert NEXT_DAY in found(kept, "ufe_shares_missing")[0]["message"]


def test_a_day_does_not_depend_on_its_batch():
    first, second = [(DAY, 200, ""), (DAY, 190, LATE)], [(NEXT_DAY, 200, ""), (NEXT_DAY, 0, LATE)]
    together, *alone = (
        day_results(tables(resources=RESOURCES, lmps=LMPS, meter=meter(*versions)))
        for versions in (first + second, first, second)
    )
    for name in ("meter_penalty_hours", "meter_error_days"):
        assert_frame_equal(together[name].sort("trading_day"), pl.concat(day[name] for day in alone), check_exact=True)


def test_the_reason_gives_the_derivation():
    assert penalties(meter=LARGE)["meter_penalties"]["reason"].item() == (
        "30% of $4000.00, as the coordinator found the error. "
        "Imposed because its highest day, $1200.00, is more than $1000.00 (§37.11.1)."
    )


@pytest.mark.parametrize(
    ("peak", "dam_mwh", "due", "tolled"),
    [
        (["100,2025-02-10,estimated", "100,2025-06-02,actual"], 98, 1000, 0),  # lateness draws it all
        (["100,2025-02-10,actual", "50,2025-06-02,actual"], 50, 600, 400),  # 30% of $2,000 each, up to $1,000
        (["100,2025-02-10,actual", "90,2025-06-02,actual"], 80, 120, 240),
    ],
)
def test_an_appeal_tolls_only_what_its_own_error_adds_to_the_day(peak, dam_mwh, due, tolled):
    day, hour = "2025-02-03", "2025-02-03 09:00,2025-02-03 10:00"
    dam = ["100,2025-02-10,actual", f"{dam_mwh},2025-06-02,actual"]
    rows = [f"{name},{hour},{each}" for name, versions in (("DAM", dam), ("PEAK", peak)) for each in versions]
    results = penalties(
        meter="\n".join(["resource_id,start,end,mwh,submitted_on,quality", *rows]),
        lmps=f"node,market,start,end,usd_per_mwh\nMID,RTD,{hour},40",
        meter_errors=csv_of(meter_error(first_day=day, last_day=day, appeal="pending")),
    )
    amounts = results["meter_penalties"].sort("resource_id").select("penalty_usd", "tolled_usd")
    assert amounts.rows() == [(0, tolled), (due, 0)]
