"""The MW that are paid: those designated, less other RA capacity (§43A.7.1) and overlaps (§43A.7.2).

A resource's designations are laid on one MW axis for each day, by age and then by falling price. The flexible ones
make one stack and the other kinds another, so where the two stacks stand side by side they are the same MW.
Designations of the same age and price make one layer, and share what it loses in proportion to their MW.
"""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.exact import above, below, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.graph import Internal, R, determinant, grain
from transforms.rules.capacity.days import DESIGNATION_DAY, KIND, MW, OF_DESIGNATION

DAYS = "cpm_paid_days"
PRICES = {
    name.removeprefix("cpm_"): name
    for name in ("cpm_usd_per_kw_month", "cpm_cap_usd_per_kw_month", "cpm_price_basis", "cpm_availability_percent")
} | {"availability_factor": "availability_factor"}
_FLEXIBLE, _PRICE = pl.col("flexible"), pl.col("usd_per_kw_month")
_LAYER = [*RESOURCE_DAY, "flexible", "term_first_day", "usd_per_kw_month"]


@grain(key=DESIGNATION_DAY, columns=OF_DESIGNATION, across_days=True, shows=PRICES, only="cpm_payable_days")
def cpm_paid_days(cpm_payable_days: DataFrame) -> DataFrame:
    """Each day of a CPM designation that has a price, from the oldest designation and then the most expensive."""
    days = cpm_payable_days.drop_nulls("usd_per_kw_month")
    return days.with_columns(flexible=KIND == "flexible").sort("term_first_day", -_PRICE)


@determinant(per=DAYS)
def cpm_layer_mw(mw: Expr) -> Internal:
    """The MW of the resource's designations that have the same age and price."""
    return total(mw).over(_LAYER)


@determinant("§43A.7.2(b)", R, per=DAYS)
def cpm_top_mw(mw: Expr, cpm_layer_mw: Expr, inflexible_mw: Expr) -> Expr:
    """The level that a designation reaches in its resource's stack. Flexible MW start above those that cannot be.

    The newest designation is on top, and so gives way first; of those that began on one day, the cheapest.
    """
    other_mw = total(mw.filter(~_FLEXIBLE)).over(RESOURCE_DAY)
    base_mw = pl.min_horizontal(inflexible_mw.fill_null(0.0).max().over(RESOURCE_DAY), other_mw) * _FLEXIBLE
    return base_mw + (cpm_layer_mw * pl.struct(_LAYER).is_first_distinct()).cum_sum().over(*RESOURCE_DAY, "flexible")


@determinant("§43A.7.2", per=DAYS)
def cpm_stacked_mw(cpm_top_mw: Expr) -> Expr:
    """The resource's CPM capacity: the top of all its designations."""
    return cpm_top_mw.max().over(RESOURCE_DAY)


@determinant("§43A.7.2", R, per=DAYS)
def distinct_mw(cpm_stacked_mw: Expr, pmax_mw: Expr, mw: Expr) -> Expr:
    """The resource's CPM capacity, with the same MW counted once.

    Designations are the same MW as far as they do not fit under PMax together. A single one above PMax is paid whole.
    """
    return pl.min_horizontal(cpm_stacked_mw, pl.max_horizontal(pmax_mw, mw.max().over(RESOURCE_DAY)))


@determinant("§43A.7.1", R, per=DAYS)
def cpm_not_ra_mw(distinct_mw: Expr, ra_mw: Expr, pmax_mw: Expr) -> Expr:
    """The resource's CPM capacity that is not also RA capacity.

    CPM and RA capacity are the same MW only as far as they cannot both fit under PMax.
    """
    return distinct_mw - pl.min_horizontal(distinct_mw + ra_mw - pmax_mw, distinct_mw, ra_mw).clip(lower_bound=0)


@determinant("§43A.7.2", R, per=DAYS)
def cpm_held_twice_mw(cpm_paid_days: DataFrame, cpm_top_mw: Expr, cpm_layer_mw: Expr, cpm_not_ra_mw: Expr) -> Expr:
    """The MW that are both flexible and of another kind, and are paid under the other designation.

    Such MW are paid at the higher price, and at equal prices not as flexible capacity.
    """
    rival_price = pl.col("usd_per_kw_month_rival")
    gives_way = below(_PRICE, rival_price) | (_FLEXIBLE & ~above(_PRICE, rival_price))
    shared_mw = pl.min_horizontal("to_mw", "to_mw_rival") - pl.max_horizontal("from_mw", "from_mw_rival")
    from_mw, to_mw = (level.clip(upper_bound=cpm_not_ra_mw) for level in (cpm_top_mw - cpm_layer_mw, cpm_top_mw))
    days = cpm_paid_days.select(*_LAYER, from_mw=from_mw, to_mw=to_mw)
    pairs = days.with_row_index().join(days.unique(_LAYER), on=RESOURCE_DAY, suffix="_rival")
    lost_mw = shared_mw.clip(lower_bound=0).filter(pl.col("flexible_rival") != _FLEXIBLE, gives_way)
    return _share_of(cpm_layer_mw) * pl.lit(pairs.group_by("index").agg(mw=total(lost_mw)).sort("index")["mw"])


@determinant("§43A.7.1", per=DAYS)
def cpm_ra_deduction_mw(cpm_top_mw: Expr, cpm_layer_mw: Expr, distinct_mw: Expr, cpm_not_ra_mw: Expr) -> Expr:
    """The designated MW that are also other RA capacity."""
    return _above(cpm_not_ra_mw, cpm_top_mw, cpm_layer_mw) - _above(distinct_mw, cpm_top_mw, cpm_layer_mw)


@determinant("§43A.7.2", per=DAYS)
def cpm_overlap_mw(cpm_top_mw: Expr, cpm_layer_mw: Expr, distinct_mw: Expr, cpm_held_twice_mw: Expr) -> Expr:
    """The designated MW that are paid under another designation."""
    return _above(distinct_mw, cpm_top_mw, cpm_layer_mw) + cpm_held_twice_mw


@determinant("§43A.7.1", per=DAYS)
def cpm_paid_mw(mw: Expr, cpm_ra_deduction_mw: Expr, cpm_overlap_mw: Expr) -> Expr:
    """The designated MW, less those that are RA capacity or are paid under another designation."""
    return without_noise(mw - cpm_ra_deduction_mw - cpm_overlap_mw)


def without_noise(mw: Expr) -> Expr:
    """Float error in a difference of MW must not split a run of like days."""
    return mw.round(9).abs()


def _above(ceiling_mw: Expr, top_mw: Expr, layer_mw: Expr) -> Expr:
    return _share_of(layer_mw) * (top_mw - ceiling_mw).clip(0.0, layer_mw)


def _share_of(layer_mw: Expr) -> Expr:
    return pl.when(layer_mw > 0).then(MW / layer_mw).otherwise(0.0)
