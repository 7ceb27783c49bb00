"""Each market's level and price."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.grid import NODE_DAY, Grid
from transforms.graph import Flag, Internal, determinant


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


@determinant("§11.5.1")
def rtd_mw(rtd_award_mw: Expr, fmm_mw: Expr) -> Expr:
    """The RTD level, regulation energy included, which is the FMM level without an award."""
    return rtd_award_mw.fill_null(fmm_mw)


@determinant()
def has_award(ifm_mw: Expr, fmm_mw: Expr, rtd_mw: Expr) -> Flag:
    """Some market's level is not zero."""
    return (ifm_mw != 0) | (fmm_mw != 0) | (rtd_mw != 0)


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
