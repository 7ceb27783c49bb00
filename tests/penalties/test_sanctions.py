import pytest

from tests.penalties.support import charged, csv_of, found, meter, penalties, violation

ORDER = violation(kind="operating_order")


def sanctioned(*rows, **texts):
    return penalties(violations=csv_of(*rows), **texts)


def late_reports(*days):
    return [
        violation(violation_id=f"R{day}", kind="late_outage_report", trading_day=f"2019-03-{day:02}", resource_id="DAM")
        for day in days
    ]


def test_an_event_that_arrives_late_restates_the_later_steps():
    assert charged(sanctioned(*late_reports(10, 11, 12, 13)), "sanction") == ["1000.00", "2000.00"]
    assert charged(sanctioned(*late_reports(10, 11, 12, 13, 2)), "sanction") == ["1000.00", "2000.00", "5000.00"]


@pytest.mark.parametrize(
    ("first_day", "second_day", "second"),
    [
        ("2019-10-01", "2020-09-30", "5000.00"),
        ("2019-10-01", "2020-10-01", "2500.00"),
        ("2019-03-01", "2020-02-29", "5000.00"),
        ("2019-02-28", "2020-02-29", "2500.00"),
    ],
)
def test_the_rolling_twelve_months(first_day, second_day, second):
    results = sanctioned(violation(trading_day=first_day), violation(violation_id="V2", trading_day=second_day))
    assert charged(results, "sanction") == ["2500.00", second]


@pytest.mark.parametrize(
    ("dates", "outcome"),
    [
        ({"discovered_on": "2020-01-01", "investigated_on": "2020-03-31"}, "imposed"),  # 30 + 29 + 31 days
        ({"discovered_on": "2020-01-01", "investigated_on": "2020-04-01"}, "time_barred"),
        ({"discovered_on": "2020-01-01", "assessed_on": "2021-01-01"}, "imposed"),
        ({"discovered_on": "2020-01-01", "assessed_on": "2021-01-02"}, "time_barred"),
        ({"assessed_on": "2022-10-01"}, "imposed"),
        ({"assessed_on": "2022-10-02"}, "time_barred"),
        ({"discovered_on": "2022-10-02"}, "time_barred"),
    ],
)
def test_time_limits(dates, outcome):
    assert sanctioned(violation(**dates))["sanctions"]["outcome"].item() == outcome


def test_a_step_has_the_value_of_its_own_day():
    raised = "name,first_day,value\nsanction_inaccurate_information_step_1_usd,2019-10-02,3000"
    later = violation(violation_id="V2", trading_day="2019-10-02", participant_id="ALDER")
    assert charged(sanctioned(violation(), later, tariff_values=raised), "sanction") == ["2500.00", "3000.00"]


def test_the_time_of_day_orders_a_days_violations():
    early = ORDER | {"violation_id": "V2", "occurred_at": "2019-10-01 08:00"}
    rows = sanctioned(ORDER | {"occurred_at": "2019-10-01 23:30"}, early)["sanctions"].sort("violation_id")
    assert rows.select("step", "over_limit_usd").rows() == [(2, 5000), (1, 0)]


def test_the_reason_says_which_step_applied_and_why():
    assert sanctioned(*late_reports(1, 2, 3, 4))["sanctions"].filter(violation_id="R4")["reason"].item() == (
        "Step 2, $2000.00: earlier financial penalties of this kind for DAM after 2018-03-04: 1."
    )
    order = ORDER | {"mwh": 100, "usd_per_mwh": 60, "system_emergency": "true", "appeal": "pending"}
    assert sanctioned(order)["sanctions"]["reason"].item() == (
        "Step 1, $5000.00: earlier violations of this kind for NORTH after 2018-10-01: 0. "
        "Energy not delivered: 100 MWh at 60 $/MWh is $6000.00, which is more and applies. "
        "Times 3 in a system emergency. That is over the daily limit of $10000.00, so the enhancement of $12000.00 "
        "awaits FERC's approval (§37.2.5). Tolled until FERC decides the appeal (§37.8.10)."
    )


@pytest.mark.parametrize(
    ("changes", "code", "words", "amounts"),
    [
        ({"resource_id": "PEAKK"}, "penalty_resource_unknown", "Did you mean PEAK?", []),
        ({"resource_id": "PEAK", "trading_day": "2014-12-31"}, "violation_not_placed", "no row for PEAK", []),
        ({"resource_id": "PEAK", "sc_id": "SOUTH"}, "violation_not_placed", "is NORTH's", []),
        ({"sc_id": "NORTHH"}, "violation_coordinator_unknown", "Did you mean NORTH?", ["2500.00"]),
        ({"excuse": "safety", "ferc_usd": 10}, "ferc_amount_not_charged", "§37.9.2.2", []),
    ],
)
def test_findings(changes, code, words, amounts):
    results = sanctioned(violation(**changes))
    assert results["findings"]["code"].to_list() == [code]
    assert words in results["findings"]["message"].item()
    assert charged(results, "sanction") == amounts


@pytest.mark.parametrize(
    ("excused_days", "outcome", "amounts"), [(4, "imposed", ["2500.00"]), (9, "excused", []), ("", "excused", [])]
)
def test_an_excuse_holds_for_the_days_that_it_names(excused_days, outcome, amounts):
    late = violation(kind="late_information", received_on="2019-10-10", excuse="uncontrollable_force")
    results = sanctioned(late | {"excused_days": excused_days})
    assert charged(results, "sanction") == amounts  # (9 - 4) days × 500
    assert results["sanctions"]["outcome"].item() == outcome
    assert "uncontrollable_force (§37.9.2.1)" in results["sanctions"]["reason"].item()


ACCOUNT = "year,interest_usd\n2019,100"
PAYERS = "year,sc_id,gmc_usd\n2019,NORTH,9000\n2019,SOUTH,9000"


def test_proceeds_wait_for_the_years_account():
    assert charged(sanctioned(violation(), gmc_payments=PAYERS), "penalty_proceeds") == []
    paid = sanctioned(violation(), gmc_payments=PAYERS, trust_accounts=ACCOUNT)
    assert charged(paid, "penalty_proceeds") == ["-2600.00"]


def test_a_rescinded_payment_is_no_penalty():
    bid = violation(kind="infeasible_bid", mwh=10, usd_per_mwh=5)
    results = sanctioned(bid, gmc_payments=PAYERS, trust_accounts=ACCOUNT)
    assert charged(results, "penalty_proceeds") == ["-50.00", "-50.00"]


def test_proceeds_with_nobody_to_pay():
    results = sanctioned(violation(), trust_accounts=ACCOUNT)
    assert found(results, "penalty_proceeds_excess")[0]["message"].startswith("$2600.00")


def test_a_penalized_participant_that_gmc_payments_lacks():
    results = sanctioned(violation(participant_id="NORT"), gmc_payments=PAYERS, trust_accounts=ACCOUNT)
    assert found(results, "penalized_participant_unlisted")[0]["message"].endswith("Did you mean NORTH?")


def test_proceeds_that_a_held_day_may_change():
    unpriced = meter(("2019-10-04", 200, ""), ("2019-10-04", 0, "2019-12-30"))
    results = penalties(meter=unpriced, gmc_payments=PAYERS, trust_accounts=ACCOUNT)
    assert "2019-10-04" in found(results, "penalty_proceeds_depend_on_held_day")[0]["message"]
