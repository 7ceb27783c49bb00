"""Each market's level and price."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.grid import NODE_DAY, Grid
from transforms.graph import EMPTY, RECALLED, Flag, Internal, daily, determinant, step
from transforms.rules.levels.meter import as_mw


@determinant()
def ifm_award_mw(grid: Grid, awards: DataFrame) -> Expr:
    """The IFM's energy award; empty if there is none."""
    return grid.lay(awards, "mw", market="IFM", product="energy")


@determinant()
def fmm_award_mw(grid: Grid, awards: DataFrame) -> Expr:
    """The FMM's energy award; empty if there is none."""
    return grid.lay(awards, "mw", market="FMM", product="energy")


@determinant()
def rtd_award_mw(grid: Grid, awards: DataFrame) -> Expr:
    """The RTD's energy award; empty if there is none."""
    return grid.lay(awards, "mw", market="RTD", product="energy")


@determinant("§11.2")
def ifm_mw(ifm_award_mw: Expr) -> Expr:
    """The day-ahead schedule, which is zero without an award."""
    return ifm_award_mw.fill_null(0.0)


@determinant("§11.5.1")
def fmm_mw(fmm_award_mw: Expr, ifm_mw: Expr) -> Expr:
    """The FMM level, which is the schedule without an award."""
    return fmm_award_mw.fill_null(ifm_mw)


@determinant("§11.5.1", reading=("rtd_awards_include_regulation", "1"))
def rtd_dispatch_mw(rtd_award_mw: Expr, fmm_mw: Expr) -> Expr:
    """The RTD's dispatch, regulation energy included, which is the FMM level without an award."""
    return rtd_award_mw.fill_null(fmm_mw)


@determinant("§11.5.1", name="rtd_dispatch_mw", reading=("rtd_awards_include_regulation", "0"))
def rtd_dispatch_with_regulation_mw(rtd_award_mw: Expr, fmm_mw: Expr, regulation_mw: Expr) -> Expr:
    """The RTD's dispatch, which is the FMM level without an award, with the regulation energy added."""
    return rtd_award_mw.fill_null(fmm_mw) + regulation_mw


@determinant("§11.5.1")
def rtd_mw(rtd_dispatch_mw: Expr, is_import: Flag, metered_mw: Expr) -> Expr:
    """The RTD level, regulation energy included: the RTD's dispatch or, for an import, its final tag."""
    return pl.when(is_import).then(metered_mw).otherwise(rtd_dispatch_mw)


@determinant()
def rtd_instruction(rtd_mw: Expr, is_import: Flag, rtd_dispatch_mw: Expr) -> Internal:
    """The RTD level, but for an import its dispatch and not its tag."""
    return pl.when(is_import).then(rtd_dispatch_mw).otherwise(rtd_mw)


@determinant()
def has_award(ifm_mw: Expr, fmm_mw: Expr, rtd_instruction: Internal) -> Flag:
    """Some market's level is not zero."""
    return (ifm_mw != 0) | (fmm_mw != 0) | (rtd_instruction != 0)


@determinant()
def is_active(is_committed: Flag, has_award: Flag, metered_mw: Expr) -> Internal:
    """The resource is committed, scheduled or metered other than zero."""
    return is_committed | has_award | (metered_mw != 0)


@determinant()
def ifm_self_schedule_mw(grid: Grid, awards: DataFrame) -> Expr:
    """The day-ahead self-schedule, as given."""
    return grid.lay(awards, "self_schedule_mw", market="IFM", product="energy").fill_null(0.0)


@determinant()
def rt_self_schedule_mw(grid: Grid, awards: DataFrame) -> Expr:
    """The real-time self-schedule: the RTD award's, else the FMM award's."""
    rtd, fmm = (grid.lay(awards, "self_schedule_mw", market=market, product="energy") for market in ("RTD", "FMM"))
    return pl.coalesce(rtd, fmm, 0.0)


@determinant()
def ifm_usd_per_mwh(grid: Grid, lmps: DataFrame) -> Expr:
    """The IFM price at the resource's node."""
    return grid.lay(lmps, "usd_per_mwh", NODE_DAY, market="IFM")


@determinant()
def fmm_usd_per_mwh(grid: Grid, lmps: DataFrame) -> Expr:
    """The FMM price at the resource's node."""
    return grid.lay(lmps, "usd_per_mwh", NODE_DAY, market="FMM")


@determinant()
def rtd_usd_per_mwh(grid: Grid, lmps: DataFrame) -> Expr:
    """The RTD price at the resource's node."""
    return grid.lay(lmps, "usd_per_mwh", NODE_DAY, market="RTD")


@step("§11.5.5")
def supplied_energy(instructed_energy: DataFrame) -> DataFrame:
    """The rows of instructed_energy, each spread evenly over its span."""
    return as_mw(instructed_energy)


@determinant("§11.8.4.1.5")
def regulation_mw(grid: Grid, supplied_energy: DataFrame) -> Expr:
    """Regulation energy, as supplied."""
    return grid.lay(supplied_energy, "mw", energy_type="regulation").fill_null(0.0)


@daily()
def has_fmm_awards(fmm_award_mw: Expr) -> Internal:
    """It has an FMM energy award at some time of the day."""
    return fmm_award_mw.count() > 0


@daily()
def has_rt_awards(has_fmm_awards: Internal, rtd_award_mw: Expr) -> Internal:
    """It has an FMM or RTD energy award at some time of the day."""
    return has_fmm_awards | (rtd_award_mw.count() > 0)


@daily("§11.5.2.2", RECALLED, only="is_load")
def is_hourly_load(has_rt_awards: Internal) -> Flag:
    """It is a load with no FMM or RTD award on the day, and so takes the hourly price of its aggregation point."""
    return ~has_rt_awards


@determinant("§11.5.2.2", only="is_hourly_load", otherwise=EMPTY)
def lap_usd_per_mwh(grid: Grid, lmps: DataFrame) -> Expr:
    """The hourly real-time price at the node of a load with no real-time award; empty for any other resource."""
    return grid.lay(lmps, "usd_per_mwh", NODE_DAY, market="LAP")
