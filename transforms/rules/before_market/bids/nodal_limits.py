"""The ranking of nodes by how far their bids exceed their MW limits (§30.10)."""

import polars as pl

from schemas.calendar import days_after, pacific_time
from schemas.tables.result_table import Results
from transforms.core.exact import above, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import NODE_DAY
from transforms.core.hours import HOUR_START, hourly
from transforms.core.outputs import result

_GROUP_DAY = ["trading_day", "node_group"]
_SPAN, _MW = [*RESOURCE_DAY, "start", "end"], pl.col("mw")


def nodal_limit_ranking(virtual: pl.DataFrame, physical: pl.DataFrame, located: pl.DataFrame) -> Results:
    """Interties have another process, and hubs no limit."""
    nodes = located.filter(kind="node").drop_nulls("limit_mw")
    limits = nodes.group_by(_GROUP_DAY).agg(limit_mw=total(pl.col("nodal_factor") * pl.col("limit_mw")))
    bids = pl.concat([virtual.rename({"bid_mw": "virtual_mw"}), physical], how="diagonal")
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


def physical_bids(
    energy_bids: pl.DataFrame, awards: pl.DataFrame, pump_bids: pl.DataFrame, plants: pl.DataFrame
) -> pl.DataFrame:
    """The highest point that each resource bids or self-schedules to supply, and the highest to consume."""
    curves, scheduled = energy_bids.filter(market="IFM"), awards.filter(market="IFM", product="energy")
    points = [
        *(curves.select(*_SPAN, mw=end) for end in ("from_mw", "to_mw")),
        scheduled.select(*_SPAN, mw="self_schedule_mw").filter(_MW != 0),
        _pumping_levels(scheduled, pump_bids.filter(market="IFM"), plants),
    ]
    bids = pl.concat(points).join(plants.select(*RESOURCE_DAY, "node"), on=RESOURCE_DAY)
    supply_mw, demand_mw = _MW.max().clip(lower_bound=0.0), -_MW.min().clip(upper_bound=0.0)
    return hourly(bids).group_by(*NODE_DAY, "resource_id", "hour").agg(physical_mw=supply_mw + demand_mw)


def _pumping_levels(scheduled: pl.DataFrame, pump_bids: pl.DataFrame, plants: pl.DataFrame) -> pl.DataFrame:
    """A pump bid has no MW of its own."""
    day = pl.col("trading_day")
    bidding = plants.join(pump_bids, on=RESOURCE_DAY, how="semi")
    is_pump = (pl.col("technology") == "pumped_storage") | pl.col("pumping_usd_per_hour").is_not_null()
    pumps = pl.concat([bidding, plants.filter(is_pump)])
    levels = [
        bidding.select(*RESOURCE_DAY, start=pacific_time(day), end=pacific_time(days_after(day, 1)), mw="pmin_mw"),
        scheduled.join(pumps, on=RESOURCE_DAY, how="semi").select(*_SPAN, _MW),
    ]
    return pl.concat(levels).filter(_MW < 0)
