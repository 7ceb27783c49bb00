"""The monthly allocation of CPM capacity payments (§43A.8)."""

import polars as pl

from schemas.input_table import Tables
from schemas.result_table import Results
from transforms.capacity import weights
from transforms.capacity.coverage import WEIGHTS_TABLE, coverage_findings
from transforms.capacity.days import DAY, KIND, MONTH_END
from transforms.capacity.weights import COST
from transforms.core.exact import allocate, money, total
from transforms.core.outputs import dollars, lines, merge, result, warning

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
        coverage_findings(days.join(shares, on=COST, how="semi"), load, tables),
    )


def _unallocated(costs: pl.DataFrame) -> Results:
    message = "The {} paid under designation {} is not allocated: {} has nobody to bear it for its days and area ({})."
    text = pl.format(message, dollars(_CENTS / 100), "designation_id", WEIGHTS_TABLE, _SECTION)
    return warning(costs.with_columns(trading_day="month_end"), "cpm_not_allocated", text)
