"""A resource with an error is held for its day: it has no amounts, and the others settle."""

import polars as pl

from schemas.result_table import Results
from schemas.results import RESULT_TABLES
from transforms import outputs
from transforms.fleet import RESOURCE_DAY

_ADDED_COSTS = ("ifm_added_cost_usd", "rt_added_cost_usd", "added_cost_usd")


def held_by(results: Results) -> pl.DataFrame:
    findings = results.get("findings", RESULT_TABLES["findings"].empty())
    return findings.filter(severity="error").select(RESOURCE_DAY).drop_nulls().unique()


def with_last_guard(results: Results, guard: Results) -> Results:
    """Add a general error only for resources that no more telling one holds already."""
    if not guard:
        return results
    return outputs.merge(results, {"findings": guard["findings"].join(held_by(results), on=RESOURCE_DAY, how="anti")})


def without_amounts_of(held: pl.DataFrame, results: Results) -> Results:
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
