"""Start-up, minimum load and transition bids, in the form of proxy costs and with their limits."""

import polars as pl
from polars import Expr

from schemas.tables.input_table import Tables
from transforms.core.exact import above
from transforms.core.fleet import RESOURCE_DAY
from transforms.graph import Flag, R, determinant, grain
from transforms.rules.costs.commitment.proxy import COST, PROXY_USD
from transforms.rules.costs.lookups import UNIT, UNIT_MARKET, at_step, of_units, unit_column

COST_STEP = [*UNIT_MARKET, "kind", "to_config_id", "down_minutes"]
_BIDS = {  # each table's columns, as those of a cost
    "start_up_bids": {"kind": pl.lit("start_up")},
    "min_load_bids": {"kind": pl.lit("min_load"), "usd": pl.col("usd_per_hour")},
    "transition_bids": {"kind": pl.lit("transition"), "config_id": pl.col("from_config_id")},
}
_NO_BIDS = pl.DataFrame(schema={"to_config_id": pl.String, "down_minutes": pl.Float64, "start_minutes": pl.Float64})


@grain("§30.4.1.1", key=COST_STEP, columns=["usd", "whole_proxy_usd", "technology"], reads=[*_BIDS])
def commitment_bids(tables: Tables, units: pl.DataFrame, proxies: pl.DataFrame) -> pl.DataFrame:
    """Each start-up, minimum load and transition bid, with the proxy cost of its own market."""
    kinds = [tables[name].with_columns(**columns) for name, columns in _BIDS.items() if tables[name].height]
    if not kinds:
        return pl.DataFrame()
    bids = pl.concat([_NO_BIDS, *kinds], how="diagonal")[*COST_STEP, "start_minutes", "usd"]
    bids = bids.with_columns(pl.col("down_minutes").fill_null(0.0))
    return with_whole_proxy(of_costs(bids, units), proxies).with_columns(unit_column(units, "technology"))


@determinant("§30.7.9(c), §30.7.10, §30.4.1.1.5", per="commitment_bids")
def commitment_bid_limit_usd(whole_proxy_usd: Expr, technology: Expr, commitment_bid_cap_share: Expr) -> Expr:
    """A commitment cost bid is limited to a share of the proxy cost. A load has no proxy cost, and no limit."""
    return pl.when(technology != "load").then(commitment_bid_cap_share * whole_proxy_usd)


@determinant("§30.4.1", R, per="commitment_bids", reading=("rtm_cost_without_bid", "ifm_bid"))
def bid_carries_to_rtm(market: Expr) -> Flag:
    """An IFM commitment cost bid stands in the RTM too, unless there is an RTM bid."""
    return market == "IFM"


@determinant("§30.4.1", R, name="bid_carries_to_rtm", per="commitment_bids", reading=("rtm_cost_without_bid", "proxy"))
def bid_stays_in_its_market() -> Flag:
    """With no RTM commitment cost bid, the RTM uses its own proxy cost."""
    return pl.lit(False)


def of_costs(rows: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """Add unit and to_unit. Rows of unknown configurations are dropped, and so are transitions that do not rise."""
    if not rows["to_config_id"].count():
        return of_units(rows, units).with_columns(to_unit=UNIT)
    targets = units.select(*RESOURCE_DAY, to_config_id="config_id", to_unit=UNIT).drop_nulls("to_config_id")
    rises = unit_column(units, "rank", pl.col("to_unit")) > unit_column(units, "rank")
    return (
        of_units(rows, units)
        .join(targets, on=[*RESOURCE_DAY, "to_config_id"], how="left")
        .filter(pl.col("to_config_id").is_null() | rises)
        .with_columns(pl.coalesce("to_unit", "unit"))
    )


def with_whole_proxy(rows: pl.DataFrame, proxies: pl.DataFrame) -> pl.DataFrame:
    """Add the proxy cost and start-up time at the same time off. One that lacks some data is too low to be a limit."""
    whole = pl.when(pl.col("caveat").is_null()).then(PROXY_USD)
    steps = proxies.select(*COST, "down_minutes", whole_proxy_usd=whole, registered_minutes="start_minutes")
    return at_step(rows, steps, COST)


def is_over(usd: Expr, limit_usd: Expr) -> Flag:
    """Costs are given in cents, so one that is its limit rounded to the cent is not over it."""
    return above(usd, limit_usd) & above(usd, limit_usd.round(2, "half_away_from_zero"))
