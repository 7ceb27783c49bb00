"""Who gets no recovery at all, or none of its commitment costs."""

import polars as pl
from polars import DataFrame

from schemas.results.recovery import REFUSAL
from transforms.core.grid import Grid
from transforms.graph import Flag, Word, daily, determinant


@daily("§30.5.2.3", only="is_load", otherwise=False, reads=["resources"])
def is_non_participating_load(grid: Grid, pump_bids: DataFrame, min_load_bids: DataFrame) -> Flag:
    """The resource is a load with neither pump costs nor a minimum load bid."""
    registered = pl.coalesce(grid.of_plant("pumping_usd_per_hour"), grid.of_plant("pump_shut_down_usd"))
    return ~grid.has(pump_bids) & ~grid.has(min_load_bids) & registered.is_null()


@daily("§30.5.2.4", reads=["resources"])
def recovers_commitment_costs(grid: Grid, technology: Word) -> Flag:
    """The resource may recover start-up and minimum load costs: of imports, only a resource-specific one does."""
    return (technology != "import") | grid.of_plant("resource_specific").fill_null(False)


def _ineligible(grid: Grid, awards: DataFrame, markets: list[str], is_non_participating_load: Flag) -> Word:
    block = grid.covered_by(
        awards.filter("hourly_block"), pl.col("product") == "energy", pl.col("market").is_in(markets)
    )
    load = pl.when(is_non_participating_load).then(pl.lit("non_participating_load", REFUSAL))
    return load.when(block).then(pl.lit("hourly_block", REFUSAL))


@determinant("§30.5.1(s)")
def ifm_ineligible(grid: Grid, awards: DataFrame, is_non_participating_load: Flag) -> Word:
    """Why the resource gets no IFM recovery: it is an hourly block import, or load that does not participate."""
    return _ineligible(grid, awards, ["IFM"], is_non_participating_load)


@determinant("§30.5.1(t)")
def rt_ineligible(grid: Grid, awards: DataFrame, is_non_participating_load: Flag) -> Word:
    """Why the resource gets no real-time recovery: it is an hourly block import, or load that does not participate."""
    return _ineligible(grid, awards, ["FMM", "RTD"], is_non_participating_load)


@determinant("§11.8")
def ifm_eligible(ifm_ineligible: Word) -> Flag:
    """The resource's IFM costs and revenues count."""
    return ifm_ineligible.is_null()


@determinant("§11.8")
def rt_eligible(rt_ineligible: Word) -> Flag:
    """The resource's RUC and RTM costs and revenues count."""
    return rt_ineligible.is_null()
