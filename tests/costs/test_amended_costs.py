"""A part of a reference cost can be amended by date and overridden, and all that uses it follows. All is made up."""

from datetime import date

from polars import Expr

from tests.graph.test_amendments import graph_with
from tests.support import tables
from transforms.graph import determinant
from transforms.graph.evaluation import Evaluation
from transforms.settling.day import Inputs

OLD, NEW = date(2018, 3, 20), date(2018, 3, 21)
NO_GMC = "\n".join(
    f"{name},2009-04-01,0"
    for name in ("market_services_usd_per_mwh", "system_operations_usd_per_mwh", "bid_segment_fee_usd")
)


def given(values="", **more):
    """10 MMBtu a MWh from 10 to 50 MW, with gas at $4 and VOM of $2: $42 a MWh."""
    return tables(
        resources="resource_id,sc_id,node,technology,pmin_mw,pmax_mw,fuel_region,vom_usd_per_mwh\n"
        "CT,GEN,N,combustion_turbine,10,50,R,2",
        operating_points="resource_id,mw,avg_btu_per_kwh\nCT,10,10000\nCT,50,10000",
        gas_prices=f"fuel_region,trading_day,usd_per_mmbtu\nR,{OLD},4\nR,{NEW},4",
        tariff_values=f"name,first_day,value\n{NO_GMC}\n{values}".strip(),
        **more,
    )


def costs(stored, *amendments):
    inputs = Inputs.of(stored, [OLD, NEW])
    return inputs.evaluation(["reference_costs"], graph=graph_with(*amendments)).results("reference_costs")


def by_day(rows, column, **where):
    return [round(each, 6) for each in rows.filter(market="IFM", **where).sort("trading_day")[column]]


@determinant(name="vom_usd_per_mwh", per="unit_markets", replaces=True, first_day=str(NEW))
def doubled_vom(own_vom_usd_per_mwh: Expr) -> Expr:
    """Twice the unit's own."""
    return own_vom_usd_per_mwh * 2


def test_an_amended_rate_reaches_every_cost_from_its_day():
    results = costs(given(), doubled_vom)
    assert by_day(results["commitment_costs"], "cost_usd", kind="min_load") == [420, 440]
    assert by_day(results["default_energy_bids"], "usd_per_mwh") == [46.2, 48.4]


def test_it_reaches_the_generated_bids_of_days_that_are_not_settled():
    bids = (f"CT,IFM,{day} 10:00,{day} 11:00,10,30,5" for day in (OLD, NEW))
    stored = given(
        energy_bids="\n".join(["resource_id,market,start,end,from_mw,to_mw,usd_per_mwh", *bids]),
        capacity="resource_id,kind,first_day,last_day,mw\nCT,ra,2018-03-01,2018-03-31,50",
    )
    supplied = {"tables": stored, "history": {}, "days": [], "values": Inputs.of(stored, []).values}
    results = Evaluation(graph_with(doubled_vom), supplied, ["generated_bids_ahead"]).results("generated_bids_ahead")
    assert by_day(results["generated_bids"], "usd_per_mwh", from_mw=30) == [42, 44]


def test_a_gas_price_can_be_overridden_for_a_resources_day():
    override = f"resource_id,start,end,determinant,value\nCT,{NEW} 00:00,{NEW} 01:00,gas_usd_per_mmbtu,5"
    results = costs(given(overrides=override))
    assert by_day(results["commitment_costs"], "cost_usd", kind="min_load") == [420, 520]


def test_a_default_maintenance_adder_that_the_user_dates_before_2022_counts():
    results = costs(given(f"vom_combustion_turbine_usd_per_start_per_mw,{NEW},3"))
    assert by_day(results["commitment_costs"], "cost_usd", kind="start_up") == [0, 150]
