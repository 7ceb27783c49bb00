"""A second, plain implementation of the core settlement rules: loops and exact fractions, nothing from the product.

It is slow on purpose, and trusts its input: rows of text, as in CSV. docs/exactness.md says what it leaves out.
"""

from tests.reference.statement import Settlement, settle

__all__ = ["Settlement", "settle"]
