"""The quantities by which costs are shared, for each coordinator and interval."""

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.tables.result_table import Results
from schemas.tariff.shared_costs import BASES
from transforms.core import outputs
from transforms.core.exact import is_zero, over_intervals, total
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import HOUR, SLOT, Grid
from transforms.core.positions import COORDINATOR_DAY
from transforms.graph import RECALLED, SEEN, Internal, daily, determinant, grain, step

PER = "coordinator_intervals"
INTERVAL = [*COORDINATOR_DAY, "slot"]
BASE_COLUMNS = {base: f"{base}_mw" for base in BASES}
_LEVELS = ["load_mw", "export_mw", "import_mw", "scheduled_load_mw", "scheduled_export_mw", "own_supply_mw"]
_IS_LOAD, _IS_TIE = pl.col("technology") == "load", pl.col("technology") == "import"


@daily()
def bears_shared_costs(technology: Expr) -> Internal:
    """The resource is a load, an import or an export."""
    return technology.is_in(["load", "import"])


@step()
def held_demand(grid: Grid, held_resources: Results) -> DataFrame:
    """The loads, imports and exports that are held, each with its coordinator."""
    own = grid.resource_days.filter(_IS_LOAD | _IS_TIE).select(*RESOURCE_DAY, "sc_id")
    return own.join(held_resources["held"], on=RESOURCE_DAY, how="semi")


@grain("§11", key=INTERVAL, columns=_LEVELS, only="bears_shared_costs")
def coordinator_intervals(
    grid: Grid,
    intervals: DataFrame,
    held_demand: DataFrame,
    bears_shared_costs: Internal,
    metered_mw: Expr,
    ifm_mw: Expr,
    ifm_self_schedule_mw: Expr,
) -> DataFrame:
    """The sums over a coordinator's resources, if it has a load, import or export; empty if one of those is held."""
    consumed_mw, scheduled_mw = (-metered_mw).clip(0.0), (-ifm_mw).clip(0.0)
    levels = (
        consumed_mw * _IS_LOAD,
        consumed_mw * _IS_TIE,
        metered_mw.clip(0.0) * _IS_TIE,
        scheduled_mw * _IS_LOAD,
        scheduled_mw * _IS_TIE,
        pl.min_horizontal(ifm_self_schedule_mw, ifm_mw).clip(0.0),
    )
    rows = grid.named(intervals.filter(bears_shared_costs | (ifm_self_schedule_mw > 0)), "sc_id", "technology")
    sums = (
        rows.select(*INTERVAL, bears=bears_shared_costs, **dict(zip(_LEVELS, levels, strict=True)))
        .group_by(INTERVAL)
        .agg(pl.col("bears").any(), total(pl.col(_LEVELS)))
        .filter("bears")
        .join(held_demand.select(*COORDINATOR_DAY, is_held=True).unique(), on=COORDINATOR_DAY, how="left")
    )
    return sums.select(*INTERVAL, pl.when(pl.col("is_held").is_null()).then(pl.col(_LEVELS))).sort(INTERVAL)


@determinant("§11", RECALLED, per=PER)
def metered_demand_mw(load_mw: Expr) -> Expr:
    """The metered consumption of the coordinator's loads. A battery's charging is no demand."""
    return load_mw


@determinant("§11", SEEN, per=PER)
def measured_demand_mw(metered_demand_mw: Expr, export_mw: Expr) -> Expr:
    """The coordinator's metered demand and its exports."""
    return metered_demand_mw + export_mw


@determinant("§11.10.3", RECALLED, per=PER)
def reserve_demand_mw(
    metered_demand_mw: Expr,
    export_mw: Expr,
    import_mw: Expr,
    reserve_share_of_demand: Expr,
    reserve_share_of_ties: Expr,
) -> Expr:
    """The reserve that the coordinator must carry: a share of its metered demand, and of its exports less imports."""
    return reserve_share_of_demand * metered_demand_mw + reserve_share_of_ties * (export_mw - import_mw)


@determinant("§11.8.6.4", RECALLED, per=PER)
def load_uplift_obligation_mw(scheduled_load_mw: Expr, scheduled_export_mw: Expr, own_supply_mw: Expr) -> Expr:
    """The hour's schedules of the coordinator's loads and exports, less its self-scheduled supply; at least zero."""
    net_mw = scheduled_load_mw + scheduled_export_mw - own_supply_mw
    return pl.when(net_mw.is_not_null()).then(over_intervals(net_mw).over("sc_id", HOUR).clip(0.0))


@determinant("§11.8.6.5", RECALLED, per=PER)
def demand_over_schedule_mw(metered_demand_mw: Expr, scheduled_load_mw: Expr) -> Expr:
    """The coordinator's metered demand less the schedules of its loads; at least zero."""
    return (metered_demand_mw - scheduled_load_mw).clip(0.0)


@step(only=PER, shows=BASE_COLUMNS)
def bases_of_coordinators(coordinator_intervals: DataFrame) -> DataFrame:
    """Each base of shared costs that is not zero, by coordinator and interval."""
    rows = coordinator_intervals.unpivot(list(BASES), index=INTERVAL, variable_name="base", value_name="base_mw")
    return rows.filter(~is_zero(pl.col("base_mw")).fill_null(False))


@step(only=PER, writes=["shared_cost_bases"])
def shared_cost_bases_view(bases_of_coordinators: DataFrame) -> Results:
    """The bases of shared costs, against which the ISO's quantities can be checked."""
    mwh = pl.col("base_mw") / calendar.INTERVALS_PER_HOUR
    rows = bases_of_coordinators.sort(COORDINATOR_DAY, maintain_order=True)
    return outputs.result("shared_cost_bases", rows.with_columns(interval_start=calendar.start_of(SLOT), mwh=mwh))
