"""Load, imports and wind beyond their scenario: the rival reading, overrides, and findings."""

import polars as pl
import pytest

import makewhole
from tests.support import ROOT, frame

INBOX = ROOT / "tests/scenarios/later/load-imports-and-wind/inbox"
HOUR = "2026-03-10 14:00,2026-03-10 15:00"


def settled(resource_id, **more):
    given = {path.stem: pl.read_csv(path, infer_schema=False) for path in INBOX.iterdir()}
    given = {
        name: rows.filter(resource_id=resource_id) if "resource_id" in rows else rows for name, rows in given.items()
    }
    return makewhole.settle(given | {name: frame(text) for name, text in more.items()})


def amount(results, charge):
    return results["statement_lines"].filter(charge=charge)["amount_usd"].sum()


def test_a_load_is_not_asked_for_real_time_awards_or_bids():
    assert set(settled("TOWN")["findings"]["code"]) <= {"missing_gmc_rates"}


def test_the_rival_reading_takes_a_drop_as_bid():
    results = settled("WIND_UNFORECAST", tariff_values="name,first_day,value\ndrop_without_forecast,2026-01-01,as_bid")
    assert amount(results, "rt_bid_cost_recovery") == -(20 * 65 - 30 * 15)


@pytest.mark.parametrize(
    ("resource_id", "determinant", "value", "charge", "usd"),
    [
        ("TOWN", "lap_usd_per_mwh", 100, "uninstructed_energy", 1200),
        ("CUT_TAG", "metered_mw", 70, "rtd_energy", 900),
        ("WIND_UNFORECAST", "fmm_forecast_mw", 75, "rt_bid_cost_recovery", -(15 * 65 - 30 * 15)),
    ],
)
def test_the_new_inputs_can_be_overridden(resource_id, determinant, value, charge, usd):
    overrides = f"resource_id,determinant,start,end,value,note\n{resource_id},{determinant},{HOUR},{value},a trial"
    assert amount(settled(resource_id, overrides=overrides), charge) == usd


def test_a_forecast_in_kw_holds_the_resource():
    results = settled("WIND", forecasts=f"resource_id,market,start,end,forecast_mw\nWIND,FMM,{HOUR},70000")
    assert results["findings"].filter(severity="error")["code"].to_list() == ["implausible_forecast"]


def test_a_gap_in_another_technology_s_forecast_is_named_if_it_earns_uplift():
    results = settled(
        "WIND",
        resources="resource_id,sc_id,node,technology,pmin_mw,pmax_mw\nWIND,SC1,WIND_NODE,hydro,0,100",
        forecasts="resource_id,market,start,end,forecast_mw\nWIND,FMM,2026-03-10 14:00,2026-03-10 14:30,30",
    )
    assert "from 14:30 to 15:00" in results["findings"].filter(code="missing_forecast")["message"].item()


@pytest.mark.parametrize(("resource_id", "usd_per_mwh"), [("TOWN", 70), ("TOWN_AT_RTD", 90), ("TOWN_DISPATCHED", 90)])
def test_a_loads_meter_error_takes_the_price_of_its_deviation(resource_id, usd_per_mwh):
    meter = f"resource_id,start,end,mwh,submitted_on\n{resource_id},{HOUR},-200,\n{resource_id},{HOUR},-210,2026-07-01"
    assert amount(settled(resource_id, meter=meter), "meter_penalty") == 10 * usd_per_mwh * 30 // 100
