"""The monthly allocation of CPM capacity payments (§43A.8)."""

import polars as pl
from polars import DataFrame, Expr

from schemas.inputs.capacity import DEFICIENCY_KINDS
from schemas.tables.input_table import Tables
from schemas.tables.result_table import Results
from transforms.core.exact import money, shared_out, to_cents, total
from transforms.core.outputs import dollars, merge, result, warning
from transforms.graph import charge, determinant, grain, ledger
from transforms.rules.capacity.coverage import WEIGHTS_TABLE, coverage_findings
from transforms.rules.capacity.credits import credits_earned, credits_held
from transforms.rules.capacity.days import DAY, KIND, MONTH_END
from transforms.rules.capacity.weights import AREAS, COST, WEIGHT, by_deficiency

SHARES = "cpm_shares"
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
_OF_WEIGHTS = ("demand", "cpm_deficiencies", "cpm_load_shares")
_COST = ["trading_day", "designation_id", "designated_resource_id", "kind", "areas"]
_CENTS, _WEIGHT = pl.col("cents"), pl.col("weight")
_SECTION = KIND.replace_strict(SECTIONS, return_dtype=pl.String)


@ledger(reads=_OF_WEIGHTS, only="cpm_paid_days")
def cpm_cost_days(cpm_paid_days: DataFrame, tables: Tables) -> DataFrame:
    """The designated days whose cost is allocated: none, if there is no demand, deficiency or load share at all."""
    days = cpm_paid_days.with_columns(**_AS_A_COST)
    days = days.select(*COST, DAY, "mw", "first_day", "term_first_day", cost_days=pl.len().over(COST))
    return days.clear() if all(tables[name].is_empty() for name in _OF_WEIGHTS) else days


@ledger()
def cpm_costs(cpm_runs: DataFrame, cpm_billed_usd: Expr) -> DataFrame:
    """Each designation's payment for a month, which is the cost to allocate."""
    mw_days = total(pl.col("designated_mw") * pl.col("days"))
    return cpm_runs.with_columns(**_AS_A_COST).group_by(COST).agg(cents=to_cents(cpm_billed_usd).sum(), mw_days=mw_days)


@grain(
    key=[*_COST, "sc_id"],
    columns=["basis", "quantity", "added_mw", "credit_mw", "cost_usd"],
    across_days=True,
    only="cpm_cost_days",
)
def cpm_shares(
    cpm_cost_days: DataFrame,
    cpm_costs: DataFrame,
    by_actual_load: DataFrame,
    by_load_share: DataFrame,
    cpm_deficiencies: DataFrame,
) -> DataFrame:
    """Each coordinator that bears a designation's cost for a month, with its load or its deficiency."""

    def with_cost(bearers: DataFrame) -> DataFrame:
        return bearers.join(cpm_costs, on=COST).with_columns(weight=WEIGHT, trading_day="month_end")

    bearers = [with_cost(pl.concat([by_actual_load, by_load_share], how="diagonal_relaxed"))]
    credits = [credits_earned(cpm_cost_days, bearers[0])]
    # Designations for a deficiency go in order of their first days, since each one's credits count in the next.
    in_order = cpm_cost_days.filter(KIND.is_in(DEFICIENCY_KINDS)).sort("term_first_day")
    for begun in in_order.partition_by("term_first_day"):
        bearers.append(with_cost(by_deficiency(begun, credits_held(begun, pl.concat(credits)), cpm_deficiencies)))
        credits.append(credits_earned(begun, bearers[-1]))
    shares = pl.concat(bearers, how="diagonal").with_columns(cost_usd=_CENTS / 100)
    return shares.rename({"resource_id": "designated_resource_id"})


@determinant("§43A.8", per=SHARES)
def cpm_allocated_usd(cost_usd: Expr, cpm_allocation_weight: Expr) -> Expr:
    """The coordinator's share of a designation's cost, by weight. Odd cents go to the largest remainders."""
    return shared_out(cost_usd, cpm_allocation_weight, _COST, ["sc_id"])


@charge("§43A.8", code=7896, per=SHARES, period="month", needs=["demand"])
def cpm_allocation_usd(cpm_allocated_usd: Expr) -> Expr:
    """The coordinator's shares of the month's CPM payments."""
    return total(cpm_allocated_usd)


@ledger(
    reads=[*_OF_WEIGHTS, "resources"],
    writes=["cpm_allocations", "cpm_credits", "findings"],
    shows={"weight": "cpm_allocation_weight"},
    only="cpm_cost_days",
)
def cpm_allocations_view(
    cpm_shares: DataFrame,
    cpm_allocated_usd: Expr,
    cpm_costs: DataFrame,
    cpm_cost_days: DataFrame,
    cpm_daily_load: DataFrame,
    tables: Tables,
) -> Results:
    """Each coordinator's shares and credits, and a warning for each cost that is not allocated in full."""
    costs = cpm_costs.filter(_CENTS != 0)
    if cpm_shares.is_empty():
        return _unallocated(costs)
    bearers = cpm_shares.with_columns(resource_id="designated_resource_id")
    shares = bearers.filter(_CENTS != 0, _WEIGHT > 0).with_columns(
        tac_area=pl.when(AREAS != "").then(AREAS),
        section=_SECTION,
        cost_usd=money(_CENTS),
        allocated_usd=money(to_cents(cpm_allocated_usd)),
    )
    return merge(
        result("cpm_allocations", shares.with_columns(total_weight=total(_WEIGHT).over(COST))),
        result("cpm_credits", credits_earned(cpm_cost_days, bearers)),
        _credited(bearers.filter(_CENTS != 0)),
        _unallocated(costs.join(shares, on=COST, how="anti")),
        coverage_findings(cpm_cost_days.join(shares, on=COST, how="semi"), cpm_daily_load, tables),
    )


def _credited(bearers: DataFrame) -> Results:
    """Once for each designation, since a deficiency that was given net of credits would lose them twice."""
    first = bearers.filter(pl.col("credit_mw") > 0).group_by("designation_id", "resource_id")
    message = (
        "Designation {} is allocated by deficiencies less the credits of earlier designations (§43A.9(e)), which "
        "cpm_allocations shows. If cpm_deficiencies already allows for them, set net_of_credits there."
    )
    months = first.agg(trading_day=pl.col("month_end").min())
    return warning(months, "cpm_deficiencies_credited", pl.format(message, "designation_id"))


def _unallocated(costs: DataFrame) -> Results:
    message = "The {} paid under designation {} is not allocated: {} has nobody to bear it for its days and area ({})."
    text = pl.format(message, dollars(_CENTS / 100), "designation_id", WEIGHTS_TABLE, _SECTION)
    return warning(costs.with_columns(trading_day="month_end"), "cpm_not_allocated", text)
