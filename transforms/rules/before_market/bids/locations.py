"""The locations at which virtual bids are made, and their limits."""

import polars as pl

from schemas.tables.result_table import Results
from transforms.core.exact import total
from transforms.core.fleet import on_days_of
from transforms.core.grid import NODE_DAY
from transforms.core.names import suggestion
from transforms.core.outputs import warning


def locations(locational_limits: pl.DataFrame, plants: pl.DataFrame, virtual_bids: pl.DataFrame) -> pl.DataFrame:
    """Each day's listed nodes, and those of registered resources. A limit that is not given is their PMax.

    `limit_mw` is null where neither gives one. An unlisted node that has imports is taken for an intertie.
    """
    listed = on_days_of(locational_limits, virtual_bids).drop_nulls("trading_day")
    has_imports = (pl.col("technology") == "import").any()
    at_node = plants.filter(pl.col("technology") != "load").group_by(NODE_DAY)
    registered = at_node.agg(
        pmax_mw=pl.when(~has_imports).then(total(pl.col("pmax_mw"))),
        kind_by_resources=pl.when(has_imports).then(pl.lit("intertie")).otherwise(pl.lit("node")),
    )
    return listed.join(registered, on=NODE_DAY, how="full", coalesce=True).select(
        *NODE_DAY,
        pl.coalesce("limit_mw", "pmax_mw"),
        pl.coalesce("kind", "kind_by_resources"),
        pl.col("nodal_factor").fill_null(1.0),
        pl.coalesce("node_group", "node"),
    )


def on_closed_interties(bids: pl.DataFrame, located: pl.DataFrame) -> Results:
    closed = located.filter(kind="intertie", limit_mw=0)
    bidders = bids.join(closed, on=NODE_DAY, how="semi").select(*NODE_DAY, "sc_id").unique().sort(pl.all())
    message = "{} has virtual bids at {}, whose transfer capability is 0 MW. CAISO rejects them (§30.8)."
    return warning(bidders, "virtual_bid_on_closed_intertie", pl.format(message, "sc_id", "node"))


def without_limit(bids: pl.DataFrame, located: pl.DataFrame) -> Results:
    """One warning for each node, on the first day on which it lacks a limit."""
    known = located.filter(pl.col("limit_mw").is_not_null() | (pl.col("kind") == "hub"))
    unknown = bids.join(known, on=NODE_DAY, how="anti").group_by("node").agg(pl.col("trading_day").min()).sort("node")
    message = (
        "Virtual bids at {} are checked against no limit: it has no limit_mw in locational_limits and no generating "
        "unit in resources.{} Give its limit, or its kind as hub."
    )
    hint = suggestion(unknown["node"], known.join(unknown, on="node", how="anti")["node"])
    return warning(unknown, "virtual_bid_without_limit", pl.format(message, "node", hint))
