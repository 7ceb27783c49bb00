"""What each unit pays for gas, carbon and grid management in each market."""

from collections.abc import Sequence
from datetime import date

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import outputs
from transforms.core.exact import priced
from transforms.core.fleet import RESOURCE_DAY, UNIT_DAY, day_frame, on_days_of
from transforms.graph import Flag, determinant, grain, ledger
from transforms.rules.costs.lookups import IS_GAS_FIRED, MARKET, PROJECTED, UNIT_MARKET, in_each_market

_GMC_RATES = ("market_services_usd_per_mwh", "system_operations_usd_per_mwh", "bid_segment_fee_usd")
_OF_UNIT = ("technology", "pmax_mw", "ghg_tonnes_per_mmbtu")
_INDICES = ("usd_per_mmbtu", "deb_usd_per_mmbtu", "usd_per_tonne")


@grain(
    "§30.4, §39.7.1",
    key=UNIT_MARKET,
    columns=[*_OF_UNIT, *_INDICES, "gas_fired", "own_vom_usd_per_mwh", "has_own_maintenance"],
)
def unit_markets(units: DataFrame, price_indices: Results, registered_costs: DataFrame) -> DataFrame:
    """Each unit in each market, with its price indices. One that has registered costs is also at projected prices."""
    gives_adder = pl.coalesce("maintenance_usd_per_hour", "maintenance_usd_per_start").is_not_null()
    # A multi-stage unit's adders are those of its configurations.
    adder_counts = pl.col("config_id").is_not_null() | ~pl.col("multi_stage")
    own = units.select(
        *("unit", *UNIT_DAY, "fuel_region", *_OF_UNIT),
        gas_fired=IS_GAS_FIRED,
        own_vom_usd_per_mwh="vom_usd_per_mwh",
        has_own_maintenance=(gives_adder & adder_counts).any().over(RESOURCE_DAY),
    )
    rows = in_each_market(own)
    if not registered_costs.is_empty():
        electing = own.join(on_days_of(registered_costs, units), on=RESOURCE_DAY, how="semi")
        rows = pl.concat([rows, electing.with_columns(market=pl.lit(PROJECTED))])
    prices = price_indices["price_indices"].with_columns(MARKET.fill_null(PROJECTED))
    day_market = ["trading_day", "market"]
    gas = prices[*day_market, "fuel_region", "usd_per_mmbtu", "deb_usd_per_mmbtu"]
    ghg = prices.filter(~IS_GAS_FIRED)[*day_market, "usd_per_tonne"]
    return rows.join(gas, on=[*day_market, "fuel_region"], how="left").join(ghg, on=day_market, how="left")


@determinant("§39.7.1.1.1.3", per="unit_markets")
def gas_usd_per_mmbtu(usd_per_mmbtu: Expr) -> Expr:
    """The gas price in a unit's commitment costs and generated bids is the index of its fuel region."""
    return usd_per_mmbtu


@determinant("§39.7.1.1.1.3", per="unit_markets")
def deb_gas_usd_per_mmbtu(deb_usd_per_mmbtu: Expr) -> Expr:
    """The gas price in a unit's default energy bids is its fuel region's index, with their own scalar if any."""
    return deb_usd_per_mmbtu


@determinant("§39.7.1.1.1.1(b)", per="unit_markets")
def carbon_usd_per_mmbtu(gas_fired: Flag, ghg_tonnes_per_mmbtu: Expr, usd_per_tonne: Expr) -> Expr:
    """A gas-fired unit's emission rate × the allowance price. The given costs of other units include allowances."""
    return priced(pl.when(gas_fired).then(ghg_tonnes_per_mmbtu).fill_null(0.0), usd_per_tonne)


@determinant("§30.4.1.1, §39.7.1.1", per="unit_markets")
def gmc_usd_per_mwh(market_services_usd_per_mwh: Expr, system_operations_usd_per_mwh: Expr) -> Expr:
    """The grid management charge in a reference cost is the market services rate plus the system operations rate."""
    return market_services_usd_per_mwh + system_operations_usd_per_mwh


@ledger("§30.4.1.1", reads=["operating_points", "start_ups", *_GMC_RATES], writes=["findings"])
def missing_gmc_rates(tables: Tables, days: Sequence[date], values: TariffValues) -> Results:
    """One warning for the home, if a cost or a statement lacks a rate that is neither built in nor given."""
    is_zero = {name: values.number(name) == 0 for name in _GMC_RATES}
    lacking = {name: is_zero[name] & ~values.is_given(name) for name in _GMC_RATES}
    on_days = day_frame(days).with_columns(**lacking, billed=~pl.all_horizontal(is_zero.values()))

    def named(rows: DataFrame) -> str:
        lasts = {name: rows.filter(name)["trading_day"].max() for name in _GMC_RATES if rows[name].any()}
        return ", ".join(name + f" (up to {last!s})" * (last != max(days)) for name, last in lasts.items())

    has_costs = not (tables["operating_points"].is_empty() and tables["start_ups"].is_empty())
    of_costs, of_statement = named(on_days) * has_costs, named(on_days.filter("billed"))
    if not (of_costs or of_statement):
        return {}
    message = (
        f"Default energy bids and proxy costs count {of_costs} as zero. " * bool(of_costs)
        + f"The statement's grid management charge leaves out {of_statement}. " * bool(of_statement)
        + "Add the grid management charge's rates to tariff_values (§30.4.1.1, §39.7.1.1)."
    )
    return outputs.warning(DataFrame({"home": [True]}), "missing_gmc_rates", message)
