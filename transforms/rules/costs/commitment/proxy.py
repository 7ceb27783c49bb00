"""Proxy start-up, minimum load and transition costs (§30.4.1.1), as rows of one table.

A row is known by unit, to_unit, market, kind and down_minutes. Only a transition has a to_unit other than its unit, and
only a start-up has down_minutes other than zero.
"""

import polars as pl

from schemas.inputs.master_file import SIGNED_TECHNOLOGIES
from schemas.tariff.values import TariffValues
from transforms.core.exact import priced
from transforms.rules.costs.commitment.quantities import PMIN_MW
from transforms.rules.costs.lookups import UNIT, unit_column
from transforms.rules.costs.rates import CARBON, GMC, SEGMENT_FEE, VOM

COST = ["unit", "to_unit", "market", "kind"]
PROXY_USD = pl.col("proxy_usd")
FUEL, GAS_FIRED = pl.col("fuel"), pl.col("gas_fired")
_RUNS_THROUGH_ZERO = pl.col("technology").is_in(SIGNED_TECHNOLOGIES)


def proxy_costs(
    min_loads: pl.DataFrame, starts: pl.DataFrame, rates: pl.DataFrame, units: pl.DataFrame, values: TariffValues
) -> pl.DataFrame:
    """Price the quantities of the units that `rates` has."""
    start_ups = _start_ups(starts.join(rates, on="unit"), values)
    kinds = [start_ups, _min_loads(min_loads.join(rates, on="unit"))]
    if units["multi_stage"].any():
        kinds.append(_transitions(start_ups, units))
    return pl.concat(kinds, how="diagonal")


def _start_ups(rows: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """Fuel, carbon, auxiliary power, GMC and major maintenance (§30.4.1.1.1(a), §30.4.1.1.2(a))."""
    aux_mwh, aux_price = pl.col("aux_mwh"), pl.col("aux_usd_per_mwh")
    no_fuel = pl.format(
        "The fuel for a start is not given, so it is taken as zero; give {} in start_ups.",
        pl.when(GAS_FIRED).then(pl.lit("fuel_mmbtu")).otherwise(pl.lit("cost_usd")),
    )
    no_aux_price = "Auxiliary power has no price, so its cost is taken as zero; give aux_usd_per_mwh in resources."
    caveat = _sentences(
        pl.when(FUEL.is_null() & ~_RUNS_THROUGH_ZERO).then(no_fuel),
        pl.when((aux_mwh > 0) & aux_price.is_null()).then(pl.lit(no_aux_price)),
    )
    gmc_usd = GMC * pl.col("start_mwh").fill_null(0.0) * values.number("start_up_gmc_share")
    return _summed(rows, "start_up", caveat, aux_usd=(aux_mwh * aux_price).fill_null(0.0), gmc_usd=gmc_usd)


def _min_loads(rows: pl.DataFrame) -> pl.DataFrame:
    """Fuel, carbon, VOM, GMC, the bid segment fee and major maintenance (§30.4.1.1.1(a), §30.4.1.1.2(a))."""
    no_fuel = pl.format(
        "The fuel at minimum load is not given, so it is taken as zero; give {} at PMin in operating_points.",
        pl.when(GAS_FIRED).then(pl.lit("avg_btu_per_kwh")).otherwise(pl.lit("avg_usd_per_mwh")),
    )
    nearest = "PMin is outside the operating points, so the nearest one is used; give one at PMin in operating_points."
    caveat = pl.when(FUEL.is_null()).then(no_fuel).when(pl.col("beyond_points") & (PMIN_MW > 0)).then(pl.lit(nearest))
    has_minimum_load = ~_RUNS_THROUGH_ZERO | (PMIN_MW > 0)
    rows = rows.with_columns(down_minutes=0.0, start_minutes=pl.lit(None, pl.Float64))
    gmc_usd = GMC * PMIN_MW + SEGMENT_FEE * has_minimum_load
    return _summed(rows, "min_load", caveat, vom_usd=VOM * PMIN_MW, gmc_usd=gmc_usd)


def _transitions(start_ups: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """The higher configuration's start-up cost less the lower's, or zero (§30.4.1.1.5); both for a cold start."""
    plants = units.select(plant=pl.when(pl.col("config_id").is_null()).then(UNIT).forward_fill())
    down = pl.col("down_minutes")
    cold = (
        start_ups.select("unit", "market", down, PROXY_USD, "borrowed", "caveat", unit_column(plants, "plant"))
        .filter(pl.col("plant") != UNIT)
        .filter(down == down.max().over("unit"))
    )
    higher_usd = pl.col("proxy_usd_to")
    caveat = pl.format(
        "A transition costs the difference between two start-up costs. {}", pl.coalesce("caveat_to", "caveat")
    )
    return (
        cold.join(cold, on=["plant", "market"], suffix="_to")
        .filter(unit_column(units, "rank", pl.col("unit_to")) > unit_column(units, "rank"))
        .select(
            *("unit", "market", pl.col("borrowed") | pl.col("borrowed_to")),
            to_unit="unit_to",
            kind=pl.lit("transition"),
            down_minutes=0.0,
            proxy_usd=(higher_usd - PROXY_USD).clip(lower_bound=0.0),
            from_start_up_usd=PROXY_USD,
            to_start_up_usd=higher_usd,
            caveat=caveat,
        )
    )


def _summed(rows: pl.DataFrame, kind: str, caveat: pl.Expr, **own_components: pl.Expr) -> pl.DataFrame:
    """A quantity that is missing counts as zero; a price that is missing makes the cost unknown."""
    fuel = FUEL.fill_null(0.0)
    components = {
        "fuel_usd": priced(fuel, pl.col("usd_per_fuel")),
        "ghg_usd": priced(fuel, CARBON),
        "maintenance_usd": pl.col("maintenance_usd").fill_null(0.0),
        **own_components,
    }
    return rows.select(
        *("unit", "market", "down_minutes", "start_minutes", "borrowed"),
        **components,
        to_unit=UNIT,
        kind=pl.lit(kind),
        fuel_mmbtu=pl.when(GAS_FIRED).then(FUEL),
        caveat=caveat,
    ).with_columns(proxy_usd=pl.sum_horizontal(*components, ignore_nulls=False))


def _sentences(first: pl.Expr, second: pl.Expr) -> pl.Expr:
    return pl.coalesce(pl.concat_str(first, second, separator=" "), first, second)
