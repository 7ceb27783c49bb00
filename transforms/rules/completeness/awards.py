"""Awards that seem to be missing, judged by the other markets, resources and days."""

from collections.abc import Sequence
from datetime import date

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.exact import above, at_least
from transforms.core.fleet import RESOURCE_DAY, in_force
from transforms.core.grid import Grid, ever
from transforms.graph import Flag, Internal, Word, daily, determinant, ledger, step, warning

_NO_SCHEDULE = "so all of that is settled at real-time prices. Add its schedule to awards, with 0 if it had none."


@daily()
def has_ifm_awards(ifm_award_mw: Expr) -> Internal:
    """It has an IFM energy award at some time of the day."""
    return ifm_award_mw.count() > 0


@daily(whole_day=True)
def day_has_ifm_awards(has_ifm_awards: Internal) -> Internal:
    """Some resource has an IFM energy award on the day."""
    return has_ifm_awards.any().over("trading_day")


@daily()
def lacks_ifm_awards(
    has_ifm_awards: Internal, ruc_commitment: Word, rtm_committed_by: Word, under_dispatch: Flag
) -> Internal:
    """It has no IFM award, and no later commitment or dispatch that would explain its running."""
    return ~has_ifm_awards & (ruc_commitment.count() + rtm_committed_by.count() == 0) & ~under_dispatch.any()


@determinant(only="lacks_ifm_awards", otherwise=False)
def runs_unscheduled(metered_mw: Expr, tolerance_band_mw: Expr, has_award: Flag) -> Internal:
    """Such a resource runs."""
    return above(metered_mw.abs(), tolerance_band_mw) | has_award


@warning(only="runs_unscheduled")
def no_day_ahead_award(day_has_ifm_awards: Internal) -> Flag:
    """It runs {when} with no IFM row in awards, though other resources have one, so all of that is settled at
    real-time prices. Add its schedule to awards, with 0 if it had none."""
    return day_has_ifm_awards


@step(writes=["days_without_schedules"])
def days_without_schedules(
    grid: Grid, intervals: DataFrame, day_has_ifm_awards: Internal, runs_unscheduled: Internal
) -> Results:
    """The resources of a day with no IFM award at all, for the ledger to compare with the days next to it."""
    days = intervals.filter(~day_has_ifm_awards).group_by("resource_day").agg(runs=runs_unscheduled.any())
    return outputs.result("days_without_schedules", grid.named(days))


@ledger(reads=["days_without_schedules"], writes=["findings"])
def unscheduled_days(history: Tables, days: Sequence[date]) -> Results:
    """A warning for each resource that runs on a day with no IFM awards, next to a day that has them."""
    rows = history["days_without_schedules"]
    scheduled = sorted(set(days).difference(rows["trading_day"]))
    beside = pl.any_horizontal(calendar.days_after(pl.col("trading_day"), step).is_in(scheduled) for step in (-1, 1))
    message = f"It runs, and the day has no IFM row in awards, though a day next to it has, {_NO_SCHEDULE}"
    return outputs.warning(rows.filter("runs", beside), "no_day_ahead_award", message) if scheduled else {}


@daily(whole_day=True)
def lacks_rt_awards(has_ifm_awards: Internal, has_rt_awards: Internal, is_load: Flag) -> Internal:
    """It is no load, and has IFM awards and no real-time ones, on a day on which other resources have."""
    return has_ifm_awards & ~has_rt_awards & ~is_load & has_rt_awards.any().over("trading_day")


@warning(only="lacks_rt_awards")
def no_real_time_award(metered_mw: Expr, ifm_mw: Expr, tolerance_band_mw: Expr) -> Flag:
    """Its meter leaves its schedule {when}, and it has no FMM or RTD row in awards, though other resources have. So
    that is settled as uninstructed energy, or an import's operational adjustment. Add its FMM and RTD levels to
    awards."""
    return above((metered_mw - ifm_mw).abs(), tolerance_band_mw)


@step()
def real_time_days(awards: DataFrame) -> DataFrame:
    """The days on which awards has an FMM or RTD row."""
    return awards[["trading_day"]].filter(awards["market"] != "IFM").unique()


@step(writes=["findings"], whole_day=True)
def no_real_time_awards(grid: Grid, real_time_days: DataFrame) -> Results:
    """A warning for a day on which no resource has any, unless all are loads."""
    days = grid.resource_days.select(pl.col("trading_day").filter(pl.col("technology") != "load").unique())
    return outputs.warning(
        days.filter(~pl.col("trading_day").is_in(real_time_days["trading_day"].implode())),
        "no_real_time_awards",
        "The day has no FMM or RTD awards, so real-time dispatch is taken to equal the day-ahead schedule.",
    )


@warning()
def no_fmm_award(has_fmm_awards: Internal, rtd_award_mw: Expr, fmm_mw: Expr) -> Flag:
    """It has RTD awards {when} and no FMM row in awards at all, so the whole move from its schedule takes the RTD
    price. Add its FMM levels to awards, even if they equal the schedule."""
    return ~has_fmm_awards & (rtd_award_mw != fmm_mw)


@warning()
def missing_commitment(
    grid: Grid,
    costed_days: DataFrame,
    is_battery: Flag,
    recovers_commitment_costs: Flag,
    is_committed: Flag,
    ifm_commitment: Word,
    metered_mw: Expr,
    ifm_mw: Expr,
    pmin_mw: Expr,
) -> Flag:
    """It runs at or above minimum load {when} and has start-up or minimum load costs, but commitments does not say who
    committed it, so none of those costs is recovered. Add its rows to commitments, with self if it committed itself."""
    metered, scheduled = (above(level_mw, 0) & at_least(level_mw, pmin_mw) for level_mw in (metered_mw, ifm_mw))
    uncommitted = (metered & ~ever(is_committed)) | (scheduled & ~ever(ifm_commitment.is_not_null()))
    return uncommitted & recovers_commitment_costs & ~is_battery & grid.has(costed_days)


@warning("§30.5.2.4")
def import_not_resource_specific(
    grid: Grid, recovers_commitment_costs: Flag, is_committed: Flag, costed_days: DataFrame
) -> Flag:
    """It is an import with start-up or minimum load costs, and is committed {when}, but only a resource-specific one
    recovers those (§30.5.2.4). Give resource_specific in resources: true if it is one, and false if not."""
    unsaid = grid.of_plant("resource_specific").is_null()
    return ~recovers_commitment_costs & unsaid & is_committed & grid.has(costed_days)


@step()
def costed_days(
    start_up_bids: DataFrame, min_load_bids: DataFrame, registered_costs: DataFrame, days: Sequence[date]
) -> DataFrame:
    """The resources' days that have a bid or a registered value for a commitment cost."""
    return pl.concat(rows[RESOURCE_DAY] for rows in (start_up_bids, min_load_bids, in_force(registered_costs, days)))
