"""Whether the tables that share out a cost cover all of its days and TAC areas. A gap shifts it onto the others."""

import polars as pl

from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from transforms.core.demand import NEEDS_THE_MARKET, days_of_own_demand
from transforms.core.fleet import on_days_of
from transforms.core.outputs import merge, warning
from transforms.rules.capacity.days import DAY, KIND
from transforms.rules.capacity.weights import AREA, AREAS, BY_ACTUAL_LOAD, COST, IN_AREA, SYSTEM_WIDE, area_key

WEIGHTS_TABLE = (
    pl.when(BY_ACTUAL_LOAD)
    .then(pl.lit("demand"))
    .when(KIND == "collective")
    .then(pl.lit("cpm_load_shares"))
    .otherwise(pl.lit("cpm_deficiencies"))
)
_COST_DAY = [*COST, "trading_day"]
_NAMES_AREAS = (AREAS != "") & ~SYSTEM_WIDE


def coverage_findings(days: pl.DataFrame, load: pl.DataFrame, tables: Tables) -> Results:
    """`days` are those of the costs that somebody bears."""
    rows = _weight_rows(days, load, tables)
    used = rows.filter(SYSTEM_WIDE | IN_AREA)
    named = (
        days.filter(_NAMES_AREAS)
        .join(used, on=_COST_DAY, how="semi")
        .with_columns(named=AREAS.str.split("+").list.eval(pl.element().str.strip_chars()))
        .explode("named")
        .with_columns(area=area_key(pl.col("named")))
    )
    found = used.with_columns(area=area_key(AREA))
    return merge(
        _days_without_rows(days.join(used, on=_COST_DAY, how="anti")),
        _areas_without_rows(named.join(found, on=[*_COST_DAY, "area"], how="anti")),
        _areas_by_another_name(named.join(found, on=[*_COST_DAY, "area"])),
        _rows_without_area(rows.filter(_NAMES_AREAS, AREA.is_null())),
        _own_demand(days.filter(BY_ACTUAL_LOAD), tables),
    )


def _weight_rows(days: pl.DataFrame, load: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """For each day of each cost, the areas for which its table has a row."""
    shares, deficiencies = (on_days_of(tables[name], days) for name in ("cpm_load_shares", "cpm_deficiencies"))
    days = days.select(_COST_DAY)
    return pl.concat(
        [
            days.filter(BY_ACTUAL_LOAD).join(load.select(DAY, AREA).unique(), on="trading_day"),
            days.filter(kind="collective").join(shares.select(DAY, AREA).unique(), on="trading_day"),
            days.join(deficiencies.select(DAY, KIND, AREA).unique(), on=["trading_day", "kind"]),
        ]
    )


def _by_month(days: pl.DataFrame, *also: str) -> pl.DataFrame:
    months = days.group_by(*COST, *also).agg(missing=DAY.n_unique(), since=DAY.min())
    return months.with_columns(trading_day="month_end")


def _own_demand(days: pl.DataFrame, tables: Tables) -> Results:
    own = days.join(days_of_own_demand(tables["demand"], tables["resources"]), on="trading_day")
    message = f"All of designation {{}} is charged to this home's own coordinators. {NEEDS_THE_MARKET}"
    return warning(_by_month(own), "demand_not_the_market", pl.format(message, "designation_id"))


def _days_without_rows(days: pl.DataFrame) -> Results:
    message = pl.format(
        "Designation {} is allocated without {} of its days, the first being {}, for which {} has nothing in its "
        "area. The shares will change when those rows arrive.",
        *("designation_id", "missing", "since", WEIGHTS_TABLE),
    )
    months = _by_month(days)
    return merge(
        warning(months.filter(BY_ACTUAL_LOAD), "cpm_demand_incomplete", message),
        warning(months.filter(~BY_ACTUAL_LOAD), "cpm_shares_incomplete", message),
    )


def _areas_without_rows(days: pl.DataFrame) -> Results:
    message = pl.format(
        "Designation {} names the area {}, for which {} has no row on {} of its days, the first being {}. Its other "
        "areas bear that share (§43A.8). Add the rows, with zero if there was none, or mend the area's name.",
        *("designation_id", "named", WEIGHTS_TABLE, "missing", "since"),
    )
    return warning(_by_month(days, "named"), "cpm_area_without_demand", message)


def _areas_by_another_name(days: pl.DataFrame) -> Results:
    respelt = days.filter(pl.col("named").str.to_uppercase() != AREA.str.to_uppercase())
    message = pl.format(
        "Designation {} names the area {}, and {} in {} is taken to be that area. Give both the same name.",
        *("designation_id", "named", AREA, WEIGHTS_TABLE),
    )
    return warning(_by_month(respelt, "named", "tac_area"), "cpm_area_name_differs", message)


def _rows_without_area(days: pl.DataFrame) -> Results:
    message = "Designation {} is allocated to load in {}, which leaves out the rows of demand that have no tac_area."
    return warning(_by_month(days), "cpm_demand_without_area", pl.format(message, "designation_id", AREAS))
