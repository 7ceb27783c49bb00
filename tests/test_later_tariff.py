"""The warnings that go with the rules from after 2016. The amounts are in `scenarios/later`."""

from datetime import date

import polars as pl
import pytest

import makewhole
from schemas.determinants import declarations
from tests.support import ROOT, frame

NAMES = ("batteries", "reference-levels")


@pytest.fixture(scope="module")
def findings():
    """The batteries and the cost cases together, with a sanction, and the warning switched off for 2025."""
    batteries, costs = (makewhole.read(ROOT / f"tests/scenarios/later/{name}/inbox") for name in NAMES)
    given = {name: pl.concat(each[name] for each in (batteries, costs) if name in each) for name in batteries | costs}
    given["tariff_values"] = frame("name,first_day,value\nlater_tariff_warning,2025-01-01,0")
    given["violations"] = frame("""
        violation_id,kind,trading_day,sc_id
        V1,inaccurate_information,2016-12-31,EAST
        V2,inaccurate_information,2017-01-01,EAST""")
    return makewhole.settle(given)["findings"]


def message(findings, code, day):
    return findings.filter(code=code, trading_day=date.fromisoformat(day))["message"].item()


def test_a_day_with_recovery_or_a_penalty_is_warned_once(findings):
    days = findings.filter(code="later_tariff")["trading_day"].cast(pl.String).to_list()
    assert days == ["2017-01-01", "2021-10-31", "2021-12-31", "2022-01-01", "2022-09-19", "2024-11-30", "2024-12-01"]


@pytest.mark.parametrize(
    ("day", "named", "not_named"),
    [
        ("2017-01-01", ["No later rule"], ["recalled"]),
        ("2022-01-01", ["of FRAME rest", "default_adders_used"], ["storage"]),
        ("2024-11-30", ["BUYS_BACK"], ["storage"]),
        ("2024-12-01", ["notice: under_state_of_charge_limit", "storage_bid_limited", "more"], ["end_of_hour"]),
    ],
)
def test_it_names_the_rules_that_bore_on_the_day(findings, day, named, not_named):
    text = message(findings, "later_tariff", day)
    assert [words for words in (*named, *not_named) if words in text] == named


def test_a_published_bid_is_shown_beside_ours(findings):
    text = findings.filter(code="default_energy_bid_differs", resource_id="PUBLISHED")["message"].item()
    assert "is $41.00 from 40 to 100 MW, and ours by the variable_cost option is $33.36" in text


def test_only_a_default_that_is_in_an_amount_is_warned_of(findings):
    warned = findings.filter(code="default_adders_outdated").select("trading_day", "resource_id")
    assert warned.rows() == [(date(2022, 1, 1), "FRAME")]


def test_every_rule_that_begins_after_2016_says_how_sure_it_is():
    later = [each for each in declarations() if each.first_day > "2017" and not each.reading.endswith("=as_bid")]
    assert later
    assert [each.name for each in later if each.mark not in ("seen", "recalled")] == []
