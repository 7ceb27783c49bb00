"""Minimum load cost and revenue in each market (§11.8.2.1.2, §11.8.3.1.2, §11.8.4.1.2), with re-rates (§30.7.10.2).

A cost has a `base`, at registered PMin, and what re-rates add: `known` to the IFM, and `late`.
"""

import polars as pl

from schemas.inputs.common import BID_MARKETS
from schemas.result_table import Results
from schemas.results.recovery import REFUSAL
from transforms import outputs
from transforms.bcr.factors import DECOMMITTED, IS_ON, KEEPS_IFM_COSTS
from transforms.energy.bands import MIN_LOAD_TOP, RTD_NET_MW, STEPS, within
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
_RUC_RAISED, _IS_LOAD = pl.col("ruc_raised"), pl.col("is_load")
_HAS_RUC_PART = _RUC_RAISED | (IFM_COMMITMENT.is_null() & RUC_COMMITMENT.is_not_null())
_HAS_RTM_PART = pl.col("rt_unit") != pl.col("via_unit")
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
        own_unit=_own_unit(grid),
        ruc_raised=(grid.of_unit("rank", "ruc_unit") > grid.of_unit("rank", "ifm_unit")).fill_null(False),
    ).with_columns(
        via_unit=pl.when(_RUC_RAISED).then("ruc_unit").otherwise("ifm_unit"),
        own_pmin_mw=grid.of_unit("min_load_mw", "own_unit").fill_null(0.0),
    )
    intervals = intervals.with_columns(
        ifm_min_load_base=_less_own(grid, pricing, "IFM", pl.col("ifm_cost")),
        ifm_min_load_known="ifm_added",
        ifm_min_load_refusal=_ifm_refusal(),
        rt_min_load_refusal=_real_time_refusal(),
        **_real_time_parts(grid, pricing),
    )
    ifm_revenue = priced((IFM_MW.clip(0.0, IFM_MIN_LOAD_MW) - pl.col("own_pmin_mw")).clip(0.0), IFM_LMP)
    return intervals.with_columns(
        *_qualified("ifm", IFM_COMMITMENT.is_not_null(), ifm_revenue),
        *_qualified("rt", _RT_CASE.is_not_null(), pl.when(DECOMMITTED).then(0.0).otherwise(_real_time_revenue(grid))),
        ruc_min_load_cost=pl.when(pl.col("rt_min_load_refusal").is_null()).then("ruc_min_load_cost").otherwise(0.0),
    ).drop("ifm_cost", "rtm_cost", "ifm_added", "rtm_added", "late_added")


def _own_unit(grid: Grid) -> pl.Expr:
    """The self-scheduled configuration, where the first market to commit the unit committed a higher one (§31.3)."""
    by_rtm = IFM_COMMITMENT.is_null() & RUC_COMMITMENT.is_null()
    own = pl.when(by_rtm).then("rt_own_unit").otherwise("ifm_own_unit")
    return pl.when(pl.lit(grid.units["rank"]).gather(own) < grid.of_unit("rank", "ifm_unit")).then(own)


def _less_own(grid: Grid, pricing: Pricing, market: str, cost: pl.Expr) -> pl.Expr:
    """Above a self-scheduled configuration only the incremental cost counts. Of two with one range, the dearer."""
    by_unit = pricing.costs.min_load_costs.filter(market=market).sort("unit").with_columns(grid.units["rank"])
    usd = pl.col("usd_per_hour")
    dearest = by_unit.select(pl.when(~usd.has_nulls().over("rank")).then(usd.max().over("rank"))).to_series()
    own_unit = pl.col("own_unit")
    return pl.when(own_unit.is_null()).then(cost).otherwise((cost - pl.lit(dearest).gather(own_unit)).clip(0.0))


def _real_time_revenue(grid: Grid) -> pl.Expr:
    """The minimum load energy of the configurations whose cost counts."""
    via_mw = pl.when(_RUC_RAISED).then(grid.of_unit("min_load_mw", "via_unit")).otherwise(IFM_MIN_LOAD_MW)
    moved_up = CHANGED_CONFIGURATION & _HAS_RUC_PART & _HAS_RTM_PART
    not_the_isos_mw = pl.when(moved_up & ~by_iso(RUC_COMMITMENT)).then(via_mw).otherwise("own_pmin_mw")
    bottom = pl.max_horizontal(IFM_MW, 0.0, not_the_isos_mw)
    top = pl.min_horizontal(MIN_LOAD_TOP, pl.when(moved_up & ~by_iso(RTM_COMMITMENT)).then(via_mw))
    fmm_mw, rtd_mw = (within(start, end, bottom.clip(upper_bound=top), top) for start, end in STEPS.values())
    return priced(fmm_mw, FMM_LMP) + priced(rtd_mw, RTD_LMP)


def min_load_cost(market: str) -> pl.Expr:
    first, *others = (pl.col(f"{market}_min_load_{part}") for part in PARTS[market])
    return sum(others, first)


def cost_market(market: str) -> pl.Expr:
    """The market whose bid or proxy is the base of an interval's cost."""
    ifm, rtm = (pl.lit(each, pl.Enum(BID_MARKETS)) for each in BID_MARKETS)
    if market == "ifm":
        return pl.when(IFM_COMMITMENT.is_not_null()).then(ifm)
    by_ruc = (_RT_CASE == "ruc") | ((_RT_CASE == "changed_configuration") & ~_HAS_RTM_PART)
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
        (_IS_LOAD & RTM_COMMITMENT.is_not_null(), "rtm"),
        (DECOMMITTED, "decommitted"),
        (CHANGED_CONFIGURATION, "changed_configuration"),
        (IFM_COMMITMENT.is_not_null(), "in_ifm"),
        (RUC_COMMITMENT.is_not_null() & ~_IS_LOAD, "ruc"),
        (RTM_COMMITMENT.is_not_null(), "rtm"),
    )
    return pl.coalesce(pl.when(fits & ~IS_BATTERY).then(pl.lit(name, RT_CASE)) for fits, name in cases)


def _real_time_refusal() -> pl.Expr:
    # A unit that moves itself up from a RUC configuration keeps the cost of that configuration.
    keeps_ruc = _HAS_RUC_PART & by_iso(RUC_COMMITMENT)
    latest = (CHANGED_CONFIGURATION & ~keeps_ruc) | _IS_LOAD
    deciding = (
        pl.when(latest).then(_LATEST_COMMITMENT).when(keeps_ruc).then(RUC_COMMITMENT).otherwise(_FIRST_COMMITMENT)
    )
    # A load's minimum load cost is that of running at reduced consumption (§30.7.10.3).
    not_dispatched = pl.when(_IS_LOAD).then(at_most(RTD_NET_MW, IFM_MW)).otherwise(at_most(RTD_MW, 0))
    reason = pl.coalesce(
        pl.when(not_dispatched).then(_reason("not_dispatched")),
        pl.when(TESTING).then(_reason("testing")),
        _not_by_iso(deciding),
        pl.when(_SHUT_DOWN).then(_reason("shut_down_rule")),
    )
    return pl.when(_RT_CASE != "decommitted").then(reason)


def _real_time_parts(grid: Grid, pricing: Pricing) -> dict[str, pl.Expr]:
    ifm_cost, rtm_cost, ifm_added, rtm_added, late_added = (
        pl.col(name) for name in ("ifm_cost", "rtm_cost", "ifm_added", "rtm_added", "late_added")
    )
    zero, ruc_cost = pl.lit(0.0), _less_own(grid, pricing, "IFM", ifm_cost)
    by_case = {
        "decommitted": (-rtm_cost, -rtm_added, zero, zero),
        "in_ifm": (zero, zero, late_added, zero),
        "ruc": (ruc_cost, ifm_added, late_added, ruc_cost + ifm_added + late_added),
        "rtm": (_less_own(grid, pricing, "RTM", rtm_cost), rtm_added, late_added, zero),
    }
    if grid.units["multi_stage"].any():
        by_case["changed_configuration"] = _changed_configuration(pricing, ruc_cost)
    parts = {}
    for index, name in enumerate((*(f"rt_min_load_{part}" for part in PARTS["rt"]), "ruc_min_load_cost")):
        amount = zero
        for case, amounts in by_case.items():
            amount = pl.when(case == _RT_CASE).then(amounts[index]).otherwise(amount)
        parts[name] = amount
    return parts


def _changed_configuration(pricing: Pricing, ruc_cost: pl.Expr) -> tuple[pl.Expr, pl.Expr, pl.Expr, pl.Expr]:
    """RUC and the RTM each bear the difference that they made to the cost, at their own bids [U]."""
    cost = pricing.min_load_usd_per_hour
    # With no cost of the ISO's to keep, the difference of a move that it did not make is refused, and shown as such.
    of_ruc = _HAS_RUC_PART & (by_iso(RUC_COMMITMENT) | ~_HAS_RTM_PART)
    # A unit that does not keep the cost of the higher configuration has nothing to give back.
    of_rtm = _HAS_RTM_PART & (KEEPS_IFM_COSTS | (RT_PMIN_MW >= PMIN_MW)) & (by_iso(_LATEST_COMMITMENT) | ~of_ruc)

    def where(counts: pl.Expr, amount: pl.Expr) -> pl.Expr:
        return pl.when(counts).then(amount).otherwise(0.0)

    ruc_base = where(
        of_ruc, pl.when(_RUC_RAISED).then(cost("IFM", "via_unit") - pl.col("ifm_cost")).otherwise(ruc_cost)
    )
    ruc_known = where(of_ruc, pl.when(_RUC_RAISED).then(-pl.col("ifm_added")).otherwise("ifm_added"))
    late = where(pl.when(_HAS_RTM_PART).then(of_rtm).otherwise(of_ruc), pl.col("late_added"))
    return (
        ruc_base + where(of_rtm, cost("RTM", "rt_unit") - cost("RTM", "via_unit")),
        ruc_known + where(of_rtm & ~_RUC_RAISED, -pl.col("rtm_added")),
        late,
        ruc_base + ruc_known + where(~_HAS_RTM_PART, late),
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
