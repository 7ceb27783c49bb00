"""The resources that are settled, and what the Master File says of them."""

import polars as pl
from polars import DataFrame, Expr

from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid, begins_run_of
from transforms.graph import Flag, Internal, R, U, Word, daily, determinant, step


@step()
def active_resources(awards: DataFrame, commitments: DataFrame, meter: DataFrame) -> DataFrame:
    """A resource's day is settled if it has awards, commitments or meter data."""
    runs = (rows[RESOURCE_DAY].filter(begins_run_of(*RESOURCE_DAY)) for rows in (awards, commitments, meter))
    return pl.concat(runs).unique()


@step()
def grid(units: DataFrame, active_resources: DataFrame) -> Grid:
    """The five-minute intervals of each resource's day that is settled."""
    return Grid.of(units, active_resources)


@daily(reads=["resources"])
def technology(grid: Grid) -> Word:
    """The registered technology."""
    return grid.of_plant("technology")


@daily()
def is_battery(technology: Word) -> Flag:
    """The resource is a battery."""
    return technology == "battery"


@daily()
def is_load(technology: Word) -> Flag:
    """The resource is a load."""
    return technology == "load"


@daily()
def is_import(technology: Word) -> Flag:
    """It is an import or an export."""
    return technology == "import"


@daily()
def is_pump(technology: Word) -> Flag:
    """The resource is pumped storage or a load."""
    return technology.is_in(["pumped_storage", "load"])


@daily(reads=["configurations"])
def is_multi_stage(grid: Grid) -> Flag:
    """The resource has registered configurations."""
    return grid.of_plant("multi_stage")


@daily(reads=["resources"])
def pmax_mw(grid: Grid) -> Expr:
    """The plant's registered PMax."""
    return grid.of_plant("pmax_mw")


@daily(reads=["resources"])
def plant_pmin_mw(grid: Grid) -> Expr:
    """The plant's registered PMin; storage and loads run through zero, and have none."""
    return grid.of_plant("min_load_mw")


@determinant(reads=["configurations"])
def pmin_mw(grid: Grid, ifm_unit: Internal, is_multi_stage: Flag, plant_pmin_mw: Expr) -> Expr:
    """Registered PMin of the configuration that was committed first."""
    return pl.when(is_multi_stage).then(grid.of_unit("min_load_mw", ifm_unit)).otherwise(plant_pmin_mw)


@determinant(reads=["configurations"])
def rt_pmin_mw(grid: Grid, rt_unit: Internal, changed_configuration: Flag, pmin_mw: Expr) -> Expr:
    """Registered PMin of the configuration in real time."""
    return pl.when(changed_configuration).then(grid.of_unit("min_load_mw", rt_unit)).otherwise(pmin_mw)


@determinant("§30.7.7(c)", R, reads=["resources", "configurations", "ramp_rates"])
def ramp_mw_per_minute(grid: Grid, rt_unit: Internal) -> Expr:
    """The registered ramp rate of the configuration in real time; empty if it has none.

    Without a single rate, it is the one that crosses the ranges of ramp_rates in the time that their maximum rates do.
    """
    return grid.of_unit("ramp_mw_per_minute", rt_unit)


@determinant("Appendix A", U)
def tolerance_band_mw(tolerance_band_mw: Expr, tolerance_band_share: Expr, pmax_mw: Expr) -> Expr:
    """The tolerance band is the greater of 5 MW and 3% of PMax."""
    return pl.max_horizontal(tolerance_band_mw, tolerance_band_share * pmax_mw)
