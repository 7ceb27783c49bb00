"""Price limits of energy and reserve bids (§39.6.1), and the shape of energy bid curves (§30.5.2.1)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from transforms.core.curves import FROM_MW, TO_MW
from transforms.core.exact import above, below
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.outputs import merge
from transforms.graph import step
from transforms.rules.costs.checks.faults import warn_of_worst
from transforms.rules.costs.lookups import of_registered, of_units

_PRICE, _CONTINUES, _SEGMENTS = pl.col("usd_per_mwh"), pl.col("continues"), pl.col("segments")
_CURVE = ("resource_id", "market", "config_id", "start")
_ENERGY_BID = "The {market} energy bid{of_configuration} from {start_time}"
_BEYOND = " is {price_usd}{per}, which is {excess_usd} {how} of {limit_usd} (§39.6.1). It settles as given."


@step("§39.6.1.1, §39.6.1.4", only="energy_bids", writes=["findings"])
def energy_bid_price_findings(
    energy_bids: DataFrame,
    units: DataFrame,
    energy_bid_floor_usd_per_mwh: Expr,
    energy_bid_cap_usd_per_mwh: Expr,
    energy_bid_hard_cap_usd_per_mwh: Expr,
) -> Results:
    """An energy bid lies between the floor and the cap. Up to a higher hard cap, it needs verified costs."""
    floor, cap = energy_bid_floor_usd_per_mwh, energy_bid_cap_usd_per_mwh
    hard_cap = pl.max_horizontal(cap, energy_bid_hard_cap_usd_per_mwh)
    if (bids := energy_bids.filter(below(_PRICE, floor) | above(_PRICE, pl.coalesce(cap, hard_cap)))).is_empty():
        return {}
    bids = of_registered(bids, units).with_columns(price_usd=_PRICE, per=pl.lit("/MWh"))
    unverified = pl.when(~above(_PRICE, hard_cap)).then(_PRICE - cap)
    return merge(
        _beyond(bids, "energy_bid_above_cap", _ENERGY_BID, _PRICE - hard_cap, "above the cap", hard_cap),
        _beyond(bids, "energy_bid_above_soft_cap", _ENERGY_BID, unverified, "above the cap for unverified costs", cap),
        _beyond(bids, "energy_bid_below_floor", _ENERGY_BID, floor - _PRICE, "below the floor", floor),
    )


@step("§39.6.1", only="reserve_bids", writes=["findings"])
def reserve_bid_price_findings(
    reserve_bids: DataFrame,
    units: DataFrame,
    reserve_bid_floor_usd_per_mw: Expr,
    ruc_bid_cap_usd_per_mw: Expr,
    ancillary_bid_cap_usd_per_mw: Expr,
) -> Results:
    """A bid for RUC or an ancillary service lies between the floor and its cap."""
    price, floor = pl.col("usd_per_mw"), reserve_bid_floor_usd_per_mw
    cap = pl.when(product="ruc").then(ruc_bid_cap_usd_per_mw).otherwise(ancillary_bid_cap_usd_per_mw)
    bids = of_registered(reserve_bids, units).with_columns(price_usd=price, per=pl.lit("/MW"))
    bid = "The {market} {product} bid from {start_time}"
    return merge(
        _beyond(bids, "reserve_bid_above_cap", bid, price - cap, "above the cap", cap, "product"),
        _beyond(bids, "reserve_bid_below_floor", bid, floor - price, "below the floor", floor, "product"),
    )


def _beyond(bids: DataFrame, code: str, bid: str, excess: Expr, how: str, limit: Expr, *by: str) -> Results:
    shown = {"excess_usd": excess, "how": pl.lit(how), "limit_usd": limit}
    return warn_of_worst(bids.filter(above(excess, 0.0)), code, bid + _BEYOND, excess, ("market", *by), **shown)


@step("§30.5.2.1, §30.5.2.2", only="energy_bids", writes=["findings"])
def energy_bid_shape_findings(
    energy_bids: DataFrame,
    units: DataFrame,
    energy_bid_max_segments: Expr,
    ifm_max_configurations: Expr,
    rtm_max_configurations: Expr,
) -> Results:
    """An energy bid has at most ten segments, leaves no gap, never falls, and ends within PMax.

    A multi-stage unit may bid ten configurations at a time day-ahead, and three in real time.
    """
    row = pl.int_range(pl.len())
    bids = _in_curves(energy_bids[*_CURVE, "end", "trading_day", "from_mw", "to_mw", "usd_per_mwh"]).with_columns(
        previous_mw=pl.when(_CONTINUES).then(TO_MW.shift()),
        previous_usd=pl.when(_CONTINUES).then(_PRICE.shift()),
        segments=pl.when(~_CONTINUES.shift(-1, fill_value=False)).then(row + 1 - (row * ~_CONTINUES).cum_max()),
    )
    tops = bids["trading_day", *_CURVE, "end", "to_mw"].filter(bids["segments"].is_not_null())
    tops = of_units(tops, units, "pmax_mw")
    most = pl.when(market="IFM").then(ifm_max_configurations).otherwise(rtm_max_configurations)
    over_mw, too_high = TO_MW - pl.col("pmax_mw"), " runs to {to_mw} MW, above its PMax of {pmax_mw} MW."
    return merge(
        _misshapen(bids, units, energy_bid_max_segments),
        warn_of_worst(tops.filter(above(over_mw, 0.0)), "energy_bid_above_pmax", _ENERGY_BID + too_high, over_mw),
        _too_many_configurations(tops, most),
    )


def _in_curves(bids: DataFrame) -> DataFrame:
    """Put each curve's segments together and in order; `continues` marks all but its first."""
    same_curve = pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in _CURVE)
    bids = bids.with_columns(continues=same_curve)
    # Most files are in this order already, and showing that is much quicker than a sort.
    firsts = bids[*_CURVE].filter(~bids["continues"]).hash_rows()
    if firsts.n_unique() == firsts.len() and not bids.select((_CONTINUES & (FROM_MW.diff() < 0)).any()).item():
        return bids
    return bids.sort(pl.struct(_CURVE).hash(), FROM_MW).with_columns(continues=same_curve)


def _misshapen(bids: DataFrame, units: DataFrame, most: Expr) -> Results:
    fall_usd, gap_mw = pl.col("previous_usd") - _PRICE, FROM_MW - pl.col("previous_mw")
    falls, has_gap, is_long = above(fall_usd, 0.0), above(gap_mw, 0.0), most < _SEGMENTS
    if (bids := bids.filter(falls | has_gap | is_long)).is_empty():
        return {}
    bids = of_registered(bids, units).with_columns(price_usd=_PRICE, most=most)
    fall = (
        " falls from {previous_usd} to {price_usd} at {from_mw} MW, but a supply bid must not fall (§30.5.2.1). It "
        "settles as given."
    )
    gap = " has no price between {previous_mw} and {from_mw} MW."
    too_many = " has {segments} segments, and the most is {most}. It settles as given."
    return merge(
        warn_of_worst(bids.filter(falls), "energy_bid_falls", _ENERGY_BID + fall, fall_usd),
        warn_of_worst(bids.filter(has_gap), "energy_bid_gap", _ENERGY_BID + gap, gap_mw),
        warn_of_worst(bids.filter(is_long), "energy_bid_too_many_segments", _ENERGY_BID + too_many, _SEGMENTS),
    )


def _too_many_configurations(curves: DataFrame, most: Expr) -> Results:
    if not curves["config_id"].count():
        return {}
    bidder, count, curves = [*RESOURCE_DAY, "market"], pl.col("count"), curves.drop_nulls("config_id")
    changes = pl.concat(curves.select(*bidder, start=at, change=change) for at, change in (("start", 1), ("end", -1)))
    counted = changes.sort("start", "change").with_columns(count=pl.col("change").cum_sum().over(bidder))
    peaks = counted.filter(change=1).unique([*bidder, "start"], keep="last", maintain_order=True)
    message = (
        "The {market} energy bids from {start_time} are for {count} configurations, and the most is {most} "
        "(§30.5.2.2). They settle as given."
    )
    return warn_of_worst(peaks.filter(count > most), "energy_bid_too_many_configurations", message, count, most=most)
