"""The monthly allocation of CPM capacity payments (§43A.8)."""

import polars as pl

from schemas.input_table import Tables
from schemas.result_table import Results
from transforms.capacity import weights
from transforms.capacity.days import DAY, KIND, MONTH_END
from transforms.capacity.weights import BY_ACTUAL_LOAD, COST, IN_AREA
from transforms.exact import allocate, money, total
from transforms.outputs import dollars, lines, merge, result, warning

SECTIONS = {
    "local_annual": "§43A.8.1",
    "local_monthly": "§43A.8.2",
    "collective": "§43A.8.3",
    "system": "§43A.8.4",
    "significant_event": "§43A.8.5",
    "exceptional_dispatch": "§43A.8.6",
    "retirement": "§43A.8.7",
    "flexible": "§43A.8.8",
}
_AS_A_COST = {"month_end": MONTH_END, "areas": pl.col("tac_area").fill_null("")}
_CENTS, _WEIGHT, _AREAS = pl.col("cents"), pl.col("weight"), pl.col("areas")
_SECTION = KIND.replace_strict(SECTIONS, return_dtype=pl.String)


def allocated_costs(paid_days: pl.DataFrame, payments: pl.DataFrame, tables: Tables) -> Results:
    """Split each designation's monthly payment to the cent. A user with no allocation data wants none."""
    if all(tables[name].is_empty() for name in ("demand", "cpm_deficiencies", "cpm_load_shares")):
        return {}
    costs = payments.with_columns(**_AS_A_COST).group_by(COST).agg(_CENTS.sum()).filter(_CENTS != 0)
    days = paid_days.with_columns(**_AS_A_COST).select(*COST, DAY, "mw", cost_days=pl.len().over(COST))
    load = weights.daily_load(tables)
    bearers = pl.concat(
        [weights.by_actual_load(days, load), weights.by_deficiency(days, tables), weights.by_load_share(days, tables)]
    )
    weighted = bearers.join(costs, on=COST).with_columns(weight=pl.col("quantity") - pl.col("added_mw"))
    shares = allocate(weighted, _CENTS, _WEIGHT, COST, ["sc_id"])
    view = shares.with_columns(
        trading_day="month_end",
        tac_area=pl.when(_AREAS != "").then(_AREAS),
        section=_SECTION,
        total_weight=total(_WEIGHT).over(COST),
        cost_usd=money(_CENTS),
        allocated_usd=money(pl.col("share_cents")),
    ).rename({"resource_id": "designated_resource_id"})
    return merge(
        result("cpm_allocations", view),
        lines(view, "cpm_allocation", pl.col("share_cents")),
        _unallocated(costs.join(shares, on=COST, how="anti")),
        _incomplete_load(days.filter(BY_ACTUAL_LOAD).join(shares, on=COST, how="semi"), load),
    )


def _unallocated(costs: pl.DataFrame) -> Results:
    needs = (
        pl.when(BY_ACTUAL_LOAD)
        .then(pl.lit("demand"))
        .when(KIND == "collective")
        .then(pl.lit("cpm_load_shares"))
        .otherwise(pl.lit("cpm_deficiencies"))
    )
    message = "The {} paid under designation {} is not allocated: {} has nobody to bear it for its days and area ({})."
    text = pl.format(message, dollars(_CENTS / 100), "designation_id", needs, _SECTION)
    return warning(costs.with_columns(trading_day="month_end"), "cpm_not_allocated", text)


def _incomplete_load(days: pl.DataFrame, load: pl.DataFrame) -> Results:
    """Warn where shares rest on only some of the days, or leave out load that names no area."""
    met = days.join(load, on="trading_day")
    gaps = days.join(met.filter(IN_AREA), on=[*COST, "trading_day"], how="anti")
    gaps = gaps.group_by(COST).agg(missing=pl.len(), since=DAY.min(), trading_day=pl.col("month_end").first())
    unplaced = met.filter(_AREAS != "", pl.col("tac_area").is_null()).with_columns(trading_day="month_end")
    some_days = (
        "Designation {} is allocated without {} of its days, the first being {}, which have no demand in its area. "
        "The shares will change when that demand arrives."
    )
    no_area = "Designation {} is allocated to load in {}, which leaves out the rows of demand that have no tac_area."
    return merge(
        warning(gaps, "cpm_demand_incomplete", pl.format(some_days, "designation_id", "missing", "since")),
        warning(unplaced, "cpm_demand_without_area", pl.format(no_area, "designation_id", _AREAS)),
    )
