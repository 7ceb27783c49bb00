"""A resource with an error is held for its day: it has no amounts, and the others settle."""

from typing import Any

import polars as pl

from schemas.results import RESULT_TABLES
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.fleet import RESOURCE_DAY
from transforms.graph import step
from transforms.graph.declaration import Declaration, Kind

_ADDED_COSTS = ("ifm_added_cost_usd", "rt_added_cost_usd", "added_cost_usd")


def _can_hold(node: Declaration) -> bool:
    is_after = node.stage in ("statement", "completeness") and node.name != "unknown_charges"
    return "findings" in node.writes and node.kind in (Kind.HOLD, Kind.STEP) and not is_after


@step(writes=["held"], gathers=_can_hold)
def held_resources(**found: Any) -> Results:
    """The resources that have an error on their day."""
    results = (getattr(each, "results", each) for each in found.values())
    if not (findings := [each["findings"] for each in results if "findings" in each]):
        return {"held": RESULT_TABLES["held"].empty()}
    return outputs.result("held", pl.concat(findings).filter(severity="error")[RESOURCE_DAY].drop_nulls().unique())


def without_amounts_of_held(*stages: Results) -> Results:
    """Gather the results, and take out the amounts of the resources that are held."""
    results = outputs.merge(*stages)
    held = results["held"]
    if "findings" in results:  # the last guard speaks only where no more telling error does
        is_guard = pl.col("code") == "unknown_amount"
        has_cause = ((pl.col("severity") == "error") & ~is_guard).any().over(RESOURCE_DAY)
        is_repeat = ~pl.struct(*RESOURCE_DAY, "message").is_first_distinct()
        results["findings"] = results["findings"].filter(~(is_guard & (has_cause | is_repeat)))
    if held.is_empty():
        return results
    kept = {
        name: rows if RESULT_TABLES[name].kept_when_held or "resource_id" not in rows else rows.filter(~_is(held, rows))
        for name, rows in results.items()
    }
    if "rerates" in kept:  # a card keeps its classification
        settled = ~_is(held, kept["rerates"])
        kept["rerates"] = kept["rerates"].with_columns(pl.when(settled).then(name) for name in _ADDED_COSTS)
    return kept


def _is(held: pl.DataFrame, rows: pl.DataFrame) -> pl.Expr:
    in_its_type = held.with_columns(pl.col("resource_id").cast(rows.schema["resource_id"], strict=False)).drop_nulls()
    return pl.struct(RESOURCE_DAY).is_in(in_its_type.to_struct().implode()).fill_null(False)
