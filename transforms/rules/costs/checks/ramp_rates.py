"""Operational ramp rate bids (§30.7.7)."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.exact import above, below
from transforms.core.outputs import figure
from transforms.rules.costs.checks.faults import OF_CONFIGURATION, Fault, faults_in
from transforms.rules.costs.lookups import of_units

RATE, FROM_MW, TO_MW = pl.col("mw_per_minute"), pl.col("from_mw"), pl.col("to_mw")
LOWEST, HIGHEST, SEGMENTS = pl.col("min_mw_per_minute"), pl.col("max_mw_per_minute"), pl.col("segments")
_CURVE = ("unit", "market")


def ramp_rate_findings(tables: Tables, units: pl.DataFrame, values: TariffValues) -> Results:
    if tables["ramp_rate_bids"].is_empty():
        return {}
    registered = of_units(tables["ramp_rates"], units).select("unit", FROM_MW, TO_MW, LOWEST, HIGHEST)
    bids = (
        of_units(tables["ramp_rate_bids"], units, "pmin_mw", "pmax_mw")
        .join(registered, on=["unit", "from_mw", "to_mw"], how="left")
        .join(registered.group_by("unit").len("registered_segments"), on="unit", how="left")
        .sort(FROM_MW)
        .with_columns(
            segments=pl.len().over(_CURVE),
            is_last=TO_MW.shift(-1).over(_CURVE).is_null(),
            previous_mw=TO_MW.shift().over(_CURVE),
            previous_rate=RATE.shift().over(_CURVE),
        )
    )
    return faults_in(bids, [*_shape_faults(values), *_rate_faults(values)])


def _says(text: str, *parts: pl.Expr) -> pl.Expr:
    return pl.format(f"The {{}} ramp rate bid{{}} {text}.", "market", OF_CONFIGURATION, *parts)


def _shape_faults(values: TariffValues) -> list[Fault]:
    pmin_mw, pmax_mw, registered_segments = pl.col("pmin_mw"), pl.col("pmax_mw"), pl.col("registered_segments")
    most = pl.when(pl.col("config_id").is_null()).then(values.whole("ramp_max_segments")).otherwise(1)
    section = pl.when(pl.col("config_id").is_null()).then(pl.lit("§30.7.7")).otherwise(pl.lit("§30.5.2.2"))
    leaves_gap = above(FROM_MW, pl.coalesce("previous_mw", pmin_mw)) | (pl.col("is_last") & below(TO_MW, pmax_mw))
    return [
        Fault(
            "ramp_bid_too_many_segments",
            pl.col("is_last") & (most < SEGMENTS),
            _says("has {} segments, and the most is {} ({})", SEGMENTS, most, section),
        ),
        Fault(
            "ramp_bid_gap",
            leaves_gap,
            _says("does not cover all of {} to {} MW (§30.7.7(a))", figure(pmin_mw), figure(pmax_mw)),
        ),
        Fault(
            "ramp_bid_breakpoints",
            registered_segments.is_not_null() & (HIGHEST.is_null() | (registered_segments != SEGMENTS)),
            _says("has other operating ranges than the registered ones (§30.7.7(b))"),
        ),
    ]


def _rate_faults(values: TariffValues) -> list[Fault]:
    previous, most = pl.col("previous_rate"), values.number("ramp_max_ratio")
    excess = pl.max_horizontal(RATE - HIGHEST, LOWEST - RATE)
    ratio = pl.max_horizontal(RATE / previous, previous / RATE)
    outside = _says(
        "is {} MW a minute from {} MW, outside the registered {} to {} (§30.7.7(d))",
        *(figure(RATE), figure(FROM_MW), figure(LOWEST), figure(HIGHEST)),
    )
    steep = _says(
        "goes from {} to {} MW a minute at {} MW, a change of more than {} to 1 (§30.7.7(h))",
        *(figure(previous), figure(RATE), figure(FROM_MW), figure(most)),
    )
    return [
        Fault("ramp_bid_outside_registered", above(excess, 0.0), outside, excess),
        Fault("ramp_bid_ratio", above(ratio, most), steep, ratio),
    ]
