"""The ranking of nodes by how far their bids exceed their MW limits (§30.10)."""

import polars as pl

from schemas.result_table import Results
from transforms.before_market.bids.hours import HOUR_START, hourly
from transforms.before_market.bids.locations import NODE_DAY
from transforms.core.exact import above, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.outputs import result

_GROUP_DAY = ["trading_day", "node_group"]


def nodal_limit_ranking(
    virtual: pl.DataFrame, energy_bids: pl.DataFrame, plants: pl.DataFrame, located: pl.DataFrame
) -> Results:
    """Supply and demand bids are added, not netted [R]. Interties have another process, and hubs no limit."""
    nodes = located.filter(kind="node").drop_nulls("limit_mw")
    limits = nodes.group_by(_GROUP_DAY).agg(limit_mw=total(pl.col("nodal_factor") * pl.col("limit_mw")))
    bids = pl.concat([virtual.rename({"bid_mw": "virtual_mw"}), _physical(energy_bids, plants)], how="diagonal")
    bid_mw, limit_mw = pl.col("physical_mw") + pl.col("virtual_mw"), pl.col("limit_mw")
    excess_percent = (100 * (bid_mw - limit_mw) / limit_mw).round(9)
    ranked = (
        bids.join(nodes, on=NODE_DAY)
        .group_by(*_GROUP_DAY, "hour")
        .agg(total(pl.col("physical_mw")), total(pl.col("virtual_mw")))
        .join(limits, on=_GROUP_DAY)
        .with_columns(
            rank=pl.when(above(bid_mw, limit_mw)).then(excess_percent).rank("min", descending=True).over("hour"),
            excess_percent=pl.when(limit_mw > 0).then(excess_percent),
        )
    )
    named = {"hour_start": HOUR_START, "node": pl.col("node_group"), "section": pl.lit("§30.10")}
    return result("nodal_limit_ranking", ranked.with_columns(**named))


def _physical(energy_bids: pl.DataFrame, plants: pl.DataFrame) -> pl.DataFrame:
    """The highest point that each resource bids to supply, and the highest that it bids to consume."""
    bids = energy_bids.filter(market="IFM").join(plants.select(*RESOURCE_DAY, "node"), on=RESOURCE_DAY)
    supply_mw, demand_mw = pl.col("to_mw").max().clip(lower_bound=0.0), -pl.col("from_mw").min().clip(upper_bound=0.0)
    return hourly(bids).group_by(*NODE_DAY, "resource_id", "hour").agg(physical_mw=supply_mw + demand_mw)
