"""Pumping and pump shut-down of pumped storage and participating load (§11.8.2.1.3, §11.8.4.1.3).

A pumping bid is the most that the unit will pay, so it is a negative cost, set against the negative revenue of the
energy that it takes [U]. Pumping with no such bid makes neither shortfall nor surplus [R].
"""

import polars as pl

from schemas.calendar import INTERVALS_PER_HOUR
from schemas.input_table import Tables
from transforms.energy.terms import (
    FMM_LMP,
    FMM_MW,
    IFM_COMMITMENT,
    IFM_LMP,
    IFM_MW,
    METERED_MW,
    RTD_LMP,
    RTD_MW,
    RTM_COMMITMENT,
    SELF_SCHEDULE_MW,
)
from transforms.exact import below, priced
from transforms.fleet import RESOURCE_DAY
from transforms.grid import FIRST_OF_DAY, Grid, previous, with_slots

AMOUNTS = [f"{market}_pump_{kind}" for market in ("ifm", "rt") for kind in ("cost", "shut_down_cost", "revenue")]
_HOUR = ["resource_day", "hour"]


def with_pumping(tables: Tables, grid: Grid, intervals: pl.DataFrame) -> pl.DataFrame:
    """Add `MARKET_pump_cost`, `_pump_shut_down_cost` and `_pump_revenue`."""
    pumps = _pumps(tables, grid)
    if pumps.is_empty():
        return intervals.with_columns(pl.lit(0.0).alias(name) for name in AMOUNTS)
    pumping = _with_stops(intervals.join(pumps, on="resource_day", maintain_order="left"))
    amounts = pumping.select("row", **_ifm_pumping(), **_rt_pumping(), **_shut_down_costs())
    return intervals.with_columns(grid.align(amounts)).with_columns(pl.col(AMOUNTS).fill_null(0.0))


def _pumps(tables: Tables, grid: Grid) -> pl.DataFrame:
    """The resource-days that have a pump bid, with both markets' bids and the levels before midnight."""
    market = pl.col("market")
    bids = (
        tables["pump_bids"]
        .group_by(RESOURCE_DAY)
        .agg(
            pl.col(name).filter(market == each).first().alias(f"{each.lower()}_{name}")
            for each in ("IFM", "RTM")
            for name in ("pumping_usd_per_hour", "shut_down_usd")
        )
    )
    pumps = grid.resource_days.filter(pl.col("technology").is_in(["pumped_storage", "load"])).join(
        bids, on=RESOURCE_DAY
    )
    if pumps.is_empty():
        return pumps
    ended = with_slots(tables["awards_history"].filter(product="energy")).group_by("resource_id", first_slot="hi")
    ifm_mw, fmm_mw, rtd_mw = (pl.col("mw").filter(market == each).first() for each in ("IFM", "FMM", "RTD"))
    before = ended.agg(ifm_before_mw=ifm_mw, rtd_before_mw=pl.coalesce(rtd_mw, fmm_mw, ifm_mw))
    return pumps.join(before, on=["resource_id", "first_slot"], how="left").select(
        "resource_day",
        "ifm_pumping_usd_per_hour",
        "ifm_shut_down_usd",
        pl.col("ifm_before_mw", "rtd_before_mw").fill_null(0.0),
        pl.coalesce("rtm_pumping_usd_per_hour", "ifm_pumping_usd_per_hour"),
        pl.coalesce("rtm_shut_down_usd", "ifm_shut_down_usd"),
    )


def _pumps_at(level_mw: pl.Expr) -> pl.Expr:
    return below(level_mw, 0)


def _by_itself(commitment: pl.Expr) -> pl.Expr:
    return commitment.is_in(["self", "rmr"]).fill_null(False)


def _ifm_pumping() -> dict[str, pl.Expr]:
    bid = pl.col("ifm_pumping_usd_per_hour")
    counts = _pumps_at(IFM_MW) & bid.is_not_null() & ~_by_itself(IFM_COMMITMENT) & ~_pumps_at(SELF_SCHEDULE_MW)
    return {"ifm_pump_cost": pl.when(counts).then(-bid), "ifm_pump_revenue": pl.when(counts).then(IFM_MW * IFM_LMP)}


def _rt_pumping() -> dict[str, pl.Expr]:
    """Real time bears the bid when it starts or stops the pump, and the steps' revenue with it."""
    bid = pl.col("rtm_pumping_usd_per_hour")
    switched = _pumps_at(RTD_MW).cast(pl.Int8) - _pumps_at(IFM_MW).cast(pl.Int8)
    dispatched_by_hand = pl.coalesce("dispatch_up_mw", "dispatch_down_mw").is_not_null()
    counts = (
        (switched != 0) & bid.is_not_null() & ~_by_itself(RTM_COMMITMENT) & ~dispatched_by_hand & ~pl.col("on_outage")
    )
    ifm_mw, fmm_mw, rtd_mw = (level.clip(upper_bound=0.0) for level in (IFM_MW, FMM_MW, RTD_MW))
    revenue = priced(fmm_mw - ifm_mw, FMM_LMP) + priced(rtd_mw - fmm_mw, RTD_LMP)
    return {"rt_pump_cost": pl.when(counts).then(-bid * switched), "rt_pump_revenue": pl.when(counts).then(revenue)}


def _with_stops(pumping: pl.DataFrame) -> pl.DataFrame:
    """Number the stops, and mark the hour of one that the IFM made. A pump that the coordinator ran has none to pay."""
    ifm_own = _by_itself(IFM_COMMITMENT) | _pumps_at(SELF_SCHEDULE_MW)
    was_own = previous(ifm_own | _by_itself(RTM_COMMITMENT), pl.lit(False))
    was_pumping = _pumps_at(previous(RTD_MW, pl.col("rtd_before_mw")))
    ifm_stops = _pumps_at(previous(IFM_MW, pl.col("ifm_before_mw"))) & ~_pumps_at(IFM_MW)
    return pumping.with_columns(
        hour=pl.col("interval") // INTERVALS_PER_HOUR,
        stop=((was_pumping & ~_pumps_at(RTD_MW)) | FIRST_OF_DAY).cum_sum(),
        iso_stops=was_pumping & ~was_own & ~_pumps_at(RTD_MW) & ~pl.col("on_outage"),
        # If the RTM had already stopped the pump, that stop is the one that is paid.
        ifm_stops=ifm_stops & was_pumping & ~was_own,
    ).with_columns(in_ifm_hour=pl.col("ifm_stops").cum_sum().over(_HOUR) > 0)


def _shut_down_costs() -> dict[str, pl.Expr]:
    """The IFM's cost is spread over the hour that follows pumping; the RTM's falls where the meter shows the stop [R].

    Neither is earned if a self-commitment follows within the hour, or if an outage caused the stop.
    """
    own_follows = ((_by_itself(IFM_COMMITMENT) | _by_itself(RTM_COMMITMENT)) & ~_pumps_at(RTD_MW)).any().over(_HOUR)
    stopped = ~_pumps_at(METERED_MW) & ~_pumps_at(RTD_MW) & ~pl.col("on_outage") & ~own_follows
    by_rtm = (pl.col("iso_stops") & ~pl.col("in_ifm_hour")).first().over("stop")
    first_shown = (~_pumps_at(METERED_MW)).cum_sum().over("stop") == 1
    rtm_cost = pl.col("rtm_shut_down_usd") * INTERVALS_PER_HOUR
    return {
        "ifm_pump_shut_down_cost": pl.when("in_ifm_hour", stopped).then("ifm_shut_down_usd"),
        "rt_pump_shut_down_cost": pl.when(by_rtm, first_shown, stopped).then(rtm_cost),
    }
