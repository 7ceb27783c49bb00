"""The gas and greenhouse gas indices that the units need, with their view and their warnings."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.fleet import RESOURCE_DAY, on_days_of
from transforms.core.outputs import merge, warning
from transforms.graph import step
from transforms.rules.costs.indices.gas import gas_indices, projected_gas, regions_in_use
from transforms.rules.costs.indices.ghg import daily_series, ghg_indices, projected_ghg
from transforms.rules.costs.lookups import DAY, IS_GAS_FIRED, result_with_nulls

BUYS_ALLOWANCES = IS_GAS_FIRED & (pl.col("ghg_tonnes_per_mmbtu") > 0)
SOURCE_DAY = pl.col("source_day")
_GHG_TWIN = "GHG"  # ends the name of the fuel region for units that buy their own allowances
_READS = (
    *("gas_prices", "gas_quotes", "gas_futures", "fuel_regions", "ghg_prices", "ghg_quotes"),
    *("registered_costs", "resources", "socal_commitment_gas_scalar", "socal_deb_gas_scalar"),
    *("index_min_publications", "projected_gas_days", "projected_ghg_days"),
)


@step("§39.7.1.1.1.3, .4, §39.6.1.6", reads=_READS, writes=["price_indices", "findings"])
def price_indices(tables: Tables, units: pl.DataFrame, values: TariffValues) -> Results:
    """The index of each day, market and fuel region that some unit has. A price is null where there is none at all."""
    regions, series = regions_in_use(tables["fuel_regions"], units), daily_series(tables, values)
    gas, ghg = gas_indices(tables, regions, values), ghg_indices(series, _days_with_allowances(units))
    kinds = {"gas": gas, "ghg": ghg, **_projections(tables, units, series, values)}
    of_kinds = (rows.with_columns(kind=pl.lit(kind)) for kind, rows in kinds.items())
    prices = result_with_nulls("price_indices", pl.concat(of_kinds, how="diagonal"))
    no_transport = _missing_transport(prices["price_indices"])
    return merge(prices, _fallbacks(gas, ghg), no_transport, _carbon_counted_twice(tables, units))


def _days_with_allowances(units: pl.DataFrame) -> pl.DataFrame:
    return units.select(DAY.filter(BUYS_ALLOWANCES).unique())


def _projections(
    tables: Tables, units: pl.DataFrame, series: pl.DataFrame, values: TariffValues
) -> dict[str, pl.DataFrame]:
    """Only registered costs are limited by projected prices (§39.6.1.6)."""
    if tables["registered_costs"].is_empty():
        return {}
    electing = units.join(on_days_of(tables["registered_costs"], units), on=RESOURCE_DAY, how="semi")
    return {
        "projected_gas": projected_gas(tables["gas_futures"], regions_in_use(tables["fuel_regions"], electing), values),
        "projected_ghg": projected_ghg(series, _days_with_allowances(electing), values),
    }


def _fallbacks(gas: pl.DataFrame, ghg: pl.DataFrame) -> Results:
    old_gas = pl.format(
        "Fuel region {fuel_region} has no {market} gas index for this day, so the most recent one is used, that of "
        "{source_day}."
    )
    old_ghg = pl.format(
        "The {market} uses the greenhouse gas index of {due_day}, and there is none, so the most recent one is used, "
        "that of {source_day}."
    )
    return merge(
        warning(gas.filter(SOURCE_DAY < DAY), "gas_index_fallback", old_gas),
        warning(ghg.filter(pl.col("due_day") > SOURCE_DAY), "ghg_index_fallback", old_ghg),
    )


def _missing_transport(prices: pl.DataFrame) -> Results:
    undelivered = pl.col("commodity_usd_per_mmbtu").is_not_null() & pl.col("transport_usd_per_mmbtu").is_null()
    message = pl.format(
        "Fuel region {fuel_region} is priced at its hub, with transport taken as zero; give transport_usd_per_mmbtu in "
        "fuel_regions."
    )
    return warning(prices.filter(undelivered), "gas_transport_missing", message)


def _carbon_counted_twice(tables: Tables, units: pl.DataFrame) -> Results:
    """Of twin fuel regions, the one without the suffix has the cost of carbon in its gas price."""
    known = pl.concat(tables[name]["fuel_region"] for name in ("gas_prices", "fuel_regions", "resources"))
    if not (is_twin := known.str.ends_with(_GHG_TWIN)).any():
        return {}
    with_twin = known.filter(is_twin).str.strip_suffix(_GHG_TWIN)
    message = pl.format(
        "It has an emission rate, but the gas price of {} already includes carbon, which is so counted twice. "
        f"A unit that buys its own allowances belongs in {{}}{_GHG_TWIN}.",
        *("fuel_region", "fuel_region"),
    )
    doubled = units.filter(BUYS_ALLOWANCES, pl.col("fuel_region").is_in(with_twin.implode()))
    return warning(doubled, "carbon_counted_twice", message)
