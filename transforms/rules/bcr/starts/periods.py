"""Commitment periods (§11.8.1): the unbroken runs of one market's commitments in a day."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import SLOT, Grid, begins_run_of, previous, with_slots
from transforms.graph import Flag, Internal, Word, step
from transforms.rules.levels.commitments import IS_COMMITMENT

_LO, _HI = pl.col("lo"), pl.col("hi")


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
    committed_by = pl.col("committed_by")
    terms_change = begins_run_of("unit", "committed_by", "own_unit", "testing") | (SLOT.diff() != 1)
    return pl.concat(
        intervals.select(
            *("resource_day", SLOT, is_battery, testing, metered_mw, tolerance_band_mw, start_up_margin_mw),
            barred=~recovers_commitment_costs,
            committed_by=commitment,
            unit=seen[0],
            own_unit=own_unit,
            planned_from_unit=previous(pl.coalesce(seen)),
            in_ifm=ifm_commitment.is_not_null(),
        )
        .filter(pl.col("unit").is_not_null(), ~is_battery)
        .group_by(piece=terms_change.cum_sum().set_sorted(), maintain_order=True)
        .agg(
            pl.col("resource_day", "unit", "own_unit", "planned_from_unit", "committed_by", "barred").first(),
            *(each.first() for each in (tolerance_band_mw, start_up_margin_mw)),
            pl.col("in_ifm").any(),
            testing.first(),
            self_committed=(committed_by == "self").any(),
            rmr=(committed_by == "rmr").any(),
            lo=SLOT.min(),
            hi=SLOT.max() + 1,
            highest_mw=metered_mw.max(),
            market=pl.lit(market),
        )
        for market, commitment, own_unit, seen in markets
    )


@step("§11.8.1")
def market_periods(
    grid: Grid, configuration_commitments: DataFrame, commitments: DataFrame, commitments_history: DataFrame
) -> DataFrame:
    """Each commitment period, whether it follows on one of the day before, and whether the ISO terminated its start."""
    periods = configuration_commitments.group_by(
        period=(begins_run_of("market", "resource_day") | (_HI.shift() != _LO)).cum_sum(), maintain_order=True
    ).agg(
        pl.col("market", "resource_day", "unit", "own_unit", "lo", "tolerance_band_mw", "start_up_margin_mw").first(),
        pl.col("barred", "testing", "in_ifm", "self_committed", "rmr").any(),
        pl.col("hi", "highest_mw").max(),
        units=pl.col("unit"),
        terms=pl.struct("hi", "own_unit"),
        highest_mws=pl.col("highest_mw"),
    )
    periods = grid.named(periods, "sc_id", "first_slot", "multi_stage")
    earlier = with_slots(commitments_history.filter(IS_COMMITMENT))
    until = earlier.group_by("resource_id", first_slot=_HI).agg(
        terminated_before=pl.col("terminated_after_minutes").is_not_null().any()
    )
    terminated = (
        with_slots(commitments.drop_nulls("terminated_after_minutes"))
        .select(*RESOURCE_DAY, "market", "terminated_after_minutes", at=_LO)
        .join(periods.select(*RESOURCE_DAY, "market", "period", "lo", "hi"), on=[*RESOURCE_DAY, "market"])
        .filter(pl.col("at").is_between(_LO, _HI, closed="left"))
        .group_by("period")
        .agg(pl.col("terminated_after_minutes").max())
    )
    return (
        periods.join(until, on=["resource_id", "first_slot"], how="left", maintain_order="left")
        .join(terminated, on="period", how="left", maintain_order="left")
        .with_columns(follows_on=pl.col("terminated_before").is_not_null() & pl.col("first_slot").eq(_LO))
    )
