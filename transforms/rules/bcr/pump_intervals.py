"""A pump's intervals, from the day before on, since a stop can span midnight."""

import polars as pl
from polars import DataFrame

from schemas.calendar import INTERVALS_PER_HOUR, days_after, pacific_time, slot_of
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import SLOT, Grid, with_slots
from transforms.graph import Flag, grain, step
from transforms.rules.levels.commitments import COMMITTED_BY
from transforms.rules.levels.resource import is_pump

_LEVELS = ("pumping_below_mw", "ifm_mw", "rtd_mw", "metered_mw", "self_schedule_mw", "rt_self_schedule_mw")
_SHOWN = {name: name for name in (*_LEVELS, "ifm_committed_by", "rtm_committed_by")}


@step()
def pumps_the_day_before(
    grid: Grid, awards_history: DataFrame, commitments_history: DataFrame, earlier_meter: DataFrame
) -> DataFrame:
    """A pump's levels and commitments on the day before. With no meter data it followed its dispatch."""
    yesterday = days_after(pl.col("trading_day"), -1)
    days = grid.resource_days.filter(is_pump(pl.col("technology"))).select(
        "resource_day", "resource_id", trading_day=yesterday, lo=slot_of(pacific_time(yesterday)), hi="first_slot"
    )
    slots = pl.int_ranges("lo", "hi", dtype=pl.Int32)
    rows = days.select("resource_day", slot=slots).explode("slot")

    def lay(spans: DataFrame, **columns: str) -> DataFrame:
        laid = spans.join(days.drop("lo", "hi"), on=RESOURCE_DAY).select("resource_day", slot=slots, **columns)
        return rows.join(laid.explode("slot"), on=["resource_day", "slot"], how="left")

    awards, commitments = with_slots(awards_history.filter(product="energy")), with_slots(commitments_history)
    for market in ("IFM", "FMM", "RTD"):
        rows = lay(awards.filter(market=market), **{market: "mw", f"{market}_self": "self_schedule_mw"})
    rows = lay(commitments.filter(market="IFM"), ifm_committed_by="committed_by")
    rows = lay(commitments.filter(market="RTM"), rtm_committed_by="committed_by")
    rtd_mw = pl.coalesce("RTD", "FMM", "IFM", 0.0)
    return lay(earlier_meter, metered_mw="mw").select(
        "resource_day",
        SLOT,
        pl.col("ifm_committed_by", "rtm_committed_by").cast(COMMITTED_BY, strict=False),
        ifm_mw=pl.coalesce("IFM", 0.0),
        rtd_mw=rtd_mw,
        metered_mw=pl.coalesce("metered_mw", rtd_mw),
        self_schedule_mw=pl.coalesce("IFM_self", 0.0),
        rt_self_schedule_mw=pl.coalesce("RTD_self", "FMM_self", 0.0),
    )


@grain(key=[*RESOURCE_DAY, "slot"], columns=[*_SHOWN, "new_limit_mw"], shows=_SHOWN, only="is_pump")
def pump_intervals(
    grid: Grid, intervals: DataFrame, is_pump: Flag, pumps_the_day_before: DataFrame, intake_cards: DataFrame
) -> DataFrame:
    """Each interval of a pump's day and the one before, with the limit of any outage that began in the last hour."""
    today = intervals.filter(is_pump).select("row", "resource_day", SLOT, *_SHOWN)
    first_hour = pl.int_ranges("lo", pl.min_horizontal("hi", pl.col("lo") + INTERVALS_PER_HOUR + 1), dtype=pl.Int32)
    limits = intake_cards.select(*RESOURCE_DAY, "limit_mw", slot=first_hour).explode("slot")
    limits = limits.group_by(*RESOURCE_DAY, "slot").agg(new_limit_mw=pl.max("limit_mw"))
    return (
        grid.named(pl.concat([today, pumps_the_day_before], how="diagonal_relaxed"))
        .join(limits, on=[*RESOURCE_DAY, "slot"], how="left")
        .sort("resource_day", "slot")
        .with_columns(pl.col("pumping_below_mw").backward_fill())
    )
