import pytest

from readers.reading import Refusal
from tests.penalties.support import csv_of, meter_error, violation
from tests.support import tables

LATE = {"kind": "late_information", "received_on": "2019-10-09"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"kind": "rudeness"}, "kind"),
        ({"trading_day": "2014-04-30"}, "2014-05-01"),
        ({"sc_id": ""}, "give sc_id or resource_id"),
        ({"occurred_at": "2019-10-02 00:00"}, "must fall on trading_day"),
        ({"kind": "late_outage_report"}, "give resource_id"),
        ({"kind": "late_information"}, "give received_on"),
        ({"kind": "infeasible_bid"}, "give mwh for"),
        ({"kind": "operating_order", "mwh": 5}, "together"),
        ({"kind": "operating_order", "mwh": -5, "usd_per_mwh": 5}, "mwh"),
        ({"mwh": 5, "usd_per_mwh": 5}, "mwh goes only with"),
        ({"received_on": "2019-10-09"}, "received_on goes only with"),
        (LATE | {"received_on": "2019-09-30"}, "received_on must not be before"),
        ({"excused_days": 1}, "excused_days goes only with"),
        (LATE | {"excused_days": -1}, "excused_days"),
        ({"review_sought_on": "2019-10-01"}, "review_sought_on goes only with"),
        ({"small_intermittent": "true"}, "small_intermittent goes only with"),
        ({"excuse": "deviation_penalty"}, "excuse goes only with"),
        ({"kind": "unapproved_outage", "excuse": "payment_eliminated"}, "excuse goes only with"),
        ({"kind": "operating_order", "excuse": "emergency"}, "does not excuse"),
        ({"enhancement_approved": "true"}, "is enhanced"),
        (LATE | {"review_decided_on": "2019-10-05"}, "when review was sought"),
        (LATE | {"review_sought_on": "2019-10-01", "review_decided_on": "2019-09-30"}, "review_decided_on must not"),
        ({"ferc_usd": 0}, "waived"),
        ({"discovered_on": "2019-09-30"}, "discovered_on must not be before trading_day"),
        ({"discovered_on": "2019-11-02", "investigated_on": "2019-11-01"}, "investigated_on must not be before"),
        ({"investigated_on": "2019-11-02", "assessed_on": "2019-11-01"}, "assessed_on must not be before"),
    ],
)
def test_a_bad_violation_is_refused(changes, words):
    with pytest.raises(Refusal, match=words):
        tables(violations=csv_of(violation(**changes)))


@pytest.mark.parametrize(
    ("table", "row", "words"),
    [
        ("meter_errors", meter_error(discovered_on="2019-09-30"), "must not be before first_day"),
        ("meter_errors", meter_error(excuse="deviation_penalty"), "excuse"),
        ("ufe_shares", {"sc_id": "EAST", "first_day": "2019-10-01", "last_day": "2019-10-01", "share": -1}, "share"),
        ("gmc_payments", {"year": 19, "sc_id": "EAST", "gmc_usd": 1}, "year"),
        ("gmc_payments", {"year": 2019, "sc_id": "EAST", "gmc_usd": -1}, "gmc_usd"),
        ("trust_accounts", {"year": 2019, "interest_usd": 1, "distributed_on": "2019-12-31"}, "after the year"),
    ],
)
def test_a_bad_row_is_refused(table, row, words):
    with pytest.raises(Refusal, match=words):
        tables(**{table: csv_of(row)})
