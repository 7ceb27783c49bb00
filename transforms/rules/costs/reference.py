"""Default energy bids, and the commitment costs that settle, for every unit and market."""

from dataclasses import dataclass

import polars as pl

from schemas.results import RESULT_TABLES
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from schemas.tariff.values import TariffValues
from transforms.core.outputs import merge, result
from transforms.graph import R, rule, step
from transforms.rules.costs.commitment.bids import commitment_bids
from transforms.rules.costs.commitment.proxy import COST, proxy_costs
from transforms.rules.costs.commitment.quantities import min_load_quantities, start_up_quantities, with_chains
from transforms.rules.costs.commitment.registered import registered_costs
from transforms.rules.costs.default_adders import with_default_maintenance
from transforms.rules.costs.default_bids.curves import default_energy_bids
from transforms.rules.costs.default_bids.variable_cost import operating_points
from transforms.rules.costs.indices.price_indices import PriceIndices
from transforms.rules.costs.lookups import KIND, MARKET, named, unit_column, with_missing_columns
from transforms.rules.costs.rates import rates_in_force

_READS = (
    *("operating_points", "start_ups", "registered_costs", "transition_matrix"),
    *("start_up_bids", "min_load_bids", "transition_bids"),
    *("negotiated_bids", "deb_options", "deb_curves", "mitigation_history", "capacity", "cpm_designations"),
    *("awards_history", "lmps_history", "outages", "exceptional_dispatches"),
    *("iso_default_energy_bids", "lmps"),
)


@dataclass(frozen=True)
class ReferenceCosts:
    """A price or cost is null where it needs an index and there is none. Each frame is sorted by its key."""

    default_energy_bids: pl.DataFrame
    """unit, market, period, from_mw, to_mw, usd_per_mwh, method. A unit's market has `all` or the other periods."""
    min_load_costs: pl.DataFrame
    """unit, market, usd_per_hour, basis, caveat: one row for each unit and market."""
    start_up_costs: pl.DataFrame
    """unit, market, down_minutes, start_minutes, usd, basis, caveat: at least one row for each unit and market."""
    transition_costs: pl.DataFrame
    """from_unit, to_unit, market, usd, basis, caveat: each lower to higher pair of configurations."""
    bids: pl.DataFrame
    """For validation: every commitment cost bid, whether or not it settles, with its limit."""
    registered: pl.DataFrame
    """For validation: every registered cost that stands, with its limit."""
    results: Results

    def min_load_usd_per_hour(self, market: str, unit: pl.Expr) -> pl.Expr:
        """The minimum load cost that settles, at registered PMin."""
        return pl.lit(self.min_load_costs.filter(market=market)["usd_per_hour"]).gather(unit)


@step("§30.4, §39.7.1", reads=_READS, writes=["default_energy_bids", "proxy_costs", "commitment_costs", "findings"])
def reference_costs(
    tables: Tables, units: pl.DataFrame, price_indices: PriceIndices, values: TariffValues
) -> ReferenceCosts:
    """Default energy bids, and the start-up, minimum load and transition costs that settle."""
    points, rates, chained = (
        operating_points(tables, units),
        rates_in_force(units, price_indices, values),
        with_chains(with_default_maintenance(units, values)),
    )
    curves, curve_findings = default_energy_bids(tables, units, points, rates, values)
    quantities = min_load_quantities(points, chained), start_up_quantities(tables, chained)
    proxies = proxy_costs(*quantities, rates, units, values)
    bids = commitment_bids(tables, units, proxies, values)
    registered, election_findings = bids.clear().with_columns(is_own_step=True), Results()
    if not tables["registered_costs"].is_empty():
        projected = proxy_costs(
            *quantities, rates_in_force(units, price_indices, values, projected=True), units, values
        )
        registered, election_findings = registered_costs(tables, units, proxies, projected, price_indices, values)

    curves = curves.sort("unit", "market", "period", "from_mw")
    costs = cost_that_settles(registered, bids, proxies, units, values).sort(*COST, "down_minutes")
    views = (
        _view("default_energy_bids", curves, units),
        _cost_view("proxy_costs", proxies, units),
        _cost_view("commitment_costs", costs.rename({"usd": "cost_usd"}), units),
    )
    why = ("basis", "caveat")
    return ReferenceCosts(
        curves.select("unit", "market", "period", "from_mw", "to_mw", "usd_per_mwh", "method"),
        costs.filter(kind="min_load").select("unit", "market", pl.col("usd").alias("usd_per_hour"), *why),
        costs.filter(kind="start_up").select("unit", "market", "down_minutes", "start_minutes", "usd", *why),
        costs.filter(kind="transition").select(pl.col("unit").alias("from_unit"), "to_unit", "market", "usd", *why),
        bids,
        registered,
        merge(*views, curve_findings, election_findings),
    )


@rule("§30.4.1", R)
def cost_that_settles(
    registered: pl.DataFrame, bids: pl.DataFrame, proxies: pl.DataFrame, units: pl.DataFrame, values: TariffValues
) -> pl.DataFrame:
    """A registered cost, else the market's own bid, else in the RTM the IFM bid, else the proxy.

    Without an RTM bid, the RTM uses the IFM's commitment cost bid.
    """
    step = (*COST, "down_minutes")
    start_minutes = pl.coalesce("start_minutes", "registered_minutes")
    bids = bids.select(*step, start_minutes, "usd", "limit_usd", basis=pl.lit("bid"), bid_market=MARKET)
    carries_over = values.word("rtm_cost_without_bid", unit_column(units, "trading_day")) == "ifm_bid"
    in_order = [
        registered.select(*step, "usd", "limit_usd", start_minutes="registered_minutes", basis=pl.lit("registered")),
        bids,
        bids.filter(carries_over, market="IFM").with_columns(market=pl.lit("RTM")),
        proxies.select(*step, "start_minutes", "caveat", usd="proxy_usd", basis=pl.lit("proxy")),
    ]
    offered = pl.concat((rows.with_columns(place=place) for place, rows in enumerate(in_order)), how="diagonal")
    return offered.filter(pl.col("place") == pl.col("place").min().over(COST))


def _cost_view(name: str, costs: pl.DataFrame, units: pl.DataFrame) -> Results:
    described = costs.with_columns(
        to_config_id=pl.when(KIND == "transition").then(unit_column(units, "config_id", pl.col("to_unit"))),
        down_minutes=pl.when(KIND == "start_up").then("down_minutes"),
    )
    return _view(name, described, units)


def _view(name: str, rows: pl.DataFrame, units: pl.DataFrame) -> Results:
    return result(name, with_missing_columns(named(rows, units), RESULT_TABLES[name].empty().schema))
