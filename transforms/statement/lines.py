"""The statement's lines."""

from polars import DataFrame, Expr

from schemas.result_table import Results
from transforms.core import outputs
from transforms.core.exact import to_cents
from transforms.graph import step


@step(writes=["statement_lines"], gathers=lambda node: node.is_charge)
def charged_lines(resource_days: DataFrame, **charges: Expr) -> Results:
    """A line for each charge of a resource's day that is not zero."""
    by_charge = {name.removesuffix("_usd"): to_cents(amount_usd) for name, amount_usd in charges.items()}
    return outputs.lines_by_charge(resource_days, by_charge)
