"""Virtual bids against their limits (§30.7.3.6.3, §30.9, §30.10)."""

from collections.abc import Iterator

import polars as pl

from schemas.calendar import clock
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.exact import above, below
from transforms.core.fleet import on_days_of
from transforms.core.hours import hourly
from transforms.core.outputs import dollars, figure, merge, warning
from transforms.graph import R, ledger
from transforms.rules.before_market.bids.locations import locations, on_closed_interties, without_limit
from transforms.rules.before_market.bids.nodal_limits import nodal_limit_ranking, physical_bids
from transforms.rules.before_market.bids.position_limits import position_limit_breaches

_BIDDER = ["trading_day", "sc_id", "node", "direction"]
_PRICE, _WIDTH_MW = pl.col("usd_per_mwh"), pl.col("to_mw") - pl.col("from_mw")
_VALUES = (
    *("position_limit_share", "intertie_position_limit_share", "virtual_bid_least_segment_mw"),
    *(f"energy_bid_{limit}_usd_per_mwh" for limit in ("floor", "cap", "hard_cap")),
)


@ledger(
    "§30.2, §30.7.3.6.3, §30.10",
    R,
    only="virtual_bids",
    reads=_VALUES,
    writes=["position_limit_breaches", "nodal_limit_ranking", "findings"],
)
def virtual_bid_limits(
    virtual_bids: pl.DataFrame,
    locational_limits: pl.DataFrame,
    energy_bids: pl.DataFrame,
    awards: pl.DataFrame,
    pump_bids: pl.DataFrame,
    resources: pl.DataFrame,
    values: TariffValues,
) -> Results:
    """Breaches of position limits, and the order in which nodal limits would apply, on the days with virtual bids.

    Supply and demand are each held to a position limit, and are added together against a nodal one. A pump bid
    is for the pump's negative PMin all day, and a pump's schedule counts as bid.
    """
    plants = on_days_of(resources, virtual_bids)
    located = locations(locational_limits, plants, virtual_bids)
    highest_points = (
        hourly(virtual_bids)
        .group_by(*_BIDDER, "hour")
        .agg(entity_id=pl.coalesce(pl.col("entity_id").max(), pl.col("sc_id").first()), bid_mw=pl.col("to_mw").max())
    )
    return merge(
        position_limit_breaches(highest_points, located, values),
        nodal_limit_ranking(highest_points, physical_bids(energy_bids, awards, pump_bids, plants), located),
        on_closed_interties(virtual_bids, located),
        without_limit(virtual_bids, located),
        *_invalid_segments(virtual_bids, values),
    )


def _invalid_segments(bids: pl.DataFrame, values: TariffValues) -> Iterator[Results]:
    """The first of each fault, for each bidder and day."""
    least_mw, floor = values.number("virtual_bid_least_segment_mw"), values.number("energy_bid_floor_usd_per_mwh")
    cap = pl.max_horizontal(values.number(f"energy_bid_{name}_usd_per_mwh") for name in ("cap", "hard_cap"))
    too_small = pl.format("of {} MW, and the least is {} MW (§30.9)", figure(_WIDTH_MW), figure(least_mw))
    beyond = pl.format("at {}, outside {} to {} (§39.6.1)", dollars(_PRICE), dollars(floor), dollars(cap))
    faults = {
        "virtual_bid_segment_too_small": (below(_WIDTH_MW, least_mw), too_small),
        "virtual_bid_price_out_of_range": (below(_PRICE, floor) | above(_PRICE, cap), beyond),
    }
    message = "The virtual {direction} bid of {sc_id} at {node} from {} has a segment {}. It counts as given."
    for code, (found, what) in faults.items():
        first = bids.filter(found).sort(*_BIDDER, "start", "from_mw").unique(_BIDDER, keep="first", maintain_order=True)
        yield warning(first, code, pl.format(message, clock(pl.col("start")), what))
