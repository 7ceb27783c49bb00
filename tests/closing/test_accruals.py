"""The basis of each line, and the views that follow from the accruals."""

from datetime import date, timedelta
from decimal import Decimal

from transforms.disputes.comparing.lines import NO_DAY, NOT_SETTLED

OF_SC1 = {"sc_id": "SC1", "resource_id": None}
ALL = "SELECT day(trading_day), charge_code, basis, amount_usd FROM accruals"
RUN_RATES = f"{ALL} WHERE basis = 'run_rate'"


def day(number):
    return date(2026, 10, 1) + timedelta(days=number - 1)


def ours(number, code, usd, **more):
    return {**OF_SC1, "trading_day": day(number), "charge_code": code, "amount_usd": usd, **more}


def iso(number, code, usd, **more):
    usual = {"is_latest": True, "checked": True, "period": "day", "by_month": False, "true_up_usd": 0}
    return {**OF_SC1, **usual, "trading_day": day(number), "charge_code": code, "iso_usd": usd, **more}


def unchecked(number, code, usd, note=NOT_SETTLED, **more):
    return iso(number, code, usd, checked=False, note=note, **more)


def settled(*numbers):
    return [{"trading_day": day(each), "is_newest": True, "deliveries": "1"} for each in numbers]


def test_the_latest_statement_stands_with_its_true_up_and_a_line_that_it_lacks_is_nothing(ask):
    compared = [iso(1, 6011, 90, is_latest=False), iso(1, 6011, 100, true_up_usd=7), iso(1, 6630, None)]
    lines = [ours(1, 6011, 107), ours(1, 6630, -800), ours(2, 6011, 50)]
    assert ask(ALL, compared_lines=compared, statement_lines=lines) == [
        (1, 6011, "iso", 100),
        (1, 6011, "true_up", 7),
        (2, 6011, "ours", 50),
    ]


def test_a_monthly_code_waits_for_its_own_statement_which_then_covers_every_day(ask):
    given = {
        "monthly_codes": [{"charge_code": 701}],
        "statement_lines": [ours(1, 701, 5)],
        "estimated_lines": [ours(2, 701, 6), ours(2, 6011, 40)],
    }
    daily = [iso(1, 6011, 30), iso(2, 6011, 41)]
    billed = [(1, 6011, "iso", 30), (2, 6011, "iso", 41)]
    assert sorted(ask(ALL, compared_lines=daily, **given)) == sorted(
        [*billed, (1, 701, "ours", 5), (2, 701, "estimated", 6)]
    )
    monthly = iso(31, 701, 12, period="month", by_month=True)
    assert ask(ALL, compared_lines=[*daily, monthly], **given) == [*billed, (31, 701, "iso", 12)]


def test_a_run_rate_is_the_mean_of_the_28_statement_days_before_even_where_they_lack_the_code(ask):
    compared = [iso(each, 6011, 1) for each in (*range(1, 30), 31)]
    compared += [unchecked(1, 8076, 9999), unchecked(2, 8076, 200), unchecked(29, 8076, 80), unchecked(31, 8076, 9999)]
    assert ask(RUN_RATES, compared_lines=compared, versions=settled(0, 29, 30, 31)) == [(30, 8076, "run_rate", 10)]


def test_a_code_that_was_only_held_or_on_a_day_without_data_has_no_run_rate(ask):
    compared = [unchecked(1, 6011, 9, NO_DAY), unchecked(2, 6630, 9, "the resource is held; see findings")]
    assert ask(RUN_RATES, compared_lines=compared, versions=settled(2, 3)) == []


def test_a_shared_cost_has_its_run_rate_just_on_the_days_that_lack_its_rate(ask):
    rated = [{"trading_day": day(each), "charge_code": 6477} for each in (1, 2)]
    found = ask(RUN_RATES, compared_lines=[iso(1, 6477, 30)], rated_codes=rated, versions=settled(1, 2, 3))
    assert found == [(3, 6477, "run_rate", 30)]


def test_a_months_amount_is_spread_over_its_days_for_the_run_rate(ask):
    september = unchecked(0, 550, 3000, period="month", by_month=True)
    assert ask(RUN_RATES, compared_lines=[september], versions=settled(0, 1)) == [(1, 550, "run_rate", 100)]


def test_a_partys_row_for_a_code_stands_before_its_row_for_all(ask):
    city = {"resource_id": "L", "counterparty": "City", "charge_code": None, "share": 0.5, "last_day": day(1)}
    lines = [ours(n, code, 100, resource_id="L") for n, code in ((1, 6011), (1, 6475), (2, 6011))]
    found = ask(
        "SELECT day(trading_day), charge_code, counterparty, amount_usd FROM counterparty_lines",
        statement_lines=lines,
        shares=[city, city | {"charge_code": 6475, "share": 1.0}],
    )
    assert found == [(1, 6011, "City", 50), (1, 6011, None, 50), (1, 6475, "City", 100), (2, 6011, None, 100)]


def test_invoices_are_tied_out_against_the_statements_of_their_day_of_issue(ask):
    weeks = {5: day(28), 12: day(35), 19: day(42)}
    calendar = [{"trading_day": day(n), "statement": "T+9B", "invoice_issued_on": on} for n, on in weeks.items()]
    compared = [iso(n, 6011, 100, statement="T+9B", sequence=1, change_usd=100, our_usd=100) for n in weeks]
    issued = (("A", 28, 60), ("B", 28, 40), ("C", 42, 101), ("D", 49, 5))
    invoices = [{"invoice_id": name, "sc_id": "SC1", "issued_on": day(n), "amount_usd": usd} for name, n, usd in issued]
    found = ask(
        "SELECT invoice_id, difference_usd, status FROM invoice_tie_out",
        statement_calendar=calendar,
        compared_lines=compared,
        iso_invoices=invoices,
    )
    assert found == [
        ("A, B", 0, "ties"),
        (None, -100, "no_invoice"),
        ("C", 1, "differs"),
        ("D", 5, "statements_missing"),
    ]


def test_a_resources_month_has_its_revenue_by_product_and_no_price_if_energy_is_unknown(ask):
    given = {
        "statement_lines": [ours(1, *each, resource_id="G") for each in ((6011, -500), (6170, -40), (4560, 2))],
        "energy_charges": [{"trading_day": day(1), "resource_id": "G", "mwh": 10.0}],
        "estimated_lines": [ours(2, 6011, -300, resource_id="G", mwh=10.0)],
    }
    query = "SELECT mwh, energy_usd, reserves_usd, other_usd, usd_per_mwh, estimated_usd FROM resource_months"
    held = [{"trading_day": day(each), "resource_id": "G"} for each in (2, 3)]
    assert ask(query, held=held[:1], **given) == [(20, 800, 40, -2, Decimal("41.9"), 300)]
    assert ask(query, held=held, **given) == [(20, 800, 40, -2, None, 300)]
