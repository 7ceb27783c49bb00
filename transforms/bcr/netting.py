"""From each interval's costs and revenues to the day's uplift (§11.8.5)."""

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.result_table import Results
from schemas.results.recovery import COSTS, RECOVERY_MARKET, REFUSAL, REVENUES
from transforms import outputs
from transforms.bcr import factors
from transforms.bcr.factors import ADJUSTMENT_FACTOR, KEEPS_IFM_COSTS, PERFORMANCE_METRIC
from transforms.bcr.min_load import PARTS, cost_market, min_load_cost
from transforms.energy.terms import IFM_COMMITMENT, IFM_MW, IS_ACTIVE, RTM_COMMITMENT, RUC_COMMITMENT
from transforms.exact import is_zero, money, over_intervals, to_cents
from transforms.grid import Grid

CHARGE_OF_MARKET = {"IFM": "ifm_bid_cost_recovery", "RT": "rt_bid_cost_recovery"}
_COST, _REVENUE = pl.col("cost_usd"), pl.col("revenue_usd")
_DAILY_SUMS = (*COSTS, *REVENUES, "rerate_cost_usd", "refused_min_load_usd", "factor_cut_usd")


def with_applied_factors(intervals: pl.DataFrame) -> pl.DataFrame:
    """Add the multiplier that each market's minimum load and energy amounts take: a factor, 1, or 0 if ineligible.

    Day-ahead, only the energy amounts take the adjustment factor, unless the ISO decommitted the unit: then, as in real
    time, the two costs together and the two revenues together take the performance metric.
    """
    multipliers = {}
    for market in ("ifm", "rt"):
        energy_cost = pl.col(f"{market}_energy_cost") + pl.col(f"{market}_pump_cost")
        energy_revenue = pl.col(f"{market}_energy_revenue") + pl.col(f"{market}_pump_revenue")
        cost = min_load_cost(market) + energy_cost
        revenue = pl.col(f"{market}_min_load_revenue") + energy_revenue
        for kind, rule, both, energy in (
            ("cost", factors.on_cost, cost, energy_cost),
            ("revenue", factors.on_revenue, revenue, energy_revenue),
        ):
            together = for_min_load = for_energy = rule(both, PERFORMANCE_METRIC)
            if market == "ifm":
                for_min_load = pl.when(KEEPS_IFM_COSTS).then(together).otherwise(1.0)
                for_energy = pl.when(KEEPS_IFM_COSTS).then(together).otherwise(rule(energy, ADJUSTMENT_FACTOR))
            multipliers[f"{market}_min_load_{kind}_factor"] = for_min_load
            multipliers[f"{market}_energy_{kind}_factor"] = for_energy
    return intervals.with_columns(**multipliers)


def market_intervals(intervals: pl.DataFrame, market: str) -> pl.DataFrame:
    """One market's amounts in each interval that has any, in $/h, after the factors."""

    def own(name: str) -> pl.Expr:
        return pl.col(f"{market}_{name}")

    day_ahead = market == "ifm"
    energy_revenue = own("energy_revenue") + own("pump_revenue")
    rerate_cost = pl.sum_horizontal(own(f"min_load_{part}") for part in PARTS[market][1:])
    amounts = {
        "start_up_cost_usd": own("start_up_cost"),
        "min_load_cost_usd": min_load_cost(market) * own("min_load_cost_factor"),
        "transition_cost_usd": own("transition_cost"),
        "energy_cost_usd": own("energy_cost") * own("energy_cost_factor"),
        "reserve_cost_usd": own("reserve_cost"),
        "pump_cost_usd": own("pump_cost") * own("energy_cost_factor") + own("pump_shut_down_cost"),
        "min_load_revenue_usd": own("min_load_revenue") * own("min_load_revenue_factor"),
        "energy_revenue_usd": energy_revenue * own("energy_revenue_factor"),
        "reserve_revenue_usd": own("reserve_revenue"),
        "rerate_cost_usd": rerate_cost * own("min_load_cost_factor"),
        "factor_cut_usd": min_load_cost(market) * (1 - own("min_load_cost_factor"))
        + (own("energy_cost") + own("pump_cost")) * (1 - own("energy_cost_factor"))
        - own("min_load_revenue") * (1 - own("min_load_revenue_factor"))
        - energy_revenue * (1 - own("energy_revenue_factor")),
    }
    # A refusal matters in real time only if there was a cost to refuse.
    refusal = pl.when(day_ahead | ~is_zero(own("min_load_refused")).fill_null(False)).then(own("min_load_refusal"))
    rows = intervals.select(
        "row",
        "resource_day",
        "slot",
        "is_on",
        "decommitted",
        "performance_metric",
        **amounts,
        market=pl.lit(market.upper(), RECOVERY_MARKET),
        committed_by=IFM_COMMITMENT if day_ahead else pl.coalesce(RUC_COMMITMENT, RTM_COMMITMENT),
        min_load_market=cost_market(market),
        moved_lower=KEEPS_IFM_COSTS & ~factors.DECOMMITTED,
        adjustment_factor=ADJUSTMENT_FACTOR if day_ahead else pl.lit(None, pl.Float64),
        persistent_deviation="persistent_deviation",
        on_mitigated_ramp=pl.lit(False) if day_ahead else pl.col("on_mitigated_ramp"),
        unbid_energy=own("unbid"),
        bid_mw=own("bid_mw"),
        refused_min_load_usd=own("min_load_refused"),
        refusal_reason=refusal,
        start_up_refusal_reason=own("start_up_refusal"),
        ineligible=own("ineligible"),
        active=(IFM_COMMITMENT.is_not_null() | (IFM_MW != 0)) if day_ahead else IS_ACTIVE & _moved_or_committed(),
    )
    has_amount = pl.any_horizontal((pl.col(name) != 0).fill_null(True) for name in (*COSTS, *REVENUES))
    return _without_ineligible(rows.filter(pl.col("active") | has_amount), list(amounts))


def _moved_or_committed() -> pl.Expr:
    moved = (pl.col("fmm_mw") != IFM_MW) | (pl.col("rtd_mw") != IFM_MW)
    return moved | RUC_COMMITMENT.is_not_null() | RTM_COMMITMENT.is_not_null()


def _without_ineligible(rows: pl.DataFrame, amounts: list[str]) -> pl.DataFrame:
    """Hourly block imports (§30.5.1(s), (t)) and non-participating load get no recovery."""
    ineligible = pl.col("ineligible").is_not_null()
    if not rows.select(ineligible.any()).item():
        return rows
    return rows.with_columns(
        *(pl.when(ineligible).then(0.0).otherwise(name).alias(name) for name in amounts),
        refusal_reason=pl.coalesce(pl.col("ineligible").cast(REFUSAL), "refusal_reason"),
    )


def net_by_day(grid: Grid, rows: pl.DataFrame) -> pl.DataFrame:
    """Shortfalls and surpluses net over the day, in the IFM and in real time apart [U]."""
    daily = rows.group_by("resource_day", "market").agg(
        *(over_intervals(pl.col(name)) for name in _DAILY_SUMS),
        bid_mwh=over_intervals(pl.col("bid_mw")),
        gross_usd=over_intervals(pl.col("energy_cost_usd").abs() + pl.col("energy_revenue_usd").abs()),
    )
    cents = to_cents((_COST - _REVENUE).clip(0.0), _COST.abs() + _REVENUE.abs() + pl.col("gross_usd"))
    return _with_totals(grid.named(daily, "sc_id")).with_columns(uplift_cents=cents, uplift_usd=money(cents))


def daily_results(daily: pl.DataFrame) -> Results:
    lines = (
        outputs.lines(daily.filter(market=market), charge, -pl.col("uplift_cents"))
        for market, charge in CHARGE_OF_MARKET.items()
    )
    return outputs.merge(outputs.result("bcr_daily", daily), *lines)


def interval_results(grid: Grid, rows: pl.DataFrame) -> Results:
    per_interval = rows.with_columns(pl.col(_DAILY_SUMS) / INTERVALS_PER_HOUR)
    return outputs.result("bcr_intervals", grid.identified(_with_totals(per_interval)))


def _with_totals(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.with_columns(cost_usd=pl.sum_horizontal(COSTS), revenue_usd=pl.sum_horizontal(REVENUES))
