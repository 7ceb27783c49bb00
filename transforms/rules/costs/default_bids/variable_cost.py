"""The variable cost option for default energy bids (§39.7.1.1)."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.curves import FROM_MW
from transforms.core.exact import at_most, below, priced
from transforms.graph import Flag, R, determinant, grain, step
from transforms.rules.costs.lookups import IS_GAS_FIRED, MARKET, PROJECTED, UNIT, UNIT_MARKET, of_units, same_names

BTU_PER_KWH_IN_MMBTU_PER_MWH = 1000
AVERAGE, NEXT_AVERAGE = pl.col("average"), pl.col("next_average")
_SEGMENT = "cost_segments"
_RATES = same_names(
    *("gas_usd_per_mmbtu", "deb_gas_usd_per_mmbtu", "carbon_usd_per_mmbtu"),
    *("gmc_usd_per_mwh", "vom_usd_per_mwh", "vom_is_of_2022"),
)


@step("§39.7.1.1.1")
def unit_points(operating_points: DataFrame, units: DataFrame) -> DataFrame:
    """Each unit's operating points, with their average fuel: MMBtu a MWh if gas-fired, and otherwise dollars."""
    heat_rate = pl.col("avg_btu_per_kwh") / BTU_PER_KWH_IN_MMBTU_PER_MWH
    average = pl.when(IS_GAS_FIRED).then(heat_rate).otherwise("avg_usd_per_mwh")
    return of_units(operating_points, units, "fuel_region", "pmin_mw").with_columns(from_mw="mw", average=average)


@step("§39.7.1.1.1")
def average_curves(unit_points: DataFrame) -> DataFrame:
    """Each of a unit's operating points that has its average fuel, with the next such point."""
    has_next = UNIT.shift(-1) == UNIT
    return (
        unit_points["unit", "pmin_mw", "from_mw", "average"]
        .drop_nulls("average")
        .sort("unit", "from_mw")
        .with_columns(
            to_mw=pl.when(has_next).then(FROM_MW.shift(-1)), next_average=pl.when(has_next).then(AVERAGE.shift(-1))
        )
    )


@grain(
    "§39.7.1.1.1",
    key=[*UNIT_MARKET, "from_mw"],
    columns=["to_mw", "average", "next_average", "pmax_mw", "gas_fired", *_RATES],
    shows=_RATES,
)
def cost_segments(average_curves: DataFrame, unit_markets: DataFrame) -> DataFrame:
    """The range between two of a unit's operating points, in each market, from left to right."""
    rates = unit_markets.filter(MARKET != PROJECTED)
    return average_curves.drop_nulls("to_mw").join(rates, on="unit", maintain_order="left")


@determinant("§39.7.1.1.1.1(a)", R, per=_SEGMENT, reading=("heat_rate_limit_test", "segment_end"))
def segment_is_limited(to_mw: Expr, pmax_mw: Expr, heat_rate_limit_share: Expr) -> Flag:
    """A segment's incremental rate is limited if the segment ends at or below 80% of PMax.

    The text does not say whether a segment that straddles 80% of PMax is limited.
    """
    return at_most(to_mw, heat_rate_limit_share * pmax_mw)


@determinant(
    "§39.7.1.1.1.1(a)", R, name="segment_is_limited", per=_SEGMENT, reading=("heat_rate_limit_test", "segment_start")
)
def limited_by_its_start(from_mw: Expr, pmax_mw: Expr, heat_rate_limit_share: Expr) -> Flag:
    """A segment's incremental rate is limited if the segment begins below 80% of PMax.

    The text does not say whether a segment that straddles 80% of PMax is limited.
    """
    return below(from_mw, heat_rate_limit_share * pmax_mw)


def _incremental(average: Expr, next_average: Expr, from_mw: Expr, to_mw: Expr, is_limited: Flag) -> Expr:
    slope = (to_mw * next_average - from_mw * average) / (to_mw - from_mw)
    return pl.when(is_limited).then(pl.min_horizontal(slope, pl.max_horizontal(average, next_average))).otherwise(slope)


@determinant("§39.7.1.1.1.1(a)", per=_SEGMENT)
def incremental_btu_per_kwh(
    gas_fired: Flag, average: Expr, next_average: Expr, from_mw: Expr, to_mw: Expr, segment_is_limited: Flag
) -> Expr:
    """The change in a unit's heat input over the change in MW; if limited, at most the higher of the two averages."""
    mmbtu_per_mwh = _incremental(average, next_average, from_mw, to_mw, segment_is_limited)
    return pl.when(gas_fired).then(mmbtu_per_mwh * BTU_PER_KWH_IN_MMBTU_PER_MWH)


@determinant("§39.7.1.1.1.2", per=_SEGMENT)
def other_fuel_usd_per_mwh(
    gas_fired: Flag, average: Expr, next_average: Expr, from_mw: Expr, to_mw: Expr, segment_is_limited: Flag
) -> Expr:
    """Without gas, the change in a unit's cost over the change in MW; if limited, at most the higher average."""
    return pl.when(~gas_fired).then(_incremental(average, next_average, from_mw, to_mw, segment_is_limited))


@determinant("§39.7.1.1.1", per=_SEGMENT)
def segment_gmc_usd_per_mwh(gmc_usd_per_mwh: Expr, bid_segment_fee_usd: Expr, from_mw: Expr, to_mw: Expr) -> Expr:
    """The grid management charge, with the bid segment fee spread over the segment's MW."""
    return gmc_usd_per_mwh + bid_segment_fee_usd / (to_mw - from_mw)


@determinant("§39.7.1.1", per=_SEGMENT)
def segment_vom_usd_per_mwh(gas_fired: Flag, vom_usd_per_mwh: Expr) -> Expr:
    """VOM is added to the incremental cost of a gas-fired unit. The given costs of other units include it."""
    return pl.when(gas_fired).then(vom_usd_per_mwh).otherwise(0.0)


def _never_falling(btu_per_kwh: Expr, usd_per_mmbtu: Expr, other_fuel: Expr, gmc: Expr) -> Expr:
    gas = priced(btu_per_kwh / BTU_PER_KWH_IN_MMBTU_PER_MWH, usd_per_mmbtu)
    return (pl.coalesce(other_fuel, gas) + gmc).cum_max().over("unit", "market")


@determinant("§39.7.1.1.1.1(b)", per=_SEGMENT)
def deb_fuel_usd_per_mmbtu(deb_gas_usd_per_mmbtu: Expr, carbon_usd_per_mmbtu: Expr) -> Expr:
    """Gas and carbon, as a default energy bid prices them."""
    return deb_gas_usd_per_mmbtu + carbon_usd_per_mmbtu


@determinant("§39.7.1.1.1", per=_SEGMENT)
def incremental_cost_usd_per_mwh(
    incremental_btu_per_kwh: Expr,
    deb_fuel_usd_per_mmbtu: Expr,
    other_fuel_usd_per_mwh: Expr,
    segment_gmc_usd_per_mwh: Expr,
) -> Expr:
    """A segment's fuel, carbon and grid management charge, and never less than those of the segment before."""
    gas = (incremental_btu_per_kwh, deb_fuel_usd_per_mmbtu)
    return _never_falling(*gas, other_fuel_usd_per_mwh, segment_gmc_usd_per_mwh)


@determinant("§39.7.1.1", per=_SEGMENT)
def variable_cost_bid_usd_per_mwh(
    incremental_cost_usd_per_mwh: Expr, segment_vom_usd_per_mwh: Expr, deb_multiplier: Expr
) -> Expr:
    """The variable cost option is a segment's incremental cost and VOM, plus ten percent."""
    return deb_multiplier * (incremental_cost_usd_per_mwh + segment_vom_usd_per_mwh)


@determinant("§30.7.3.4, §39.7.1.1.1.3(d)", per=_SEGMENT)
def generated_bid_usd_per_mwh(
    incremental_btu_per_kwh: Expr,
    gas_usd_per_mmbtu: Expr,
    carbon_usd_per_mmbtu: Expr,
    other_fuel_usd_per_mwh: Expr,
    segment_gmc_usd_per_mwh: Expr,
    segment_vom_usd_per_mwh: Expr,
) -> Expr:
    """A generated bid is a segment's variable cost without the ten percent, at the gas price of commitment costs."""
    gas = (incremental_btu_per_kwh, gas_usd_per_mmbtu + carbon_usd_per_mmbtu)
    return _never_falling(*gas, other_fuel_usd_per_mwh, segment_gmc_usd_per_mwh) + segment_vom_usd_per_mwh


_IN_VIEW = {
    "usd_per_mwh": "variable_cost_bid_usd_per_mwh",
    "incremental_btu_per_kwh": "incremental_btu_per_kwh",
    "fuel_usd_per_mmbtu": "deb_fuel_usd_per_mmbtu",
    "incremental_usd_per_mwh": "incremental_cost_usd_per_mwh",
    "vom_usd_per_mwh": "segment_vom_usd_per_mwh",
}


@step("§39.7.1.1", shows=_IN_VIEW)
def variable_cost_curves(cost_segments: DataFrame) -> DataFrame:
    """The default energy bids of the variable cost option, with their parts."""
    of_2022 = pl.col("gas_fired") & pl.col("vom_is_of_2022")
    return cost_segments.select(
        "unit", "market", "from_mw", "to_mw", *_IN_VIEW, method=pl.lit("variable_cost"), adder_of_2022=of_2022
    )
