"""A unit is generating, off or pumping: in one mode in each market, and in one by its meter."""

import polars as pl
from polars import Expr

from transforms.core.exact import above, below
from transforms.core.grid import Grid
from transforms.graph import Flag, R, Word, determinant

MODE = pl.Enum(["generating", "off", "pumping"])


@determinant("§11.8.2.1.2(e)", R, only="is_pump")
def generating_above_mw(tolerance_band_mw: Expr, plant_pmin_mw: Expr, pmax_mw: Expr) -> Expr:
    """A unit generates above zero, and one with a pump above the tolerance band.

    A pump is off within the tolerance band of zero, but a small one only within half of its size.
    """
    size_mw = pl.when(plant_pmin_mw > 0).then(plant_pmin_mw).otherwise(pmax_mw.clip(0.0))
    return pl.min_horizontal(tolerance_band_mw, size_mw / 2)


@determinant("§11.8.2.1.3", R, reads=["resources"])
def pumping_below_mw(grid: Grid, is_pump: Flag, is_battery: Flag, tolerance_band_mw: Expr, pmax_mw: Expr) -> Expr:
    """A pump pumps below minus the tolerance band, and a battery charges below zero; empty for the others.

    What a plant draws for its own use, within the tolerance band, is not pumping.
    """
    pmin_mw = grid.of_plant("pmin_mw")
    size_mw = pl.when(pmin_mw < 0).then(-pmin_mw).otherwise(pmax_mw)
    return pl.when(is_pump).then(-pl.min_horizontal(tolerance_band_mw, size_mw / 2)).when(is_battery).then(0.0)


def pumps_at(level_mw: Expr, pumping_below_mw: Expr) -> Expr:
    return below(level_mw, pumping_below_mw).fill_null(False)


def _mode(level_mw: Expr, generating_above_mw: Expr, pumping_below_mw: Expr) -> Word:
    return (
        pl.when(above(level_mw, generating_above_mw))
        .then(pl.lit("generating", MODE))
        .when(pumps_at(level_mw, pumping_below_mw))
        .then(pl.lit("pumping", MODE))
        .otherwise(pl.lit("off", MODE))
    )


@determinant("§11.8.2.1.3")
def ifm_mode(ifm_mw: Expr, generating_above_mw: Expr, pumping_below_mw: Expr) -> Word:
    """Whether the resource's schedule has it generating, off or pumping."""
    return _mode(ifm_mw, generating_above_mw, pumping_below_mw)


@determinant("§11.8.4.1.3")
def rtm_mode(rtd_mw: Expr, generating_above_mw: Expr, pumping_below_mw: Expr) -> Word:
    """Whether the resource's RTD level has it generating, off or pumping."""
    return _mode(rtd_mw, generating_above_mw, pumping_below_mw)


@determinant("§11.8.2.1.3")
def metered_mode(metered_mw: Expr, generating_above_mw: Expr, pumping_below_mw: Expr) -> Word:
    """Whether the resource's meter shows it generating, off or pumping."""
    return _mode(metered_mw, generating_above_mw, pumping_below_mw)
