"""The MW that are paid: those designated, less other RA capacity (§43A.7.1) and overlaps (§43A.7.2).

A resource's designations are laid on one MW axis for each day, by age and then by falling price. The flexible ones
make one stack and the other kinds another, so where the two stacks stand side by side they are the same MW.
Designations of the same age and price make one layer, and share what it loses in proportion to their MW.
"""

import polars as pl

from transforms.core.exact import above, below, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.rules.capacity.days import KIND, MW

_FLEXIBLE, _PRICE = pl.col("flexible"), pl.col("usd_per_kw_month")
_FROM_MW, _TO_MW, _LAYER_MW = pl.col("from_mw"), pl.col("to_mw"), pl.col("layer_mw")
_LAYER = [*RESOURCE_DAY, "flexible", "term_first_day", "usd_per_kw_month"]
_DECIMALS = 9  # float noise in a difference of MW must not split a run of like days


def with_paid_mw(days: pl.DataFrame) -> pl.DataFrame:
    """Add `cpm_mw`, the resource's CPM capacity, and each designation's deductions and `paid_mw`."""
    days = days.with_columns(flexible=KIND == "flexible")
    layers = _cut_at(_stacked(days), distinct_mw(), "above_pmax_mw")
    layers = _cut_at(layers, distinct_mw() - same_mw_as_ra(), "as_ra_mw")
    layers = layers.join(_beside(layers), on=_LAYER, how="left").select(
        *_LAYER, _LAYER_MW, "cpm_mw", "as_ra_mw", twice_mw=pl.col("above_pmax_mw") + pl.col("beside_mw").fill_null(0.0)
    )
    share = pl.when(_LAYER_MW > 0).then(MW / _LAYER_MW).otherwise(0.0)
    return (
        days.join(layers, on=_LAYER)
        .with_columns(ra_deduction_mw=share * pl.col("as_ra_mw"), overlap_mw=share * pl.col("twice_mw"))
        .with_columns(paid_mw=MW - pl.col("ra_deduction_mw") - pl.col("overlap_mw"))
        .with_columns(pl.col("ra_deduction_mw", "overlap_mw", "paid_mw").round(_DECIMALS).abs())
    )


def distinct_mw() -> pl.Expr:
    """Designations are the same MW as far as they do not fit under PMax together [R], and those are paid once."""
    return pl.min_horizontal("cpm_mw", pl.max_horizontal("pmax_mw", "largest_mw"))


def same_mw_as_ra() -> pl.Expr:
    """CPM and RA capacity are the same MW only as far as they cannot both fit under PMax [R] (§43A.7.1)."""
    cpm_mw, ra_mw = distinct_mw(), pl.col("ra_mw")
    return pl.min_horizontal(cpm_mw + ra_mw - pl.col("pmax_mw"), cpm_mw, ra_mw).clip(lower_bound=0)


def _stacked(days: pl.DataFrame) -> pl.DataFrame:
    """The flexible stack starts above the MW that cannot be flexible, as far as others cover them (§43A.7.2(b))."""
    other_mw = total(_LAYER_MW.filter(~_FLEXIBLE)).over(RESOURCE_DAY)
    inflexible_mw = pl.col("inflexible_mw").fill_null(0.0).max().over(RESOURCE_DAY)
    base_mw = pl.when(_FLEXIBLE).then(pl.min_horizontal(inflexible_mw, other_mw)).otherwise(0.0)
    return (
        days.group_by(_LAYER)
        .agg(pl.col("pmax_mw", "ra_mw", "inflexible_mw").max(), layer_mw=total(MW), largest_mw=MW.max())
        .sort("term_first_day", -_PRICE)
        .with_columns(to_mw=base_mw + _LAYER_MW.cum_sum().over(*RESOURCE_DAY, "flexible"))
        .with_columns(
            pl.col("largest_mw").max().over(RESOURCE_DAY),
            from_mw=_TO_MW - _LAYER_MW,
            cpm_mw=_TO_MW.max().over(RESOURCE_DAY),
        )
    )


def _cut_at(layers: pl.DataFrame, ceiling_mw: pl.Expr, lost: str) -> pl.DataFrame:
    from_mw, to_mw = _FROM_MW.clip(upper_bound=ceiling_mw), _TO_MW.clip(upper_bound=ceiling_mw)
    return layers.with_columns(from_mw, to_mw, ((_TO_MW - _FROM_MW) - (to_mw - from_mw)).alias(lost))


def _beside(layers: pl.DataFrame) -> pl.DataFrame:
    """MW in both stacks are paid once: at the higher price, and at equal prices not as flexible capacity [R]."""
    rival_price = pl.col("usd_per_kw_month_rival")
    gives_way = below(_PRICE, rival_price) | (_FLEXIBLE & ~above(_PRICE, rival_price))
    shared_mw = pl.min_horizontal("to_mw", "to_mw_rival") - pl.max_horizontal("from_mw", "from_mw_rival")
    return (
        layers.join(layers, on=RESOURCE_DAY, suffix="_rival")
        .filter(pl.col("flexible_rival") != _FLEXIBLE, gives_way)
        .group_by(_LAYER)
        .agg(beside_mw=total(shared_mw.clip(lower_bound=0)))
    )
