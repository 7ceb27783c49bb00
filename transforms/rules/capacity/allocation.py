"""The monthly allocation of CPM capacity payments (§43A.8)."""

import polars as pl

from schemas.inputs.capacity import DEFICIENCY_KINDS
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from transforms.core.exact import allocate, money, total
from transforms.core.outputs import dollars, lines, merge, result, warning
from transforms.rules.capacity import weights
from transforms.rules.capacity.coverage import WEIGHTS_TABLE, coverage_findings
from transforms.rules.capacity.credits import credits_earned, credits_held
from transforms.rules.capacity.days import DAY, KIND, MONTH_END
from transforms.rules.capacity.weights import COST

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
    """Split each designation's monthly payment to the cent, and credit it. A user with no such data wants neither."""
    if all(tables[name].is_empty() for name in ("demand", "cpm_deficiencies", "cpm_load_shares")):
        return {}
    mw_days = total(pl.col("designated_mw") * pl.col("days"))
    costs = payments.with_columns(**_AS_A_COST).group_by(COST).agg(_CENTS.sum(), mw_days=mw_days)
    days = paid_days.with_columns(**_AS_A_COST).select(
        *COST, DAY, "mw", "first_day", "term_first_day", cost_days=pl.len().over(COST)
    )
    load = weights.daily_load(tables)
    bearers, credits = _bearers_and_credits(days, costs, load, tables)
    costs, weighted = costs.filter(_CENTS != 0), bearers.filter(_CENTS != 0).with_columns(weight=weights.WEIGHT)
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
        result("cpm_credits", credits),
        _credited(weighted),
        _unallocated(costs.join(shares, on=COST, how="anti")),
        coverage_findings(days.join(shares, on=COST, how="semi"), load, tables),
    )


def _bearers_and_credits(
    days: pl.DataFrame, costs: pl.DataFrame, load: pl.DataFrame, tables: Tables
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Designations for a deficiency go in order of their first days, since each one's credits count in the next."""
    bearers = [
        pl.concat([weights.by_actual_load(days, load), weights.by_load_share(days, tables)]).join(costs, on=COST)
    ]
    credits = [credits_earned(days, bearers[0])]
    in_order = days.filter(KIND.is_in(DEFICIENCY_KINDS)).sort("term_first_day")
    for begun in in_order.partition_by("term_first_day"):
        held = credits_held(begun, pl.concat(credits))
        bearers.append(weights.by_deficiency(begun, held, tables).join(costs, on=COST))
        credits.append(credits_earned(begun, bearers[-1]))
    return pl.concat(bearers), pl.concat(credits)


def _credited(bearers: pl.DataFrame) -> Results:
    """Once for each designation, since a deficiency that was given net of credits would lose them twice."""
    first = bearers.filter(pl.col("credit_mw") > 0).group_by("designation_id", "resource_id")
    message = (
        "Designation {} is allocated by deficiencies less the credits of earlier designations (§43A.9(e)), which "
        "cpm_allocations shows. If cpm_deficiencies already allows for them, set net_of_credits there."
    )
    months = first.agg(trading_day=pl.col("month_end").min())
    return warning(months, "cpm_deficiencies_credited", pl.format(message, "designation_id"))


def _unallocated(costs: pl.DataFrame) -> Results:
    message = "The {} paid under designation {} is not allocated: {} has nobody to bear it for its days and area ({})."
    text = pl.format(message, dollars(_CENTS / 100), "designation_id", WEIGHTS_TABLE, _SECTION)
    return warning(costs.with_columns(trading_day="month_end"), "cpm_not_allocated", text)
