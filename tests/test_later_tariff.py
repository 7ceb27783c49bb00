"""The warnings that go with the rules from after 2016. The amounts are in `scenarios/later`."""

from datetime import date

import polars as pl
import pytest

import makewhole
from tests.support import ROOT, frame
from transforms.settling.catalogue import declarations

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


def test_a_re_rate_rests_on_the_default_bid_of_its_own_market():
    """Each unit's only default is the VOM in the one default energy bid that CAISO's does not replace."""
    hour = {"start": "2026-02-03 10:00", "end": "2026-02-03 11:00"}
    day = {"market": "IFM", "trading_day": "2026-02-03"}
    plant = {"sc_id": "S", "node": "N", "technology": "steam", "pmin_mw": 50, "pmax_mw": 100, "fuel_region": "G"}
    each = {
        "resources": [plant],
        "operating_points": [{"mw": mw, "avg_btu_per_kwh": 10000} for mw in (50, 100)],
        "commitments": [{**hour, "market": "IFM", "committed_by": "iso"}],
        "awards": [{**hour, "market": "IFM", "mw": 70}],
        "meter": [{**hour, "mwh": 70}],
        "min_load_bids": [{**day, "usd_per_hour": 1000}],
        "outages": [{**hour, "reason": "PLANT_TROUBLE", "pmin_mw": 70}],
        "iso_default_energy_bids": [{**day, "from_mw": 50, "to_mw": 100, "usd_per_mwh": 33}],
    }
    units = pl.DataFrame({"resource_id": ["IFM", "RTM"]})
    given = {name: units.join(pl.DataFrame(rows), how="cross") for name, rows in each.items()}
    for name, column in (("outages", "outage_id"), ("iso_default_energy_bids", "market")):
        given[name] = given[name].with_columns(pl.col("resource_id").alias(column))
    given["lmps"] = pl.DataFrame([{**hour, "node": "N", "market": "IFM", "usd_per_mwh": 10}])
    given["gas_prices"] = frame("fuel_region,trading_day,usd_per_mmbtu\nG,2026-02-03,4")
    warned = makewhole.settle(given)["findings"].filter(code="default_adders_outdated")
    assert warned["resource_id"].to_list() == ["RTM"]


def test_every_rule_that_begins_after_2016_says_how_sure_it_is():
    later = [each for each in declarations() if each.first_day > "2017" and not each.reading.endswith("=as_bid")]
    assert later
    assert [each.name for each in later if each.mark not in ("seen", "recalled")] == []
