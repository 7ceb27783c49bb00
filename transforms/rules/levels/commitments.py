"""Who committed the resource in each market (§11.8.1), and in which configuration.

A *unit* is the number of a plant or of one of its configurations.
"""

import polars as pl
from polars import DataFrame, Expr

from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.exact import above, at_least, at_most
from transforms.core.fleet import RESOURCE_DAY, UNIT_DAY
from transforms.core.grid import Grid
from transforms.graph import Flag, Internal, R, Word, determinant, step

COMMITMENT_MARKETS = ("IFM", "RUC", "RTM")
COMMITTED_BY = pl.Enum(["iso", "self", "rmr"])
IS_COMMITMENT = pl.col("committed_by").is_in(COMMITTED_BY.categories.to_list())
NO_UNIT = pl.lit(None, pl.UInt32)


def by_iso(commitment: Word) -> Expr:
    return commitment.eq_missing("iso")


def by_itself(commitment: Word) -> Expr:
    return commitment.is_in(["self", "rmr"]).fill_null(False)


@step("§11.8.1")
def committed_spans(commitments: DataFrame, units: DataFrame) -> DataFrame:
    """The rows of commitments that commit a resource."""
    spans = commitments.filter(IS_COMMITMENT).with_columns(pl.col("committed_by").cast(COMMITTED_BY))
    return spans.join(units[*UNIT_DAY, "unit"], on=UNIT_DAY, how="left", nulls_equal=True)


@determinant("§11.8.1")
def ifm_committed_by(grid: Grid, committed_spans: DataFrame) -> Word:
    """Who committed the resource in the IFM, in whatever mode: iso, self or rmr."""
    return grid.lay(committed_spans, "committed_by", market="IFM")


@determinant("§30.5.2.3")
def ifm_commitment(ifm_committed_by: Word, is_pump: Flag, ifm_mode: Word) -> Word:
    """Who committed the resource in the IFM to generate. A pump's commitment is in the mode of its schedule."""
    return pl.when(~is_pump | (ifm_mode == "generating")).then(ifm_committed_by)


@determinant("§11.8.1")
def ruc_commitment(grid: Grid, committed_spans: DataFrame) -> Word:
    """Who committed the resource in RUC."""
    return grid.lay(committed_spans, "committed_by", market="RUC")


@determinant("§11.8.1")
def rtm_committed_by(grid: Grid, committed_spans: DataFrame) -> Word:
    """Who committed the resource in the RTM, in whatever mode."""
    return grid.lay(committed_spans, "committed_by", market="RTM")


@determinant("§30.5.2.3", R)
def rtm_commitment(rtm_committed_by: Word, is_pump: Flag, is_load: Flag, rtm_mode: Word) -> Word:
    """Who committed the resource in the RTM to generate or, if it is a load, to take less.

    Pumped storage that the ISO commits while its dispatch is still off is starting to generate.
    """
    starting = (rtm_mode == "off") & by_iso(rtm_committed_by)
    return pl.when(~is_pump | is_load | (rtm_mode == "generating") | starting).then(rtm_committed_by)


@determinant("§11.8.1")
def is_committed(ifm_commitment: Word, ruc_commitment: Word, rtm_commitment: Word) -> Flag:
    """Some market committed the resource to generate."""
    return ifm_commitment.is_not_null() | ruc_commitment.is_not_null() | rtm_commitment.is_not_null()


@determinant("§11.8.1")
def iso_off(grid: Grid, commitments: DataFrame) -> Flag:
    """The ISO shut the resource down in the RTM."""
    return grid.lay(commitments, "committed_by", committed_by="iso_off").is_not_null()


@determinant()
def ifm_committed_unit(grid: Grid, committed_spans: DataFrame, ifm_commitment: Word) -> Internal:
    """The unit that the IFM committed."""
    return pl.when(ifm_commitment.is_not_null()).then(grid.lay(committed_spans, "unit", market="IFM"))


@determinant()
def ruc_committed_unit(grid: Grid, committed_spans: DataFrame) -> Internal:
    """The unit that RUC committed."""
    return grid.lay(committed_spans, "unit", market="RUC")


@determinant()
def rtm_committed_unit(grid: Grid, committed_spans: DataFrame, rtm_commitment: Word) -> Internal:
    """The unit that the RTM committed."""
    return pl.when(rtm_commitment.is_not_null()).then(grid.lay(committed_spans, "unit", market="RTM"))


@determinant("§11.8.3.1.2", R)
def ruc_unit(grid: Grid, ruc_committed_unit: Internal, rtm_committed_unit: Internal) -> Internal:
    """If real time lowers a RUC configuration, only the one that ran is costed."""
    lowered = grid.rank(rtm_committed_unit) <= grid.rank(ruc_committed_unit)
    return pl.when(lowered).then(rtm_committed_unit).otherwise(ruc_committed_unit)


@determinant()
def ifm_unit(grid: Grid, ifm_committed_unit: Internal, ruc_unit: Internal, rtm_committed_unit: Internal) -> Internal:
    """The unit that was committed first, from which costs start."""
    return pl.coalesce(ifm_committed_unit, ruc_unit, rtm_committed_unit, grid.of_plant("unit"))


@determinant()
def rt_unit(rtm_committed_unit: Internal, ruc_committed_unit: Internal, ifm_unit: Internal) -> Internal:
    """The unit that was committed last."""
    return pl.coalesce(rtm_committed_unit, ruc_committed_unit, ifm_unit)


@determinant("§11.8.1.3")
def ifm_config_id(grid: Grid, ifm_unit: Internal) -> Word:
    """The configuration that was committed first."""
    return grid.config_id(ifm_unit)


@determinant("§11.8.1.3")
def rt_config_id(grid: Grid, rt_unit: Internal) -> Word:
    """The configuration in real time."""
    return grid.config_id(rt_unit)


@determinant("§11.8.1.3", only="is_multi_stage", otherwise=False)
def changed_configuration(ifm_unit: Internal, rt_unit: Internal) -> Flag:
    """A later market committed another configuration than the first did."""
    return rt_unit != ifm_unit


@determinant("§31.3", R, only="is_multi_stage", otherwise=NO_UNIT)
def ifm_own_unit(grid: Grid, intervals: DataFrame, ifm_self_schedule_mw: Expr) -> Internal:
    """The self-scheduled configuration is the lowest that can run at the self-schedule, or in a gap the one below."""
    mw, unit = pl.col("mw"), pl.col("unit")
    plants = grid.resource_days.select(*RESOURCE_DAY, "resource_day")
    configurations = grid.units.drop_nulls("config_id").join(plants, on=RESOURCE_DAY)
    found = (
        intervals.select("row", "resource_day", mw=ifm_self_schedule_mw)
        .filter(above(mw, 0))
        .join(configurations.select("resource_day", "unit", "pmin_mw", "pmax_mw"), on="resource_day")
        .filter(at_least(mw, pl.col("pmin_mw")))
        .group_by("row")
        .agg(pl.coalesce(unit.filter(at_most(mw, pl.col("pmax_mw"))).min(), unit.max()))
    )
    return grid.align(found, "unit")


@determinant("§11.8.4.1", only="is_multi_stage", otherwise=NO_UNIT)
def rt_own_unit(grid: Grid, intervals: DataFrame, ifm_self_schedule_mw: Expr, rt_self_schedule_mw: Expr) -> Internal:
    """The configuration that is self-scheduled for the RTM, which sees the higher of both markets' self-schedules."""
    return ifm_own_unit(grid, intervals, pl.max_horizontal(ifm_self_schedule_mw, rt_self_schedule_mw))


@step(writes=["findings"], only="committed_spans")
def configuration_errors(grid: Grid, committed_spans: DataFrame) -> Results:
    """Costs go by configuration, so a commitment must name a registered one."""
    committed = committed_spans.join(grid.resource_days[*RESOURCE_DAY, "multi_stage"], on=RESOURCE_DAY)
    unnamed = pl.format("Its {} commitment has no config_id, and it is a multi-stage unit. Add it.", "market")
    unknown = pl.format("It is committed in configuration {}. Correct that, or add it to configurations.", "config_id")
    return outputs.merge(
        outputs.error(committed.filter("multi_stage", pl.col("config_id").is_null()), "missing_configuration", unnamed),
        outputs.error(committed.filter(pl.col("unit").is_null()), "unknown_configuration", unknown),
    )
