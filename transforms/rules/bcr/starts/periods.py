"""Commitment periods (§11.8.1): the unbroken runs of one market's commitments in a day."""

import polars as pl
from polars import DataFrame, Expr

from schemas.calendar import slot_of
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import SLOT, Grid, begins_run_of, previous
from transforms.graph import Flag, Internal, Word, step
from transforms.rules.levels.commitments import IS_COMMITMENT

_LO, _HI, _COMMITTED_BY = pl.col("lo"), pl.col("hi"), pl.col("committed_by")
_PIECE = (begins_run_of("unit", "committed_by", "own_unit", "testing") | (SLOT.diff() != 1)).cum_sum().set_sorted()
_PERIOD = (begins_run_of("market", "resource_day") | (_HI.shift() != _LO)).cum_sum()


@step("§11.8.1")
def configuration_commitments(
    intervals: DataFrame,
    ifm_commitment: Word,
    ruc_commitment: Word,
    rtm_commitment: Word,
    ifm_committed_unit: Internal,
    ruc_committed_unit: Internal,
    rtm_committed_unit: Internal,
    ifm_own_unit: Internal,
    rt_own_unit: Internal,
    is_battery: Flag,
    recovers_commitment_costs: Flag,
    testing: Flag,
    metered_mw: Expr,
    tolerance_band_mw: Expr,
    start_up_margin_mw: Expr,
) -> DataFrame:
    """Each market's commitments, cut wherever their terms change; in the order IFM, RUC, RTM, and then by time."""
    markets = (
        ("IFM", ifm_commitment, ifm_own_unit, [ifm_committed_unit]),
        ("RUC", ruc_commitment, ifm_own_unit, [ruc_committed_unit, ifm_committed_unit]),
        ("RTM", rtm_commitment, rt_own_unit, [rtm_committed_unit, ruc_committed_unit, ifm_committed_unit]),
    )
    pieces = pl.concat(
        intervals.lazy()
        .with_columns(
            committed_by=commitment, unit=seen[0], own_unit=own_unit, planned_from_unit=previous(pl.coalesce(seen))
        )
        .filter(seen[0].is_not_null() & ~is_battery)
        .group_by(piece=_PIECE, maintain_order=True)
        .agg(
            pl.first("resource_day", "unit", "own_unit", "planned_from_unit", "committed_by"),
            *(each.first() for each in (testing, tolerance_band_mw, start_up_margin_mw)),
            barred=~recovers_commitment_costs.first(),
            in_ifm=ifm_commitment.is_not_null().any(),
            lo=SLOT.first(),
            hi=SLOT.last() + 1,
            highest_mw=metered_mw.max(),
            market=pl.lit(market),
        )
        for market, commitment, own_unit, seen in markets
        if market == "IFM" or intervals.select(seen[0].count()).item()
    )
    return pieces.collect(engine="in-memory").with_columns(period=_PERIOD)


@step("§11.8.1", only="configurations")
def multi_stage_commitments(grid: Grid, configuration_commitments: DataFrame) -> DataFrame:
    """The commitments of multi-stage units, cut wherever their terms change."""
    return configuration_commitments.filter(grid.of_plant("multi_stage"))


@step("§11.8.1")
def market_periods(
    grid: Grid, configuration_commitments: DataFrame, commitments: DataFrame, commitments_history: DataFrame
) -> DataFrame:
    """Each commitment period, whether it follows on one of the day before, and whether the ISO terminated its start."""
    periods = configuration_commitments.group_by("period", maintain_order=True).agg(
        pl.first("market", "resource_day", "unit", "lo", "tolerance_band_mw", "start_up_margin_mw"),
        pl.any("barred", "testing", "in_ifm"),
        pl.max("hi", "highest_mw"),
        self_committed=(_COMMITTED_BY == "self").any(),
        rmr=(_COMMITTED_BY == "rmr").any(),
    )
    until = (
        commitments_history.filter(IS_COMMITMENT)
        .group_by("resource_id", first_slot=slot_of(pl.col("end")))
        .agg(terminated_before=pl.col("terminated_after_minutes").is_not_null().any())
    )
    return (
        _with_termination(grid.named(periods, "sc_id", "first_slot", "multi_stage"), commitments)
        .join(until, on=["resource_id", "first_slot"], how="left", maintain_order="left")
        .with_columns(follows_on=pl.col("terminated_before").is_not_null() & pl.col("first_slot").eq(_LO))
    )


def _with_termination(periods: DataFrame, commitments: DataFrame) -> DataFrame:
    if not commitments["terminated_after_minutes"].count():
        return periods.with_columns(terminated_after_minutes=pl.lit(None, pl.Float64))
    terminated = (
        commitments.select(*RESOURCE_DAY, "market", "terminated_after_minutes", at=slot_of(pl.col("start")))
        .join(periods, on=[*RESOURCE_DAY, "market"])
        .filter(pl.col("at").is_between(_LO, _HI, closed="left"))
        .group_by("period")
        .agg(pl.max("terminated_after_minutes"))
    )
    return periods.join(terminated, on="period", how="left", maintain_order="left")
