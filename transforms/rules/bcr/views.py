"""The views of recovery: a row for each interval and market, and their sums by day."""

from dataclasses import replace

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.results import RESULT_TABLES
from schemas.results.recovery import COSTS, RECOVERY_MARKET, REVENUES
from schemas.tables.columns import Column
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.exact import money, over_the_day, to_cents
from transforms.core.grid import Grid
from transforms.graph import Flag, Internal, Word, determinant, step
from transforms.graph.declare import F, declarations_of

# Each column of bcr_intervals that differs by market, with its determinants in the IFM and in real time.
BY_MARKET = {
    "start_up_cost_usd": ("ifm_start_up_cost_usd_per_hour", "rt_start_up_cost_usd_per_hour"),
    "min_load_cost_usd": ("ifm_min_load_cost_usd_per_hour", "rt_min_load_cost_usd_per_hour"),
    "transition_cost_usd": ("ifm_transition_cost_usd_per_hour", "rt_transition_cost_usd_per_hour"),
    "energy_cost_usd": ("ifm_energy_cost_usd_per_hour", "rt_energy_cost_usd_per_hour"),
    "reserve_cost_usd": ("ifm_reserve_cost_usd_per_hour", "rt_reserve_cost_usd_per_hour"),
    "pump_cost_usd": ("ifm_pump_cost_usd_per_hour", "rt_pump_cost_usd_per_hour"),
    "cost_usd": ("ifm_cost_usd_per_hour", "rt_cost_usd_per_hour"),
    "min_load_revenue_usd": ("ifm_min_load_revenue_usd_per_hour", "rt_min_load_revenue_usd_per_hour"),
    "energy_revenue_usd": ("ifm_energy_revenue_usd_per_hour", "rt_energy_revenue_usd_per_hour"),
    "reserve_revenue_usd": ("ifm_reserve_revenue_usd_per_hour", "rt_reserve_revenue_usd_per_hour"),
    "revenue_usd": ("ifm_revenue_usd_per_hour", "rt_revenue_usd_per_hour"),
    "rerate_cost_usd": ("ifm_rerate_cost_usd_per_hour", "rt_rerate_cost_usd_per_hour"),
    "refused_min_load_usd": ("ifm_refused_min_load_usd_per_hour", "rt_refused_min_load_usd_per_hour"),
    "factor_cut_usd": ("ifm_factor_cut_usd_per_hour", "rt_factor_cut_usd_per_hour"),
    "bid_mw": ("ifm_bid_mw", "rt_bid_mw"),
    "unbid_energy": ("ifm_unbid_energy", "rt_unbid_energy"),
    "committed_by": ("ifm_committed_by", "rt_commitment"),
    "min_load_market": ("ifm_min_load_market", "rt_min_load_market"),
    "refusal_reason": ("ifm_refusal_reason", "rt_refusal_reason"),
    "start_up_refusal_reason": ("ifm_start_up_refusal", "rt_start_up_refusal"),
}
_IN_BOTH = {
    name: name for name in ("is_on", "decommitted", "moved_lower", "performance_metric", "persistent_deviation")
}
_DOLLARS = [name for name in BY_MARKET if name.endswith("_usd")]
_HAS_AMOUNT = pl.any_horizontal(pl.col(*COSTS, *REVENUES).ne_missing(0))
_IS_REFUSED = pl.col("refusal_reason").is_not_null() & (pl.col("bid_mw") != 0)


@step(shows={"IFM": "ifm_bid_cost_recovery_usd", "RT": "rt_bid_cost_recovery_usd"})
def uplifts(resource_days: DataFrame) -> DataFrame:
    """Each resource's uplift for the day in both markets, as the statement has it."""
    return resource_days.with_columns(money(to_cents(-pl.col("IFM", "RT"))))


@step(writes=["bcr_intervals", "bcr_daily"], shows=_IN_BOTH | {column: ifm for column, (ifm, _) in BY_MARKET.items()})
def ifm_recovery_view(
    grid: Grid, intervals: DataFrame, ifm_is_shown: Internal, adjustment_factor: Expr, uplifts: DataFrame
) -> Results:
    """The IFM's costs, revenues and uplift."""
    return _views(grid, intervals.with_columns(on_mitigated_ramp=False), "IFM", ifm_is_shown, uplifts)


@step(writes=["bcr_intervals", "bcr_daily"], shows=_IN_BOTH | {column: rt for column, (_, rt) in BY_MARKET.items()})
def rt_recovery_view(
    grid: Grid, intervals: DataFrame, rt_is_shown: Internal, on_mitigated_ramp: Flag, uplifts: DataFrame
) -> Results:
    """The costs, revenues and uplift of RUC and the RTM."""
    rows = intervals.with_columns(adjustment_factor=pl.lit(None, pl.Float64))
    return _views(grid, rows, "RT", rt_is_shown, uplifts)


def _views(grid: Grid, rows: DataFrame, market: str, is_shown: Expr, uplifts: DataFrame) -> Results:
    """A day with no interval to show still has a row if a user's rule or override gives it uplift."""
    rows, named = rows.filter(is_shown | _HAS_AMOUNT | _IS_REFUSED), pl.lit(market, RECOVERY_MARKET)
    has_any = rows.select((pl.col(_DOLLARS) != 0).any()).row(0, named=True)
    zeros = [name for name in _DOLLARS if not has_any[name]]  # an exact sum is too expensive to make of zeros
    summed, has_rows = pl.col("bid_mw", *(name for name in _DOLLARS if name not in zeros)), pl.col("len").is_not_null()
    daily = (
        uplifts.join(
            rows.group_by("resource_day").agg(over_the_day(summed), pl.len()),
            on="resource_day",
            how="left",
            maintain_order="left",
        )
        .filter(has_rows | (pl.col(market) != 0))
        .with_columns(pl.when(has_rows).then(summed).otherwise(0.0), **dict.fromkeys(zeros, 0.0))
        .with_columns(market=named, bid_mwh="bid_mw", uplift_usd=market)
    )
    intervals = grid.identified(rows.with_columns(pl.col(_DOLLARS) / INTERVALS_PER_HOUR, market=named))
    return outputs.result("bcr_daily", daily) | outputs.result("bcr_intervals", intervals)


def _for_each_column(function: F) -> F:
    template = declarations_of(function).pop()
    for column, (ifm, rt) in BY_MARKET.items():
        declared = RESULT_TABLES["bcr_intervals"].columns[column]
        member = replace(
            template,
            name=column,
            text=f"{declared.description}: as in the view bcr_intervals, for both markets together.",
            returns={pl.String(): Word, pl.Boolean(): Flag}.get(declared.dtype, Expr),
            bound={"column": declared},
            renamed={"ifm": ifm, "rt": rt},
        )
        declarations_of(function).append(member)
    return function


@_for_each_column
@determinant("§11.8")
def of_both_markets(column: Column, ifm: Expr, rt: Expr) -> Expr:
    if column.dtype == pl.String:
        return pl.coalesce(ifm, rt)
    if column.dtype == pl.Boolean:
        return ifm | rt
    return (ifm + rt) / (INTERVALS_PER_HOUR if column.name in _DOLLARS else 1)
