"""The MW that are paid: those designated, less other RA capacity (§43A.7.1) and overlaps (§43A.7.2).

A resource's designations are laid on one MW axis for each day, oldest lowest. The flexible ones make one stack and the
other kinds another, so where the two stacks stand side by side they are the same MW.
"""

import polars as pl

from transforms.capacity.days import KIND, MW
from transforms.exact import above, below, total
from transforms.fleet import RESOURCE_DAY

_FLEXIBLE = KIND == "flexible"
_FROM_MW, _TO_MW = pl.col("from_mw"), pl.col("to_mw")
_DESIGNATION_DAY = ["designation_id", "trading_day"]
_DECIMALS = 9  # float noise in a difference of MW must not split a run of like days


def with_paid_mw(days: pl.DataFrame) -> pl.DataFrame:
    """Add `cpm_mw`, the resource's CPM capacity, and each designation's deductions and `paid_mw`."""
    ceiling_mw = pl.col("cpm_mw") - same_mw_as_ra()
    stacked = _stacked(days).with_columns(_FROM_MW.clip(upper_bound=ceiling_mw), _TO_MW.clip(upper_bound=ceiling_mw))
    return (
        stacked.join(_overlaps(stacked), on=_DESIGNATION_DAY, how="left")
        .with_columns(pl.col("overlap_mw").fill_null(0.0), ra_deduction_mw=MW - (_TO_MW - _FROM_MW))
        .with_columns(paid_mw=MW - pl.col("ra_deduction_mw") - pl.col("overlap_mw"))
        .with_columns(pl.col("ra_deduction_mw", "overlap_mw", "paid_mw").round(_DECIMALS).abs())
    )


def same_mw_as_ra() -> pl.Expr:
    """CPM and RA capacity are the same MW only as far as they cannot both fit under PMax [R] (§43A.7.1)."""
    cpm_mw, ra_mw = pl.col("cpm_mw"), pl.col("ra_mw")
    return pl.min_horizontal(cpm_mw + ra_mw - pl.col("pmax_mw"), cpm_mw, ra_mw).clip(lower_bound=0)


def _stacked(days: pl.DataFrame) -> pl.DataFrame:
    """The flexible stack starts above the MW that cannot be flexible, as far as others cover them (§43A.7.2(b))."""
    other_mw = MW.filter(~_FLEXIBLE).sum().over(RESOURCE_DAY)
    inflexible_mw = pl.col("inflexible_mw").fill_null(0.0).max().over(RESOURCE_DAY)
    base_mw = pl.when(_FLEXIBLE).then(pl.min_horizontal(inflexible_mw, other_mw)).otherwise(0.0)
    return (
        days.sort("term_first_day", "designation_id")
        .with_columns(to_mw=base_mw + MW.cum_sum().over(*RESOURCE_DAY, _FLEXIBLE.alias("flexible")))
        .with_columns(from_mw=_TO_MW - MW, cpm_mw=_TO_MW.max().over(RESOURCE_DAY))
    )


def _overlaps(stacked: pl.DataFrame) -> pl.DataFrame:
    """MW in both stacks are paid once: at the higher price, and at equal prices not as flexible capacity [R]."""
    layers = stacked.select(
        *RESOURCE_DAY, "designation_id", "from_mw", "to_mw", flexible=_FLEXIBLE, price="usd_per_kw_month"
    )
    price, rival_price = pl.col("price"), pl.col("price_rival")
    gives_way = below(price, rival_price) | (pl.col("flexible") & ~above(price, rival_price))
    shared_mw = pl.min_horizontal("to_mw", "to_mw_rival") - pl.max_horizontal("from_mw", "from_mw_rival")
    return (
        layers.join(layers, on=RESOURCE_DAY, suffix="_rival")
        .filter(pl.col("flexible") != pl.col("flexible_rival"), gives_way)
        .group_by(_DESIGNATION_DAY)
        .agg(overlap_mw=total(shared_mw.clip(lower_bound=0)))
    )
