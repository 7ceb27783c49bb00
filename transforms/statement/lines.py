"""The statement's lines, and the warning that goes with an amount which the user has overridden."""

import polars as pl
from polars import DataFrame, Expr

from schemas import calendar
from schemas.result_table import Results
from transforms.core import outputs
from transforms.core.exact import to_cents
from transforms.core.fleet import RESOURCE_DAY
from transforms.core.grid import Grid
from transforms.graph import step


@step(writes=["statement_lines"], gathers=lambda node: node.is_charge)
def charged_lines(resource_days: DataFrame, **charges: Expr) -> Results:
    """A line for each charge of a resource's day that is not zero."""
    by_charge = {name.removesuffix("_usd"): to_cents(amount_usd) for name, amount_usd in charges.items()}
    return outputs.lines_by_charge(resource_days, by_charge)


@step(writes=["findings"])
def overridden(grid: Grid, overrides: DataFrame) -> Results:
    """A warning for each determinant that the user has overridden in a resource's day."""
    given = overrides.drop_nulls("value").sort("start")
    if given.is_empty():
        return {}
    spans = given.group_by(*RESOURCE_DAY, "determinant", maintain_order=True).agg(
        pl.col("value", "note").drop_nulls().unique(maintain_order=True).head(3).str.join("; "),
        first=calendar.clock(pl.col("start").min()),
        end=calendar.clock(pl.col("end").max()).replace("00:00", "24:00"),
    )
    note = pl.when(pl.col("note") != "").then(pl.format(" Note: {}", "note")).fill_null("")
    message = pl.format(
        "overrides sets {} to {} between {} and {}, in place of the rule's value, and the amounts follow from that. "
        "A row with an empty value takes it back.{}",
        *("determinant", "value", "first", "end", note),
    )
    return outputs.warning(spans.join(grid.resource_days, on=RESOURCE_DAY, how="semi"), "overridden", message)
