"""What the inputs of the products refuse, and the warning about grid management rates. Amounts are in scenarios/."""

from datetime import date

import pytest

from readers.reading import Refusal
from schemas.tariff.values import TariffValues
from tests.support import tables
from transforms.rules.costs.rates import missing_gmc_rates


@pytest.mark.parametrize(
    ("market", "product", "day", "mw", "fix"),
    [
        ("IFM", "imbalance_reserve_up", "2026-04-30", 5, "began on 2026-05-01"),
        ("FMM", "forecasted_movement", "2016-10-31", 5, "began on 2016-11-01"),
        ("FMM", "reliability_capacity_up", "2026-05-01", 5, "with IFM"),
        ("IFM", "flexible_ramp_up", "2026-05-01", 5, "FMM and RTD"),
        ("RTD", "spinning", "2026-05-01", 5, "in market FMM"),
        ("RTD", "flexible_ramp_down", "2026-05-01", -5, "cannot be negative"),
    ],
)
def test_an_award_that_no_market_made_is_refused(market, product, day, mw, fix):
    with pytest.raises(Refusal, match=fix):
        tables(awards=f"resource_id,market,product,start,end,mw\nA,{market},{product},{day} 23:00,{day} 24:00,{mw}")


def test_only_flexible_ramping_has_an_rtd_price():
    row = "N,RTD,spinning,2026-05-01 10:00,2026-05-01 11:00,1"
    with pytest.raises(Refusal, match="only flexible ramping"):
        tables(reserve_prices=f"region,market,product,start,end,usd_per_mw\n{row}")


def gmc_warning(*years, **texts):
    given = tables(**texts)
    found = missing_gmc_rates(given, [date(year, 3, 3) for year in years], TariffValues(given["tariff_values"]))
    return found["findings"]["message"].item() if found else None


def test_the_warning_about_rates_names_only_those_that_are_lacking():
    costs = {"operating_points": "resource_id,mw,avg_btu_per_kwh\nA,50,10000\nA,100,10000"}
    assert gmc_warning(2016) is None
    assert "market_services_usd_per_mwh, system_operations_usd_per_mwh, bid_segment" in gmc_warning(2016, **costs)
    assert "market_services_usd_per_mwh (up to 2024-03-03)" in gmc_warning(2024, 2026, **costs)
    assert "count system_operations_usd_per_mwh as zero" in gmc_warning(2026, **costs)
    assert gmc_warning(2026).startswith("The statement's grid management charge leaves out system_operations")
    given = "name,first_day,value\nsystem_operations_usd_per_mwh,2026-01-01,0"
    assert gmc_warning(2026, **costs, tariff_values=given) is None
