"""The variable cost option for default energy bids (§39.7.1.1)."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tariff.values import TariffValues
from transforms.core.exact import at_most, below, priced
from transforms.rules.costs.lookups import IS_GAS_FIRED, UNIT, of_units
from transforms.rules.costs.rates import CARBON, GMC, SEGMENT_FEE, VOM

BTU_PER_KWH_IN_MMBTU_PER_MWH = 1000
FROM_MW, TO_MW = pl.col("from_mw"), pl.col("to_mw")
AVERAGE, NEXT_AVERAGE = pl.col("avg_fuel_per_mwh"), pl.col("next_avg_fuel_per_mwh")
AVERAGE_OF_ITS_FUEL = (
    pl.when(IS_GAS_FIRED).then(pl.col("avg_btu_per_kwh") / BTU_PER_KWH_IN_MMBTU_PER_MWH).otherwise("avg_usd_per_mwh")
)


def operating_points(tables: Tables, units: pl.DataFrame) -> pl.DataFrame:
    """Each point that has the average for its unit's fuel, in order, with the next point; the last has no to_mw."""
    has_next = UNIT.shift(-1) == UNIT
    return (
        of_units(tables["operating_points"], units, "fuel_region", "pmin_mw", "pmax_mw")
        .select("unit", "pmin_mw", "pmax_mw", from_mw="mw", avg_fuel_per_mwh=AVERAGE_OF_ITS_FUEL)
        .drop_nulls("avg_fuel_per_mwh")
        .sort("unit", "from_mw")
        .with_columns(
            to_mw=pl.when(has_next).then(FROM_MW.shift(-1)),
            next_avg_fuel_per_mwh=pl.when(has_next).then(AVERAGE.shift(-1)),
        )
    )


def variable_cost_curves(points: pl.DataFrame, rates: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """Incremental cost, never falling from left to right, plus VOM if gas-fired, plus ten percent (§39.7.1.1)."""
    gas_fired, fuel_per_mwh = pl.col("gas_fired"), _incremental_fuel_per_mwh(values)
    usd_per_fuel = pl.col("deb_usd_per_fuel") + CARBON
    cost = priced(fuel_per_mwh, usd_per_fuel) + GMC + SEGMENT_FEE / (TO_MW - FROM_MW)
    incremental = pl.col("incremental_usd_per_mwh")
    return (
        points.drop_nulls("to_mw")
        .join(rates, on="unit", maintain_order="left")
        .with_columns(
            incremental_btu_per_kwh=pl.when(gas_fired).then(fuel_per_mwh * BTU_PER_KWH_IN_MMBTU_PER_MWH),
            fuel_usd_per_mmbtu=pl.when(gas_fired).then(usd_per_fuel),
            incremental_usd_per_mwh=cost,
            vom_usd_per_mwh=pl.when(gas_fired).then(VOM).otherwise(0.0),
        )
        .with_columns(incremental.cum_max().over("unit", "market"))
        .select(
            *("unit", "market", "from_mw", "to_mw", "incremental_btu_per_kwh", "fuel_usd_per_mmbtu", incremental, VOM),
            usd_per_mwh=values.number("deb_multiplier") * (incremental + VOM),
            method=pl.lit("variable_cost"),
        )
    )


def _incremental_fuel_per_mwh(values: TariffValues) -> pl.Expr:
    """The slope of fuel input; low in the range, at most the higher of its two averages (§39.7.1.1.1.1(a), .2)."""
    slope = (TO_MW * NEXT_AVERAGE - FROM_MW * AVERAGE) / (TO_MW - FROM_MW)
    limit_mw = values.number("heat_rate_limit_share") * pl.col("pmax_mw")
    by_its_end = values.word("heat_rate_limit_test") == "segment_end"
    is_low = pl.when(by_its_end).then(at_most(TO_MW, limit_mw)).otherwise(below(FROM_MW, limit_mw))
    return pl.when(is_low).then(pl.min_horizontal(slope, pl.max_horizontal(AVERAGE, NEXT_AVERAGE))).otherwise(slope)
