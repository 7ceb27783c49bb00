"""The operation and maintenance adders: a unit's own, or else the defaults of its technology (§39.7.1.1.2)."""

from collections.abc import Callable

import polars as pl
from polars import DataFrame, Expr

from schemas.tariff.values import TariffValues, built_in_names
from transforms.graph import RECALLED, Flag, determinant

_PER_MWH, _PER_HOUR, _PER_START = "usd_per_mwh", "usd_per_hour_per_mw", "usd_per_start_per_mw"
_DEFAULTS = [name for name in built_in_names() if name.startswith("vom_")]
_UNIT, _SECTION = "unit_markets", "§39.7.1.1.2"


def _of_technology(look_up: Callable[[str], Expr], per: str, units: DataFrame) -> Expr:
    """Null where the technology has no such default, as batteries, imports and loads have none."""
    names = {each: f"vom_{each}_{per}" for each in set(units["technology"].to_list())}
    own = (pl.when(technology=each).then(look_up(name)) for each, name in names.items() if name in _DEFAULTS)
    return pl.coalesce(*own, None)


def _is_built_in(adder: Expr, per: str, units: DataFrame, values: TariffValues) -> Flag:
    return ((adder > 0) & ~_of_technology(values.is_given, per, units).fill_null(True)).fill_null(False)


@determinant(_SECTION, per=_UNIT, reads=_DEFAULTS)
def vom_usd_per_mwh(own_vom_usd_per_mwh: Expr, units: DataFrame, values: TariffValues) -> Expr:
    """A unit's variable operation and maintenance cost is its own, or else the default for its technology."""
    return pl.coalesce(own_vom_usd_per_mwh, _of_technology(values.number, _PER_MWH, units), 0.0)


@determinant(_SECTION, name="default_maintenance_mw", per=_UNIT, last_day="2021-12-31")
def maintenance_mw_before_2022(has_own_maintenance: Flag, pmax_mw: Expr) -> Expr:
    """There are no default maintenance adders. One that the user dates in tariff_values goes by PMax."""
    return default_maintenance_mw(has_own_maintenance, pmax_mw)


@determinant(_SECTION, RECALLED, per=_UNIT, first_day="2022-01-01")
def default_maintenance_mw(has_own_maintenance: Flag, pmax_mw: Expr) -> Expr:
    """A resource that gives no maintenance adder has a default for each MW of its PMax.

    The adders of 2022 are seen, and their figures recalled. A resource's own, of either kind, displaces both defaults.
    """
    return pl.when(has_own_maintenance).then(0.0).otherwise(pmax_mw.clip(0.0))


@determinant(_SECTION, per=_UNIT, reads=_DEFAULTS)
def default_maintenance_usd_per_hour(default_maintenance_mw: Expr, units: DataFrame, values: TariffValues) -> Expr:
    """The default maintenance adder for a unit's run hour."""
    return default_maintenance_mw * _of_technology(values.number, _PER_HOUR, units).fill_null(0.0)


@determinant(_SECTION, per=_UNIT, reads=_DEFAULTS)
def default_start_maintenance_usd(default_maintenance_mw: Expr, units: DataFrame, values: TariffValues) -> Expr:
    """The default maintenance adder for a unit's start."""
    return default_maintenance_mw * _of_technology(values.number, _PER_START, units).fill_null(0.0)


@determinant(_SECTION, RECALLED, per=_UNIT, reads=_DEFAULTS, first_day="2022-01-01", else_absent=True)
def vom_is_of_2022(own_vom_usd_per_mwh: Expr, vom_usd_per_mwh: Expr, units: DataFrame, values: TariffValues) -> Flag:
    """A unit's VOM is the built-in default of 2022."""
    return own_vom_usd_per_mwh.is_null() & _is_built_in(vom_usd_per_mwh, _PER_MWH, units, values)


@determinant(_SECTION, RECALLED, per=_UNIT, reads=_DEFAULTS, first_day="2022-01-01", else_absent=True)
def min_load_adder_is_of_2022(
    vom_is_of_2022: Flag, default_maintenance_usd_per_hour: Expr, units: DataFrame, values: TariffValues
) -> Flag:
    """A unit's VOM, or its maintenance adder for a run hour, is the built-in default of 2022."""
    return vom_is_of_2022 | _is_built_in(default_maintenance_usd_per_hour, _PER_HOUR, units, values)


@determinant(_SECTION, RECALLED, per=_UNIT, reads=_DEFAULTS, first_day="2022-01-01", else_absent=True)
def start_adder_is_of_2022(default_start_maintenance_usd: Expr, units: DataFrame, values: TariffValues) -> Flag:
    """A unit's maintenance adder for a start is the built-in default of 2022."""
    return _is_built_in(default_start_maintenance_usd, _PER_START, units, values)
