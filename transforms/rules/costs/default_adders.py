"""The default operation and maintenance adders (§39.7.1.1.2)."""

import polars as pl

from schemas.inputs.master_file import SIGNED_TECHNOLOGIES, TECHNOLOGIES
from schemas.tariff.values import TariffValues, built_in_names
from transforms.core.fleet import RESOURCE_DAY
from transforms.graph import RECALLED, rule

PER_MWH, PER_HOUR, PER_START = "usd_per_mwh", "usd_per_hour_per_mw", "usd_per_start_per_mw"
_TECHNOLOGY = pl.col("technology")
_GIVES_ADDER = pl.coalesce("maintenance_usd_per_hour", "maintenance_usd_per_start").is_not_null()
# A multi-stage unit's adders are those of its configurations.
_HAS_OWN_ADDER = (_GIVES_ADDER & (pl.col("config_id").is_not_null() | ~pl.col("multi_stage"))).any().over(RESOURCE_DAY)


def default_adder(per: str, values: TariffValues, only_built_in: bool = False) -> pl.Expr:
    """By technology. There is none for batteries, imports and loads."""
    names = {each: f"vom_{each}_{per}" for each in TECHNOLOGIES if each not in SIGNED_TECHNOLOGIES}
    return pl.coalesce(
        pl.when(technology == _TECHNOLOGY, ~values.is_given(name) if only_built_in else True).then(values.number(name))
        for technology, name in names.items()
        if name in built_in_names()
    )


@rule("§39.7.1.1.2", RECALLED)
def with_default_maintenance(units: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """A resource that gives no maintenance adder has a default for each run hour or start, by its PMax.

    The adders of 2022 are seen, and their figures recalled. A resource's own, of either kind, displaces both defaults.
    """
    hourly, start = (_maintenance(default_adder(per, values)) for per in (PER_HOUR, PER_START))
    return units.with_columns(
        maintenance_usd_per_hour=pl.coalesce("maintenance_usd_per_hour", hourly),
        maintenance_usd_per_start=pl.coalesce("maintenance_usd_per_start", start),
    )


def built_in_adders(units: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """For each unit, whether a default that the user has not set is in its `vom`, `hourly` and `start` adder."""
    vom, hourly, start = (default_adder(per, values, only_built_in=True) for per in (PER_MWH, PER_HOUR, PER_START))
    amounts = units.select(
        vom=pl.when(pl.col("vom_usd_per_mwh").is_null()).then(vom),
        hourly=_maintenance(hourly),
        start=_maintenance(start),
    )
    return amounts.select(pl.all().fill_null(0.0) > 0)


def _maintenance(usd_per_mw: pl.Expr) -> pl.Expr:
    return pl.when(~_HAS_OWN_ADDER).then(usd_per_mw * pl.col("pmax_mw").clip(0.0))
