"""Those who bear a designation's cost are credited with its capacity (§43A.9)."""

import polars as pl

from schemas.result_table import Results
from transforms.core.exact import total
from transforms.core.outputs import result
from transforms.graph import R, ledger

_CREDITS = pl.DataFrame(
    [
        ("local_annual", "local", "§43A.9(a)(1)", False),
        ("local_annual", "demand_and_reserve_margin", "§43A.9(a)(2)", False),
        ("collective", "demand_and_reserve_margin", "§43A.9(b)", False),
        ("system", "demand_and_reserve_margin", "§43A.9(c)", True),
        ("retirement", "demand_and_reserve_margin", "§43A.9(d)", True),
        ("flexible", "flexible", "§43A.9(g)", True),
    ],
    ["kind", "obligation", "section", "only_over_a_month"],
    orient="row",
)
_ID, _COST = "designation_id", pl.col("cost_usd")


@ledger("§43A.9", R, writes=["cpm_credits"])
def cpm_credits(cpm_designations: pl.DataFrame, capacity_ledger: Results) -> Results:
    """Each coordinator's pro rata share of the designated MW.

    Its share is that of the cost which is allocated over the whole term.
    """
    cpm_allocations = capacity_ledger.get("cpm_allocations")
    if cpm_allocations is None:
        return {}
    first_day, last_day = pl.col("first_day"), pl.col("last_day")
    over_a_month = last_day.max().over(_ID) >= first_day.min().over(_ID).dt.offset_by("1mo")
    # Weights and not cents, so that rounding the bill does not show in the MW.
    borne_usd = _COST.cast(pl.Float64) * pl.col("weight") / pl.col("total_weight")
    shares = (
        cpm_allocations.group_by(_ID, "sc_id")
        .agg(cost_usd=total(borne_usd))
        .select(_ID, "sc_id", share=(_COST / total(_COST).over(_ID)).round(12))
    )
    credited = (
        cpm_designations.filter(status="accepted")
        .with_columns(over_a_month=over_a_month)
        .join(_CREDITS, on="kind")
        .filter(pl.col("over_a_month") | ~pl.col("only_over_a_month"))
        .join(shares, on=_ID)
    )
    credit_mw = (pl.col("mw") * pl.col("share")).round(9)
    return result("cpm_credits", credited.with_columns(trading_day=first_day, designated_mw="mw", credit_mw=credit_mw))
