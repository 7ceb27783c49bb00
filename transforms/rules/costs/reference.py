"""Default energy bids, and the commitment costs that settle, for every unit and market."""

from dataclasses import dataclass

import polars as pl
from polars import DataFrame

from schemas.tables.result_table import Results
from transforms.core.fleet import UNIT_DAY
from transforms.core.outputs import merge
from transforms.graph import R, step
from transforms.rules.costs.commitment.proxy import COST
from transforms.rules.costs.default_bids.curves import DefaultBids
from transforms.rules.costs.lookups import KIND, MARKET, PROJECTED, named, result_with_nulls, unit_column


@dataclass(frozen=True)
class ReferenceCosts:
    """A price or cost is null where it needs an index and there is none. Each frame is sorted by its key.

    Each also has `adder_of_2022`, which is true where the figure holds a built-in default adder of 2022.
    """

    default_energy_bids: DataFrame
    """unit, market, period, from_mw, to_mw, usd_per_mwh, method. A unit's market has `all` or the other periods."""
    min_load_costs: DataFrame
    """unit, market, usd_per_hour, basis, caveat: one row for each unit and market."""
    start_up_costs: DataFrame
    """unit, market, down_minutes, start_minutes, usd, basis, caveat: at least one row for each unit and market."""
    transition_costs: DataFrame
    """from_unit, to_unit, market, usd, basis, caveat: each lower to higher pair of configurations."""
    results: Results

    def min_load_usd_per_hour(self, market: str, unit: pl.Expr) -> pl.Expr:
        """The minimum load cost that settles, at registered PMin."""
        return pl.lit(self.min_load_costs.filter(market=market)["usd_per_hour"]).gather(unit)


@step("§30.4.1", R, shows={"limit_usd": "commitment_bid_limit_usd", "carries_over": "bid_carries_to_rtm"})
def cost_that_settles(standing_registered: DataFrame, commitment_bids: DataFrame, proxies: DataFrame) -> DataFrame:
    """A registered cost, else the market's own bid, else in the RTM the IFM bid, else the proxy.

    Without an RTM bid, the RTM uses the IFM's commitment cost bid.
    """
    cost, offered = (*COST, "down_minutes", "start_minutes"), []
    if not standing_registered.is_empty():
        offered.append(standing_registered.select(*cost, "usd", "limit_usd", basis=pl.lit("registered"), place=0))
    if not commitment_bids.is_empty():
        start_minutes = pl.coalesce("start_minutes", "registered_minutes")
        bids = commitment_bids.with_columns(start_minutes, basis=pl.lit("bid"), bid_market=MARKET, place=1)
        bids = bids[*cost, "usd", "limit_usd", "carries_over", "basis", "bid_market", "place"]
        offered += [bids, bids.filter("carries_over").with_columns(market=pl.lit("RTM"), place=2)]
    proxy = proxies.filter(MARKET != PROJECTED)
    proxy = proxy.select(*cost, "caveat", "adder_of_2022", usd="proxy_usd", basis=pl.lit("proxy"), place=3)
    is_first = pl.col("place") == pl.col("place").min().over(COST)
    return pl.concat([*offered, proxy], how="diagonal").filter(is_first) if offered else proxy


@step("§30.4, §39.7.1", writes=["default_energy_bids", "proxy_costs", "commitment_costs", "findings"])
def reference_costs(
    default_bids: DefaultBids, proxies: DataFrame, cost_that_settles: DataFrame, units: DataFrame
) -> ReferenceCosts:
    """Default energy bids, and the start-up, minimum load and transition costs that settle."""
    curves = default_bids.segments.sort("unit", "market", "period", "from_mw")
    costs = cost_that_settles.sort(*COST, "down_minutes")
    views = (
        result_with_nulls("default_energy_bids", named(curves, units)),
        result_with_nulls("proxy_costs", _described(proxies.filter(MARKET != PROJECTED), units)),
        result_with_nulls("commitment_costs", _described(costs.rename({"usd": "cost_usd"}), units)),
    )
    why = ("basis", "caveat", "adder_of_2022")
    return ReferenceCosts(
        curves["unit", "market", "period", "from_mw", "to_mw", "usd_per_mwh", "method", "adder_of_2022"],
        costs.filter(kind="min_load")["unit", "market", "usd", *why].rename({"usd": "usd_per_hour"}),
        costs.filter(kind="start_up")["unit", "market", "down_minutes", "start_minutes", "usd", *why],
        costs.filter(kind="transition")["unit", "to_unit", "market", "usd", *why].rename({"unit": "from_unit"}),
        merge(*views, default_bids.findings),
    )


def _described(costs: DataFrame, units: DataFrame) -> DataFrame:
    return costs.with_columns(
        *(unit_column(units, name) for name in UNIT_DAY),
        to_config_id=pl.when(KIND == "transition").then(unit_column(units, "config_id", pl.col("to_unit"))),
        down_minutes=pl.when(KIND == "start_up").then("down_minutes"),
    )
