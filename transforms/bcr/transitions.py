"""Transition costs of multi-stage units (§11.8.2.1.7, §11.8.3.1.4, §11.8.4.1.7)."""

import polars as pl

from schemas import calendar
from schemas.result_table import Results
from transforms import outputs
from transforms.bcr.commitment_costs import COST_MARKET, QUALIFIED, first_refusal
from transforms.costs.reference import ReferenceCosts
from transforms.energy.commitments import COMMITMENT_MARKETS
from transforms.energy.terms import METERED_MW, TESTING
from transforms.exact import at_least
from transforms.grid import SLOT, Grid, previous, run_of

_LO, _HI, _COMMITTED_BY = pl.col("lo"), pl.col("hi"), pl.col("committed_by")
_NOT_BY_ISO = {"self_committed": _COMMITTED_BY == "self", "rmr": _COMMITTED_BY == "rmr", "testing": TESTING}


def transitions(grid: Grid, intervals: pl.DataFrame, entries: pl.DataFrame, costs: ReferenceCosts) -> pl.DataFrame:
    """Each move to a higher configuration, with its `usd` and the commitment `lo` to `hi` that it is spread over.

    A move that the unit made is priced by its real from and to, and goes to the earliest market that committed the
    destination [R]. A move that a market only planned is listed, and refused.
    """
    intervals = intervals.filter(grid.of_unit("multi_stage"))
    commitments = pl.concat(_commitments(intervals, count) for count in range(1, len(COMMITMENT_MARKETS) + 1))
    commitments = commitments.with_row_index("commitment")
    during = (
        commitments.join(grid.named(entries, "first_slot"), on=["resource_day", "to_unit"], suffix="_of_entry")
        .filter(pl.col("lo_of_entry") < _HI, pl.col("hi_of_entry") > _LO)
        .sort("commitment", "entry")
    )
    made = (
        during.unique("entry", keep="first", maintain_order=True)
        .filter(pl.col("reached_at") >= pl.col("first_slot"), _is_upward(grid, "from_unit"))
        .with_columns(
            lo=pl.max_horizontal(_LO, "lo_of_entry"),
            hi=pl.min_horizontal(_HI, "hi_of_entry"),
            refusal=first_refusal(_NOT_BY_ISO),
        )
    )
    reached = at_least(pl.col("highest_mw"), grid.of_unit("min_load_mw", "to_unit") - pl.col("tolerance_band_mw"))
    entered = pl.col("commitment").is_in(during["commitment"].implode())
    unmade = {**_NOT_BY_ISO, "never_on": ~reached, "already_claimed": entered, "not_made": pl.lit(True)}
    planned = (
        commitments.join(made, on="commitment", how="anti")
        .filter(_is_upward(grid, "planned_from_unit"))
        .with_columns(from_unit="planned_from_unit", refusal=first_refusal(unmade))
    )
    moves = pl.concat([made.select(planned.columns), planned]).with_columns(cost_market=COST_MARKET)
    return grid.named(_priced(grid, moves, costs), "sc_id")


def _is_upward(grid: Grid, from_unit: str) -> pl.Expr:
    return grid.of_unit("rank", from_unit) < grid.of_unit("rank", "to_unit")


def _commitments(intervals: pl.DataFrame, market_count: int) -> pl.DataFrame:
    """The last of some markets' unbroken commitments in one configuration, and the one that it saw the unit leave."""
    markets = [market.lower() for market in COMMITMENT_MARKETS[:market_count]]
    committed = pl.col(f"{markets[-1]}_committed_unit")
    return (
        intervals.select(
            *("resource_day", SLOT, METERED_MW, TESTING, "tolerance_band_mw"),
            committed_by=f"{markets[-1]}_commitment",
            to_unit=committed,
            own_unit="rt_own_unit" if markets[-1] == "rtm" else "ifm_own_unit",
            planned_from_unit=previous(pl.coalesce(f"{market}_committed_unit" for market in reversed(markets))),
            run=run_of(committed),
        )
        .drop_nulls("to_unit")
        .group_by("run", maintain_order=True)
        .agg(pl.exclude("slot", "metered_mw").first(), lo=SLOT.min(), hi=SLOT.max() + 1, highest_mw=METERED_MW.max())
        .with_columns(market=pl.lit(markets[-1].upper()))
    )


def _priced(grid: Grid, moves: pl.DataFrame, costs: ReferenceCosts) -> pl.DataFrame:
    """The part of a move that leads up to a self-scheduled configuration is the coordinator's own (§31.3)."""
    prices = costs.transition_costs.rename({"market": "cost_market"})
    own = prices.group_by("from_unit", "cost_market", own_rank=grid.of_unit("rank", "to_unit")).agg(
        own_usd=pl.when(~pl.col("usd").has_nulls()).then(pl.col("usd").max())
    )
    own_rank = grid.of_unit("rank", "own_unit")
    is_between = own_rank.is_between(grid.of_unit("rank", "from_unit"), grid.of_unit("rank", "to_unit"), closed="none")
    return (
        moves.join(prices, on=["from_unit", "to_unit", "cost_market"])
        .with_columns(own_rank=own_rank)
        .join(own, on=["from_unit", "own_rank", "cost_market"], how="left")
        .with_columns(own_usd=pl.when(is_between).then("own_usd").otherwise(0.0))
        .with_columns(usd=pl.when(is_between).then((pl.col("usd") - pl.col("own_usd")).clip(0.0)).otherwise("usd"))
    )


def transition_results(grid: Grid, moves: pl.DataFrame) -> Results:
    shown = moves.with_columns(
        from_config_id=grid.of_unit("config_id", "from_unit"),
        to_config_id=grid.of_unit("config_id", "to_unit"),
        transition_start=calendar.start_of(_LO),
        transition_cost_usd=pl.when(QUALIFIED).then("usd").otherwise(0.0),
        refused_usd=pl.when(QUALIFIED).then(0.0).otherwise("usd"),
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
