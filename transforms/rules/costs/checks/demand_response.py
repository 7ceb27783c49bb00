"""What reliability demand response may bid (§30.6.2, §30.6.2.1.2)."""

import polars as pl

from schemas.tables.result_table import Results
from transforms.core.exact import below
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.outputs import merge
from transforms.graph import step
from transforms.rules.costs.checks.faults import warn_of_worst
from transforms.rules.costs.lookups import of_registered

_PRICE = pl.col("usd_per_mwh")


@step("§30.6.2", only="reliability_demand_response", writes=["findings"])
def demand_response_findings(
    reliability_demand_response: pl.DataFrame,
    energy_bids: pl.DataFrame,
    reserve_bids: pl.DataFrame,
    units: pl.DataFrame,
    reliability_demand_response_floor_share: pl.Expr,
    energy_bid_cap_usd_per_mwh: pl.Expr,
) -> Results:
    """Reliability demand response bids only energy, in real time near the cap, and if discrete in one segment."""
    listed = of_registered(reliability_demand_response, units)[*RESOURCE_DAY, "dispatch_option"]
    bids = energy_bids.filter(market="RTM").join(listed, on=RESOURCE_DAY)
    floor = reliability_demand_response_floor_share * energy_bid_cap_usd_per_mwh
    too_low = bids.filter(below(_PRICE, floor)).with_columns(price_usd=_PRICE, floor_usd=floor)
    curves = bids.filter(dispatch_option="discrete").group_by(*RESOURCE_DAY, "start").agg(segments=pl.len())
    cheap = (
        "Its RTM energy bid from {start_time} is {price_usd}/MWh, but reliability demand response must bid at least "
        "{floor_usd} (§30.6.2.1.2). It settles as given."
    )
    stepped = (
        "Its RTM energy bid from {start_time} has {segments} segments, but under the discrete option it may have one "
        "(§30.6.2.1.2.2). It settles as given."
    )
    reserve = (
        "It has a {product} bid from {start_time}, but reliability demand response may bid only energy (§30.6.2). It "
        "settles as given."
    )
    return merge(
        warn_of_worst(too_low, "demand_response_bid_too_low", cheap, -_PRICE, by=()),
        warn_of_worst(curves.filter(pl.col("segments") > 1), "demand_response_bid_in_segments", stepped, by=()),
        warn_of_worst(reserve_bids.join(listed, on=RESOURCE_DAY), "demand_response_reserve_bid", reserve, by=()),
    )
