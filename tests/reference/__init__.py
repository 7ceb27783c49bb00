"""A second, plain implementation of the core settlement rules: loops and exact fractions, nothing from the product.

It is slow on purpose, and covers single-configuration generators only. It trusts its input: rows of text, as in CSV.
Left out: reserves, supplied energy types, terminated starts, registered costs, the LMP option, bid adders, dispatches
with the reason `constraint`, the time limits and later methods of meter penalties, allocations and capacity payments.
"""

from tests.reference.statement import Settlement, settle

__all__ = ["Settlement", "settle"]
