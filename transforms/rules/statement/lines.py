"""The statement's lines, which follow from the declarations of the charges."""

import polars as pl
from polars import DataFrame

from schemas.results import RESULT_TABLES
from schemas.tables.result_table import Results
from transforms.core import outputs
from transforms.core.exact import money, to_cents
from transforms.graph import ledger, step
from transforms.graph.declaration import RESOURCE_DAYS, Declaration
from transforms.graph.nodes import LINE

_USD = pl.col("usd")


def _is_charge(node: Declaration) -> bool:
    return node.is_charge


@step(writes=["statement_lines", "held_charges", "findings"], gathers=_is_charge)
def lines_of_the_day(amounts: DataFrame) -> Results:
    """A line for each charge of a day that is not zero. A coordinator's that cannot be worked out is held."""
    if amounts.is_empty():
        return {"statement_lines": RESULT_TABLES["statement_lines"].empty()}
    summed = amounts.group_by(*LINE, "charge", charge_code="code").agg(
        cents=to_cents(_USD).sum(), unknown=_USD.has_nulls()
    )
    lines = summed.filter(~pl.col("unknown"), pl.col("cents") != 0).with_columns(amount_usd=money(pl.col("cents")))
    results, unknown = outputs.result("statement_lines", lines), summed.filter("unknown")
    if unknown.is_empty():
        return results
    return results | outputs.result("held_charges", unknown.filter(pl.col("resource_id").is_null())) | _unknown(unknown)


@ledger(writes=["statement_lines", "held_charges", "findings"], gathers=_is_charge)
def lines_of_the_ledgers(amounts: DataFrame) -> Results:
    """A line for each charge that spans days and is not zero."""
    return lines_of_the_day(amounts)


@step(writes=["findings"], gathers=lambda node: node.is_charge and node.per == RESOURCE_DAYS)
def unknown_charges(amounts: DataFrame) -> Results:
    """A resource is held if one of its charges could not be worked out."""
    return _unknown(amounts.filter(_USD.is_null())) if amounts["usd"].has_nulls() else {}


def _unknown(lines: DataFrame) -> Results:
    if lines.is_empty():
        return {}
    message = pl.format(
        "The {} of {} could not be worked out: a value that it rests on is missing. `makewhole explain` shows it, "
        "if you name the charge's determinant with --determinant.",
        "charge",
        pl.coalesce("resource_id", "sc_id"),
    )
    return outputs.error(lines, "unknown_amount", message)
