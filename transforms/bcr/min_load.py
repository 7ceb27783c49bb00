"""Minimum load cost and revenue in each market (§11.8.2.1.2, §11.8.3.1.2, §11.8.4.1.2), with re-rates (§30.7.10.2).

A cost has a `base`, at registered PMin, and what re-rates add: `known` to the IFM, and `late`.
"""

import polars as pl

from schemas.inputs.common import BID_MARKETS
from schemas.result_table import Results
from schemas.results.recovery import REFUSAL
from transforms import outputs
from transforms.bcr.factors import DECOMMITTED, IS_ON, KEEPS_IFM_COSTS
from transforms.energy.terms import (
    CHANGED_CONFIGURATION,
    FMM_LMP,
    IFM_COMMITMENT,
    IFM_LMP,
    IFM_MIN_LOAD_MW,
    IFM_MW,
    IS_BATTERY,
    PMIN_MW,
    RT_MIN_LOAD_MW,
    RT_PMIN_MW,
    RTD_LMP,
    RTD_MW,
    RTM_COMMITMENT,
    RUC_COMMITMENT,
    TESTING,
    by_iso,
)
from transforms.exact import at_least, at_most, priced
from transforms.grid import Grid
from transforms.pricing import Pricing, default_bid

RT_CASE = pl.Enum(["decommitted", "changed_configuration", "in_ifm", "ruc", "rtm"])
_RT_CASE = pl.col("rt_min_load_case")
_CHANGED_IN_RTM = pl.col("rt_unit").ne_missing(pl.col("ruc_committed_unit"))
_SHUT_DOWN = pl.col("shut_down_flag")
_LATEST_COMMITMENT = pl.coalesce(RTM_COMMITMENT, RUC_COMMITMENT)
_FIRST_COMMITMENT = pl.coalesce(IFM_COMMITMENT, RUC_COMMITMENT, RTM_COMMITMENT)
PARTS = {"ifm": ("base", "known"), "rt": ("base", "known", "late")}


def with_min_load(grid: Grid, intervals: pl.DataFrame, pricing: Pricing) -> pl.DataFrame:
    """Add `MARKET_min_load_PART`, `_revenue`, `_refusal` and the cost `_refused`, before any factor."""
    late_from_mw = (
        pl.when(CHANGED_CONFIGURATION)
        .then(RT_PMIN_MW)
        .when(IFM_COMMITMENT.is_not_null())
        .then(pl.max_horizontal(IFM_MIN_LOAD_MW, IFM_MW))
        .otherwise(IFM_MIN_LOAD_MW)
    )
    intervals = intervals.with_columns(
        ifm_cost=pricing.min_load_usd_per_hour("IFM", "ifm_unit"),
        rtm_cost=pricing.min_load_usd_per_hour("RTM", "ifm_unit"),
        ifm_added=_added(grid, intervals, pricing, "IFM", "ifm_unit", PMIN_MW, IFM_MIN_LOAD_MW),
        rtm_added=_added(grid, intervals, pricing, "RTM", "ifm_unit", PMIN_MW, IFM_MIN_LOAD_MW),
        late_added=_added(grid, intervals, pricing, "RTM", "rt_unit", late_from_mw, RT_MIN_LOAD_MW),
        rt_min_load_case=_real_time_case(),
    )
    intervals = intervals.with_columns(
        ifm_min_load_base="ifm_cost",
        ifm_min_load_known="ifm_added",
        ifm_min_load_refusal=_ifm_refusal(),
        rt_min_load_refusal=_real_time_refusal(),
        **_real_time_parts(pricing),
    )
    real_time_revenue = priced(pl.col("fmm_minimum_load_mw"), FMM_LMP) + priced(pl.col("rtd_minimum_load_mw"), RTD_LMP)
    return intervals.with_columns(
        *_qualified("ifm", IFM_COMMITMENT.is_not_null(), priced(IFM_MW.clip(0.0, IFM_MIN_LOAD_MW), IFM_LMP)),
        *_qualified("rt", _RT_CASE.is_not_null(), pl.when(DECOMMITTED).then(0.0).otherwise(real_time_revenue)),
    ).drop("ifm_cost", "rtm_cost", "ifm_added", "rtm_added", "late_added")


def min_load_cost(market: str) -> pl.Expr:
    first, *others = (pl.col(f"{market}_min_load_{part}") for part in PARTS[market])
    return sum(others, first)


def cost_market(market: str) -> pl.Expr:
    """The market whose bid or proxy is the base of an interval's cost."""
    ifm, rtm = (pl.lit(each, pl.Enum(BID_MARKETS)) for each in BID_MARKETS)
    if market == "ifm":
        return pl.when(IFM_COMMITMENT.is_not_null()).then(ifm)
    by_ruc = (_RT_CASE == "ruc") | ((_RT_CASE == "changed_configuration") & ~_CHANGED_IN_RTM)
    return pl.when(by_ruc).then(ifm).when(_RT_CASE != "in_ifm").then(rtm)


def _added(
    grid: Grid, intervals: pl.DataFrame, pricing: Pricing, market: str, unit: str, from_mw: pl.Expr, to_mw: pl.Expr
) -> pl.Expr:
    """The default energy bid over the MW that a re-rate adds (§30.7.10.2); null where the curve does not cover them."""
    area = pricing.default_bids[market].area(intervals, default_bid(unit), from_mw, to_mw)
    covered = at_least(pl.lit(area["covered_mw"]), to_mw - from_mw)
    return pl.when(grid.of_unit("rerate_adjustment_in_force") == 0).then(0.0).when(covered).then(area["usd_per_hour"])


def _reason(name: str) -> pl.Expr:
    return pl.lit(name, REFUSAL)


def _not_by_iso(commitment: pl.Expr) -> pl.Expr:
    return pl.when(commitment == "self").then(_reason("self_committed")).when(commitment == "rmr").then(_reason("rmr"))


def _ifm_refusal() -> pl.Expr:
    off = pl.when(~IS_ON & ~KEEPS_IFM_COSTS).then(_reason("off"))
    reason = pl.coalesce(_not_by_iso(IFM_COMMITMENT), off, pl.when(_SHUT_DOWN).then(_reason("shut_down_rule")))
    return pl.when(IFM_COMMITMENT.is_not_null() & ~IS_BATTERY).then(reason)


def _real_time_case() -> pl.Expr:
    cases = (
        (DECOMMITTED, "decommitted"),
        (CHANGED_CONFIGURATION, "changed_configuration"),
        (IFM_COMMITMENT.is_not_null(), "in_ifm"),
        (RUC_COMMITMENT.is_not_null(), "ruc"),
        (RTM_COMMITMENT.is_not_null(), "rtm"),
    )
    return pl.coalesce(pl.when(fits & ~IS_BATTERY).then(pl.lit(name, RT_CASE)) for fits, name in cases)


def _real_time_refusal() -> pl.Expr:
    # A unit that moves itself up from a RUC configuration keeps the cost of that configuration.
    keeps_ruc = IFM_COMMITMENT.is_null() & by_iso(RUC_COMMITMENT) & (RT_PMIN_MW > PMIN_MW)
    deciding = pl.when(CHANGED_CONFIGURATION & ~keeps_ruc).then(_LATEST_COMMITMENT).otherwise(_FIRST_COMMITMENT)
    reason = pl.coalesce(
        pl.when(at_most(RTD_MW, 0)).then(_reason("not_dispatched")),
        pl.when(TESTING).then(_reason("testing")),
        _not_by_iso(deciding),
        pl.when(_SHUT_DOWN).then(_reason("shut_down_rule")),
    )
    return pl.when(_RT_CASE != "decommitted").then(reason)


def _real_time_parts(pricing: Pricing) -> dict[str, pl.Expr]:
    ifm_cost, rtm_cost, ifm_added, rtm_added, late_added = (
        pl.col(name) for name in ("ifm_cost", "rtm_cost", "ifm_added", "rtm_added", "late_added")
    )
    zero = pl.lit(0.0)
    by_case = {
        "decommitted": (-rtm_cost, -rtm_added, zero),
        "in_ifm": (zero, zero, late_added),
        "ruc": (ifm_cost, ifm_added, late_added),
        "rtm": (rtm_cost, rtm_added, late_added),
    }
    if not pricing.costs.transition_costs.is_empty():
        by_case["changed_configuration"] = _changed_configuration(pricing)
    parts = {}
    for index, part in enumerate(PARTS["rt"]):
        amount = zero
        for case, amounts in by_case.items():
            amount = pl.when(case == _RT_CASE).then(amounts[index]).otherwise(amount)
        parts[f"rt_min_load_{part}"] = amount
    return parts


def _changed_configuration(pricing: Pricing) -> tuple[pl.Expr, pl.Expr, pl.Expr]:
    """Real time bears the difference between the two configurations' costs, in the market that made the change [U]."""
    in_rtm = _CHANGED_IN_RTM
    by_rtm, by_ruc = (pricing.min_load_usd_per_hour(market, "rt_unit") for market in ("RTM", "IFM"))
    new_cost = pl.when(in_rtm).then(by_rtm).otherwise(by_ruc)
    old_cost = pl.when(in_rtm).then("rtm_cost").otherwise("ifm_cost")
    old_added = pl.when(in_rtm).then("rtm_added").otherwise("ifm_added")
    # A unit that does not keep the cost of the higher configuration has nothing to give back.
    counts = KEEPS_IFM_COSTS | (RT_PMIN_MW >= PMIN_MW)
    # With no RUC cost to keep, the difference of a move that the ISO did not make is refused, and shown as such.
    from_ruc = IFM_COMMITMENT.is_null() & by_iso(RUC_COMMITMENT)
    counts = counts & (by_iso(_LATEST_COMMITMENT) | ~from_ruc)

    def part(difference: pl.Expr, of_ruc: pl.Expr) -> pl.Expr:
        return pl.when(counts).then(difference).otherwise(0.0) + pl.when(from_ruc).then(of_ruc).otherwise(0.0)

    return (
        part(new_cost - old_cost, pl.col("ifm_cost")),
        part(-old_added, pl.col("ifm_added")),
        part(pl.col("late_added"), pl.lit(0.0)),
    )


def _qualified(market: str, committed: pl.Expr, revenue: pl.Expr) -> list[pl.Expr]:
    """Cost and revenue count together or not at all; only the shut-down rule takes the cost and leaves the revenue."""
    refusal = pl.col(f"{market}_min_load_refusal")
    counts = committed & ~IS_BATTERY & refusal.is_null()
    costs = (f"{market}_min_load_{part}" for part in PARTS[market])
    earns = counts | refusal.eq_missing("shut_down_rule")
    return [
        *(pl.when(counts).then(cost).otherwise(0.0).alias(cost) for cost in costs),
        pl.when(earns).then(revenue).otherwise(0.0).alias(f"{market}_min_load_revenue"),
        pl.when(refusal.is_not_null()).then(min_load_cost(market)).otherwise(0.0).alias(f"{market}_min_load_refused"),
        counts.alias(f"{market}_min_load_counts"),
    ]


def min_load_findings(grid: Grid, intervals: pl.DataFrame, pricing: Pricing) -> Results:
    def lacks(*parts: str) -> pl.Expr:
        return pl.any_horizontal(pl.col(part).is_null() for part in parts)

    return outputs.merge(
        grid.hold(
            intervals,
            lacks("ifm_min_load_base", "rt_min_load_base"),
            "missing_index",
            "Its minimum load cost {when} needs a gas or greenhouse gas price, and there is none on or before this "
            "day. Add one to gas_prices or ghg_prices (day-ahead uses the GHG price of the day before), or give a bid.",
        ),
        grid.hold(
            intervals,
            lacks("ifm_min_load_known", "rt_min_load_known", "rt_min_load_late"),
            "missing_default_energy_bid",
            "A re-rate {when} is costed at the default energy bid (§30.7.10.2), which does not cover those MW. "
            "Give operating_points with their gas and GHG prices, or negotiated_bids, from PMin to the re-rated level.",
        ),
        _caveats(grid, intervals, pricing),
    )


def _caveats(grid: Grid, intervals: pl.DataFrame, pricing: Pricing) -> Results:
    caveats = pricing.costs.min_load_costs.drop_nulls("caveat")
    if caveats.is_empty():
        return {}
    in_real_time = pl.col("rt_min_load_counts")
    uses = (
        ("IFM", "ifm_unit", pl.col("ifm_min_load_counts") | (in_real_time & (_RT_CASE == "ruc"))),
        ("RTM", "rt_unit", in_real_time & _RT_CASE.is_in(["decommitted", "changed_configuration", "rtm"])),
    )
    used = pl.concat(
        intervals.select("resource_day", unit=unit, market=pl.lit(market), used=where).filter("used").unique("unit")
        for market, unit, where in uses
    )
    return outputs.warning(grid.named(used.join(caveats, on=["unit", "market"])), "cost_incomplete", pl.col("caveat"))
