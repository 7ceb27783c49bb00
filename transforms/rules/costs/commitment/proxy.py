"""Proxy start-up, minimum load and transition costs (§30.4.1.1).

A quantity that is missing counts as zero, and a price that is missing makes the cost unknown.
"""

import polars as pl
from polars import DataFrame, Expr

from schemas.inputs.master_file import SIGNED_TECHNOLOGIES
from transforms.core.exact import priced
from transforms.core.fleet import RESOURCE_DAY
from transforms.graph import R, Word, determinant, grain, step
from transforms.rules.costs.lookups import UNIT, UNIT_MARKET, unit_column

COST = ["unit", "to_unit", "market", "kind"]
"""With down_minutes, the key of a cost. Only a transition has another to_unit, and only a start-up has a down time."""
PROXY_USD = pl.col("proxy_usd")
_START, _MIN_LOAD, _SECTION = "proxy_start_ups", "proxy_min_loads", "§30.4.1.1.1(a), §30.4.1.1.2(a)"


@determinant(_SECTION, per=_START, name="start_up_fuel_usd")
@determinant(_SECTION, per=_MIN_LOAD, name="min_load_fuel_usd")
def fuel_usd(fuel: Expr, gas_fired: Expr, gas_usd_per_mmbtu: Expr) -> Expr:
    """The gas for a start or an hour at PMin, at the gas price index, or the given fuel cost of a unit without gas."""
    return priced(fuel.fill_null(0.0), pl.when(gas_fired).then(gas_usd_per_mmbtu).otherwise(1.0))


@determinant(_SECTION, per=_START, name="start_up_ghg_usd")
@determinant(_SECTION, per=_MIN_LOAD, name="min_load_ghg_usd")
def ghg_usd(fuel: Expr, carbon_usd_per_mmbtu: Expr) -> Expr:
    """The greenhouse gas allowances for the gas of a start or of an hour at PMin."""
    return priced(fuel.fill_null(0.0), carbon_usd_per_mmbtu)


@determinant(_SECTION, per=_START)
def start_up_aux_usd(aux_mwh: Expr, aux_usd_per_mwh: Expr) -> Expr:
    """A start's auxiliary power, at the resource's price for it."""
    return (aux_mwh * aux_usd_per_mwh).fill_null(0.0)


@determinant(_SECTION, per=_START)
def start_up_gmc_usd(gmc_usd_per_mwh: Expr, start_mwh: Expr, start_up_gmc_share: Expr) -> Expr:
    """The grid management charge on half of PMin, for the unit's shortest start-up time."""
    return gmc_usd_per_mwh * start_mwh.fill_null(0.0) * start_up_gmc_share


@determinant("§30.4.1.1.4", per=_START)
def start_up_maintenance_usd(own_maintenance_usd: Expr, default_start_maintenance_usd: Expr) -> Expr:
    """The major maintenance adder for a start is the unit's own, or else the default."""
    return pl.coalesce(own_maintenance_usd, default_start_maintenance_usd)


@determinant(_SECTION, per=_START)
def proxy_start_up_usd(
    start_up_fuel_usd: Expr,
    start_up_ghg_usd: Expr,
    start_up_maintenance_usd: Expr,
    start_up_aux_usd: Expr,
    start_up_gmc_usd: Expr,
) -> Expr:
    """The proxy start-up cost is fuel, carbon, major maintenance, auxiliary power and the grid management charge."""
    return start_up_fuel_usd + start_up_ghg_usd + start_up_maintenance_usd + start_up_aux_usd + start_up_gmc_usd


@determinant(_SECTION, per=_START)
def start_up_caveat(fuel: Expr, gas_fired: Expr, technology: Expr, aux_mwh: Expr, aux_usd_per_mwh: Expr) -> Word:
    """What a proxy start-up cost lacks of the master data."""
    no_fuel = pl.format(
        "The fuel for a start is not given, so it is taken as zero; give {} in start_ups.",
        pl.when(gas_fired).then(pl.lit("fuel_mmbtu")).otherwise(pl.lit("cost_usd")),
    )
    no_aux_price = "Auxiliary power has no price, so its cost is taken as zero; give aux_usd_per_mwh in resources."
    first = pl.when(fuel.is_null() & ~technology.is_in(SIGNED_TECHNOLOGIES)).then(no_fuel)
    second = pl.when((aux_mwh > 0) & aux_usd_per_mwh.is_null()).then(pl.lit(no_aux_price))
    return pl.coalesce(pl.concat_str(first, second, separator=" "), first, second)


@determinant(_SECTION, per=_MIN_LOAD)
def min_load_vom_usd(vom_usd_per_mwh: Expr, pmin_mw: Expr) -> Expr:
    """Operation and maintenance for an hour at PMin."""
    return vom_usd_per_mwh * pmin_mw


@determinant(_SECTION, per=_MIN_LOAD)
def min_load_gmc_usd(gmc_usd_per_mwh: Expr, pmin_mw: Expr, technology: Expr, bid_segment_fee_usd: Expr) -> Expr:
    """The grid management charge for an hour at PMin, and one bid segment fee if the unit has a minimum load."""
    return gmc_usd_per_mwh * pmin_mw + bid_segment_fee_usd * (~technology.is_in(SIGNED_TECHNOLOGIES) | (pmin_mw > 0))


@determinant("§30.4.1.1.4", per=_MIN_LOAD)
def min_load_maintenance_usd(own_maintenance_usd: Expr, default_maintenance_usd_per_hour: Expr) -> Expr:
    """The major maintenance adder for a run hour is the unit's own, or else the default."""
    return pl.coalesce(own_maintenance_usd, default_maintenance_usd_per_hour)


@determinant(_SECTION, per=_MIN_LOAD)
def proxy_min_load_usd(
    min_load_fuel_usd: Expr,
    min_load_ghg_usd: Expr,
    min_load_maintenance_usd: Expr,
    min_load_vom_usd: Expr,
    min_load_gmc_usd: Expr,
) -> Expr:
    """The proxy cost of an hour at PMin is fuel, carbon, major maintenance, VOM and the grid management charge."""
    return min_load_fuel_usd + min_load_ghg_usd + min_load_maintenance_usd + min_load_vom_usd + min_load_gmc_usd


@determinant(_SECTION, per=_MIN_LOAD)
def min_load_caveat(fuel: Expr, gas_fired: Expr, beyond_points: Expr, pmin_mw: Expr) -> Word:
    """What a proxy minimum load cost lacks of the master data."""
    no_fuel = pl.format(
        "The fuel at minimum load is not given, so it is taken as zero; give {} at PMin in operating_points.",
        pl.when(gas_fired).then(pl.lit("avg_btu_per_kwh")).otherwise(pl.lit("avg_usd_per_mwh")),
    )
    nearest = "PMin is outside the operating points, so the nearest one is used; give one at PMin in operating_points."
    return pl.when(fuel.is_null()).then(no_fuel).when(beyond_points & (pmin_mw > 0)).then(pl.lit(nearest))


def _shown(kind: str, adder_flag: str, *own_parts: str) -> dict[str, str]:
    """The determinants of one kind of cost, under their names in the view."""
    parts = {name: f"{kind}_{name}" for name in ("fuel_usd", "ghg_usd", "maintenance_usd", "gmc_usd", *own_parts)}
    return parts | {"proxy_usd": f"proxy_{kind}_usd", "caveat": f"{kind}_caveat", "adder_of_2022": adder_flag}


def _as_costs(rows: DataFrame, kind: str) -> DataFrame:
    return rows.with_columns(to_unit=UNIT, kind=pl.lit(kind), fuel_mmbtu=pl.when("gas_fired").then("fuel"))


@step(_SECTION, shows=_shown("start_up", "start_adder_is_of_2022", "aux_usd"))
def start_up_proxies(proxy_start_ups: DataFrame) -> DataFrame:
    """The proxy start-up costs, with their parts."""
    return _as_costs(proxy_start_ups, "start_up")


@step(_SECTION, shows=_shown("min_load", "min_load_adder_is_of_2022", "vom_usd"))
def min_load_proxies(proxy_min_loads: DataFrame) -> DataFrame:
    """The proxy minimum load costs, with their parts."""
    return _as_costs(proxy_min_loads, "min_load").with_columns(down_minutes=0.0)


@grain(
    "§30.4.1.1.5",
    R,
    key=[*UNIT_MARKET, "to_config_id"],
    columns=["from_start_up_usd", "to_start_up_usd"],
    only="configurations",
)
def proxy_transitions(start_up_proxies: DataFrame, units: DataFrame) -> DataFrame:
    """Each move from a lower to a higher configuration, with the start-up costs of both.

    A transition uses the coldest start of both configurations.
    """
    down = pl.col("down_minutes")
    cold = start_up_proxies.drop_nulls("config_id").filter(down == down.max().over("unit"))
    cold = cold.select(*UNIT_MARKET, "unit", PROXY_USD, "borrowed", "caveat", "adder_of_2022")
    caveat = pl.format(
        "A transition costs the difference between two start-up costs. {}", pl.coalesce("caveat_to", "caveat")
    )
    return (
        cold.join(cold, on=[*RESOURCE_DAY, "market"], suffix="_to")
        .filter(unit_column(units, "rank", pl.col("unit_to")) > unit_column(units, "rank"))
        .select(
            *(*UNIT_MARKET, "unit"),
            borrowed=pl.col("borrowed") | pl.col("borrowed_to"),
            to_config_id="config_id_to",
            to_unit="unit_to",
            from_start_up_usd=PROXY_USD,
            to_start_up_usd="proxy_usd_to",
            adder_of_2022="adder_of_2022_to",
            caveat=caveat,
        )
    )


@determinant("§30.4.1.1.5", per="proxy_transitions")
def proxy_transition_usd(from_start_up_usd: Expr, to_start_up_usd: Expr) -> Expr:
    """The proxy transition cost is the higher configuration's start-up cost less the lower's, or zero."""
    return (to_start_up_usd - from_start_up_usd).clip(0.0)


@step("§30.4.1.1", shows={"proxy_usd": "proxy_transition_usd"})
def proxies(start_up_proxies: DataFrame, min_load_proxies: DataFrame, proxy_transitions: DataFrame) -> DataFrame:
    """The three kinds of proxy cost as one table, in each market and at projected prices."""
    transitions = proxy_transitions.with_columns(kind=pl.lit("transition"), down_minutes=0.0)
    return pl.concat([start_up_proxies, min_load_proxies, transitions], how="diagonal")
