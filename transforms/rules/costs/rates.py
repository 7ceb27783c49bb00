"""What each unit pays for fuel, carbon, operation and grid management in each market.

Quantities of *fuel* are MMBtu for a gas-fired unit and dollars for any other, so that one formula serves both.
"""

from collections.abc import Sequence
from datetime import date

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core import outputs
from transforms.core.exact import priced
from transforms.core.fleet import day_frame
from transforms.graph import ledger
from transforms.rules.costs.default_adders import PER_MWH, default_adder
from transforms.rules.costs.indices.price_indices import PriceIndices
from transforms.rules.costs.lookups import IS_GAS_FIRED, in_each_market

GMC, SEGMENT_FEE, VOM = pl.col("gmc_usd_per_mwh"), pl.col("segment_fee_usd"), pl.col("vom_usd_per_mwh")
CARBON = pl.col("carbon_usd_per_mmbtu")


def rates_in_force(
    units: pl.DataFrame, indices: PriceIndices, values: TariffValues, projected: bool = False
) -> pl.DataFrame:
    """One row for each unit and market, at the day's indices or at the month's projected prices."""
    gas, ghg = indices.of("gas"), indices.of("ghg")
    if projected:
        gas, ghg = in_each_market(indices.of("projected_gas")), in_each_market(indices.of("projected_ghg"))
    own = units.select(
        *("unit", "trading_day", "fuel_region", "ghg_tonnes_per_mmbtu"),
        vom_usd_per_mwh=pl.coalesce(VOM, default_adder(PER_MWH, values), 0.0),
        gmc_usd_per_mwh=values.number("market_services_usd_per_mwh") + values.number("system_operations_usd_per_mwh"),
        segment_fee_usd=values.number("bid_segment_fee_usd"),
    )
    day_market = ["trading_day", "market"]
    gas = gas.select(*day_market, "fuel_region", "usd_per_mmbtu", "deb_usd_per_mmbtu")
    return (
        in_each_market(own)
        .join(gas, on=[*day_market, "fuel_region"], how="left")
        .join(ghg.select(*day_market, "usd_per_tonne"), on=day_market, how="left")
        .select(
            *("unit", "trading_day", "market", VOM, GMC, SEGMENT_FEE),
            gas_fired=IS_GAS_FIRED,
            usd_per_fuel=pl.when(IS_GAS_FIRED).then("usd_per_mmbtu").otherwise(1.0),
            deb_usd_per_fuel=pl.when(IS_GAS_FIRED).then("deb_usd_per_mmbtu").otherwise(1.0),
            carbon_usd_per_mmbtu=_carbon(),
        )
    )


def _carbon() -> pl.Expr:
    """Emission rate × index (§39.7.1.1.1.1(b)). The given costs of other units include their allowances."""
    tonnes_per_mmbtu = pl.when(IS_GAS_FIRED).then("ghg_tonnes_per_mmbtu").fill_null(0.0)
    return priced(tonnes_per_mmbtu, pl.col("usd_per_tonne"))


@ledger("§30.4.1.1", reads=["operating_points", "start_ups"], writes=["findings"])
def missing_gmc_rates(tables: Tables, days: Sequence[date], values: TariffValues) -> Results:
    """One warning for the home, if a cost or a statement lacks a rate that is neither built in nor given."""
    rates = ("market_services_usd_per_mwh", "system_operations_usd_per_mwh", "bid_segment_fee_usd")
    is_zero = {name: values.number(name) == 0 for name in rates}
    lacking = {name: is_zero[name] & ~values.is_given(name) for name in rates}
    on_days = day_frame(days).with_columns(**lacking, billed=~pl.all_horizontal(is_zero.values()))

    def named(rows: pl.DataFrame) -> str:
        lasts = {name: rows.filter(name)["trading_day"].max() for name in rates if rows[name].any()}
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
    return outputs.warning(pl.DataFrame({"home": [True]}), "missing_gmc_rates", message)
