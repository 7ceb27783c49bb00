"""Start-up, minimum load and transition bids, in the form of proxy costs and with their limits."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tariff.values import TariffValues
from transforms.core.exact import above
from transforms.core.fleet import RESOURCE_DAY
from transforms.rules.costs.commitment.proxy import COST, PROXY_USD
from transforms.rules.costs.lookups import UNIT, at_step, of_units, unit_column


def submitted_bids(tables: Tables) -> pl.DataFrame:
    """The three kinds of bid as one table, with the columns of `registered_costs`."""
    bidder = (*RESOURCE_DAY, "market")
    kinds = [
        tables["start_up_bids"].select(
            *bidder, "config_id", "down_minutes", "start_minutes", "usd", kind=pl.lit("start_up")
        ),
        tables["min_load_bids"].select(*bidder, "config_id", usd="usd_per_hour", kind=pl.lit("min_load")),
        tables["transition_bids"].select(
            *bidder, "to_config_id", "usd", config_id="from_config_id", kind=pl.lit("transition")
        ),
    ]
    return pl.concat(kinds, how="diagonal").with_columns(pl.col("down_minutes").fill_null(0.0))


def of_costs(rows: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """Add unit and to_unit. Rows of unknown configurations are dropped, and so are transitions that do not rise."""
    targets = units.select(*RESOURCE_DAY, to_config_id="config_id", to_unit=UNIT).drop_nulls("to_config_id")
    rises = unit_column(units, "rank", pl.col("to_unit")) > unit_column(units, "rank")
    return (
        of_units(rows, units)
        .join(targets, on=[*RESOURCE_DAY, "to_config_id"], how="left")
        .filter(pl.col("to_config_id").is_null() | rises)
        .with_columns(pl.coalesce("to_unit", "unit"))
    )


def with_limits(rows: pl.DataFrame, proxies: pl.DataFrame, share: pl.Expr) -> pl.DataFrame:
    """Add limit_usd, a share of the proxy cost at the same time off, and the registered start-up time there.

    A proxy that lacks some of its data is too low to be a limit.
    """
    steps = proxies.select(
        *COST, "down_minutes", pl.when(pl.col("caveat").is_null()).then(PROXY_USD), registered_minutes="start_minutes"
    )
    return at_step(rows, steps, COST).with_columns(limit_usd=share * PROXY_USD).drop("proxy_usd")


def is_over_limit() -> pl.Expr:
    """Costs are given in cents, so one that is its limit rounded to the cent is not over it."""
    usd, limit_usd = pl.col("usd"), pl.col("limit_usd")
    return above(usd, limit_usd) & above(usd, limit_usd.round(2, "half_away_from_zero"))


def commitment_bids(tables: Tables, units: pl.DataFrame, proxies: pl.DataFrame, values: TariffValues) -> pl.DataFrame:
    """Each bid, limited by the proxy cost of its own market (§30.7.9(c), §30.7.10.1, §30.4.1.1.5).

    A load has no proxy cost, and its bids need only not be negative (§30.7.9, §30.7.10.3).
    """
    share = pl.when(unit_column(units, "technology") != "load").then(values.number("commitment_bid_cap_share"))
    return with_limits(of_costs(submitted_bids(tables), units), proxies, share)
