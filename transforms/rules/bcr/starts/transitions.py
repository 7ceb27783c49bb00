"""Transition costs of multi-stage units (§11.8.2.1.7, §11.8.3.1.4, §11.8.4.1.7)."""

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.exact import at_least
from transforms.core.grid import Grid, begins_run_of
from transforms.graph import R, determinant, rule, step
from transforms.rules.bcr.starts.refusals import (
    COST_MARKET,
    EARNED_USD,
    QUALIFIED,
    REFUSED_USD,
    USD_PER_HOUR,
    first_refusal,
    spread,
)
from transforms.rules.costs.reference import ReferenceCosts

_LO, _HI, _COMMITTED_BY = pl.col("lo"), pl.col("hi"), pl.col("committed_by")
_NOT_BY_ISO = {
    "not_resource_specific": pl.col("barred"),
    "self_committed": _COMMITTED_BY == "self",
    "rmr": _COMMITTED_BY == "rmr",
    "testing": pl.col("testing"),
}


@step("§11.8.2.1.7.1", R, reads=["transition_bids"], only="multi_stage_commitments")
def moves(
    grid: Grid, multi_stage_commitments: DataFrame, real_entries: DataFrame, reference_costs: ReferenceCosts
) -> DataFrame:
    """Each move to a higher configuration, and its cost. One that a market only planned is listed, and refused.

    Each real entry into a configuration is paid once, to the earliest market that committed that configuration while
    the unit was in it, which is from when the meter reached it.
    """
    commitment = (begins_run_of("market", "unit") | (_HI.shift() != _LO)).cum_sum()
    commitments = multi_stage_commitments.with_columns(commitment=commitment, to_unit="unit").with_columns(
        pl.max("hi", "highest_mw").over("commitment").name.prefix("whole_")
    )
    during = (
        commitments.join(grid.named(real_entries, "first_slot"), on=["resource_day", "to_unit"], suffix="_of_entry")
        .filter(pl.col("reached_at") < _HI, pl.col("hi_of_entry") > _LO)
        .sort("commitment", "lo", "entry")
    )
    made = (
        during.unique("entry", keep="first", maintain_order=True)
        .filter(pl.col("reached_at") >= pl.col("first_slot"), _is_upward(grid, "from_unit"))
        .with_columns(
            lo=pl.max_horizontal(_LO, "lo_of_entry"),
            hi=pl.min_horizontal("whole_hi", "hi_of_entry"),
            refusal=first_refusal(**_NOT_BY_ISO),
        )
    )
    reached = at_least(pl.col("whole_highest_mw"), grid.of_unit("min_load_mw", "to_unit") - pl.col("tolerance_band_mw"))
    entered = pl.col("commitment").is_in(during["commitment"].implode())
    unmade = {**_NOT_BY_ISO, "never_on": ~reached, "already_claimed": entered, "not_made": pl.lit(True)}
    planned = (
        commitments.join(made, on="commitment", how="anti")
        .filter(_is_upward(grid, "planned_from_unit"))
        .with_columns(from_unit="planned_from_unit", refusal=first_refusal(**unmade))
    )
    listed = pl.concat([made.select(planned.columns), planned]).with_columns(cost_market=COST_MARKET)
    return with_transition_costs(grid, grid.named(listed, "sc_id"), reference_costs).with_columns(
        usd_per_hour=USD_PER_HOUR
    )


@determinant("§11.8.2.1.7", only="ifm_eligible")
def ifm_transition_cost_usd_per_hour(grid: Grid, moves: DataFrame) -> Expr:
    """The transition cost that the IFM has earned, spread over its commitment in the higher configuration."""
    return spread(grid, moves, "IFM")


@determinant("§11.8.3.1.4", only="rt_eligible")
def ruc_transition_cost_usd_per_hour(grid: Grid, moves: DataFrame) -> Expr:
    """The transition cost that RUC has earned, spread over its commitment in the higher configuration."""
    return spread(grid, moves, "RUC")


@determinant("§11.8.4.1.7", only="rt_eligible")
def rt_transition_cost_usd_per_hour(grid: Grid, moves: DataFrame, ruc_transition_cost_usd_per_hour: Expr) -> Expr:
    """The transition cost of RUC and the RTM, spread over their commitments in the higher configuration."""
    return ruc_transition_cost_usd_per_hour + spread(grid, moves, "RTM")


def _is_upward(grid: Grid, from_unit: str) -> pl.Expr:
    return grid.rank(from_unit) < grid.rank("to_unit")


@rule("§31.3", part_of=["moves"])
def with_transition_costs(grid: Grid, moves: DataFrame, costs: ReferenceCosts) -> DataFrame:
    """The part of a move that leads up to a self-scheduled configuration is at the coordinator's own cost."""
    prices, usd = costs.transition_costs.rename({"market": "cost_market"}), pl.col("usd")
    own = prices.group_by("from_unit", "cost_market", own_rank=grid.rank("to_unit")).agg(
        own_usd=pl.when(~usd.has_nulls()).then(usd.max())
    )
    own_rank = pl.min_horizontal(grid.rank("own_unit").fill_null(0), grid.rank("to_unit"))
    return (
        moves.join(prices, on=["from_unit", "to_unit", "cost_market"])
        .with_columns(own_rank=own_rank)
        .join(own, on=["from_unit", "own_rank", "cost_market"], how="left")
        .with_columns(
            usd=pl.when(own_rank > grid.rank("from_unit")).then((usd - pl.col("own_usd")).clip(0.0)).otherwise(usd)
        )
    )


@step(writes=["transitions", "findings"], only="moves")
def moves_view(grid: Grid, moves: DataFrame) -> Results:
    """Each move between configurations, and what it lacks."""
    shown = moves.with_columns(
        from_config_id=grid.of_unit("config_id", "from_unit"),
        to_config_id=grid.of_unit("config_id", "to_unit"),
        transition_start=calendar.start_of(_LO),
        transition_cost_usd=EARNED_USD,
        refused_usd=REFUSED_USD,
        refusal_reason="refusal",
    )
    earned = shown.filter(QUALIFIED)
    unpriced = pl.format(
        "Its transition at {} needs a gas or greenhouse gas price, and there is none on or before this day. "
        "Add one to gas_prices or ghg_prices, or give a transition bid.",
        calendar.clock(pl.col("transition_start")),
    )
    return outputs.merge(
        outputs.result("transitions", shown),
        outputs.error(earned.filter(pl.col("usd").is_null()), "missing_index", unpriced),
        outputs.warning(earned.drop_nulls("caveat"), "cost_incomplete", pl.col("caveat")),
    )
