"""A pump's intervals, from the day before on, since a stop can span midnight."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import INTERVALS_PER_HOUR
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import SLOT, Grid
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
    before = grid.day_before(is_pump(pl.col("technology")))

    def latest(column: str, *markets: str) -> Expr:
        return pl.coalesce(
            *(before.lay(awards_history, column, market=each, product="energy") for each in markets), 0.0
        )

    def committed_by(market: str) -> Expr:
        return before.lay(commitments_history, "committed_by", market=market).cast(COMMITTED_BY, strict=False)

    rtd_mw = latest("mw", "RTD", "FMM", "IFM")
    return before.intervals().select(
        SLOT,
        resource_day=before.of_plant("today"),
        ifm_committed_by=committed_by("IFM"),
        rtm_committed_by=committed_by("RTM"),
        ifm_mw=latest("mw", "IFM"),
        rtd_mw=rtd_mw,
        metered_mw=pl.coalesce(before.lay(earlier_meter, "mw"), rtd_mw),
        self_schedule_mw=latest("self_schedule_mw", "IFM"),
        rt_self_schedule_mw=latest("self_schedule_mw", "RTD", "FMM"),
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
