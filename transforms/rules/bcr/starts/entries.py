"""What a multi-stage unit really did (§11.8.2.1.7.1)."""

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from transforms.core.exact import above, at_least
from transforms.core.fleet import UNIT_DAY
from transforms.core.grid import SLOT, Grid, begins_run_of
from transforms.graph import Flag, Internal, R, step
from transforms.rules.bcr.starts.on_off import is_running
from transforms.rules.levels.commitments import COMMITMENT_MARKETS, IS_COMMITMENT

_UNIT, _MW, _BAND_MW = pl.col("unit"), pl.col("mw"), pl.col("tolerance_band_mw")


@step("§11.8.2.1.7.1", R, only="multi_stage_commitments")
def real_entries(
    grid: Grid,
    intervals: DataFrame,
    is_multi_stage: Flag,
    is_committed: Flag,
    iso_off: Flag,
    rt_unit: Internal,
    metered_mw: Expr,
    plant_pmin_mw: Expr,
    shut_down_share: Expr,
    tolerance_band_mw: Expr,
    earlier_meter: DataFrame,
    commitments_history: DataFrame,
) -> DataFrame:
    """Each time that a multi-stage unit entered a configuration: by a start, or from another one.

    It is in the configuration that the latest market committed, once its meter bears that out. It stays there, with or
    without a commitment, until it enters another or the meter shows it off.
    """
    limits = (plant_pmin_mw, shut_down_share, tolerance_band_mw)
    today = intervals.filter(is_multi_stage).select(
        "resource_day", SLOT, *limits, unit=pl.when(is_committed & ~iso_off).then(rt_unit), mw=metered_mw
    )
    both_days = pl.concat([today, _day_before(grid, commitments_history, earlier_meter)], how="diagonal")
    both_days = both_days.sort("resource_day", "slot").with_columns(each.backward_fill() for each in limits)
    stays = _stays(grid, both_days.filter(is_running(_MW, plant_pmin_mw, shut_down_share)))
    return (
        stays.with_columns(grid.of_unit("rank", "unit"))
        .filter(_entered(grid))
        .with_columns(entry=begins_run_of("spell", "unit").cum_sum(), until=pl.col("lo").shift(-1).over("spell"))
        .group_by("entry", maintain_order=True)
        .agg(
            pl.col("resource_day", "spell", "lo", "reached_at", "highest_before_mw").first(),
            to_unit=_UNIT.first(),
            hi=pl.coalesce("until", "off_at").last(),
        )
        .with_columns(from_unit=pl.col("to_unit").shift().over("spell"))
        .drop("spell")
    )


def _day_before(grid: Grid, commitments_history: DataFrame, meter: DataFrame) -> DataFrame:
    """Where the day before has commitments and no meter data, the unit is taken to have followed them."""
    before, yesterday = grid.day_before(pl.col("multi_stage")), calendar.days_after(pl.col("trading_day"), -1)
    spans = (
        commitments_history.filter(IS_COMMITMENT | (pl.col("committed_by") == "iso_off"))
        .join(grid.units.select(yesterday, "resource_id", "config_id", "unit"), on=UNIT_DAY, how="left")
        .with_columns(pl.when(IS_COMMITMENT).then(_UNIT), span=pl.int_range(pl.len()))
    )
    latest = pl.coalesce(before.lay(spans, "span", market=each) for each in reversed(COMMITMENT_MARKETS))
    rows = before.intervals().select(SLOT, resource_day=before.of_plant("today"), span=latest)
    rows = rows.drop("span").with_columns(spans["unit"].gather(rows["span"]))
    return rows.with_columns(mw=pl.coalesce(before.lay(meter, "mw"), grid.of_unit("min_load_mw", "unit")))


def _stays(grid: Grid, running: DataFrame) -> DataFrame:
    """The runs of one committed configuration within each `spell` of the meter showing output."""
    reached = at_least(_MW, grid.of_unit("min_load_mw", "unit") - _BAND_MW)
    before_mw = pl.when(grid.of_plant("first_slot") > SLOT).then(_MW)
    return (
        running.with_columns(spell=(begins_run_of("resource_day") | (SLOT.diff() != 1)).cum_sum())
        .with_columns(off_at=SLOT.max().over("spell") + 1, highest_before_mw=before_mw.max().over("spell"))
        .drop_nulls("unit")
        .with_columns(stay=begins_run_of("spell", "unit").cum_sum(), reached=reached)
        .group_by("stay", maintain_order=True)
        .agg(
            pl.col("resource_day", "spell", "unit", "off_at", "highest_before_mw", "tolerance_band_mw").first(),
            lo=SLOT.min(),
            reached_at=SLOT.filter("reached").min(),
            lowest_mw=_MW.min(),
        )
    )


def _entered(grid: Grid) -> pl.Expr:
    """The meter reached its PMin and, on a move down, came under its PMax; both within the tolerance band."""
    moved_down = (pl.col("rank").shift().over("spell") > pl.col("rank")).fill_null(False)
    stayed_above = above(pl.col("lowest_mw"), grid.of_unit("pmax_mw", "unit") + _BAND_MW)
    return pl.col("reached_at").is_not_null() & ~(moved_down & stayed_above)
