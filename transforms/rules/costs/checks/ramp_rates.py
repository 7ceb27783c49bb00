"""Operational ramp rate bids (§30.7.7)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from transforms.core.curves import FROM_MW, TO_MW
from transforms.core.exact import above, below
from transforms.core.outputs import merge
from transforms.graph import step
from transforms.rules.costs.checks.faults import warn_of_worst
from transforms.rules.costs.lookups import of_units

_RATE, _PREVIOUS, _LOWEST, _HIGHEST = map(pl.col, ("rate", "previous_rate", "lowest", "highest"))
_SEGMENTS, _REGISTERED_SEGMENTS, _IS_LAST = map(pl.col, ("segments", "registered_segments", "is_last"))
_CURVE = ("unit", "market")


@step("§30.7.7", only="ramp_rate_bids", writes=["findings"])
def ramp_rate_findings(
    ramp_rate_bids: DataFrame, ramp_rates: DataFrame, units: DataFrame, ramp_max_segments: Expr, ramp_max_ratio: Expr
) -> Results:
    """A ramp rate bid covers PMin to PMax in the registered ranges, within their rates and with no steep change."""
    registered = of_units(ramp_rates, units).select(
        "unit", FROM_MW, TO_MW, lowest="min_mw_per_minute", highest="max_mw_per_minute"
    )
    is_plant = pl.col("config_id").is_null()
    bids = (
        of_units(ramp_rate_bids.rename({"mw_per_minute": "rate"}), units, "pmin_mw", "pmax_mw")
        .join(registered, on=["unit", "from_mw", "to_mw"], how="left")
        .join(registered.group_by("unit").len("registered_segments"), on="unit", how="left")
        .sort(FROM_MW)
        .with_columns(
            segments=pl.len().over(_CURVE),
            is_last=TO_MW.shift(-1).over(_CURVE).is_null(),
            previous_mw=TO_MW.shift().over(_CURVE),
            previous_rate=_RATE.shift().over(_CURVE),
            most=pl.when(is_plant).then(ramp_max_segments).otherwise(1),
            section=pl.when(is_plant).then(pl.lit("§30.7.7")).otherwise(pl.lit("§30.5.2.2")),
            max_ratio=ramp_max_ratio,
        )
    )

    def fault(code: str, found: Expr, text: str, size: Expr = pl.lit(0)) -> Results:
        return warn_of_worst(bids.filter(found), code, "The {market} ramp rate bid{of_configuration} " + text, size)

    too_many = "has {segments} segments, and the most is {most} ({section})."
    leaves_gap = above(FROM_MW, pl.coalesce("previous_mw", "pmin_mw")) | (_IS_LAST & below(TO_MW, pl.col("pmax_mw")))
    other_ranges = _REGISTERED_SEGMENTS.is_not_null() & (_HIGHEST.is_null() | (_REGISTERED_SEGMENTS != _SEGMENTS))
    excess = pl.max_horizontal(_RATE - _HIGHEST, _LOWEST - _RATE)
    outside = "is {rate} MW a minute from {from_mw} MW, outside the registered {lowest} to {highest} (§30.7.7(d))."
    ratio = pl.max_horizontal(_RATE / _PREVIOUS, _PREVIOUS / _RATE)
    steep = (
        "goes from {previous_rate} to {rate} MW a minute at {from_mw} MW, a change of more than {max_ratio} to 1 "
        "(§30.7.7(h))."
    )
    return merge(
        fault("ramp_bid_too_many_segments", _IS_LAST & (pl.col("most") < _SEGMENTS), too_many),
        fault("ramp_bid_gap", leaves_gap, "does not cover all of {pmin_mw} to {pmax_mw} MW (§30.7.7(a))."),
        fault(
            "ramp_bid_breakpoints", other_ranges, "has other operating ranges than the registered ones (§30.7.7(b))."
        ),
        fault("ramp_bid_outside_registered", above(excess, 0.0), outside, excess),
        fault("ramp_bid_ratio", above(ratio, ramp_max_ratio), steep, ratio),
    )
