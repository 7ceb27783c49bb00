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
_PER_INTERVAL, _UPLIFT_USD = pl.col(_DOLLARS) / INTERVALS_PER_HOUR, money(to_cents(-pl.col("line_usd")))
_HAS_AMOUNT = pl.any_horizontal(pl.col(*COSTS, *REVENUES).ne_missing(0))
_IS_REFUSED = pl.col("refusal_reason").is_not_null() & (pl.col("bid_mw") != 0)


@step(writes=["bcr_intervals", "bcr_daily"], shows=_IN_BOTH | {column: ifm for column, (ifm, _) in BY_MARKET.items()})
def ifm_recovery_view(
    grid: Grid, intervals: DataFrame, ifm_is_shown: Internal, adjustment_factor: Expr, ifm_bid_cost_recovery_usd: Expr
) -> Results:
    """The IFM's costs, revenues and uplift."""
    return _views(grid, intervals.with_columns(on_mitigated_ramp=False), "IFM", ifm_is_shown, ifm_bid_cost_recovery_usd)


@step(writes=["bcr_intervals", "bcr_daily"], shows=_IN_BOTH | {column: rt for column, (_, rt) in BY_MARKET.items()})
def rt_recovery_view(
    grid: Grid, intervals: DataFrame, rt_is_shown: Internal, on_mitigated_ramp: Flag, rt_bid_cost_recovery_usd: Expr
) -> Results:
    """The costs, revenues and uplift of RUC and the RTM."""
    rows = intervals.with_columns(adjustment_factor=pl.lit(None, pl.Float64))
    return _views(grid, rows, "RT", rt_is_shown, rt_bid_cost_recovery_usd)


def _views(grid: Grid, rows: DataFrame, market: str, is_shown: Expr, line_usd: Expr) -> Results:
    rows, named = rows.filter(is_shown | _HAS_AMOUNT | _IS_REFUSED), pl.lit(market, RECOVERY_MARKET)
    zeros = [name for name in _DOLLARS if not (rows[name] != 0).any()]  # an exact sum is too expensive to make of zeros
    sums = over_the_day(pl.col("bid_mw", *(name for name in _DOLLARS if name not in zeros)))
    daily = (
        rows.group_by("resource_day", maintain_order=True)
        .agg(sums, line_usd=line_usd.first())
        .with_columns(market=named, bid_mwh="bid_mw", uplift_usd=_UPLIFT_USD, **dict.fromkeys(zeros, 0.0))
    )
    return {
        **outputs.result("bcr_daily", grid.named(daily, "sc_id")),
        **outputs.result("bcr_intervals", grid.identified(rows.with_columns(_PER_INTERVAL, market=named))),
    }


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
